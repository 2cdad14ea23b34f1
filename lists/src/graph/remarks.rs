//! What a reader has to say about a file: notes, which change no verdict, and doubts, which do.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::namesakes::Ground;
use crate::words::count;

/// The most remarks of one kind that are spelt out.
const MAX_SPELT_OUT: usize = 100;

/// The notes and doubts on one graph. Each is a clause, without a capital or a full stop.
#[derive(Clone, Debug, Default)]
pub(super) struct Remarks {
    notes: Vec<String>,
    doubts: Vec<(String, Scope)>,
    /// The places in `doubts` of those that name each party, and under `None` of those that bear on all.
    /// A testnet asks once for every party, and must not read every doubt each time.
    by_party: HashMap<Option<u32>, Vec<usize>>,
}

/// Which assessments a doubt bears on.
#[derive(Clone, Debug)]
pub(super) enum Scope {
    /// All of them.
    Whole,
    /// Those that reach this party.
    Party(u32),
    /// Those that would change if these parties were one. Each comes with whether it has suppliers.
    Namesakes(Vec<(u32, bool)>, Ground),
}

impl Remarks {
    /// Records something that was assumed or passed over, and can hide no shared party.
    pub(super) fn note(&mut self, note: String) {
        self.notes.push(note);
    }

    /// Records something that may hide a shared party.
    pub(super) fn doubt(&mut self, scope: Scope, doubt: String) {
        let parties = match &scope {
            Scope::Whole => vec![None],
            Scope::Party(party) => vec![Some(*party)],
            Scope::Namesakes(parties, _) => parties.iter().map(|(party, _)| Some(*party)).collect(),
        };
        for party in parties {
            self.by_party.entry(party).or_default().push(self.doubts.len());
        }
        self.doubts.push((doubt, scope));
    }

    /// The notes as sentences.
    pub(super) fn notes(&self) -> Vec<String> {
        spelt_out(self.notes.iter(), "more note").iter().map(|note| sentence(note)).collect()
    }

    /// The doubts that bear on an assessment, as sentences. `reached` holds its source too.
    pub(super) fn doubts(&self, reached: &HashSet<usize>, seems_clear: bool) -> Vec<String> {
        let reaches = |party: u32| reached.contains(&(party as usize));
        let bears = |scope: &Scope| match scope {
            Scope::Whole => true,
            Scope::Party(party) => reaches(*party),
            // The user chose two domains, so a count of two is right. "Nothing is shared" is not.
            Scope::Namesakes(_, Ground::Domains) if !seems_clear => false,
            // A namesake that is out of reach matters too, if rows hang from it.
            Scope::Namesakes(parties, _) => {
                let involved =
                    parties.iter().filter(|&&(party, has_rows)| has_rows || reaches(party));
                parties.iter().any(|&(party, _)| reaches(party)) && involved.count() > 1
            }
        };
        let parties = reached.iter().map(|&party| Some(party as u32)).chain([None]);
        let places: BTreeSet<_> =
            parties.filter_map(|it| self.by_party.get(&it)).flatten().collect();
        let doubts = places.into_iter().map(|&place| &self.doubts[place]);
        let doubts = doubts.filter(|(_, scope)| bears(scope)).map(|(doubt, _)| doubt);
        spelt_out(doubts, "more doubt").iter().map(|doubt| sentence(doubt)).collect()
    }

    /// Every remark, the doubts first.
    pub(super) fn all(&self) -> Vec<String> {
        let is_note_too = |scope: &Scope| matches!(scope, Scope::Namesakes(_, Ground::Domains));
        let doubts = self.doubts.iter().filter(|(_, scope)| !is_note_too(scope));
        spelt_out(doubts.map(|(doubt, _)| doubt).chain(&self.notes), "more warning")
    }
}

fn spelt_out<'a>(mut remarks: impl Iterator<Item = &'a String>, rest: &str) -> Vec<String> {
    let mut first: Vec<String> = remarks.by_ref().take(MAX_SPELT_OUT).cloned().collect();
    if let more @ 1.. = remarks.count() {
        first.push(format!("and {}", count(more as u64, rest)));
    }
    first
}

fn sentence(clause: &str) -> String {
    let mut chars = clause.chars();
    chars.next().into_iter().flat_map(char::to_uppercase).chain(chars).chain(['.']).collect()
}
