//! Building a service's own layers from its children's.
//!
//! Layer 0 is held back until every child has ended, and is then the whole answer. On a loop that
//! never happens, since each service would wait for itself. There layer 0 goes out with what there is,
//! and each later layer takes one more layer from each child.

use std::cell::LazyCell;
use std::collections::hash_map::Entry as Place;
use std::collections::{HashMap, HashSet};

use super::log::{Layer, Log, Mark};
use super::pull::Pull;
use crate::Reason;
use crate::entry::{self, AnswerEntry, Pseudonym, State, sort_key};
use crate::entry_maker::EntryMaker;
use crate::keys::Purpose;
use crate::limits::MAX_DEPTH;
use crate::wire::End;

pub(super) struct Layers {
    pub log: Log,
    /// Whether a party turned up after a layer that brought no new mark. Among honest peers none does.
    pub saw_early_mark: bool,
    /// Whether a layer that brings no new mark may be final.
    trusts_marks: bool,
    max_items: usize,
    /// Kept only while there are layers to build, or to check afterwards.
    sum: Option<Box<Sum>>,
}

/// The latest layer in full.
#[derive(Default)]
struct Sum {
    marks: HashSet<Mark>,
    entries: HashMap<Pseudonym<16>, State<16>>,
    /// What layer 0 was not allowed to carry.
    postponed: Batch,
    /// Whether a child was lost, here or below, after some of its marks had come through.
    cut: bool,
    /// Whether the marks have said, in this layer or an earlier one, that nothing more is to come.
    looked_whole: bool,
}

/// Marks and entries on their way into a layer, in any order.
#[derive(Default)]
struct Batch {
    marks: Vec<Mark>,
    entries: Vec<AnswerEntry<16>>,
}

impl Layers {
    pub fn new(max_items: usize, trusts_marks: bool) -> Self {
        Self { log: Log::default(), saw_early_mark: false, trusts_marks, max_items, sum: None }
    }

    /// Whether layer 0 has yet to be built.
    pub fn held(&self) -> bool {
        self.log.layers() == 0
    }

    /// Builds layer 0: the service's mark, the entries that it makes itself, and every entry that has arrived.
    pub fn build_first(&mut self, maker: &EntryMaker<'_, 16>, pulls: &mut [Pull]) {
        let mut batch = Batch::default();
        let drained = batch.take(maker, pulls, usize::MAX);
        let Batch { marks: marks_below, mut entries } = batch;
        entries.extend(maker.service.children.iter().flat_map(|child| maker.listed(child)));
        entries.extend(maker.unconfirmed());
        entry::merge(&mut entries);

        let too_large = self.overflows(1 + entries.len());
        if too_large {
            self.cut_to_fit(maker, 1, &mut entries);
        }
        let own_entry = remove_clashing_own_entry(maker, &mut entries).filter(|_| !too_large);
        let whole = drained || too_large;
        if whole {
            // No mark from below goes out, so none can mislead a customer.
            for entry in &mut entries {
                if let State::Blind { cut, .. } = &mut entry.state {
                    *cut = false;
                }
            }
        }

        let marks = [(maker.derive)(Purpose::Mark(&maker.service.name))];
        let end = if whole && own_entry.is_none() { End::Final } else { End::Layer };
        self.log.push(Layer { marks: &marks, entries: &entries }, end);
        if end == End::Layer {
            let postponed = Batch {
                marks: if whole { Vec::new() } else { marks_below },
                entries: own_entry.into_iter().collect(),
            };
            let mut sum = Sum { marks: marks.into(), postponed, ..Sum::default() };
            entries.into_iter().for_each(|entry| _ = sum.add(entry));
            self.sum = Some(Box::new(sum));
        }
    }

    /// Builds the next layer. Every pull that feeds it must be [settled](Pull::settled).
    pub fn build_next(&mut self, maker: &EntryMaker<'_, 16>, pulls: &mut [Pull]) {
        let Some(sum) = &mut self.sum else { return };
        let mut batch = std::mem::take(&mut sum.postponed);
        let drained = batch.take(maker, pulls, 1);
        batch.marks.retain(|mark| sum.marks.insert(*mark));
        batch.entries = batch.entries.into_iter().filter_map(|entry| sum.add(entry)).collect();
        self.saw_early_mark |=
            sum.looked_whole && batch.entries.iter().any(|entry| entry.state.is_party());

        // The marks of a lost child hide the same services on longer live paths, so after a cut "no new
        // mark" proves nothing.
        let looks_whole = batch.marks.is_empty() && !sum.cut;
        sum.looked_whole |= looks_whole;
        self.push(maker, batch, drained || (looks_whole && self.trusts_marks));
    }

    /// Builds a layer that takes nothing from any child, so that customers do not give up on this service
    /// while it waits for a child. Without the `fresh` mark they would take it for the end of the chain.
    pub fn build_filler(&mut self, maker: &EntryMaker<'_, 16>, fresh: Mark) {
        if let Some(sum) = &mut self.sum {
            sum.marks.insert(fresh);
        }
        self.push(maker, Batch { marks: vec![fresh], entries: Vec::new() }, false);
    }

