//! The risk register of one service: its findings followed from run to run, and what was decided.
//!
//! This is logic only. The caller supplies the time, and stores the entries and decisions.

mod changes;
mod decision;
mod entry;
mod extent;
mod pairing;
mod succession;
mod summary;

use std::collections::BTreeSet;

use cusp_protocol::{Assessment, Finding, Mode};
use jiff::Timestamp;

pub use self::changes::{Change, ChangeKind, Changes};
pub use self::decision::{Decision, Level, Recorded, Treatment, Way};
use self::entry::InForce;
pub use self::entry::{Entry, EntryId, Event, EventKind, Presence, Status, Subject};
use self::extent::{Extent, short_via};
pub use self::summary::Summary;
use crate::rules::{Breach, Policy};
use crate::sight::Sight;

/// The most characters in a decision's owner or reason.
const MAX_TEXT: usize = 10_000;

/// One service's entries and decisions.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Register {
    entries: Vec<Entry>,
    decisions: Vec<Recorded>,
}

/// Why the register refused something.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No entry goes by that name.
    #[error("the register has no entry {0:?}: `cusp risks` lists the ids")]
    NoSuchEntry(String),
    /// The entry lives on in another.
    #[error("{id} has merged into {into}: decide on that one")]
    Merged {
        /// The entry that was named.
        id: EntryId,
        /// The entry that holds it now.
        into: EntryId,
    },
    /// The owner or the reason is blank.
    #[error("a decision needs its {0}: it must not be blank")]
    Blank(&'static str),
    /// The owner or the reason is too long.
    #[error("the {0} is longer than {MAX_TEXT} characters: shorten it, or refer to a document")]
    TooLong(&'static str),
}

impl Register {
    /// A register from stored parts.
    pub fn restore(mut entries: Vec<Entry>, mut decisions: Vec<Recorded>) -> Self {
        entries.sort_by_key(|entry| entry.id);
        decisions.sort_by_key(|decision| decision.number);
        Self { entries, decisions }
    }

    /// Takes in the result of a run that ended at `at`.
    pub fn observe(&mut self, result: &Assessment, policy: &Policy, at: Timestamp) {
        let run = Run {
            result,
            sight: Sight::of(result),
            breaches: policy.breaches(result),
            upper_bound: result.mode == Some(Mode::Paper),
            dormant: (0..self.entries.len()).filter(|&i| !self.entries[i].is_live()).collect(),
            at,
        };
        self.follow_findings(&run);
        self.follow_loop(&run);
        self.follow_labels(&run);
    }

    /// Adds a decision, which takes the place of the one in force and covers the entry as it is now.
    pub fn decide(
        &mut self,
        id: EntryId,
        mut decision: Decision,
        at: Timestamp,
    ) -> Result<&Recorded, Error> {
        for (field, text) in [("owner", &mut decision.owner), ("reason", &mut decision.reason)] {
            *text = text.trim().to_owned();
            match text.chars().count() {
                0 => return Err(Error::Blank(field)),
                1..=MAX_TEXT => {}
                _ => return Err(Error::TooLong(field)),
            }
        }
        let number = self.decisions.last().map_or(1, |last| last.number + 1);
        let entry = self.entries.iter_mut().find(|entry| entry.id == id);
        let entry = entry.ok_or_else(|| Error::NoSuchEntry(id.to_string()))?;
        if let Presence::Merged(into) = entry.presence {
            return Err(Error::Merged { id, into });
        }
        entry.decisions.insert(number);
        entry.in_force = Some(InForce { number, treatment: decision.treatment });
        let shown = Extent::of(&entry.finding, &entry.breaches, entry.upper_bound);
        if entry.baseline.comparable(&shown) {
            entry.baseline = shown;
        }
        let about = (entry.counts())
            .map_or_else(|| entry.title(), |counts| format!("{counts} via {}", entry.short_via));
        self.decisions.push(Recorded { number, entry: id, at, about, decision });
        Ok(&self.decisions[self.decisions.len() - 1])
    }

    /// Every entry that there has ever been, by id.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// Every decision that there has ever been, oldest first.
    pub fn log(&self) -> &[Recorded] {
        &self.decisions
    }

    /// The entry with this id.
    pub fn get(&self, id: EntryId) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.id == id)
    }

    /// The entry that a user means: by its id, or a live one by its `via` with commas between.
    pub fn find(&self, text: &str) -> Result<&Entry, Error> {
        let fold = |text: &str| -> BTreeSet<String> {
            text.split(',').map(|name| name.trim().to_lowercase()).collect()
        };
        let wanted = fold(text);
        let by_via = |entry: &&Entry| match entry.subject {
            Subject::Loop => text.trim().eq_ignore_ascii_case("loop"),
            _ => fold(&entry.finding.via.join(",")) == wanted,
        };
        (text.parse().ok().and_then(|id| self.get(id)))
            .or_else(|| self.entries.iter().filter(|entry| entry.is_live()).find(by_via))
            .ok_or_else(|| Error::NoSuchEntry(text.to_owned()))
    }

    /// The entry for a finding of the latest run.
    pub fn entry_for(&self, finding: &Finding) -> Option<&Entry> {
        self.entries.iter().find(|entry| {
            (entry.subject, entry.presence) == (Subject::Finding, Presence::Seen)
                && entry.finding.via == finding.via
        })
    }

    /// The entry's own and inherited decisions, oldest first.
    pub fn decisions(&self, entry: &Entry) -> Vec<&Recorded> {
        self.decisions.iter().filter(|made| entry.decisions.contains(&made.number)).collect()
    }

    /// The decision in force: none while the entry is open or reopened.
    pub fn decision(&self, entry: &Entry) -> Option<&Recorded> {
        let number = entry.in_force?.number;
        self.decisions.iter().find(|made| made.number == number)
    }

    /// Adds an entry, and returns its index.
    fn open(&mut self, subject: Subject, finding: &Finding, run: &Run) -> usize {
        self.entries.push(Entry {
            id: EntryId(self.entries.last().map_or(1, |last| last.id.0 + 1)),
            subject,
            finding: finding.clone(),
            upper_bound: run.upper_bound,
            breaches: Vec::new(),
            presence: Presence::Seen,
            first_seen: run.at,
            last_seen: run.at,
            events: vec![Event { at: run.at, kind: EventKind::Opened }],
            decisions: BTreeSet::new(),
            in_force: None,
            short_via: String::new(),
            watched: BTreeSet::new(),
            baseline: Extent::default(),
        });
        self.entries.len() - 1
    }

    /// The one entry for this subject and `via`, marked as seen.
    fn sighted(&mut self, subject: Subject, via: &[String], run: &Run) -> &mut Entry {
        let finding = Finding::new(via.to_vec(), 0, 0);
        let index = (self.entries.iter())
            .position(|entry| entry.subject == subject && entry.finding.via == via)
            .unwrap_or_else(|| self.open(subject, &finding, run));
        let entry = &mut self.entries[index];
        entry.reappear(run);
        entry.show(&finding, run.breaches_at(via, true), run);
        entry.upper_bound = false;
        entry
    }

    fn follow_loop(&mut self, run: &Run) {
        if run.result.looped {
            // A result does not say which branch leads back, so all of them are watched.
            let watched = run.result.branches.iter().map(|branch| branch.name.clone()).collect();
            self.sighted(Subject::Loop, &[], run).watched = watched;
        } else if let Some(entry) = self.entries.iter_mut().find(|e| e.subject == Subject::Loop) {
            entry.vanish(run);
        }
    }

    /// These entries rest on the party's own labels, which no blind spot hides: they watch nothing.
    fn follow_labels(&mut self, run: &Run) {
        let direct = run.breaches.iter().filter(|breach| breach.direct);
        let given_both: BTreeSet<&Vec<String>> = direct.map(|breach| &breach.via).collect();
        for via in &given_both {
            let entry = self.sighted(Subject::BothLabels, via, run);
            let now = Extent::of(&entry.finding, &entry.breaches, false);
            let was = std::mem::replace(&mut entry.baseline, now);
            if let Some(how) = was.outreached_by(&entry.baseline).filter(|_| !was.via.is_empty()) {
                entry.note(run.at, EventKind::Grew(how));
                entry.reopen(run.at);
            }
        }
        for entry in &mut self.entries {
            if entry.subject == Subject::BothLabels && !given_both.contains(&entry.finding.via) {
                entry.vanish(run);
            }
        }
    }
}

