//! The parties that a tally counts: those in the answers, and those that only an id stands for.

use std::collections::HashMap;

use super::via::{Reach, Source, Via};
use crate::entry::{AnswerEntry, Pseudonym, State, sort_key};
use crate::entry_maker::EntryMaker;
use crate::keys::Purpose;
use crate::{Directory, Listing, PublicId};

/// One entry, and the child in whose answer it came.
pub(super) struct Received<const N: usize> {
    pub entry: AnswerEntry<N>,
    pub child: usize,
}

/// One party, and where it was met.
#[derive(Default)]
pub(super) struct Seen<'a, const N: usize> {
    /// Its entries in the answers, sorted by child. They all have the same pseudonym.
    pub received: &'a [Received<N>],
    /// The sources that hold it by its id and not by an entry.
    pub holders: Vec<Source>,
    pub id: Option<&'a PublicId>,
    /// How many parties use it, by the answers and the assessor's own list. Two may stand for more.
    pub users: u32,
    /// Whether the assessor is among `users`.
    pub used_by_me: bool,
    /// Whether it has turned out to be another of the parties, which is counted in its place.
    pub absorbed: bool,
}

impl<const N: usize> Seen<'_, N> {
    pub fn senders(&self) -> impl Iterator<Item = usize> {
        self.received.iter().map(|received| received.child)
    }

    pub fn sent_by(&self, child: usize) -> Option<State<N>> {
        let at = self.received.binary_search_by_key(&child, |received| received.child).ok()?;
        Some(self.received[at].entry.state)
    }

    /// Sets `via` to the children that lead here.
    pub fn via(&self, reach: &Reach, via: &mut Via) {
        via.clear();
        self.senders()
            .chain(self.holders.iter().copied())
            .for_each(|source| reach.add(source, via));
    }

    /// Counts the assessor as a user, once.
    pub fn use_myself(&mut self) {
        self.users += u32::from(!std::mem::replace(&mut self.used_by_me, true));
    }
}

pub(super) struct Parties<'a, const N: usize> {
    maker: &'a EntryMaker<'a, N>,
    /// First those in the answers, sorted by pseudonym.
    pub all: Vec<Seen<'a, N>>,
    in_answers: usize,
    /// Whether a peer sent anything. If none did, matching ids takes no pseudonyms.
    pub peers_answered: bool,
    /// Each id that has been looked for, with its place in `all` if it has one.
    places: HashMap<&'a PublicId, Option<usize>>,
}

impl<'a, const N: usize> Parties<'a, N> {
    /// Takes, in the order of pseudonyms, the entries for each party and what they merge to.
    pub fn new(
        maker: &'a EntryMaker<'a, N>,
        groups: impl Iterator<Item = (&'a [Received<N>], State<N>)>,
    ) -> Self {
        let children = &maker.service.children;
        let seen = |(received, state): (_, State<N>)| Seen {
            received,
            users: if state.is_focal() { 2 } else { 1 },
            ..Seen::default()
        };
        let all: Vec<_> = groups.map(seen).collect();
        let peers_answered =
            all.iter().flat_map(Seen::senders).any(|child| children[child].peer().is_some());
        let mut parties =
            Self { maker, in_answers: all.len(), all, peers_answered, places: HashMap::new() };
        for child in children {
            if let Listing::Public(id) = &child.listing
                && let Some(place) = parties.look_for(id, true)
            {
                parties.all[place].used_by_me = true;
            }
        }
        parties
    }

    /// The place of the party with this pseudonym, if an answer holds it.
    pub fn by_pseudonym(&self, pseudonym: &Pseudonym<N>) -> Option<usize> {
        let key = |seen: &Seen<'_, N>| sort_key(&seen.received[0].entry.pseudonym.0);
        self.all[..self.in_answers].binary_search_by_key(&sort_key(&pseudonym.0), key).ok()
    }

    /// The place of the party with this id, if it has been met under that id.
    pub fn by_id(&mut self, id: &'a PublicId) -> Option<usize> {
        self.look_for(id, self.peers_answered && !id.is_made_up())
    }

    /// The party with this id, which is added if it has not been met.
    pub fn meet(&mut self, id: &'a PublicId) -> usize {
        self.by_id(id).unwrap_or_else(|| {
            self.places.insert(id, Some(self.all.len()));
            self.all.push(Seen { id: Some(id), ..Seen::default() });
            self.all.len() - 1
        })
    }

    /// Looks in the answers for every id of the directory. In a walk each costs a multiplication.
    pub fn recognise(&mut self, directory: &'a Directory) {
        if self.peers_answered {
            let lists = directory.lists.iter().flat_map(|(id, rows)| rows.iter().chain([id]));
            directory.names.keys().chain(lists).for_each(|id| _ = self.by_id(id));
        }
    }

    fn look_for(&mut self, id: &'a PublicId, may_be_sent: bool) -> Option<usize> {
        let known = self.places.get(id).copied();
        if known.is_some() || !may_be_sent {
            return known.flatten();
        }
        let place = self.by_pseudonym(&Pseudonym((self.maker.derive)(Purpose::Public(id))));
        if let Some(place) = place {
            self.all[place].id = Some(id);
        }
        self.places.insert(id, place);
        place
    }
}
