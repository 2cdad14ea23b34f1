//! One result as the register reads it, and what it does to an entry that it shows or lacks.

use std::collections::{BTreeSet, HashMap, HashSet};

use cusp_protocol::{Assessment, Finding, Mode};
use jiff::Timestamp;

use super::extent::{Extent, Titles};
use super::{EventKind, Presence, Register, RiskEntry};
use crate::rules::{Breach, Policy};
use crate::visibility::Visibility;

pub(super) struct Run<'a> {
    pub(super) result: &'a Assessment,
    pub(super) visibility: Visibility<'a>,
    pub(super) titles: Titles<'a>,
    /// The `via` of each finding.
    pub(super) vias: HashSet<&'a [String]>,
    /// The possible breaches, by their `via`.
    pub(super) breaches: HashMap<Vec<String>, Vec<Breach>>,
    pub(super) upper_bound: bool,
    /// The indices of the entries that were closed or merged before this run.
    pub(super) dormant: BTreeSet<usize>,
    pub(super) at: Timestamp,
}

impl<'a> Run<'a> {
    pub(super) fn new(
        register: &Register,
        result: &'a Assessment,
        policy: &Policy,
        at: Timestamp,
    ) -> Self {
        let mut breaches = HashMap::<_, Vec<Breach>>::new();
        for breach in policy.breaches(result) {
            breaches.entry(breach.via.clone()).or_default().push(breach);
        }
        let entries = &register.entries;
        Self {
            result,
            visibility: Visibility::of(result),
            titles: Titles::of(result),
            vias: result.findings.iter().map(|finding| finding.via.as_slice()).collect(),
            breaches,
            upper_bound: result.mode == Some(Mode::Paper),
            dormant: (0..entries.len()).filter(|&i| !entries[i].is_live()).collect(),
            at,
        }
    }

    pub(super) fn breaches_at(&self, via: &[String], direct: bool) -> Vec<Breach> {
        self.breaches
            .get(via)
            .into_iter()
            .flatten()
            .filter(|b| b.direct == direct)
            .cloned()
            .collect()
    }

    pub(super) fn extent(&self, finding: &Finding) -> Extent {
        Extent::of(finding, &self.breaches_at(&finding.via, false), self.upper_bound)
    }
}

impl RiskEntry {
    /// The run showed this entry as `finding`.
    pub(super) fn show(&mut self, finding: &Finding, breaches: Vec<Breach>, run: &Run) {
        if !self.watched.iter().any(|name| run.visibility.blind(name)) {
            let cleared = std::mem::take(&mut self.breaches).into_iter().map(|breach| breach.rule);
            for rule in cleared.filter(|rule| breaches.iter().all(|breach| breach.rule != *rule)) {
                self.note(run.at, EventKind::Cleared(rule));
            }
        }
        self.finding = finding.clone();
        self.short_via = run.titles.short_via(finding);
        self.breaches = breaches;
        self.upper_bound = run.upper_bound;
        self.last_seen = run.at;
    }

    /// Marks the entry as seen, whatever it was before.
    pub(super) fn reappear(&mut self, run: &Run) {
        match std::mem::replace(&mut self.presence, Presence::Seen) {
            Presence::Seen => {}
            Presence::Hidden => self.note(run.at, EventKind::SeenAgain),
            Presence::Merged(_) => {
                self.in_force = None;
                self.note(run.at, EventKind::SeenAgain);
            }
            Presence::Closed => {
                self.note(run.at, EventKind::Returned);
                self.reopen(run.at);
            }
        }
    }

    /// The run did not show this entry.
    pub(super) fn vanish(&mut self, run: &Run) {
        let blind: Vec<String> =
            self.watched.iter().filter(|name| run.visibility.blind(name)).cloned().collect();
        let (presence, event) = match self.presence {
            Presence::Seen | Presence::Hidden if blind.is_empty() => {
                (Presence::Closed, EventKind::Closed)
            }
            Presence::Seen => (Presence::Hidden, EventKind::Hidden(blind)),
            _ => return,
        };
        self.presence = presence;
        self.note(run.at, event);
    }
}
