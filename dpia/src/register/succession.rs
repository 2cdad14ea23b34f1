//! Carries the entries for findings from one run to the next.
//!
//! A finding continues the live entry whose `via` is most like its own. One left over splits off
//! from the closest entry; an entry left over merges into the closest finding that gained parties.
//! Every step reads the register as it was before the run, so the order of findings does not matter.

use cusp_protocol::Finding;

use super::extent::{Extent, describe, parties};
use super::pairing::{Names, closest, likeness, names, pair};
use super::{Entry, EventKind, Presence, Register, Run, Subject};

/// Where one finding comes from, as indices of entries.
#[derive(Default)]
struct Descent {
    /// The live entry that it continues or, if `split`, splits off from.
    parent: Option<usize>,
    split: bool,
    /// The entries that end in it.
    merged: Vec<usize>,
    /// The entries whose parties it may be showing, while one of their branches is cut off.
    standing_in: Vec<usize>,
}

impl Register {
    pub(super) fn follow_findings(&mut self, run: &Run) {
        let before = self.entries.clone();
        let live: Vec<usize> = (0..before.len())
            .filter(|&i| before[i].subject == Subject::Finding && before[i].is_live())
            .collect();
        let descents = trace(&before, &live, run);
        let extents: Vec<Extent> = run.result.findings.iter().map(|f| run.extent(f)).collect();
        let mut settled = Vec::new();
        for (n, (finding, descent)) in run.result.findings.iter().zip(&descents).enumerate() {
            let index = match descent.parent.filter(|_| !descent.split) {
                Some(parent) => parent,
                None => self.place(finding, descent.parent.is_some(), run),
            };
            let growth = growth(&before, &descents, &extents, n);
            self.succeed(index, &before, descent, finding, growth, run);
            settled.extend(descent.merged.iter().copied().chain([index]));
        }
        for index in live.into_iter().filter(|index| !settled.contains(index)) {
            self.entries[index].vanish(run);
        }
    }

    /// The entry for a finding that continues no live one: a former one that fits, or a new one.
    fn place(&mut self, finding: &Finding, split: bool, run: &Run) -> usize {
        let via = names(&finding.via);
        let spoken_for =
            |entry: &Entry| run.result.findings.iter().any(|other| other.via == entry.finding.via);
        let former: Vec<(usize, Names)> = (self.entries.iter().enumerate())
            .filter(|(_, entry)| entry.subject == Subject::Finding && !entry.is_live())
            .filter(|(index, _)| run.dormant.contains(index))
            .filter(|(_, entry)| {
                entry.finding.via == finding.via
                    || (!split && entry.presence == Presence::Closed && !spoken_for(entry))
            })
            .map(|(index, entry)| (index, names(&entry.finding.via)))
            .collect();
        closest(&via, former.iter().map(|(index, via)| (*index, via)))
            .unwrap_or_else(|| self.open(Subject::Finding, finding, run))
    }

    fn succeed(
        &mut self,
        index: usize,
        before: &[Entry],
        descent: &Descent,
        finding: &Finding,
        growth: Option<String>,
        run: &Run,
    ) {
        let id = self.entries[index].id;
        for &gone in &descent.merged {
            self.entries[gone].presence = Presence::Merged(id);
            self.entries[gone].note(run.at, EventKind::MergedInto(id));
        }
        let entry = &mut self.entries[index];
        let was_closed = entry.presence == Presence::Closed;
        let sources: Vec<&Entry> =
            descent.parent.iter().chain(&descent.merged).map(|&i| &before[i]).collect();
        entry.reappear(run);
        for source in sources.iter().filter(|source| source.id != id) {
            entry.note(run.at, EventKind::Inherited(source.id));
            entry.decisions.extend(&source.decisions);
        }
        if let Some(parent) = sources.first() {
            entry.in_force = parent.in_force.filter(|_| !was_closed);
            // A decision must not come to cover parties that were left open or treated otherwise.
            let treatment = |entry: &Entry| entry.in_force.map(|decision| decision.treatment);
            let at_odds = sources.iter().any(|source| treatment(source) != treatment(parent));
            let moved = !descent.split
                && (parent.finding.via != finding.via
                    || (parent.upper_bound == run.upper_bound
                        && describe(&parent.finding, false) != describe(finding, false)));
            match &growth {
                Some(how) => entry.note(run.at, EventKind::Grew(how.clone())),
                None if moved => {
                    entry.note(run.at, EventKind::Changed(describe(finding, run.upper_bound)));
                }
                None => {}
            }
            if growth.is_some() || at_odds {
                entry.reopen(run.at);
            }
        }
        let watched = || sources.iter().flat_map(|source| &source.watched);
        let dark = watched().filter(|name| run.sight.blind(name));
        entry.watched = finding.via.iter().chain(dark).cloned().collect();
        let disturbed = watched().any(|name| run.sight.disturbed(name));
        entry.baseline = baseline(&sources, descent, run.extent(finding), growth, disturbed, run);
        entry.show(finding, run.breaches_at(&finding.via, false), run);
    }
}

