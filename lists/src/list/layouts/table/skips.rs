//! The rows of a table that name no company: headings, totals, notes and gaps.

use super::rows::{Reader, is_numbered};
use crate::list::document::{Cell, Row};
use crate::list::facts::is_blank;
use crate::list::headers;
use crate::list::signs::{Sign, has_capitals, without_brackets, word_count};
use crate::list::topic::{announces, topic};
use crate::list::vocabulary::{Sense, Words};
use crate::text;

pub(super) const HEADING: &str = "it is a heading";

/// How a line below a table starts.
const FOOTERS: [&str; 9] =
    ["last updated", "last revised", "updated", "stand:", "note", "source:", "*", "#", "version"];

/// The labels of a sheet's own record, with a person or a date beside them.
const SIGN_OFFS: [&str; 6] =
    ["prepared by", "approved by", "reviewed by", "next review", "last review", "erstellt von"];

impl Reader<'_, '_> {
    /// Why a row names no company, and whether it may have been meant to.
    pub(super) fn reason_to_skip(&self, row: &Row) -> Option<(&'static str, bool)> {
        let name = row.text(self.plan.name);
        let first_line = name.lines().next().unwrap_or("");
        let is_alone = row.filled().count() == 1;
        let is_wide = self.part.header.is_some_and(|header| header.filled().count() > 1);
        let sign = |cell: &Cell| self.page.judge.sign_of(cell);
        let lone = row.filled().next().filter(|cell| is_alone && sign(cell) < Sign::Company);
        // In a single column, "Hosting providers" heads the rows below, but "Supplier 2" is one of them.
        let is_one_company = |text: &str| {
            let is_singular = text.contains(' ') && !text.ends_with(['s', ':']);
            let is_named =
                is_singular && has_capitals(text) && !Words::of(text).has(Sense::Subprocessor);
            !is_wide && (is_numbered(text) || is_named)
        };
        let is_heading = |cell: &Cell| {
            cell.spans
                || (announces(&cell.text) && !is_one_company(&cell.text))
                || topic(&cell.text).is_some()
                || (is_wide
                    && (!cell.bold.is_empty()
                        || (sign(cell) == Sign::Ordinary && row.cells.len() == 1)))
        };
        if is_alone && headers::is_for_companies(name) && name == self.header(self.plan.name) {
            return Some(("it repeats the header", false));
        } else if lone.is_some_and(|cell| {
            word_count(&cell.text) <= 10 && is_heading(cell) && !is_footer(&cell.text)
        }) {
            return Some((HEADING, false));
        }
        let is_total = |text: &str| {
            let words = Words::of(&without_brackets(text));
            words.starts_with(Sense::Total) && words.are_ordinary()
        };
        if is_blank(name) {
            let is_a_sum = row.filled().any(|cell| is_total(&cell.text))
                || row.filled().all(|cell| !cell.text.contains(char::is_alphabetic));
            let is_placeholder = name.contains(char::is_alphabetic)
                && ["tb", "un", "va"].iter().any(|start| name.to_lowercase().starts_with(start));
            // A lone cell may carry on the row above, but this is a row of its own.
            let is_whole = !is_alone || std::ptr::eq(row, &self.part.body[0]);
            let has_company = row.filled().any(|cell| sign(cell) >= Sign::Company);
            return Some((
                "it has no name",
                !is_a_sum
                    && !self.context.is_aside()
                    && (is_placeholder || has_company || is_whole),
            ));
        }
        let is_prose = word_count(first_line) > 10 && (is_alone || first_line.ends_with('.'));
        match sign(&row.cells[self.plan.name]) {
            Sign::Company | Sign::Known => None,
            _ if is_total(name)
                && names_a_sum(name)
                && row.filled().filter(|cell| !cell.text.contains(char::is_numeric)).count()
                    < 3 =>
            {
                Some(("it is a total", false))
            }
            // "Total Payroll" beside a purpose is a company. Beside nothing but figures it may be one.
            _ if is_total(name) && has_only_figures(row, self.plan.name) => {
                Some(("it is a total", row.filled().count() == row.cells.len()))
            }
            _ if is_alone && (is_prose || is_footer(name)) => Some(("it is a note", false)),
            _ if SIGN_OFFS.contains(&text::fold(name).trim_end_matches(':')) => {
                Some(("it is a note", false))
            }
            _ if is_prose => Some(("it is a note", true)),
            _ => None,
        }
    }
}

/// Whether `text` is like "Total", "Total 2024" or "Total annual cost", and so is nobody's name.
fn names_a_sum(text: &str) -> bool {
    let words = Words::of(&without_brackets(text).replace(char::is_numeric, ""));
    words.0.iter().all(|word| word.is(Sense::Total) || word.is_filler())
        || words.has_any(&[Sense::Company, Sense::Subprocessor, Sense::Contract, Sense::Other])
}

/// Whether the row has other cells than its `name`, and each of those has a digit.
fn has_only_figures(row: &Row, name: usize) -> bool {
    let others = row.cells.iter().enumerate().filter(|(at, cell)| *at != name && !cell.is_empty());
    let mut others = others.peekable();
    others.peek().is_some() && others.all(|(_, cell)| cell.text.contains(char::is_numeric))
}

fn is_footer(text: &str) -> bool {
    let text = text::fold(text);
    FOOTERS.iter().any(|start| {
        text.strip_prefix(start)
            .is_some_and(|rest| !rest.starts_with(char::is_alphabetic) || start.len() == 1)
    })
}
