//! A run of layers, each kept as what it adds to the one before.

use crate::entry::{self, AnswerEntry, State};
use crate::wire::{End, Part};
use crate::{Failure, Mode};

/// What stands for a service in one epoch.
pub(super) type Mark = [u8; 16];

/// What one layer adds, each half sorted.
#[derive(Clone, Copy)]
pub(super) struct Layer<'a> {
    pub marks: &'a [Mark],
    pub entries: &'a [AnswerEntry<16>],
}

#[derive(Default)]
pub(super) struct Log {
    marks: Vec<Mark>,
    entries: Vec<AnswerEntry<16>>,
    /// Where each whole layer ends in `marks` and `entries`. Pages of the next may lie beyond.
    ends: Vec<(u32, u32)>,
    /// Whether the last layer is final.
    pub complete: bool,
}

impl Log {
    /// The number of whole layers.
    pub fn layers(&self) -> usize {
        self.ends.len()
    }

    pub fn items(&self) -> usize {
        self.marks.len() + self.entries.len()
    }

    pub fn entries(&self) -> &[AnswerEntry<16>] {
        &self.entries
    }

    pub fn layer(&self, index: usize) -> Option<Layer<'_>> {
        let (&(marks, entries), start) = (self.ends.get(index)?, self.start(index));
        Some(Layer {
            marks: &self.marks[start.0..marks as usize],
            entries: &self.entries[start.1..entries as usize],
        })
    }

    /// The items received of the layer that is not yet whole.
    pub fn offset(&self) -> usize {
        let (marks, entries) = self.start(self.layers());
        self.items() - marks - entries
    }

    pub fn push(&mut self, layer: Layer<'_>, end: End) {
        extend(&mut self.marks, layer.marks);
        extend(&mut self.entries, layer.entries);
        if end != End::Page {
            self.ends.push((self.marks.len() as u32, self.entries.len() as u32));
        }
        self.complete = end == End::Final;
    }

    /// Adds a part that a child sent, or changes nothing and says what is wrong with it.
    pub fn receive(&mut self, part: &Part) -> Result<(), Failure> {
        let (marks, []) = part.marks.as_chunks::<16>() else {
            return Err(Failure::invalid("it sent a malformed mark"));
        };
        let entries = entry::unpack(&part.entries, Mode::Standing).map_err(Failure::invalid)?;
        let start = self.start(self.layers());
        let (old_marks, old_entries) = (&self.marks[start.0..], &self.entries[start.1..]);
        let in_order = old_marks.last().into_iter().chain(marks).is_sorted_by(|a, b| a < b)
            && old_entries
                .last()
                .zip(entries.first())
                .is_none_or(|(a, b)| a.pseudonym < b.pseudonym);
        let introduced = || {
            old_marks.len() + marks.len() == 1
                && old_entries
                    .iter()
                    .chain(&entries)
                    .any(|entry| matches!(entry.state, State::Linked(_)))
        };
        let fault = if self.complete {
            "it sent a layer after its final one"
        } else if !in_order {
            "its layer is out of order"
        } else if part.end == End::Page && marks.is_empty() && entries.is_empty() {
            "it sent an empty page"
        } else if part.end != End::Page && self.layers() == 0 && !introduced() {
            "its first layer lacks its own mark or entry"
        } else {
            self.push(Layer { marks, entries: &entries }, part.end);
            return Ok(());
        };
        Err(Failure::invalid(fault))
    }

    fn start(&self, index: usize) -> (usize, usize) {
        let (marks, entries) = index.checked_sub(1).map_or((0, 0), |before| self.ends[before]);
        (marks as usize, entries as usize)
    }
}

impl Layer<'_> {
    /// The items from `offset` on, marks first, as far as `room` goes. It ends as `end` if they all fit.
    pub fn page(self, offset: usize, room: &mut usize, end: End) -> Part {
        let marks = self.marks.get(offset..).unwrap_or_default();
        let entries =
            self.entries.get(offset.saturating_sub(self.marks.len())..).unwrap_or_default();
        let end = if marks.len() + entries.len() <= *room { end } else { End::Page };
        let marks = &marks[..marks.len().min(*room)];
        let entries = &entries[..entries.len().min(*room - marks.len())];
        *room -= marks.len() + entries.len();
        Part { marks: marks.as_flattened().to_vec(), entries: entry::pack(entries), end }
    }
}

/// Most logs hold one small layer, so the first gets no room to spare.
fn extend<T: Copy>(items: &mut Vec<T>, more: &[T]) {
    if items.is_empty() {
        items.reserve_exact(more.len());
    }
    items.extend_from_slice(more);
}