fn trace(before: &[Entry], live: &[usize], run: &Run) -> Vec<Descent> {
    let findings = &run.result.findings;
    let new: Vec<Names> = findings.iter().map(|finding| names(&finding.via)).collect();
    let old: Vec<Names> = live.iter().map(|&i| names(&before[i].watched)).collect();
    let score = |o: usize, n: usize| {
        let entry = &before[live[o]];
        if entry.finding.via == findings[n].via {
            return Some(usize::MAX - usize::from(entry.presence != Presence::Seen));
        }
        likeness(&old[o], &new[n])
    };
    let continues = pair(old.len(), new.len(), score);
    let mut descents: Vec<Descent> = (continues.iter().zip(&new))
        .map(|(continued, via)| {
            let parent = continued.or_else(|| closest(via, old.iter().enumerate()));
            let split = continued.is_none() && parent.is_some();
            Descent { parent: parent.map(|o| live[o]), split, ..Descent::default() }
        })
        .collect();
    // An entry that vanishes beside an unchanged neighbour has not merged into it: it is gone.
    let gained: Vec<usize> = (0..new.len())
        .filter(|&n| {
            continues[n].is_none_or(|o| {
                let entry = &before[live[o]];
                (entry.upper_bound || !run.upper_bound || new[n].len() > 1)
                    && parties(&findings[n]) > parties(&entry.finding)
            })
        })
        .collect();
    for o in (0..old.len()).filter(|o| !continues.contains(&Some(*o))) {
        let cut_off: Names =
            old[o].iter().copied().filter(|name| run.sight.disturbed(name)).collect();
        let heirs = gained.iter().filter(|&&n| cut_off.is_subset(&new[n]));
        if let Some(n) = closest(&old[o], heirs.map(|&n| (n, &new[n]))) {
            descents[n].merged.push(live[o]);
        } else if !cut_off.is_empty() {
            let rest: Names = old[o].difference(&cut_off).copied().collect();
            for n in (0..new.len()).filter(|&n| rest.is_subset(&new[n])) {
                if new[n].is_subset(&old[o]) {
                    descents[n].standing_in.push(live[o]);
                }
            }
        }
    }
    descents
}

/// How finding `n` goes beyond what its forebears held, as a clause.
fn growth(before: &[Entry], descents: &[Descent], extents: &[Extent], n: usize) -> Option<String> {
    let (descent, now) = (&descents[n], &extents[n]);
    let parent = &before[descent.parent?].baseline;
    let mut sources = descent.parent.iter().chain(&descent.merged).chain(&descent.standing_in);
    if sources.all(|&i| before[i].baseline.outreached_by(now).is_some()) {
        return parent.outreached_by(now);
    }
    if !descent.split && parent.outnumbered_by(now).is_none() {
        return None;
    }
    // Parties move between the heirs of one entry, so it is their sum that must not grow.
    let mut allowed = parent.clone();
    let mut held = now.clone();
    for (other, sibling) in descents.iter().enumerate() {
        if sibling.parent != descent.parent {
            continue;
        }
        for &i in sibling.merged.iter().chain(&sibling.standing_in) {
            allowed.add(&before[i].baseline);
        }
        if other != n {
            held.add(&extents[other]);
        }
    }
    let how = allowed.outnumbered_by(&held)?;
    Some(if descent.split {
        "it holds parties that were not shared before".into()
    } else {
        parent.outnumbered_by(now).unwrap_or(how)
    })
}

/// What the entry must exceed next time. A run that may show too little, or counts in another way,
/// does not lower the bar, or the next ordinary run would look like growth.
fn baseline(
    sources: &[&Entry],
    descent: &Descent,
    now: Extent,
    growth: Option<String>,
    disturbed: bool,
    run: &Run,
) -> Extent {
    let Some((parent, merged)) = sources.split_first() else { return now };
    // On a loop, the modes can differ in `via`.
    let dependable = !disturbed && !run.result.looped && parent.baseline.comparable(&now);
    if dependable || (descent.split && (growth.is_some() || !disturbed)) {
        return now;
    }
    let mut baseline = parent.baseline.clone();
    for source in merged {
        baseline.add(&source.baseline);
    }
    baseline.via.retain(|name| run.sight.lists(name));
    if growth.is_some() || descent.standing_in.is_empty() {
        baseline.widen(&now);
    }
    baseline
}
