//! Tables on their side: the headers run down the first column, and each further column is a company.

use super::entry::each_company;
use super::fields::{is_id, learn};
use super::{Candidate, Evidence, Page, kind_of};
use crate::list::document::{Row, Table};
use crate::list::headers;
use crate::list::mention::Mention;
use crate::list::signs::Sign;
use crate::list::vocabulary::Sense;

pub(super) fn find<'a>(page: &Page<'a>) -> Vec<Candidate<'a>> {
    let sideways = page.document.tables().filter(|(_, table)| is_sideways(table));
    sideways.filter_map(|(at, table)| candidate(page, at, table)).collect()
}

/// Whether the first column holds headers, and the first row does not.
pub(super) fn is_sideways(table: &Table) -> bool {
    let rows = || table.rows.iter().take(100).filter(|row| row.cells.len() > 1);
    let is_label = |row: &&Row| headers::sense(row.text(0)).is_some();
    let is_field =
        |row: &&Row| headers::is_strict(row.text(0)) && headers::is_for_details(row.text(0));
    let has_header = |row: &Row| {
        row.cells.len() > 1
            && row
                .cells
                .iter()
                .all(|cell| headers::is_strict(&cell.text) && headers::sense(&cell.text).is_some())
    };
    // "Service | Provider" above "Hosting | Acme" and "Data | Beta" is an upright table.
    let heads_companies = table.has_head
        && table.rows[0]
            .cells
            .iter()
            .skip(1)
            .any(|cell| headers::rank(&cell.text) == Some(Sense::Subprocessor));
    let is_upright = heads_companies
        || table.rows.iter().take(5).any(|row| {
            has_header(row)
                && row.cells[1..].iter().any(|cell| headers::rank(&cell.text) >= Some(Sense::Name))
        });
    // In a form, all but the name may have been left empty.
    let is_blank_form = rows().count() == 1
        && table.rows.iter().take(20).filter(|row| row.cells.len() == 1).filter(is_label).count()
            > 3;
    ((rows().any(|row| is_field(&row)) && rows().count() > 1) || is_blank_form)
        && 3 * rows().filter(is_label).count() >= 2 * rows().count()
        && !is_upright
}

fn candidate<'a>(page: &Page<'a>, at: usize, table: &'a Table) -> Option<Candidate<'a>> {
    let rank = table
        .rows
        .iter()
        .filter(|row| row.cells.len() > 1)
        .filter_map(|row| headers::rank(row.text(0)))
        .max()
        .filter(|&rank| rank >= Sense::Name)?;
    // A row such as "Sub-processor 2", with nothing beside it, is only a title.
    let is_name = |row: &Row| headers::rank(row.text(0)) == Some(rank) && row.cells.len() > 1;
    let first = table.rows.iter().position(is_name)?;
    let label = table.rows[first].text(0);
    let mut mentions = Vec::new();
    // One table may hold several cards, one below the other.
    let starts: Vec<usize> =
        (0..table.rows.len()).filter(|&row| table.rows[row].text(0) == label).collect();
    for (index, &start) in starts.iter().enumerate() {
        let end =
            starts.get(index + 1).map_or(table.rows.len(), |next| (next - first).max(start + 1));
        let (row, card) = (&table.rows[start], &table.rows[start - first..end]);
        for (column, name) in
            row.cells.iter().enumerate().skip(1).filter(|(_, cell)| !cell.text.is_empty())
        {
            let mut mention = Mention::new(&row.place, name.clone(), page.judge.sign_of(name), at);
            mention.note(page.contexts[at].caveat(&name.text));
            for other in
                card.iter().take(50).filter(|other| other.cells.len() > column && !is_name(other))
            {
                if learn(&mut mention, other.text(0), other.text(column))
                    && mention.sign == Sign::Plausible
                {
                    mention.sign = Sign::Company;
                }
                mention.others.push((&other.cells[column], is_id(other.text(0))));
            }
            mentions.extend(each_company(page, mention));
        }
    }
    // A contract sets out its parties in the same way, so a card needs a heading or a known name.
    let is_backed = mentions.iter().any(|mention| mention.sign >= Sign::Company);
    let is_wanted =
        page.contexts[at].is_announced || !page.announces || rank == Sense::Subprocessor;
    let evidence = if is_backed && is_wanted { Evidence::Companies } else { Evidence::Weak };
    Some(Candidate {
        mentions,
        evidence,
        kind: kind_of("card"),
        block: Some(at),
        ..Candidate::default()
    })
}
