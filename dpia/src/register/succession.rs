//! Carries the entries for findings from one run to the next.
//!
//! A finding continues the live entry whose `via` is most like its own. One left over splits off
//! from the closest entry; an entry left over merges into the closest finding that gained parties.
//! Every step reads the register as it was before the run, so the order of findings does not matter.

use std::cmp::Reverse;

use cusp_protocol::Finding;

use super::extent::{Extent, counts, describe, parties};
use super::pairing::{Names, closest, likeness, names, pair};
use super::{Entry, EventKind, Presence, Register, Run, Subject};

/// Where one finding comes from, as indices of entries.
struct Descent {
    /// The live entry that it continues or, if `split`, splits off from.
    parent: Option<usize>,
    split: bool,
    /// The entries that end in it.
    merged: Vec<usize>,
    /// What other entries lack while one of their branches is cut off, and may be showing here.
    strays: Vec<Extent>,
    /// Whether a branch is cut off, of the entry that it continues or of one that strays here.
    in_outage: bool,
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
        // The largest get the lowest ids.
        let mut findings: Vec<_> = run.result.findings.iter().zip(&descents).enumerate().collect();
        findings.sort_by_key(|(_, (finding, _))| Reverse(finding.focal_points));
        for (n, (finding, descent)) in findings {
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
            let at_odds = (sources.iter()).any(|source| {
                source.baseline.parties > 0 && treatment(source) != treatment(parent)
            });
            let moved = !descent.split
                && (parent.finding.via != finding.via
                    || (parent.upper_bound == run.upper_bound
                        && counts(&parent.finding, false) != counts(finding, false)));
            match &growth {
                Some(how) => entry.note(run.at, EventKind::Grew(how.clone())),
                None if moved => {
                    entry.note(run.at, EventKind::Changed(describe(finding, run.result)));
                }
                None => {}
            }
            if growth.is_some() || at_odds {
                entry.reopen(run.at);
            }
        }
        let watched = sources.iter().flat_map(|source| &source.watched);
        let dark = watched.filter(|name| run.sight.blind(name));
        entry.watched = finding.via.iter().chain(dark).cloned().collect();
        entry.baseline = baseline(&sources, descent, run.extent(finding), growth.is_some(), run);
        entry.show(finding, run.breaches_at(&finding.via, false), run);
    }
}

fn trace(before: &[Entry], live: &[usize], run: &Run) -> Vec<Descent> {
    let findings = &run.result.findings;
    let new: Vec<Names> = findings.iter().map(|finding| names(&finding.via)).collect();
    let old: Vec<Names> = live.iter().map(|&i| names(&before[i].watched)).collect();
    let cut_off: Vec<Names> = (old.iter())
        .map(|via| via.iter().copied().filter(|name| run.sight.disturbed(name)).collect())
        .collect();
    // While a peer is down, the parties of an entry can show under a narrower `via`.
    let is_remnant = |n: usize, o: usize| {
        new[n].len() < old[o].len()
            && new[n].is_subset(&old[o])
            && old[o].difference(&new[n]).all(|name| cut_off[o].contains(name))
    };
    let remnant_of: Vec<Vec<usize>> =
        (0..new.len()).map(|n| (0..old.len()).filter(|&o| is_remnant(n, o)).collect()).collect();
    let may_descend = |n: usize, o: usize| remnant_of[n].is_empty() || remnant_of[n].contains(&o);

    let continues = pair(old.len(), new.len(), |o, n| {
        let entry = &before[live[o]];
        if entry.finding.via == findings[n].via {
            return Some(usize::MAX - usize::from(entry.presence != Presence::Seen));
        }
        likeness(&old[o], &new[n]).filter(|_| may_descend(n, o))
    });
    let shown = |o: usize| continues.iter().position(|&c| c == Some(o)).map(|n| &findings[n]);
    let mut descents: Vec<Descent> = (0..new.len())
        .map(|n| {
            let forebears = old.iter().enumerate().filter(|&(o, _)| may_descend(n, o));
            let parent = continues[n].or_else(|| closest(&new[n], forebears));
            Descent {
                parent: parent.map(|o| live[o]),
                split: continues[n].is_none() && parent.is_some(),
                merged: Vec::new(),
                in_outage: !remnant_of[n].is_empty()
                    || continues[n].is_some_and(|o| !cut_off[o].is_empty()),
                strays: (remnant_of[n].iter().filter(|&&o| continues[n] != Some(o)))
                    .map(|&o| before[live[o]].baseline.less(shown(o)))
                    .collect(),
            }
        })
        .collect();

    // An entry that vanishes beside an unchanged neighbour has not merged into it: it is gone.
    let gained = |n: usize| {
        continues[n].is_none_or(|o| {
            let entry = &before[live[o]];
            (entry.upper_bound || !run.upper_bound || new[n].len() > 1)
                && parties(&findings[n]) > parties(&entry.finding)
        })
    };
    for o in (0..old.len()).filter(|&o| shown(o).is_none()) {
        let fits = |n: usize| remnant_of[n].is_empty() && cut_off[o].is_subset(&new[n]);
        let heirs = new.iter().enumerate().filter(|&(n, _)| gained(n) && fits(n));
        if let Some(n) = closest(&old[o], heirs) {
            descents[n].merged.push(live[o]);
        }
    }
    descents
}

