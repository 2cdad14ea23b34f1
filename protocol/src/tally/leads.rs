//! Going on below a party that is met by its id alone: to its own peer's answer, or to its published list.

use std::collections::{BTreeMap, BTreeSet};

use super::Answer;
use super::parties::Parties;
use super::via::{Reach, Source};
use crate::entry::{AnswerEntry, Pseudonym, State};
use crate::entry_maker::EntryMaker;
use crate::keys::Purpose;
use crate::{Directory, Listing, PublicId, Reason};

/// Which answers and lists lead to which others.
pub(super) struct Leads<'a> {
    directory: &'a Directory,
    children: usize,
    /// The children that run a peer and have an id, by that id.
    pub peers: BTreeMap<&'a PublicId, Vec<usize>>,
    /// The children that run a peer, and whose list is followed all the same.
    pub lists_followed: BTreeSet<usize>,
    /// The source that each list is, once it has been reached.
    lists: BTreeMap<&'a PublicId, Source>,
    unread: Vec<(&'a PublicId, Source)>,
    leads: Vec<(Source, Source)>,
}

impl<'a> Leads<'a> {
    /// Follows everything that the children lead to, and adds the parties met on the way.
    pub fn follow<const N: usize>(
        maker: &EntryMaker<'a, N>,
        directory: &'a Directory,
        answers: &[Answer<N>],
        parties: &mut Parties<'a, N>,
    ) -> Self {
        let service = maker.service;
        let mut this = Self {
            directory,
            children: service.children.len(),
            peers: BTreeMap::new(),
            lists_followed: BTreeSet::new(),
            lists: BTreeMap::new(),
            unread: Vec::new(),
            leads: Vec::new(),
        };
        let with_id = (service.children.iter().enumerate())
            .filter_map(|(index, child)| Some((index, &child.listing, service.id_of(child)?)));
        for (child, _, id) in
            with_id.clone().filter(|(_, it, _)| matches!(it, Listing::Peer { .. }))
        {
            this.peers.entry(id).or_default().push(child);
            if may_hide_own_list(&answers[child]) && this.lead_to_list(child, id) {
                this.lists_followed.insert(child);
            }
        }
        for (child, listing, id) in with_id {
            match listing {
                Listing::Peer { .. } => continue,
                Listing::Public(_) => {}
                Listing::Opaque(_) => {
                    let place = parties.meet(id);
                    parties.all[place].holders.push(child);
                    parties.all[place].use_myself();
                }
            }
            this.lead(child, id);
        }
        this.follow_public_spots(maker, answers);
        this.read_lists(parties);
        this
    }

    /// The children that lead to each source, by all that the assessor has.
    pub fn reach(&self) -> Reach {
        Reach::new(self.children, self.leads.iter().copied())
    }

    /// The same without the published lists, unless none was followed.
    pub fn reach_without_lists(&self) -> Option<Reach> {
        let between_answers = self.leads.iter().filter(|(from, to)| *from.max(to) < self.children);
        (!self.lists.is_empty()).then(|| Reach::new(self.children, between_answers.copied()))
    }

    /// A `public` blind spot in an answer says that a party below lists that id and asks no peer there.
    fn follow_public_spots<const N: usize>(
        &mut self,
        maker: &EntryMaker<'a, N>,
        answers: &[Answer<N>],
    ) {
        let mut spots = None;
        for (index, (child, answer)) in maker.service.children.iter().zip(answers).enumerate() {
            for spot in answer.entries.iter().filter(|it| child.peer().is_some() && is_public(it)) {
                let spots = spots.get_or_insert_with(|| {
                    let ids = self.directory.lists.keys().chain(self.peers.keys().copied());
                    (ids.filter(|id| !id.is_made_up()))
                        .map(|id| (Pseudonym((maker.derive)(Purpose::PublicSpot(id))), id))
                        .collect::<BTreeMap<_, _>>()
                });
                if let Some(id) = spots.get(&spot.pseudonym) {
                    self.lead(index, id);
                }
            }
        }
    }

    fn read_lists<const N: usize>(&mut self, parties: &mut Parties<'a, N>) {
        while let Some((owner, list)) = self.unread.pop() {
            for id in self.directory.lists[owner].iter().filter(|id| *id != owner) {
                let place = parties.meet(id);
                let holders = &mut parties.all[place].holders;
                // A list may name a company twice.
                if holders.last() != Some(&list) {
                    holders.push(list);
                    self.lead(list, id);
                }
            }
        }
    }

    /// Notes that `from` holds `id`. A peer's word on its own sub-processors outranks its list.
    fn lead(&mut self, from: Source, id: &'a PublicId) {
        match self.peers.get(id) {
            Some(children) => self.leads.extend(children.iter().map(|&child| (from, child))),
            None => _ = self.lead_to_list(from, id),
        }
    }

    /// Says whether the assessor holds a list for `id`.
    fn lead_to_list(&mut self, from: Source, id: &'a PublicId) -> bool {
        let held = self.directory.lists.contains_key(id);
        if held {
            let next = self.children + self.lists.len();
            let list = *self.lists.entry(id).or_insert_with(|| {
                self.unread.push((id, next));
                next
            });
            self.leads.push((from, list));
        }
        held
    }
}

/// Whether a peer may have left some of its own sub-processors unnamed. An answer does not say how deep
/// a blind spot lies, so any may be the peer's own: it failed, has not confirmed its list, or lists a
/// party as opaque. Only a `public` one hides no name.
fn may_hide_own_list<const N: usize>(answer: &Answer<N>) -> bool {
    answer.entries.iter().any(|entry| !entry.state.is_party() && !is_public(entry))
}

fn is_public<const N: usize>(entry: &AnswerEntry<N>) -> bool {
    matches!(entry.state, State::Blind { reason: Reason::Public, .. })
}
