//! Recording decisions.

use std::collections::HashSet;

use jiff::Timestamp;
use jiff::civil::Date;

use super::entry::InForce;
use super::extent::Extent;
use super::{Decision, EntryId, Error, Presence, Recorded, Register, RiskEntry};

impl Register {
    /// Records the same decision for each of `ids`, or for none if any is refused.
    ///
    /// `today` is the user's own date, which a review date must not lie before.
    pub fn decide_all(
        &mut self,
        ids: &[EntryId],
        decision: &Decision,
        at: Timestamp,
        today: Date,
    ) -> Result<(), Error> {
        decision.check(today)?;
        ids.iter().try_for_each(|&id| self.decidable(id).map(drop))?;
        let mut done = HashSet::new();
        let mut distinct = ids.iter().filter(|&id| done.insert(id));
        distinct.try_for_each(|&id| self.decide(id, decision.clone(), at).map(drop))
    }

    /// Adds a decision, which takes the place of the one in force and covers the entry as it is now.
    ///
    /// A decision on a finding also covers each provider in it that has never had one of its own.
    pub fn decide(
        &mut self,
        id: EntryId,
        decision: Decision,
        at: Timestamp,
    ) -> Result<&Recorded, Error> {
        let decision = decision.tidied()?;
        let index = self.decidable(id)?;
        let number = self.decisions.last().map_or(1, |last| last.number + 1);
        let in_force =
            InForce { number, treatment: decision.treatment, inspected: decision.inspected };
        let about = if id.is_provider {
            let entry = &mut self.providers[index];
            entry.cover(in_force);
            format!("{}, via {}", entry.title(), entry.short_via)
        } else {
            self.decide_finding(index, in_force)
        };
        self.decisions.push(Recorded { number, entry: id, at, about, decision });
        Ok(&self.decisions[self.decisions.len() - 1])
    }

    /// The index of the entry within its series, if it can take a decision.
    fn decidable(&self, id: EntryId) -> Result<usize, Error> {
        let series = if id.is_provider { &self.providers } else { &self.entries };
        let index = series.binary_search_by_key(&id, |entry| entry.id);
        let index = index.map_err(|_| Error::NoSuchEntry(id.to_string()))?;
        match series[index].presence {
            Presence::Merged(into) => Err(Error::Merged { id, into }),
            _ => Ok(index),
        }
    }

    /// Returns what the entry says at this time.
    fn decide_finding(&mut self, index: usize, in_force: InForce) -> String {
        let entry = &mut self.entries[index];
        entry.cover(in_force);
        let shown = Extent::of(&entry.finding, &entry.breaches, entry.upper_bound);
        let with_own: HashSet<EntryId> = self.decisions.iter().map(|made| made.entry).collect();
        for provider in self.providers.iter_mut().filter(|one| !with_own.contains(&one.id)) {
            // An ended finding still names its parties, which may since be shared in other ways.
            let is_held = provider.provider().is_some_and(|one| shown.named.contains_key(&one.id));
            if is_held && provider.finding.via == entry.finding.via {
                provider.cover(in_force);
            }
        }
        if entry.baseline.comparable(&shown) {
            entry.baseline = shown;
        }
        entry
            .counts()
            .map_or_else(|| entry.title(), |counts| format!("{counts} via {}", entry.short_via))
    }
}

impl RiskEntry {
    fn cover(&mut self, in_force: InForce) {
        self.decisions.insert(in_force.number);
        self.in_force = Some(in_force);
    }
}
