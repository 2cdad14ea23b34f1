//! Reads a table's rows by its plan, and accounts for those that name no company.

use super::Part;
use super::plan::{Plan, Register};
use super::skips::HEADING;
use crate::list::document::{Cell, MAX_ROWS, Row};
use crate::list::facts::{is_blank, says};
use crate::list::layouts::{Candidate, Page};
use crate::list::mention::{Effect, Mention};
use crate::list::outline::Context;
use crate::list::signs::{Sign, ends_in_legal_form, has_capitals, is_place, word_count};
use crate::list::topic::{announces, topic};
use crate::list::vocabulary::{Sense, Words};
use crate::list::{Role, dates, headers, split};
use crate::names::company_key;
use crate::text::{self, quoted};

/// Words in the header of a column that says from when until when a company was used.
const PERIODS: [&str; 4] = ["period", "période", "zeitraum", "in use"];
/// Words in the header of a column whose domains and LEIs are those of another company.
const OTHER_COMPANIES: [&str; 7] =
    ["parent", "mutter", "mère", "moeder", "runs on", "hosted", "hosting"];

pub(super) struct Reader<'a, 'p> {
    pub(super) page: &'p Page<'a>,
    pub(super) part: Part<'a>,
    pub(super) plan: &'p Plan,
    /// The table's context, as the last row that was a heading has changed it.
    pub(super) context: Context,
    /// In a register, the one supplier whose sub-processors are wanted.
    only: Option<&'p str>,
    /// Whether a cell for names may well hold several.
    pub(super) has_lists: bool,
}

pub(super) fn read<'a>(
    page: &Page<'a>,
    part: Part<'a>,
    plan: &Plan,
    candidate: &mut Candidate<'a>,
) {
    let mut context = page.contexts[part.block].clone();
    for row in part.titles {
        let (place, summary) = (&row.place, row.summary());
        if row.filled().count() > 1 {
            let is_company = row
                .cells
                .get(plan.name)
                .is_some_and(|cell| page.judge.sign_of(cell) == Sign::Known);
            candidate.notes.skip(place, &summary, "it stands above the header").doubtful =
                is_company && !page.publisher.is(row.text(plan.name));
        } else if !std::ptr::eq(part.titles.as_ptr(), part.table.rows.as_ptr()) {
            candidate.notes.skip(place, &summary, HEADING);
        } else if !announces(&summary) && topic(&summary).is_none() {
            candidate
                .notes
                .warnings
                .push(format!("{place}: read as a title: {}", quoted(&summary)));
        }
        context = if row.filled().count() == 1 { context.below(&summary) } else { context };
    }
    // The header itself may be "Former sub-processor".
    let header = part.header.map_or("", |row| row.text(plan.name));
    let outer = if topic(header).is_some() && headers::is_for_companies(header) {
        context.below(header)
    } else {
        context
    };
    let is_list = |row: &Row| split::names(row.text(plan.name), &page.judge).len() > 2;
    // Under "Providers", in a table with a row for each purpose, any cell may hold several.
    let is_by_purpose =
        header.ends_with('s') && plan.name > 0 && plan.roles[0] == Some(Role::Purpose);
    let has_lists = is_by_purpose || part.body.iter().take(100).any(is_list);
    let mut reader = Reader { page, part, plan, context: outer.clone(), only: None, has_lists };
    reader.only = page.options.of.filter(|of| {
        plan.register.is_some() && part.body.iter().any(|row| reader.is_about(row, of))
    });
    let nested = plan.register.filter(|register| reader.wants_sub_processors(*register, candidate));
    let mut supplier = None;
    for row in part.body {
        if candidate.mentions.len() > MAX_ROWS {
            return;
        }
        // A supplier's cell may be merged over its rows, or be left empty below the first.
        let hangs = nested.is_some_and(|nested| {
            is_blank(row.text(plan.name)) && !is_blank(row.text(nested.column))
        });
        match reader.reason_to_skip(row).filter(|_| !hangs || supplier.is_none()) {
            Some((reason, is_doubtful)) => {
                candidate.notes.skip(&row.place, &row.summary(), reason).doubtful = is_doubtful;
                if reason == HEADING {
                    reader.context = outer.clone().below(&row.summary());
                }
            }
            None => {
                supplier = if hangs { supplier } else { Some(row) };
                match nested.zip(supplier) {
                    Some((register, supplier)) => {
                        reader.sub_processors(row, supplier, register, candidate)
                    }
                    None => reader.company(row, candidate),
                }
            }
        }
    }
}

