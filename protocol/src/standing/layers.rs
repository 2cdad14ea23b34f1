//! Building a service's own layers from its children's.

use std::collections::hash_map::Entry as Place;
use std::collections::{HashMap, HashSet};

use super::log::{Layer, Log, Mark};
use super::pull::Pull;
use crate::entry::{self, Entry, Pseudonym, State, sort_key};
use crate::keys::Purpose;
use crate::limits::MAX_DEPTH;
use crate::local::Local;
use crate::wire::End;

#[derive(Default)]
pub(super) struct Layers {
    pub log: Log,
    /// The latest layer in full. It is dropped once the final layer is built.
    sum: Option<Box<Sum>>,
}

#[derive(Default)]
struct Sum {
    marks: HashSet<Mark>,
    entries: HashMap<Pseudonym<16>, State<16>>,
    /// Whether a child was lost, here or below, after some of its marks had come through.
    cut: bool,
}

impl Layers {
    /// Layer 0: the service's mark, and the entries that need no peer.
    pub fn new(local: &Local<'_, 16>) -> Self {
        let marks = [(local.derive)(Purpose::Mark(&local.service.name))];
        let listed = local.service.children.iter().flat_map(|child| local.listed(child));
        let mut entries: Vec<_> = listed.chain(local.unconfirmed()).collect();
        entry::merge(&mut entries);

        let mut layers = Self::default();
        let leaf = !local.service.asks_peers();
        layers.log.push(
            Layer { marks: &marks, entries: &entries },
            if leaf { End::Final } else { End::Layer },
        );
        if !leaf {
            let entries = entries.iter().map(|entry| (entry.pseudonym, entry.state)).collect();
            layers.sum = Some(Box::new(Sum { marks: marks.into(), entries, cut: false }));
        }
        layers
    }

    /// The children's layer that the next layer is built from.
    pub fn needs(&self) -> usize {
        self.log.layers() - 1
    }

    /// Builds the next layer. Every pull that feeds it must be settled for [`Layers::needs`].
    pub fn build(&mut self, local: &Local<'_, 16>, pulls: &[Pull], max_items: usize) {
        let below = self.needs();
        let Some(sum) = &mut self.sum else { return };
        let (mut marks, mut entries) = (Vec::new(), Vec::new());
        let mut all_final = true;
        for (pull, child) in pulls.iter().filter_map(|pull| Some((pull, pull.feeds?))) {
            if let Some(layer) = pull.log.layer(below) {
                all_final &= pull.log.complete && pull.log.layers() == below + 1;
                marks.extend(layer.marks.iter().filter(|mark| sum.marks.insert(**mark)));
                entries.extend(layer.entries.iter().filter_map(|entry| sum.add(*entry)));
            } else if let Some(failure) =
                pull.failure.as_ref().filter(|_| pull.log.layers() == below)
            {
                let spot = local.edge(&local.service.children[child], failure.reason);
                let state = State::Blind { reason: failure.reason, cut: below > 0 };
                entries.extend(sum.add(Entry { state, ..spot }));
            }
        }

        // The marks of a lost child hide the same services on longer live paths, so after a cut "no new
        // mark" proves nothing.
        let whole = all_final || (marks.is_empty() && !sum.cut);
        let too_deep = !whole && below + 1 == MAX_DEPTH;
        // Two places are kept: for the blind spot, and for the party's own entry.
        let too_large = self.log.items() + marks.len() + entries.len() + 2 > max_items;
        if too_large {
            (marks, entries) = (Vec::new(), Vec::new());
            let state = State::Blind { reason: crate::Reason::Limit, cut: true };
            entries.push(Entry { state, ..local.limit() });
        } else if too_deep && !marks.is_empty() {
            entries.push(local.limit());
        }

        marks.sort_unstable_by_key(sort_key);
        entry::merge(&mut entries);
        let end = if whole || too_deep || too_large { End::Final } else { End::Layer };
        self.log.push(Layer { marks: &marks, entries: &entries }, end);
        if end == End::Final {
            self.sum = None;
        }
    }
}

impl Sum {
    /// Merges an entry in, and gives the merged entry if that changed anything.
    fn add(&mut self, entry: Entry<16>) -> Option<Entry<16>> {
        self.cut |= matches!(entry.state, State::Blind { cut: true, .. });
        let state = match self.entries.entry(entry.pseudonym) {
            Place::Vacant(place) => *place.insert(entry.state),
            Place::Occupied(mut place) => {
                let merged = place.get().merge(entry.state);
                (place.insert(merged) != merged).then_some(merged)?
            }
        };
        Some(Entry { state, ..entry })
    }
}
