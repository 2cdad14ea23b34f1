//! Tables with a row for each company: where their headers are, and whether they list companies.

mod cookies;
mod names;
mod plan;
mod rows;
mod sheets;
mod skips;

use self::plan::Plan;
use super::cards::is_sideways;
use super::{Candidate, Evidence, Page, kind_of};
use crate::delimited::HEADER_SEARCH;
use crate::list::document::{Row, Table};
use crate::list::mention::Effect;
use crate::list::signs::Sign;
use crate::list::topic::{announces, topic};
use crate::list::vocabulary::Sense;
use crate::list::{ListError, headers};
use crate::text::quoted;

/// A header, if there is one, with the rows that it governs.
#[derive(Clone, Copy)]
struct Part<'a> {
    block: usize,
    table: &'a Table,
    /// The rows between the header and the table's top, or the part before.
    titles: &'a [Row],
    header: Option<&'a Row>,
    body: &'a [Row],
}

pub(super) fn find<'a>(page: &Page<'a>) -> Vec<Candidate<'a>> {
    let (mut candidates, mut subjects, mut last) = (Vec::new(), Vec::new(), None);
    let is_upright = |table| page.options.column.is_some() || !is_sideways(table);
    for (block, table) in
        page.document.tables().filter(|&(at, table)| !page.claimed[at] && is_upright(table))
    {
        let (before, mut unread) = (candidates.len(), Vec::new());
        for mut part in parts(page, block, table) {
            let like: Option<(Part, Plan)> = last.take();
            let carried =
                like.as_ref().filter(|last| part.header.is_none() && carries_on(page, last, part));
            part.header = part.header.or(carried.and_then(|(before, _)| before.header));
            let plan = carried.map(|(_, plan)| plan.clone()).or_else(|| Plan::of(page, part));
            let twin = || like.filter(|(before, _)| has_same_header(before, &part));
            let Some(plan) = plan.or_else(|| twin().map(|(_, plan)| plan)) else {
                unread.extend(part.body.first());
                continue;
            };
            candidates.push(candidate(page, part, &plan));
            subjects.push(sheets::subject(page, part, &plan));
            last = Some((part, plan));
        }
        // The safety net sees a table that is not read at all, but not a part of one.
        for row in unread {
            let Some(Candidate { notes, .. }) = candidates.get_mut(before) else { break };
            notes
                .skip(&row.place, &row.summary(), "the rows from here on have no column of names")
                .doubtful = true;
        }
    }
    sheets::set_aside(&mut candidates, &subjects);
    candidates
}

/// The error for a file in which no company was found, if a table's columns are the cause.
pub(in crate::list) fn why_no_names(page: &Page) -> Option<ListError> {
    let has_plan = |(block, table)| {
        parts(page, block, table).into_iter().any(|part| Plan::of(page, part).is_some())
    };
    let top = page.document.tables().flat_map(|(_, table)| table.rows.iter().take(5));
    let widest = top.collect::<Vec<_>>().into_iter().rev().max_by_key(|row| row.filled().count());
    let row = widest.filter(|_| !page.document.tables().any(has_plan))?;
    let found: Vec<String> = row.filled().take(20).map(|cell| quoted(&cell.text)).collect();
    Some(match page.options.column {
        Some(wanted) => ListError::NoSuchColumn { wanted: quoted(wanted), found: found.join(", ") },
        None => ListError::NoNameColumn(found.join(", ")),
    })
}

fn candidate<'a>(page: &Page<'a>, part: Part<'a>, plan: &Plan) -> Candidate<'a> {
    let header: Vec<&str> =
        part.header.iter().flat_map(|row| &row.cells).map(|cell| &*cell.text).collect();
    let mut candidate =
        Candidate { block: Some(part.block), kind: kind_of(&header), ..Candidate::default() };
    candidate.notes.warnings.clone_from(&plan.warnings);
    candidate.notes.columns = plan.columns(&header);
    rows::read(page, part, plan, &mut candidate);

    let count = |least| candidate.mentions.iter().filter(|mention| mention.sign >= least).count();
    let (companies, all) = (count(Sign::Company), candidate.mentions.len());
    let context = &page.contexts[part.block];
    // A contract's tables of duties and signatures have a column headed "Processor" too.
    let is_named = 2 * count(Sign::Plausible) >= all
        || context.is_introduced
        || page.document.blocks.len() == 1;
    candidate.evidence = match () {
        () if plan.is_declared && (is_named || page.options.column.is_some()) => Evidence::Declared,
        () if companies > 0 && (4 * companies >= all || context.is_announced) => {
            Evidence::Companies
        }
        () => Evidence::Weak,
    };
    let caveat = match () {
        () if page.options.column.is_none() && cookies::is_their_table(&header, part.body) => {
            Effect::Excluded.because("its table is about cookies")
        }
        () if part.table.is_hidden && candidate.evidence == Evidence::Weak => {
            Effect::Excluded.because("its sheet is hidden")
        }
        () if part.table.is_hidden => Effect::Doubtful.because("its sheet is hidden"),
        () => None,
    };
    candidate.note(caveat);
    candidate
}

