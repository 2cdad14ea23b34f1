//! The risk register of one service: what it shares, followed from run to run, and what was decided.
//!
//! A provider has a name, so its entry (`P1`, `P2`…) follows its id. A finding may hold parties that
//! have none, so its entry (`R1`, `R2`…) follows the direct sub-processors that lead to it.
//!
//! This is logic only. The caller supplies the time, and stores the entries and decisions.

mod changes;
mod deciding;
mod decision;
mod entry;
mod event;
mod extent;
mod id;
mod pairing;
mod providers;
mod run;
mod succession;
mod summary;

use std::collections::{BTreeSet, HashMap};

use cusp_protocol::{Assessment, DEFAULT_SERVICE, Finding, PublicId};
use jiff::Timestamp;
use jiff::civil::Date;

pub use self::changes::{Change, ChangeKind, Changes};
use self::decision::MAX_TEXT;
pub use self::decision::{Decision, Level, Recorded, Treatment, Way};
pub use self::entry::{Presence, RiskEntry, Status, Subject};
pub use self::event::{Event, EventKind};
use self::extent::Extent;
pub use self::id::EntryId;
use self::run::Run;
pub use self::summary::{EntryState, Summary};
use crate::rules::Policy;
use crate::sources::Sources;
use crate::text::fold;
use crate::words::all;

/// The earlier name of [`RiskEntry`].
#[deprecated(note = "use `RiskEntry`")]
pub type Entry = RiskEntry;

/// One service's entries and decisions.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Register {
    entries: Vec<RiskEntry>,
    providers: Vec<RiskEntry>,
    decisions: Vec<Recorded>,
}

/// Why the register refused something.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No entry goes by that name.
    #[error("the register has no entry {0:?}")]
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
    /// The owner, the reason or the author is too long.
    #[error("the {0} is longer than {MAX_TEXT} characters: shorten it, or refer to a document")]
    TooLong(&'static str),
    /// The review date is in the past.
    #[error("the review date {0} has passed: give today's or a later one")]
    ReviewPassed(Date),
    /// Several entries go by that name.
    #[error("{name:?} could mean {}: give the entry's id", all(entries))]
    Ambiguous {
        /// The name that was given.
        name: String,
        /// Each entry's id and title.
        entries: Vec<String>,
    },
}

impl Register {
    /// A register from stored parts. `entries` may hold those of providers too.
    pub fn restore(mut entries: Vec<RiskEntry>, mut decisions: Vec<Recorded>) -> Self {
        entries.sort_by_key(|entry| entry.id);
        decisions.sort_by_key(|decision| decision.number);
        let providers = entries.split_off(entries.partition_point(|entry| !entry.id.is_provider));
        Self { entries, providers, decisions }
    }

    /// Takes in the result of a run that ended at `at`, with no lists to show its chains.
    pub fn observe(&mut self, result: &Assessment, policy: &Policy, at: Timestamp) {
        self.observe_with(result, policy, (&Sources::default(), DEFAULT_SERVICE), at);
    }

    /// Takes in the result of a run that ended at `at`, and that rests on these sources of a service.
    pub fn observe_with(
        &mut self,
        result: &Assessment,
        policy: &Policy,
        sources: (&Sources, &str),
        at: Timestamp,
    ) {
        let run = Run::new(self, result, policy, at);
        // Providers come first: a new one looks at the findings' entries as they were before the run.
        self.follow_providers(&run, policy, sources);
        self.follow_findings(&run);
        self.follow_loop(&run);
        self.follow_labels(&run);
    }

    /// Gives an entry to each provider in `result`, for a register that was stored without any.
    ///
    /// `result` is the one that the register observed last. The other entries stay as they are.
    pub fn add_providers(
        &mut self,
        result: &Assessment,
        policy: &Policy,
        sources: (&Sources, &str),
        at: Timestamp,
    ) {
        self.follow_providers(&Run::new(self, result, policy, at), policy, sources);
    }

    /// Every entry that there has ever been for a finding, a loop or two labels, by id.
    pub fn entries(&self) -> &[RiskEntry] {
        &self.entries
    }

    /// Every entry that there has ever been for a provider, by id.
    pub fn providers(&self) -> &[RiskEntry] {
        &self.providers
    }

    /// Every decision that there has ever been, oldest first.
    pub fn log(&self) -> &[Recorded] {
        &self.decisions
    }

    /// The entry with this id.
    pub fn get(&self, id: EntryId) -> Option<&RiskEntry> {
        let entries = if id.is_provider { &self.providers } else { &self.entries };
        entries.binary_search_by_key(&id, |entry| entry.id).ok().map(|at| &entries[at])
    }

