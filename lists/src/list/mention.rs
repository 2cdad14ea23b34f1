//! A place in a file that names a company, before the company is identified.

use std::ops::Range;

use super::Details;
use super::document::Cell;
use super::signs::Sign;

#[derive(Clone)]
pub(super) struct Mention<'a> {
    pub(super) place: &'a str,
    pub(super) name: Cell,
    /// Another name that the file gives the same company, such as its brand.
    pub(super) alias: Option<String>,
    /// The cells beside the name, each with whether its header says that it holds an id.
    pub(super) others: Vec<(&'a Cell, bool)>,
    pub(super) details: Details,
    pub(super) sign: Sign,
    pub(super) caveat: Option<Caveat>,
    /// The document's blocks that are about it.
    pub(super) blocks: Range<usize>,
    /// The supplier whose sub-processor it is, in a table of several suppliers' lists.
    pub(super) supplier: Option<Box<Mention<'a>>>,
}

/// Why a company that is named may not be a current sub-processor.
#[derive(Clone, Debug)]
pub(super) struct Caveat {
    /// A clause, such as "it is struck out".
    pub(super) reason: String,
    pub(super) effect: Effect,
}

/// What becomes of a mention with a caveat. The graver effect compares as the greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Effect {
    /// It counts, and the user is told.
    Suspect,
    /// It is left out, though it may be a current sub-processor.
    Doubtful,
    /// It is left out, and the file leaves no doubt about that.
    Excluded,
}

impl Effect {
    pub(super) fn because(self, reason: impl Into<String>) -> Option<Caveat> {
        Some(Caveat { reason: reason.into(), effect: self })
    }
}

impl<'a> Mention<'a> {
    pub(super) fn new(place: &'a str, name: Cell, sign: Sign, block: usize) -> Self {
        let caveat = match () {
            () if name.is_struck => Effect::Excluded.because("it is struck out"),
            () if name.text.is_empty() => Effect::Doubtful.because("it has no name"),
            () => None,
        };
        let (alias, others, details, supplier) = Default::default();
        Self {
            place,
            name,
            alias,
            others,
            details,
            sign,
            caveat,
            blocks: block..block + 1,
            supplier,
        }
    }

    /// Keeps the graver of its caveat and this one.
    pub(super) fn note(&mut self, caveat: Option<Caveat>) {
        if caveat.as_ref().map(|caveat| caveat.effect) > self.effect() {
            self.caveat = caveat;
        }
    }

    pub(super) fn effect(&self) -> Option<Effect> {
        self.caveat.as_ref().map(|caveat| caveat.effect)
    }

    pub(super) fn counts(&self) -> bool {
        self.effect() < Some(Effect::Doubtful)
    }
}
