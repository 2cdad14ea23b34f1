//! Matching a child that runs a peer with its id, where that id is met elsewhere too.
//!
//! Say that H runs a peer, that the assessor knows its id, and that A lists that id as public. H is then
//! in the tally twice: under the id, and under a secret pseudonym in its own answer. Nothing says which
//! entry of that answer is H's, but its place does. Whoever reaches all of the answer reaches H, so H's
//! entry has the fewest children above it. Entries that tie count the same, and any of them will do.

use std::collections::BTreeMap;

use super::Answer;
use super::leads::Leads;
use super::parties::Parties;
use super::via::Via;
use crate::entry::Pseudonym;
use crate::entry_maker::EntryMaker;
use crate::keys::Purpose;
use crate::{Directory, PeerKey, PublicId};

pub(super) struct Matcher<'t, 'a, const N: usize> {
    pub maker: &'a EntryMaker<'a, N>,
    pub directory: &'a Directory,
    pub answers: &'t [Answer<N>],
    pub parties: &'t mut Parties<'a, N>,
    /// The assessor's own place among the parties, on a loop.
    pub me: Option<usize>,
}

impl<'a, const N: usize> Matcher<'_, 'a, N> {
    /// Makes one party of each such id and its peers. Says whether the counts are sure to stay true.
    pub fn match_all(mut self, leads: &Leads<'a>) -> bool {
        let (mut sure, mut recognised) = (true, false);
        // Every child's id first, so that no party with a known id is taken for a nameless one.
        let met: Vec<_> = leads.peers.keys().map(|id| self.parties.by_id(id).is_some()).collect();
        for ((&id, children), met) in leads.peers.iter().zip(met) {
            let mut by_peer = BTreeMap::<&PeerKey, Vec<usize>>::new();
            for &child in children {
                if let Some((peer, _)) = self.maker.service.children[child].peer() {
                    by_peer.entry(peer).or_default().push(child);
                }
            }
            let list_stands_in =
                |child: &usize| leads.lists_followed.contains(child) && !self.answered(*child);
            let all_answered = children.iter().all(|&child| self.answered(child));
            let listed_twice = by_peer.len() > 1 || (children.len() > 1 && !all_answered);
            if !met && !listed_twice && !children.iter().any(list_stands_in) {
                continue;
            }
            let place = self.parties.meet(id);
            self.parties.all[place].holders.extend(children);
            for mut children in by_peer.into_values() {
                children.retain(|&child| self.answered(child));
                if children.iter().any(|&child| self.has_adopted(child, id, place)) {
                    self.parties.all[place].used_by_me = true;
                } else if !children.is_empty() {
                    if !std::mem::replace(&mut recognised, true) {
                        self.parties.recognise(self.directory);
                    }
                    sure &= self.absorb_own_entry(&children, place);
                }
            }
            // Last, since an entry under an adopted id has counted the assessor already.
            self.parties.all[place].use_myself();
        }
        sure
    }

    fn answered(&self, child: usize) -> bool {
        self.answers[child].entries.iter().any(|entry| entry.state.is_party())
    }

    /// Whether the child answers under `id`. Its answer may also hold the id because a party below lists
    /// it as public. That comes with a blind spot, and with the child's own entry it makes a focal point.
    fn has_adopted(&self, child: usize, id: &PublicId, place: usize) -> bool {
        self.parties.all[place].sent_by(child).is_some_and(|state| {
            let spot = Pseudonym((self.maker.derive)(Purpose::PublicSpot(id)));
            state.is_focal() || self.answers[child].entries.iter().all(|it| it.pseudonym != spot)
        })
    }

    /// Folds the entry of the one peer behind `children` into the party at `place`. Says whether every
    /// entry that could be the peer's would have counted the same.
    fn absorb_own_entry(&mut self, children: &[usize], place: usize) -> bool {
        let all = &self.parties.all;
        let mut candidates: Vec<_> = (self.answers[children[0]].entries.iter())
            .filter_map(|entry| self.parties.by_pseudonym(&entry.pseudonym))
            .filter(|&at| all[at].id.is_none() && !all[at].absorbed && Some(at) != self.me)
            .filter(|&at| children.iter().all(|&child| all[at].sent_by(child).is_some()))
            .map(|at| (at, all[at].senders().collect::<Via>()))
            .collect();
        let Some(mut fewest) = candidates.first().map(|(_, senders)| senders.clone()) else {
            return false;
        };
        candidates.iter().for_each(|(_, senders)| fewest.intersect(senders));
        // A customer of another of the peer's services sends the peer's entry without the rest.
        let sure = candidates.iter().all(|(_, senders)| *senders == fewest);
        candidates.retain(|(_, senders)| *senders == fewest);

        // The peer's entry is focal if another child sends it too, but not within its own answer.
        let shared = fewest.len() as usize > children.len();
        let misfit = |&at: &usize| {
            let focal_within = all[at].sent_by(children[0]).is_some_and(|state| state.is_focal());
            ((all[at].users > 1) != shared, focal_within)
        };
        let Some(own) = candidates.into_iter().map(|(at, _)| at).min_by_key(misfit) else {
            return false;
        };
        if shared && children.iter().any(|&child| self.answers[child].failure.is_some()) {
            // Part of an answer need not hold the peer's entry, so the others may not lead to the peer.
            return false;
        }
        let other_users = all[own].users - 1;
        self.parties.all[own].absorbed = true;
        self.parties.all[place].users += other_users;
        self.parties.all[place].holders.extend(fewest.iter());
        sure
    }
}