    /// Once every pull has ended, looks in what the layers never took for a party that they lack.
    pub fn audit(&mut self, maker: &EntryMaker<'_, 16>, pulls: &mut [Pull]) {
        let Some(mut sum) = self.sum.take().filter(|sum| sum.looked_whole) else { return };
        let mut rest = Batch::default();
        rest.take(maker, pulls, usize::MAX);
        let mut news = rest.entries.into_iter().filter_map(|entry| sum.add(entry));
        self.saw_early_mark |= news.any(|entry| entry.state.is_party());
    }

    /// Adds a layer after layer 0. It is final if it is `whole`, or if a limit allows no further one.
    fn push(&mut self, maker: &EntryMaker<'_, 16>, batch: Batch, whole: bool) {
        let Batch { mut marks, mut entries } = batch;
        entry::merge(&mut entries);
        let too_deep = !whole && self.log.layers() == MAX_DEPTH;
        let too_large = self.overflows(marks.len() + entries.len());
        if too_large {
            marks.clear();
        }
        if too_large || (too_deep && !marks.is_empty()) {
            self.cut_to_fit(maker, marks.len(), &mut entries);
            self.sum = None;
        }
        marks.sort_unstable_by_key(sort_key);
        let end = if whole || too_deep || too_large { End::Final } else { End::Layer };
        self.log.push(Layer { marks: &marks, entries: &entries }, end);
    }

    fn overflows(&self, items: usize) -> bool {
        items > self.room()
    }

    /// Two places are kept: for a `limit` blind spot, and for the party's own entry.
    fn room(&self) -> usize {
        self.max_items.saturating_sub(self.log.items() + 2)
    }

    /// Keeps the entries that fit beside `marks` marks, and adds the blind spot for all that is left out.
    fn cut_to_fit(
        &self,
        maker: &EntryMaker<'_, 16>,
        marks: usize,
        entries: &mut Vec<AnswerEntry<16>>,
    ) {
        entries.truncate(self.room().saturating_sub(marks));
        let state = State::Blind { reason: Reason::Limit, cut: true };
        entries.push(AnswerEntry { state, ..maker.limit() });
        entry::merge(entries);
    }
}

/// Layer 0 must have an entry of kind 0, which the party's own entry usually is. But where the party has
/// come back from below under another customer's tag, the two merge into a focal point. If no other entry
/// is of kind 0, the one that came back has to wait for layer 1.
fn remove_clashing_own_entry(
    maker: &EntryMaker<'_, 16>,
    entries: &mut Vec<AnswerEntry<16>>,
) -> Option<AnswerEntry<16>> {
    let own = LazyCell::new(|| Pseudonym((maker.derive)(Purpose::Pseudonym)));
    if entries.iter().any(|entry| entry.state.tag().is_some() && entry.pseudonym != *own) {
        return None;
    }
    let index = entries.iter().position(|entry| entry.pseudonym == *own)?;
    Some(entries.remove(index))
}

impl Batch {
    /// Takes up to `layers` more layers from each child. A child's failure, or a doubt about its answer,
    /// counts as its last layer. Returns whether every child has ended and has nothing left.
    fn take(&mut self, maker: &EntryMaker<'_, 16>, pulls: &mut [Pull], layers: usize) -> bool {
        let mut drained = true;
        for pull in pulls {
            let Some(child) = pull.feeds else { continue };
            let failure = pull.failure.as_ref().or(pull.doubt.as_ref()).filter(|_| pull.ended());
            let available = pull.log.layers() + usize::from(failure.is_some());
            let until = available.min(pull.taken.saturating_add(layers));
            for index in pull.taken..until {
                if let Some(layer) = pull.log.layer(index) {
                    self.marks.extend(layer.marks);
                    self.entries.extend(layer.entries);
                } else if let Some(failure) = failure {
                    let spot = maker.edge(&maker.service.children[child], failure.reason);
                    let state = State::Blind { reason: failure.reason, cut: index > 0 };
                    self.entries.push(AnswerEntry { state, ..spot });
                }
            }
            pull.taken = until;
            drained &= pull.ended() && until == available;
        }
        drained
    }
}

impl Sum {
    /// Merges an entry in, and gives the merged entry if that changed anything.
    fn add(&mut self, entry: AnswerEntry<16>) -> Option<AnswerEntry<16>> {
        self.cut |= matches!(entry.state, State::Blind { cut: true, .. });
        let state = match self.entries.entry(entry.pseudonym) {
            Place::Vacant(place) => *place.insert(entry.state),
            Place::Occupied(mut place) => {
                let merged = place.get().merge(entry.state);
                (place.insert(merged) != merged).then_some(merged)?
            }
        };
        Some(AnswerEntry { state, ..entry })
    }
}
