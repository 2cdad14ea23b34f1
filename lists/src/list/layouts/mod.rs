//! The ways in which a document can set out its companies, and the choice among what they find.
//!
//! Each layout is a function that looks at the blocks which no earlier layout has claimed, and offers
//! [`Candidate`]s. It says how sure it is of each. Only this file decides which of them count.

mod apart;
mod broken;
mod bullets;
mod cards;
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
use super::mention::{Effect, Mention};
use super::outline::{self, Context};
use super::publisher::Publisher;
use super::signs::{Judge, Sign, ends_in_legal_form};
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
            publisher: Publisher::of(document, options.of),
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

    fn context_of(&self, candidate: &Candidate) -> Option<&Context> {
        let first = candidate.mentions.first().map(|mention| mention.blocks.start);
        self.contexts.get(candidate.block.or(first)?)
    }

    /// Whether a candidate counts whatever else the document holds.
    fn is_convincing(&self, candidate: &Candidate) -> bool {
        let Some(context) = self.context_of(candidate) else { return false };
        let companies =
            || candidate.mentions.iter().filter(|mention| mention.sign >= Sign::Company);
        let is_stranger = |mention: &Mention| !self.publisher.is(&mention.name.text);
        match candidate.evidence {
            Evidence::Declared | Evidence::Prose => true,
            Evidence::Weak => false,
            // The publisher's own name is no list, unless it is that of its affiliates under their heading.
            Evidence::Companies if !companies().any(is_stranger) => {
                context.is_introduced && companies().count() > 1 && !context.is_aside()
            }
            // A table of a contract's parties, or a menu, has no header that says what it lists.
            Evidence::Companies if candidate.block.is_some_and(|at| self.is_above_title(at)) => {
                false
            }
            Evidence::Companies
                if candidate.block.is_some()
                    && self.best.is_some()
                    && self.announces
                    && !context.is_announced =>
            {
                false
            }
            // A contract names companies in many clauses, but has its list in one annex.
            Evidence::Companies
                if self.is_long()
                    && self.best.is_some()
                    && self.announces
                    && !context.is_announced
                    && candidate.block.is_none() =>
            {
                false
            }
            Evidence::Companies if companies().any(|mention| mention.sign == Sign::Known) => true,
            // Two names with legal forms may be the parties to a contract, and one the author.
            Evidence::Companies if context.is_aside() => {
                candidate.mentions.iter().all(|mention| !mention.counts())
            }
            Evidence::Companies if context.is_announced => {
                companies().count() > 1 || self.best.is_none() || candidate.block.is_some()
            }
            Evidence::Companies => {
                candidate.block.is_some() || (companies().count() > 2 && self.best.is_none())
            }
        }
    }

    /// Decides on a candidate that had to wait for the others. It tells whether the user should
    /// hear of it, and gives its mentions a caveat if they do not simply count.
    fn settle(&self, candidate: &mut Candidate, free_lines: usize) -> bool {
        let is_table = candidate.block.is_some();
        candidate.mentions.retain(|mention| !self.claimed[mention.blocks.start]);
        if !is_table || self.is_long() {
            candidate.mentions.retain(|mention| !self.publisher.is(&mention.name.text));
        }
        let Some(context) = self.context_of(candidate) else { return false };
        let named =
            candidate.mentions.iter().filter(|mention| mention.sign >= Sign::Plausible).count();
        let has_known = candidate.mentions.iter().any(|mention| mention.sign == Sign::Known);
        let has_names = 2 * named > candidate.mentions.len();
        let is_whole_file = 2 * candidate.mentions.len() >= free_lines && self.best.is_none();
        let is_only_list = self.best.is_none()
            && (is_table || context.is_introduced || (context.is_announced && named > 2));
        let caveat = match () {
            () if self.best.is_some()
                && candidate.block.is_some_and(|at| self.is_above_title(at)) =>
            {
                Effect::Doubtful.because(apart::REASON)
            }
            () if is_table && self.kinds.contains(&candidate.kind) && !context.is_aside() => None,
            // Among a contract's clauses and signatures, a name or two with nothing to back them are no list.
            () if self.is_long()
                && !(context.is_announced
                    && has_names
                    && (named > 1 || candidate.evidence > Evidence::Weak))
                && !has_known =>
            {
                return false;
            }
            () if self.is_long() && is_only_list && !context.is_aside() => {
                Effect::Suspect.because("only the way it is set out suggests a company")
            }
            () if is_table && is_only_list && (has_names || free_lines == 0) => None,
            () if !has_names || context.is_aside() => {
                if !is_table {
                    return false;
                }
                Effect::Excluded.because("its table does not read as one of sub-processors")
            }
            () if is_only_list || is_whole_file => None,
            () if self.kinds.contains(&candidate.kind)
                && (context.is_announced || !self.announces) =>
            {
                Effect::Suspect.because("only the way it is set out suggests a company")
            }
            () if !self.is_long()
                && context.is_announced
                && candidate.evidence > Evidence::Weak =>
            {
                Effect::Suspect.because("it stands apart from the rest of the list")
            }
            () if is_table
                || (context.is_introduced && named > 1)
                || (context.is_announced && candidate.evidence > Evidence::Weak)
                || has_known =>
            {
                Effect::Doubtful.because(apart::REASON)
            }
            () => return false,
        };
        candidate.mentions.iter_mut().for_each(|mention| mention.note(caveat.clone()));
        true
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
        }
        let is_beside_table =
            block.is_none() && self.best == Some(Evidence::Declared) && found.len() < 3;
        let is_in_clauses = block.is_none() && self.is_long();
        for mention in &mut found {
            if is_in_clauses && self.publisher.is(&mention.name.text) {
                let is_entity = ends_in_legal_form(&mention.name.text);
                let effect = if is_entity { Effect::Suspect } else { Effect::Excluded };
                mention.note(effect.because("it bears the name of the list's publisher"));
            } else if is_in_clauses && !self.contexts[mention.blocks.start].is_announced {
                mention
                    .note(Effect::Suspect.because("no heading above it speaks of sub-processors"));
            }
            if is_beside_table && evidence < Evidence::Declared {
                mention.note(Effect::Suspect.because("it stands outside the table"));
            }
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