/// How finding `n` goes beyond what its forebears held, as a clause.
fn growth(before: &[Entry], descents: &[Descent], extents: &[Extent], n: usize) -> Option<String> {
    let (descent, now) = (&descents[n], &extents[n]);
    let last = &before[descent.parent?];
    let parent = &last.baseline;
    let merged = descent.merged.iter().map(|&i| &before[i].baseline).filter(|b| b.parties > 0);
    if let Some(how) = [parent].into_iter().chain(merged).find_map(|b| b.outreached_by(now)) {
        return Some(how);
    }
    // While the outage lasts, it cannot be told whose parties these are.
    let shown = Extent::of(&last.finding, &[], last.upper_bound);
    if !descent.split && descent.in_outage && shown.outnumbered_by(now).is_none() {
        return None;
    }
    let mut own = if descent.split { Extent::default() } else { parent.clone() };
    descent.strays.iter().for_each(|stray| own.add(stray));
    own.upper_bound = parent.upper_bound;
    if own.parties > 0 && own.outnumbered_by(now).is_none() {
        return None;
    }
    // Parties move between the heirs of one entry, so it is their sum that must not grow.
    let (mut allowed, mut held) = (parent.clone(), now.clone());
    for (other, sibling) in descents.iter().enumerate().filter(|(_, d)| d.parent == descent.parent)
    {
        sibling.merged.iter().for_each(|&i| allowed.add(&before[i].baseline));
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
fn baseline(sources: &[&Entry], descent: &Descent, now: Extent, grown: bool, run: &Run) -> Extent {
    let Some((parent, merged)) = sources.split_first() else { return now };
    let on_loan = !grown && !descent.strays.is_empty();
    if descent.split {
        // The parties stay on the account of the entry that they will go back to.
        return if on_loan { Extent { focal_points: 0, parties: 0, ..now } } else { now };
    }
    let mut watched = sources.iter().flat_map(|source| &source.watched);
    let disturbed = on_loan || watched.any(|name| run.sight.disturbed(name));
    // On a loop, the modes can differ in `via`.
    if !disturbed && !run.result.looped && parent.baseline.comparable(&now) {
        return now;
    }
    let mut baseline = parent.baseline.clone();
    merged.iter().for_each(|source| baseline.add(&source.baseline));
    baseline.via.retain(|name| run.sight.lists(name));
    if !on_loan {
        baseline.widen(&now);
    }
    baseline
}
