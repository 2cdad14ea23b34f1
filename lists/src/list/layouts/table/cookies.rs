//! Tells a table of cookies from one of sub-processors. Both have a column of providers.

use crate::list::document::Row;
use crate::list::facts::is_yes_or_no;
use crate::list::vocabulary::{Sense, Words};

/// How the words for a cookie's lifetime start.
const LIFETIMES: [&str; 22] = [
    "cookie",
    "session",
    "sitzung",
    "sessie",
    "sesi",
    "persist",
    "permanent",
    "minut",
    "hour",
    "day",
    "month",
    "year",
    "tag",
    "monat",
    "jahr",
    "jour",
    "mois",
    "an",
    "dag",
    "maand",
    "jaar",
    "mes",
];

pub(super) fn is_their_table(header: &[&str], body: &[Row]) -> bool {
    let has = |sense| header.iter().any(|cell| Words::of(cell).has(sense));
    let share = |holds: &dyn Fn(&Row) -> bool| {
        100 * body.iter().filter(|row| holds(row)).count() / body.len().max(1)
    };
    let starts_with_key = |row: &Row| row.text(0).contains('_') && !row.text(0).contains(' ');
    // "Sets cookies: no" is said of a company.
    let cookies = header.iter().position(|cell| Words::of(cell).has(Sense::Cookie));
    let names_cookies = cookies.is_some_and(|at| share(&|row| is_yes_or_no(row.text(at))) < 50);
    let has_underscore =
        |row: &Row| row.filled().any(|cell| cell.text.starts_with('_') && !cell.text.contains(' '));
    // A cookie's name is one word, and it has a column to itself beside that of its provider.
    let names = header
        .iter()
        .position(|cell| matches!(Words::of(cell).0[..], [word] if word.is(Sense::Name)));
    let has_keys = names.filter(|_| has(Sense::Company)).is_some_and(|at| {
        share(&|row| !row.text(at).contains(' ')) > 75 && share(&|row| is_key(row.text(at))) > 50
    });
    header.first().is_some_and(|cell| Words::of(cell).has(Sense::Cookie))
        || (!has(Sense::Subprocessor)
            && (share(&has_underscore) > 33
                || ((has_keys || names_cookies || share(&starts_with_key) > 33)
                    && share(&has_lifetime) > 75)))
}

/// Whether `text` is spelt as a program's key is, such as "bcookie", "IDE" or "JSESSIONID".
fn is_key(text: &str) -> bool {
    !text.starts_with(char::is_uppercase)
        || !text.contains(char::is_lowercase)
        || text.contains('_')
}

fn has_lifetime(row: &Row) -> bool {
    row.filled().filter(|cell| cell.text.len() < 30).any(|cell| {
        let text = cell.text.to_lowercase();
        let has_number = text.starts_with(char::is_numeric);
        let is_lifetime = |word: &str| {
            LIFETIMES.iter().any(|start| word.starts_with(start) && (has_number || start.len() > 5))
        };
        text.split([' ', '-']).any(is_lifetime)
    })
}