    /// The entry that a user means: by its id, by a provider's name or id, or a live finding by its
    /// `via` with commas between.
    pub fn find(&self, text: &str) -> Result<&RiskEntry, Error> {
        if let Some(entry) = text.parse().ok().and_then(|id| self.get(id)) {
            return Ok(entry);
        }
        let (name, via) = (fold(text), text.split(',').map(fold).collect::<BTreeSet<_>>());
        let is_meant = |entry: &&RiskEntry| match entry.provider() {
            Some(one) => fold(&one.name) == name || fold(one.id.as_str()) == name,
            None if entry.subject == Subject::Loop => entry.is_live() && name == "loop",
            None => {
                let names = entry.finding.via.iter().flat_map(|name| name.split(','));
                entry.is_live() && names.map(fold).collect::<BTreeSet<_>>() == via
            }
        };
        let mut meant: Vec<&RiskEntry> = self.entries.iter().find(is_meant).into_iter().collect();
        meant.extend(self.providers.iter().filter(is_meant));
        if meant.iter().any(|entry| entry.is_live()) {
            meant.retain(|entry| entry.is_live());
        }
        only(&meant, text)
    }

    /// The entry for a finding of the latest run.
    pub fn entry_for(&self, finding: &Finding) -> Option<&RiskEntry> {
        self.seen_findings().find(|entry| entry.finding.via == finding.via)
    }

    /// The entry's own and inherited decisions, oldest first.
    pub fn decisions(&self, entry: &RiskEntry) -> Vec<&Recorded> {
        entry.decisions.iter().filter_map(|&number| self.recorded(number)).collect()
    }

    /// The decision in force: none while the entry is open or reopened.
    pub fn decision(&self, entry: &RiskEntry) -> Option<&Recorded> {
        self.recorded(entry.in_force?.number)
    }

    /// The entries for the findings of the latest run, by their `via`.
    pub(crate) fn by_via(&self) -> HashMap<&[String], &RiskEntry> {
        self.seen_findings().map(|entry| (entry.finding.via.as_slice(), entry)).collect()
    }

    /// The providers' entries, by the provider's id.
    pub(crate) fn by_provider(&self) -> HashMap<&PublicId, &RiskEntry> {
        self.providers.iter().filter_map(|entry| Some((&entry.provider()?.id, entry))).collect()
    }

    fn seen_findings(&self) -> impl Iterator<Item = &RiskEntry> {
        let is_seen =
            |e: &&RiskEntry| (e.subject, e.presence) == (Subject::Finding, Presence::Seen);
        self.entries.iter().filter(is_seen)
    }

    fn recorded(&self, number: u32) -> Option<&Recorded> {
        let at = self.decisions.binary_search_by_key(&number, |made| made.number).ok()?;
        Some(&self.decisions[at])
    }

    /// Adds an entry at the end of its series, and returns its index there.
    fn open(&mut self, subject: Subject, finding: &Finding, run: &Run) -> usize {
        let is_provider = subject == Subject::Provider;
        let series = if is_provider { &mut self.providers } else { &mut self.entries };
        let id =
            EntryId { is_provider, number: series.last().map_or(1, |last| last.id.number + 1) };
        series.push(RiskEntry::new(id, subject, finding.clone(), run.at));
        series.len() - 1
    }

    /// The one entry for this subject and `via`, marked as seen.
    fn mark_seen(&mut self, subject: Subject, via: &[String], run: &Run) -> &mut RiskEntry {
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
            self.mark_seen(Subject::Loop, &[], run).watched = watched;
        } else if let Some(entry) = self.entries.iter_mut().find(|e| e.subject == Subject::Loop) {
            entry.vanish(run);
        }
    }

    /// These entries rest on the party's own labels, which no blind spot hides: they watch nothing.
    fn follow_labels(&mut self, run: &Run) {
        let direct = run.breaches.values().flatten().filter(|breach| breach.direct);
        let given_both: BTreeSet<&Vec<String>> = direct.map(|breach| &breach.via).collect();
        for via in &given_both {
            let entry = self.mark_seen(Subject::BothLabels, via, run);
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

/// The one entry that `text` means, or why there is no such one.
pub(crate) fn only<'a>(meant: &[&'a RiskEntry], text: &str) -> Result<&'a RiskEntry, Error> {
    match meant {
        [] => Err(Error::NoSuchEntry(text.to_owned())),
        [only] => Ok(only),
        _ => Err(Error::Ambiguous {
            name: text.to_owned(),
            entries: meant
                .iter()
                .map(|entry| format!("{} ({})", entry.id, entry.title()))
                .collect(),
        }),
    }
}
