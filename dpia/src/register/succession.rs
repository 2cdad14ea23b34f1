//! Carries the entries for findings from one run to the next.
//!
//! A finding continues the live entry whose `via` is most like its own. One left over splits off
//! from the closest entry; an entry left over merges into the closest finding that gained parties.
//! Every step reads the register as it was before the run, so the order of findings does not matter.
//!
//! An outage must not look like a change. Say R1 holds two parties that A, B and C share, and R2 holds
//! one that A and B share. While the peer of C is down, all three show under A and B. That finding is
//! a *narrowed* view of R1, and R1's two parties are *displaced* into it. So R2 has not grown, and the
//! two still count towards R1, to which they return with C.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

use cusp_protocol::Finding;

use super::extent::{Extent, counts, parties};
use super::pairing::{Names, closest, likeness, names, pair, successors};
use super::{EventKind, Presence, Register, RiskEntry, Run, Subject};

/// Where one finding comes from, as indices of entries.
struct Descent {
    /// The live entry that it continues or, if `split`, splits off from.
    parent: Option<usize>,
    split: bool,
    /// The entries that end in it.
    merged: Vec<usize>,
    /// What other entries lack while one of their branches is cut off, and may be showing here.
    displaced: Vec<Extent>,
    /// Whether a branch is cut off, of the entry that it continues or of one displaced into it.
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
        let mut settled = HashSet::new();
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
        let unseen: Vec<usize> = live.into_iter().filter(|i| !settled.contains(i)).collect();
        self.end_findings(&unseen, run);
    }

    /// Closes or hides the entries that the run did not show.
    ///
    /// A supplier that has only a published list is always a blind spot, so by itself no finding below
    /// one would ever close. A finding that holds nothing but providers goes by their entries.
    fn end_findings(&mut self, unseen: &[usize], run: &Run) {
        let providers = self.by_provider();
        let is_disproved = |entry: &RiskEntry| {
            let ended = |id| providers.get(id).is_some_and(|one| one.presence != Presence::Hidden);
            entry.is_all_named()
                && entry.watched.iter().any(|name| run.visibility.blind(name))
                && !entry.watched.iter().any(|name| run.visibility.disturbed(name))
                && entry.finding.published
                && entry.baseline.named.keys().all(ended)
        };
        let disproved: Vec<bool> = unseen.iter().map(|&i| is_disproved(&self.entries[i])).collect();
        for (&index, is_disproved) in unseen.iter().zip(disproved) {
            let entry = &mut self.entries[index];
            if is_disproved {
                entry.presence = Presence::Closed;
                entry.note(run.at, EventKind::ClosedOnEvidence);
            } else {
                entry.vanish(run);
            }
        }
    }

    /// The entry for a finding that continues no live one: a former one that fits, or a new one.
    fn place(&mut self, finding: &Finding, split: bool, run: &Run) -> usize {
        let via = names(&finding.via);
        let spoken_for = |entry: &RiskEntry| run.vias.contains(entry.finding.via.as_slice());
        let former: Vec<(usize, Names)> = (run.dormant.iter().map(|&i| (i, &self.entries[i])))
            .filter(|(_, entry)| entry.subject == Subject::Finding && !entry.is_live())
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
        before: &[RiskEntry],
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
        let sources: Vec<&RiskEntry> =
            descent.parent.iter().chain(&descent.merged).map(|&i| &before[i]).collect();
        entry.reappear(run);
        for source in sources.iter().filter(|source| source.id != id) {
            entry.note(run.at, EventKind::Inherited(source.id));
            entry.decisions.extend(&source.decisions);
        }
        if let Some(parent) = sources.first() {
            entry.in_force = parent.in_force.filter(|_| !was_closed);
            // A decision must not come to cover parties that were left open or treated otherwise.
            let treatment =
                |entry: &RiskEntry| entry.in_force.map(|made| (made.treatment, made.inspected));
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
                    entry.note(run.at, EventKind::Changed(run.titles.describe(finding)));
                }
                None => {}
            }
            if growth.is_some() || at_odds {
                entry.reopen(run.at);
            }
        }
        let watched = sources.iter().flat_map(|source| &source.watched);
        let dark = watched.filter(|name| run.visibility.blind(name));
        entry.watched = finding.via.iter().chain(dark).cloned().collect();
        entry.baseline = baseline(&sources, descent, run.extent(finding), growth.is_some(), run);
        entry.show(finding, run.breaches_at(&finding.via, false), run);
    }
}