/// One result, as the register reads it.
struct Run<'a> {
    result: &'a Assessment,
    sight: Sight<'a>,
    breaches: Vec<Breach>,
    upper_bound: bool,
    /// The indices of the entries that were closed or merged before this run.
    dormant: BTreeSet<usize>,
    at: Timestamp,
}

impl Run<'_> {
    fn breaches_at(&self, via: &[String], direct: bool) -> Vec<Breach> {
        self.breaches.iter().filter(|b| b.via == via && b.direct == direct).cloned().collect()
    }

    fn extent(&self, finding: &Finding) -> Extent {
        Extent::of(finding, &self.breaches_at(&finding.via, false), self.upper_bound)
    }
}

impl Entry {
    fn show(&mut self, finding: &Finding, breaches: Vec<Breach>, run: &Run) {
        if !self.watched.iter().any(|name| run.sight.blind(name)) {
            let cleared = std::mem::take(&mut self.breaches).into_iter().map(|breach| breach.rule);
            for rule in cleared.filter(|rule| breaches.iter().all(|breach| breach.rule != *rule)) {
                self.note(run.at, EventKind::Cleared(rule));
            }
        }
        self.finding = finding.clone();
        self.short_via = short_via(finding, run.result);
        self.breaches = breaches;
        self.upper_bound = run.upper_bound;
        self.last_seen = run.at;
    }

    fn reappear(&mut self, run: &Run) {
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
    fn vanish(&mut self, run: &Run) {
        let blind: Vec<String> =
            self.watched.iter().filter(|name| run.sight.blind(name)).cloned().collect();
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
