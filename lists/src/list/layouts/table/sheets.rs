//! A workbook with a sheet of sub-processors may have others, such as one of office purchases, whose
//! tables have a column of companies too.

use std::collections::HashSet;

use super::Part;
use super::plan::Plan;
use crate::graph;
use crate::list::headers;
use crate::list::layouts::{Candidate, Page};
use crate::list::mention::{Effect, Mention};
use crate::list::vocabulary::{Sense, Words};

/// What a table says that it is about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Subject {
    SubProcessors,
    /// Vendors or the like. So is any table that is no sheet, or whose column the user has named.
    Suppliers,
    /// The list of one year, on a sheet that is called so.
    Year(u16),
    Unstated,
    /// Customers, contracts or the like.
    Other,
}

pub(super) fn subject(page: &Page, part: Part, plan: &Plan) -> Subject {
    let (table, header) = (part.table, part.header.map_or("", |row| row.text(plan.name)));
    let title = Words::of(&table.title);
    match () {
        () if table.is_sheet
            && let Ok(year @ 1990..2200) = table.title.trim().parse() =>
        {
            Subject::Year(year)
        }
        () if !table.is_sheet || page.options.column.is_some() || plan.register.is_some() => {
            Subject::Suppliers
        }
        // This sheet of a DORA register has the providers, and another the firm that keeps the register.
        () if graph::is_sheet_of_providers(&table.title) => Subject::SubProcessors,
        () if title.has(Sense::Subprocessor)
            || headers::rank(header) == Some(Sense::Subprocessor) =>
        {
            Subject::SubProcessors
        }
        () if page.contexts[part.block].is_aside() => Subject::Other,
        () if page.contexts[part.block].is_announced
            || title.has_any(&[Sense::Company, Sense::Tool]) =>
        {
            Subject::Suppliers
        }
        () => Subject::Unstated,
    }
}

/// Leaves out the other sheets' companies, each with a doubt. There is a subject for each candidate.
pub(super) fn set_aside(candidates: &mut [Candidate], subjects: &[Subject]) {
    let lists = candidates.iter().zip(subjects).filter(|(candidate, subject)| {
        **subject == Subject::SubProcessors && candidate.mentions.iter().any(Mention::counts)
    });
    let (kinds, sheets): (HashSet<_>, HashSet<_>) =
        lists.map(|(list, _)| (list.kind, list.block)).unzip();
    let has_suppliers = candidates.iter().zip(subjects).any(|(candidate, subject)| {
        *subject == Subject::Suppliers && candidate.mentions.iter().any(Mention::counts)
    });
    for (candidate, subject) in candidates.iter_mut().zip(subjects) {
        let is_like_a_list = kinds.contains(&candidate.kind) || sheets.contains(&candidate.block);
        let is_outranked = match subject {
            Subject::Year(own) => {
                let is_older =
                    subjects.iter().any(|other| matches!(other, Subject::Year(year) if year > own));
                let caveat = Effect::Doubtful
                    .because("a later year has a sheet of its own")
                    .filter(|_| is_older);
                candidate.note(caveat);
                false
            }
            Subject::SubProcessors | Subject::Suppliers => false,
            Subject::Unstated => !kinds.is_empty(),
            Subject::Other => !kinds.is_empty() || has_suppliers,
        };
        if is_outranked && !is_like_a_list {
            let caveat = Effect::Doubtful.because("another sheet holds the sub-processors");
            candidate.note(caveat);
        }
    }
}