fn trace(before: &[RiskEntry], live: &[usize], run: &Run) -> Vec<Descent> {
    let findings = &run.result.findings;
    let new: Vec<Names> = findings.iter().map(|finding| names(&finding.via)).collect();
    let old: Vec<Names> = live.iter().map(|&i| names(&before[i].watched)).collect();
    let cut_off: Vec<Names> = (old.iter())
        .map(|via| via.iter().copied().filter(|name| run.visibility.disturbed(name)).collect())
        .collect();
    // While a peer is down, the parties of an entry can show under a narrower `via`.
    let is_narrowed = |n: usize, o: usize| {
        new[n].len() < old[o].len()
            && new[n].is_subset(&old[o])
            && old[o].difference(&new[n]).all(|name| cut_off[o].contains(name))
    };
    let in_outage: Vec<usize> = (0..old.len()).filter(|&o| !cut_off[o].is_empty()).collect();
    let narrowed_from: Vec<Vec<usize>> = (0..new.len())
        .map(|n| in_outage.iter().copied().filter(|&o| is_narrowed(n, o)).collect())
        .collect();
    let may_descend =
        |n: usize, o: usize| narrowed_from[n].is_empty() || narrowed_from[n].contains(&o);

    // Of two entries with one `via`, a seen one goes before a hidden one, and then the older.
    let mut by_via = HashMap::new();
    let mut preferred: Vec<usize> = (0..old.len()).collect();
    preferred.sort_by_key(|&o| before[live[o]].presence != Presence::Seen);
    for o in preferred {
        by_via.entry(&before[live[o]].finding.via).or_insert(o);
    }
    let continues = pair(
        old.len(),
        new.len(),
        |n| by_via.get(&findings[n].via).copied(),
        |o, n| likeness(&old[o], &new[n]).filter(|_| may_descend(n, o)),
    );
    let successors = successors(&continues, old.len());
    let shown = |o: usize| successors[o].map(|n| &findings[n]);
    let mut descents: Vec<Descent> = (0..new.len())
        .map(|n| {
            let forebears = old.iter().enumerate().filter(|&(o, _)| may_descend(n, o));
            let parent = continues[n].or_else(|| closest(&new[n], forebears));
            Descent {
                parent: parent.map(|o| live[o]),
                split: continues[n].is_none() && parent.is_some(),
                merged: Vec::new(),
                in_outage: !narrowed_from[n].is_empty()
                    || continues[n].is_some_and(|o| !cut_off[o].is_empty()),
                displaced: (narrowed_from[n].iter().filter(|&&o| continues[n] != Some(o)))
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
    let gainers: Vec<usize> = (0..new.len()).filter(|&n| gained(n)).collect();
    for o in (0..old.len()).filter(|&o| shown(o).is_none()) {
        let fits = |n: usize| narrowed_from[n].is_empty() && cut_off[o].is_subset(&new[n]);
        let heirs = gainers.iter().filter(|&&n| fits(n)).map(|&n| (n, &new[n]));
        if let Some(n) = closest(&old[o], heirs) {
            descents[n].merged.push(live[o]);
        }
    }
    descents
}

/// How finding `n` goes beyond what its forebears held, as a clause.
fn growth(
    before: &[RiskEntry],
    descents: &[Descent],
    extents: &[Extent],
    n: usize,
) -> Option<String> {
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
    descent.displaced.iter().for_each(|extent| own.add(extent));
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
fn baseline(
    sources: &[&RiskEntry],
    descent: &Descent,
    now: Extent,
    grown: bool,
    run: &Run,
) -> Extent {
    let Some((parent, merged)) = sources.split_first() else { return now };
    let holds_displaced = !grown && !descent.displaced.is_empty();
    if descent.split {
        // The parties stay on the account of the entry that they will go back to.
        return if holds_displaced { Extent { focal_points: 0, parties: 0, ..now } } else { now };
    }
    let mut watched = sources.iter().flat_map(|source| &source.watched);
    let disturbed = holds_displaced || watched.any(|name| run.visibility.disturbed(name));
    // On a loop, the modes can differ in `via`.
    if !disturbed && !run.result.looped && parent.baseline.comparable(&now) {
        return now;
    }
    let mut baseline = parent.baseline.clone();
    merged.iter().for_each(|source| baseline.add(&source.baseline));
    baseline.via.retain(|name| run.visibility.lists(name));
    if !holds_displaced {
        baseline.widen(&now);
    }
    baseline
}