impl<'a> Reader<'a, '_> {
    /// Whether a register is read for its sub-processors. If not, the user learns that it has some.
    fn wants_sub_processors(&self, register: Register, candidate: &mut Candidate) -> bool {
        let suppliers = || self.part.body.iter().map(|row| row.text(self.plan.name));
        let of = self.page.options.of;
        if self.page.is_by_supplier || self.only.is_some() {
            return true;
        }
        let Some(header) = self.part.header else { return false };
        let (own, nested) =
            (quoted(header.text(self.plan.name)), quoted(header.text(register.column)));
        // A list whose every row names its publisher is that publisher's, however the user spells it.
        let is_one_list = register.has_pairs
            && suppliers().count() > 1
            && suppliers().all(|name| Some(name) == suppliers().next());
        candidate.notes.warnings.push(match of {
            Some(of) if is_one_list => format!(
                "{}: the rows are taken to be about {}, though {own} has another name",
                header.place,
                quoted(of)
            ),
            Some(of) => format!(
                "{}: no row is about {}, so the names are taken from {own}, not {nested}",
                header.place,
                quoted(of)
            ),
            None => format!(
                "{}: the names are taken from {own}. What {nested} says of each is its own list",
                header.place
            ),
        });
        is_one_list && of.is_some()
    }

    /// Whether a row of a register is about the supplier that the user called `of`.
    fn is_about(&self, row: &Row, of: &str) -> bool {
        let catalogue = self.page.options.catalogue;
        let id = |text: &str| catalogue.parse_id(text).ok().or_else(|| catalogue.id_of(text));
        let name = row.text(self.plan.name);
        let is_own_id =
            |at: &usize| self.plan.roles[*at] == Some(Role::Id) && !self.is_of_sub_processor(*at);
        let mut ids =
            (0..self.plan.roles.len()).filter(is_own_id).map(|at| row.text(at)).chain([name]);
        (!name.is_empty() && company_key(name) == company_key(of))
            || id(of).is_some_and(|of| ids.any(|text| id(text).as_ref() == Some(&of)))
    }

    /// In a table of pairs, the columns after the sub-processor's are about it, unless they say otherwise.
    fn is_of_sub_processor(&self, column: usize) -> bool {
        self.plan.register.is_some_and(|register| {
            let words = Words::of(self.header(column));
            let is_after = column > register.column
                && (self.plan.name < register.column || column < self.plan.name);
            let says_supplier = words.has_any(&[Sense::Supplier, Sense::Customer])
                && !Words::of(self.header(register.column)).has(Sense::Supplier);
            words.has(Sense::Subprocessor)
                || (register.has_pairs
                    && !says_supplier
                    && (is_after
                        || (column > self.plan.name && self.plan.roles[column] != Some(Role::Id))))
        })
    }

    pub(super) fn header(&self, column: usize) -> &'a str {
        self.part.header.map_or("", |header| header.text(column))
    }

    fn sub_processors(
        &self,
        row: &'a Row,
        supplier: &'a Row,
        register: Register,
        candidate: &mut Candidate<'a>,
    ) {
        if self.only.is_some_and(|of| !self.is_about(supplier, of)) {
            candidate.notes.skip(&row.place, &row.summary(), "it is about another vendor");
            return;
        }
        let Some(cell) = row.cells.get(register.column) else { return };
        // A row that is about one company has commas in its address, or in a name such as "Hask, Pell LLP".
        let is_one = register.has_pairs
            && (cell.text.contains(char::is_numeric)
                || ends_in_legal_form(&cell.text)
                || cell.text.rsplit_once(", ").is_some_and(|(_, last)| is_place(last)))
            && !is_blank(&cell.text);
        let names = if is_one { split::names } else { split::listed }(&cell.text, &self.page.judge);
        let is_described = |(at, cell): (usize, &Cell)| {
            at != register.column && self.is_of_sub_processor(at) && !cell.is_empty()
        };
        if cell.is_empty() && row.cells.iter().enumerate().any(is_described) {
            candidate.notes.skip(&row.place, &row.summary(), "it has no name").doubtful = true;
        }
        let supplier = self.page.is_by_supplier.then(|| {
            Box::new(self.mention(supplier, supplier.cells[self.plan.name].clone(), false))
        });
        for name in names.iter().take(MAX_ROWS + 1) {
            let mut mention = self.mention(
                row,
                if names.len() == 1 { cell.clone() } else { cell.part(name) },
                true,
            );
            mention.others.retain(|_| names.len() == 1);
            mention.supplier.clone_from(&supplier);
            // "See their website" stands for companies that the cell does not name.
            let is_remark = mention.sign == Sign::Ordinary
                || (mention.sign == Sign::Unclear && word_count(name) > 2);
            if is_remark && !is_numbered(name) {
                let may_be_a_name = register.has_pairs && has_capitals(name);
                let effect = if may_be_a_name { Effect::Suspect } else { Effect::Doubtful };
                mention.note(effect.because("it reads as a remark, and not as a name"));
            }
            candidate.mentions.push(mention);
        }
    }

    /// A mention of `name` with what the row says of it. A register's row speaks of two companies.
    pub(super) fn mention(&self, row: &'a Row, name: Cell, is_sub_processor: bool) -> Mention<'a> {
        let sign = self.page.judge.sign_of(&name);
        let mut mention = Mention::new(&row.place, name, sign, self.part.block);
        if self.context.topic.is_some() {
            mention.note(self.context.caveat(&row.summary()));
        }
        if let Some(at) = mention.name.text.find(['(', '[', '\n', '–', '—']) {
            let remark = mention.name.text[at..].to_owned();
            mention.heed(&remark);
        }
        for (at, (cell, role)) in row.cells.iter().zip(&self.plan.roles).enumerate() {
            let is_a_name = matches!(role, Some(Role::Name | Role::Supplier | Role::SubProcessors));
            if is_a_name || cell.is_empty() || self.is_of_sub_processor(at) != is_sub_processor {
                continue;
            }
            let header = text::fold(self.header(at));
            if PERIODS.iter().any(|word| header.contains(word)) && dates::is_past_span(&cell.text) {
                mention.note(Effect::Doubtful.because(says(self.header(at), &cell.text)));
            }
            match role {
                Some(role) => mention.learn(*role, self.header(at), &cell.text),
                // A remark may be about anything, such as an agreement that has expired.
                None if is_for_remarks(self.header(at)) => mention.heed(&cell.text),
                // A column that nobody foresaw may hold a status, unless it is about some paper.
                None if cell.text.len() < 20
                    && !Words::of(&header).has(Sense::Other)
                    && matches!(Words::of(&cell.text).0[..], [word] if word.is(Sense::Former)) =>
                {
                    mention.note(Effect::Suspect.because(says(self.header(at), &cell.text)));
                }
                None => {}
            }
            if *role == Some(Role::Id) || !OTHER_COMPANIES.iter().any(|word| header.contains(word))
            {
                mention.others.push((cell, *role == Some(Role::Id)));
            }
        }
        mention
    }
}

/// Whether a name ends in a number or a letter, as "Supplier 12" and "Vendor A" do. Each is one company.
pub(super) fn is_numbered(name: &str) -> bool {
    let last = name.rsplit_once([' ', '-', '_']).map_or("", |(_, last)| last);
    let is_number = !last.is_empty() && last.bytes().all(|byte| byte.is_ascii_digit());
    (is_number && word_count(name) <= 2) || (has_capitals(name) && (is_number || last.len() == 1))
}

fn is_for_remarks(header: &str) -> bool {
    let header = text::fold(header);
    ["note", "comment", "remark", "bemerk", "hinweis", "remarq", "opmerk"]
        .iter()
        .any(|start| header.starts_with(start))
}
