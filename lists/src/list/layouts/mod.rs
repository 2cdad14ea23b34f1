//! The ways in which a document can set out its companies.
//!
//! Each layout is a function that looks at the blocks which no earlier layout has claimed, and offers
//! [`Candidate`]s. It says how sure it is of each. Only `choice.rs` decides which of them count.

mod apart;
mod broken;
mod bullets;
mod cards;
mod choice;
mod entry;
mod fields;
mod headings;
mod labelled;
mod lead;
mod paragraphs;
mod prose;
mod table;

use std::collections::HashSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

pub(super) use self::table::why_no_names;
use super::document::{Document, Line, LineKind, MAX_ROWS};
use super::mention::{Caveat, Mention};
use super::outline::{self, Context};
use super::publisher::Publisher;
use super::signs::Judge;
use super::{List, ListError, Options};

type Layout = for<'a> fn(&Page<'a>) -> Vec<Candidate<'a>>;

/// In the order in which they may claim blocks.
const LAYOUTS: [Layout; 7] = [
    cards::find,
    table::find,
    labelled::find,
    headings::find,
    bullets::find,
    paragraphs::find,
    prose::find,
];

/// A document of more blocks than this is more than a list.
const LONG: usize = 80;

/// A document, with what is known about it so far.
pub(super) struct Page<'a> {
    pub(super) document: &'a Document,
    pub(super) options: Options<'a>,
    /// Whether a table's suppliers are wanted with their sub-processors.
    is_by_supplier: bool,
    pub(super) judge: Judge<'a>,
    pub(super) publisher: Publisher,
    pub(super) contexts: Vec<Context>,
    /// Whether any part of the document says that it lists sub-processors.
    announces: bool,
    /// The block of the document's main heading, if that says so.
    title: Option<usize>,
    /// For each block, whether a candidate that was taken accounts for it.
    pub(super) claimed: Vec<bool>,
    /// How sure the best list so far is, leaving aside names in running text.
    best: Option<Evidence>,
    /// The kinds of the candidates that count.
    kinds: HashSet<u64>,
}

/// A run of alike rows or entries that may be a list of sub-processors.
#[derive(Default)]
struct Candidate<'a> {
    mentions: Vec<Mention<'a>>,
    evidence: Evidence,
    /// The same for candidates that are set out alike, such as one table for each category.
    kind: u64,
    /// The table that it is a part of, if it is.
    block: Option<usize>,
    /// Its columns, warnings and skipped rows, which the user gets if it is taken.
    notes: List,
}

impl Candidate<'_> {
    /// Gives the caveat to each of its mentions.
    fn note(&mut self, caveat: Option<Caveat>) {
        self.mentions.iter_mut().for_each(|mention| mention.note(caveat.clone()));
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    /// Its names could be anything.
    #[default]
    Weak,
    /// Names in running text, which the layout has weighed one by one.
    Prose,
    /// Enough of its names are those of companies.
    Companies,
    /// A header or the user says that it lists companies.
    Declared,
}

impl<'a> Page<'a> {
    pub(super) fn new(document: &'a Document, options: Options<'a>, is_by_supplier: bool) -> Self {
        let contexts = outline::contexts(document);
        Self {
            document,
            options,
            is_by_supplier,
            judge: Judge::new(options.catalogue, document),
            publisher: Publisher::of(document, options.of, options.catalogue),
            announces: contexts.iter().any(|context| context.is_announced),
            title: outline::title(document),
            contexts,
            claimed: vec![false; document.blocks.len()],
            best: None,
            kinds: HashSet::new(),
        }
    }

    /// Every mention of a company in any layout, in the order of the document.
    pub(super) fn mentions(&mut self, list: &mut List) -> Result<Vec<Mention<'a>>, ListError> {
        let (mut mentions, mut waiting) = (Vec::new(), Vec::new());
        // A user who names a column, or wants the lists of several suppliers, means a table.
        let only_tables = self.is_by_supplier || self.options.column.is_some();
        for layout in if only_tables { &LAYOUTS[1..2] } else { &LAYOUTS } {
            let mut candidates = layout(self);
            candidates.sort_by_key(|candidate| {
                let is_announced =
                    self.context_of(candidate).is_some_and(|context| context.is_announced);
                std::cmp::Reverse((candidate.evidence, is_announced && candidate.block.is_some()))
            });
            for candidate in candidates {
                match self.is_convincing(&candidate) {
                    true => self.take(candidate, &mut mentions, list)?,
                    false => waiting.push(candidate),
                }
            }
        }
        let free_lines = self.free_lines().count();
        for mut candidate in waiting {
            if self.settle(&mut candidate, free_lines) {
                self.take(candidate, &mut mentions, list)?;
            }
        }
        apart::set_aside(self, &mut mentions);
        broken::warn(self, &mut mentions, list);
        mentions.sort_by_key(|mention| mention.blocks.start);
        Ok(mentions)
    }

    /// Whether a block stands above the heading with which the list starts, as a site's menu does.
    pub(super) fn is_above_title(&self, at: usize) -> bool {
        self.title.is_some_and(|title| at < title)
    }

    pub(super) fn is_long(&self) -> bool {
        self.document.blocks.len() > LONG
    }

    /// The lines that no candidate has claimed, outside menus and footers.
    fn free_lines(&self) -> impl Iterator<Item = (usize, &'a Line)> {
        self.document
            .lines()
            .filter(|(at, line)| !self.claimed[*at] && line.kind != LineKind::Margin)
    }

    fn take(
        &mut self,
        candidate: Candidate<'a>,
        mentions: &mut Vec<Mention<'a>>,
        list: &mut List,
    ) -> Result<(), ListError> {
        let Candidate { mentions: mut found, evidence, kind, block, notes } = candidate;
        if block.is_none() {
            found.retain(|mention| !self.claimed[mention.blocks.start]);
            self.qualify(&mut found, evidence);
        }
        for at in found.iter().flat_map(|mention| mention.blocks.clone()).chain(block) {
            self.claimed[at] = true;
        }
        if found.iter().any(Mention::counts) {
            self.kinds.insert(kind);
            // Weak candidates do not shut one another out, nor does running text.
            self.best = self.best.max(Some(evidence).filter(|&found| found > Evidence::Prose));
            let new = notes.columns.into_iter().filter(|column| !list.columns.contains(column));
            list.columns.extend(
                new.take(1024_usize.saturating_sub(list.columns.len())).collect::<Vec<_>>(),
            );
            list.warnings.extend(notes.warnings);
        }
        list.skipped.extend(notes.skipped);
        mentions.append(&mut found);
        match mentions.len() > MAX_ROWS {
            true => Err(ListError::TooMuch(format!("{MAX_ROWS} companies"))),
            false => Ok(()),
        }
    }
}

/// A number that is the same for equal values.
fn kind_of(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}
