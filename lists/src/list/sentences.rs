//! What the sentence around a name says of it.

use super::mention::{Caveat, Effect};
use super::vocabulary::{Sense, Words};

/// How far a sentence is followed on each side of a name, in bytes.
const REACH: usize = 250;

/// The sentence around a name.
pub(super) struct Sentence {
    before: Words,
    after: Words,
}

impl Sentence {
    /// The sentence of `text` that holds the bytes from `start` to `end`.
    pub(super) fn around(text: &str, start: usize, end: usize) -> Self {
        let before = &text[text.ceil_char_boundary(start.saturating_sub(REACH))..start];
        let after = &text[end..text.floor_char_boundary(end + REACH)];
        let before = stops(before).last().map_or(before, |at| &before[at..]);
        let after = stops(after).next().map_or(after, |at| &after[..at]);
        Self { before: Words::of(before), after: Words::of(after) }
    }

    /// Whether it has a verb such as "use" or "hosted", or speaks of sub-processors.
    pub(super) fn tells_of_use(&self) -> bool {
        self.has_any(&[Sense::Use, Sense::Subprocessor])
    }

    /// Whether the name follows words such as "we do not use" or "we no longer use".
    pub(super) fn denies_use(&self) -> bool {
        let just_before = Words(self.before.0[self.before.0.len().saturating_sub(8)..].to_vec());
        just_before.deny(Sense::Use) || self.before.0.last().is_some_and(|word| word.is(Sense::No))
    }

    /// A caveat if it says that the company is not used, no longer or not yet.
    pub(super) fn caveat(&self) -> Option<Caveat> {
        if self.denies_use() {
            Effect::Excluded.because("its sentence says that it is not used")
        } else if self.after.deny(Sense::Subprocessor) || self.before.deny(Sense::Subprocessor) {
            Effect::Doubtful.because("its sentence speaks of what is no sub-processor")
        } else if self.has_any(&[Sense::Former]) {
            Effect::Doubtful.because("its sentence speaks of something that has ended")
        } else {
            None
        }
    }

    /// Whether it speaks of what may yet come.
    pub(super) fn looks_ahead(&self) -> bool {
        self.has_any(&[Sense::Planned])
    }

    fn has_any(&self, senses: &[Sense]) -> bool {
        self.before.has_any(senses) || self.after.has_any(senses)
    }
}

/// The full stops that end a sentence, and no "e.g." or "Inc.".
fn stops(text: &str) -> impl Iterator<Item = usize> {
    text.match_indices(". ").map(|(at, _)| at).filter(|&at| {
        let word = text[..at].rsplit([' ', '(']).next().unwrap_or("");
        !matches!(word, "e.g" | "i.e")
            && text[at + 2..].chars().next().is_none_or(char::is_uppercase)
    })
}
