//! A party's own list as a CSV file, and the exact reading of such a file.

use cusp_protocol::PublicId;
use jiff::civil::Date;

use super::document::{Block, Document, Row};
use super::{Column, Company, Details, List, Role};
use crate::catalogue::Catalogue;
use crate::text;

const PUBLISHER: &str = "Sub-processors of";
const DATE: &str = "Last updated";
const COLUMNS: [(&str, Role); 10] = [
    ("Sub-processor", Role::Name),
    ("Id", Role::Id),
    ("Purpose", Role::Purpose),
    ("Location", Role::Location),
    ("Country codes", Role::Location),
    ("Data categories", Role::Data),
    ("Criticality", Role::Criticality),
    ("Transfer basis", Role::TransferBasis),
    ("Contracts", Role::Contracts),
    ("Critical functions", Role::CriticalFunctions),
];

/// A cell that starts with one of these gets an apostrophe before it. A spreadsheet would run the
/// first four as a formula, and guarding the apostrophe itself lets a reader take exactly one away.
const GUARDED: [char; 5] = ['=', '+', '-', '@', '\''];

/// The list of `publisher` as CSV, which [`List::parse`] reads back without guessing anything.
///
/// A cell with several values has one on each line. No cell can run as a formula.
pub fn export(publisher: &str, date: Date, companies: &[Company]) -> String {
    // The byte-order mark tells Excel that the file is UTF-8.
    let mut csv = String::from('\u{feff}');
    let mut write = |cells: &[String]| csv += &(cells.join(",") + "\r\n");
    write(&[cell([PUBLISHER]), cell([publisher])]);
    write(&[cell([DATE]), cell([date.to_string()])]);
    write(&COLUMNS.map(|(header, _)| cell([header])));
    for Company { name, id, details, .. } in companies {
        write(&[
            cell([name]),
            cell(id.iter().map(PublicId::as_str)),
            cell(&details.purpose),
            cell(&details.location),
            cell(&details.countries),
            cell(&details.data),
            cell(&details.criticality),
            cell(&details.transfer_basis),
            cell(&details.contracts),
            cell(&details.critical_functions),
        ]);
    }
    csv
}

/// Every filled cell is in quotes, so that a spreadsheet which splits at semicolons finds no formula.
fn cell(values: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let lines: Vec<_> = values.into_iter().map(|v| text::clean(v.as_ref()).into_owned()).collect();
    let text = lines.join("\n");
    let guard = if text.starts_with(GUARDED) { "'" } else { "" };
    if text.is_empty() { text } else { format!("\"{guard}{}\"", text.replace('"', "\"\"")) }
}

/// Whether `text` starts as an export does. It is then CSV, whatever its file is called.
pub(super) fn is_exported(text: &str) -> bool {
    text.strip_prefix('"')
        .and_then(|rest| rest.strip_prefix(PUBLISHER))
        .is_some_and(|rest| rest.starts_with("\","))
}

/// The list in a file that [`export`] wrote, even if a spreadsheet has saved it since.
///
/// A file that was edited out of shape gives `None`, and is then read as any other list.
pub(super) fn read(document: &Document, catalogue: &Catalogue) -> Option<List> {
    let [Block::Table(table)] = &document.blocks[..] else { return None };
    let [publisher, date, header, rows @ ..] = &table.rows[..] else { return None };
    let headers = header.cells.iter().map(|cell| cell.text.as_str());
    if publisher.text(0) != PUBLISHER || !headers.eq(COLUMNS.map(|(header, _)| header)) {
        return None;
    }
    let column = |(header, role): (&str, Role)| Column { header: header.into(), role: Some(role) };
    Some(List {
        subprocessors: rows.iter().map(|row| company(row, catalogue)).collect::<Option<_>>()?,
        columns: COLUMNS.map(column).into(),
        date: date.text(1).parse().ok(),
        source: value(publisher, 1).map(|name| format!("Exported by {name}")),
        ..List::default()
    })
}

fn company(row: &Row, catalogue: &Catalogue) -> Option<Company> {
    let id = value(row, 1).map(|id| PublicId::new(&id)).transpose().ok()?;
    let values = |column| value(row, column).unwrap_or_default().lines().map(Into::into).collect();
    let details = Details {
        purpose: value(row, 2),
        location: value(row, 3),
        countries: values(4),
        data: values(5),
        criticality: value(row, 6),
        transfer_basis: value(row, 7),
        contracts: values(8),
        critical_functions: values(9),
    };
    Some(Company {
        doubt: id.is_none().then(|| "the list gives it none".to_owned()),
        place: row.place.clone(),
        details,
        ..Company::new(value(row, 0)?.replace('\n', " "), id.map(|id| catalogue.canonical(id)))
    })
}

fn value(row: &Row, column: usize) -> Option<String> {
    let text = row.text(column);
    let bare = text.strip_prefix('\'').filter(|rest| rest.starts_with(GUARDED)).unwrap_or(text);
    (!bare.is_empty()).then(|| bare.to_owned())
}