/// A sheet may hold a second table below the first, with its columns in another order.
fn parts<'a>(page: &Page, block: usize, table: &'a Table) -> Vec<Part<'a>> {
    let rows = &table.rows[..];
    let Some(first) = find_header(page, table) else {
        return vec![Part { block, table, titles: &[], header: None, body: rows }];
    };
    let naming = |row: &Row| {
        row.cells.iter().position(|cell| headers::rank(&cell.text) >= Some(Sense::Name))
    };
    let (mut starts, mut column) = (vec![first], naming(&rows[first]).unwrap_or(0));
    for (at, row) in rows.iter().enumerate().skip(first + 1) {
        let is_free = row.text(column).is_empty() || headers::sense(row.text(column)).is_some();
        let is_strict = || {
            row.filled().filter(|cell| headers::is_strict(&cell.text)).count() * 2
                > row.filled().count()
        };
        if is_free && known_cells(page, row) > 1 && is_strict() && !names_company(page, row) {
            starts.push(at);
            column = naming(row).unwrap_or(column);
        }
    }
    // A lone cell just above a later header is its title, as "Former sub-processors" would be.
    let title_start = |start: usize| {
        let is_title = |row: &Row| {
            row.filled().count() == 1
                && (topic(&row.summary()).is_some() || announces(&row.summary()))
        };
        if start == first { 0 } else { start - usize::from(is_title(&rows[start - 1])) }
    };
    let part = |(index, &start): (usize, &usize)| {
        let end =
            starts.get(index + 1).map_or(rows.len(), |&next| title_start(next).max(start + 1));
        let titles = &rows[title_start(start)..start];
        Part { block, table, titles, header: Some(&rows[start]), body: &rows[start + 1..end] }
    };
    starts.iter().enumerate().map(part).collect()
}

fn known_cells(page: &Page, row: &Row) -> usize {
    let cells: Vec<&str> = row.cells.iter().map(|cell| cell.text.as_str()).collect();
    let is_corrected = |cell: &&&str| {
        page.options.roles.iter().any(|(header, _)| headers::is_called(cell, header))
    };
    headers::count(&cells, page.options.column)
        .unwrap_or(0)
        .max(2 * cells.iter().filter(is_corrected).count())
}

fn names_company(page: &Page, row: &Row) -> bool {
    row.filled()
        .take(20)
        .any(|cell| cell.text.len() < 400 && page.judge.sign_of(cell) >= Sign::Company)
}

/// The first row with two headers in it, or else the widest with one. A title has one at most.
fn find_header(page: &Page, table: &Table) -> Option<usize> {
    let top = &table.rows[..table.rows.len().min(HEADER_SEARCH)];
    let width = |at: usize| top[at].filled().count();
    let widest = (0..top.len()).map(width).max()?;
    let is_directed = page.options.column.is_some() || !page.options.roles.is_empty();
    // Beside a company, or below a whole row about one, a word such as "Software" is no header.
    let (mut sure, mut unsure, mut has_seen_company) = (None, Vec::new(), false);
    for (at, row) in top.iter().enumerate() {
        let known = known_cells(page, row);
        let strict = || row.filled().filter(|cell| headers::is_strict(&cell.text)).count();
        let is_sure = known > 1
            && (strict() > usize::from(has_seen_company)
                || (at == 0 && !has_seen_company)
                || is_directed);
        if (is_sure || (at == 0 && table.has_head && strict() > 1)) && !names_company(page, row) {
            sure = Some(at);
            break;
        }
        has_seen_company = has_seen_company || (names_company(page, row) && 2 * width(at) > widest);
        unsure.extend((known == 1 && !has_seen_company).then_some(at));
    }
    // "Company: | Our Shop" just above a sure header is a title, however wide.
    let as_wide =
        unsure.iter().find(|&&at| width(at) >= widest && sure.is_none_or(|sure| sure > at + 3));
    let singles = top.iter().filter(|row| row.filled().count() == 1).count();
    let fallback = || unsure.iter().copied().find(|&at| width(at) > 1 || 2 * singles > top.len());
    // A header in words that nobody foresaw is known by its markup, or by its other columns.
    let unforeseen = || {
        let at = (0..top.len()).find(|&at| 2 * width(at) > widest)?;
        let has_role = top[at]
            .filled()
            .any(|cell| headers::is_strict(&cell.text) && headers::is_for_details(&cell.text));
        // A register's columns may have codes for headers, such as "c0010".
        let is_code = |text: &str| {
            text.len() == 5 && text.starts_with('c') && text[1..].parse::<u16>().is_ok()
        };
        let has_codes = top[at].filled().all(|cell| is_code(&cell.text));
        (((table.has_head && at == 0 && top.len() > 1) || has_role || has_codes)
            && !names_company(page, &top[at]))
        .then_some(at)
    };
    as_wide.copied().or(sure).or_else(fallback).or_else(unforeseen)
}

fn has_same_header(one: &Part, other: &Part) -> bool {
    one.header.zip(other.header).is_some_and(|(one, other)| one.summary() == other.summary())
}

/// Whether a table with no header carries on from the one before, as after a page break.
fn carries_on(page: &Page, (before, plan): &(Part, Plan), part: Part) -> bool {
    let width = part.body.iter().map(|row| row.cells.len()).max();
    let name = |row: &Row| row.cells.get(plan.name).map(|cell| page.judge.sign_of(cell));
    let is_near = page.contexts[before.block].section == page.contexts[part.block].section
        && !part.table.is_sheet;
    let is_as_wide = before.header.is_some_and(|row| Some(row.cells.len()) == width);
    let sign = part.body.iter().take(5).filter_map(name).max();
    before.header.is_some()
        && ((is_as_wide && sign >= Some(Sign::Company))
            || (is_near && sign >= Some(if is_as_wide { Sign::Plausible } else { Sign::Known })))
}
