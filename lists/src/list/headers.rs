//! What a column holds, going by its header. The labels in "Purpose: hosting" are read the same way.

use super::Role;
use super::vocabulary::Sense::{self, *};
use super::vocabulary::{Word, Words};
use crate::text;

/// The senses that make a word a header. Where a word has several, the first counts.
const HEADS: [Sense; 19] = [
    Subprocessor,
    Company,
    Name,
    Id,
    Location,
    Address,
    Safeguard,
    Transfer,
    Criticality,
    Status,
    Purpose,
    Tool,
    Data,
    Category,
    Contract,
    End,
    Date,
    Other,
    Customer,
];

/// What `cell` heads, if it is beyond doubt a header: "Purpose of use", but not "Acme Data Ltd".
pub(super) fn sense(cell: &str) -> Option<Sense> {
    let words = words(cell)?;
    if words.0.len() > 10 || words.0.iter().filter(|word| !word.is_known()).count() > 2 {
        return None;
    }
    // "Provider and location" heads the names, as "Provider" would.
    let first = words.0.split(|word| word.is(And)).next()?;
    let mut parts = first.splitn(2, |word| word.is(Of));
    let head = head_noun(parts.next()?)?;
    match (head, parts.next().and_then(head_noun)) {
        (Name, Some(named @ (Tool | Company | Subprocessor))) => Some(named),
        (Name, Some(Address | Location)) => Some(Name),
        (Name, Some(_)) => Some(Other),
        (Name, None) if words.has(Subprocessor) => Some(Subprocessor),
        (Name, None) if words.has(Company) => Some(Company),
        _ => Some(head),
    }
}

/// Whether every word of `cell` is one that headers are made of, so that it can be nothing else.
pub(super) fn is_strict(cell: &str) -> bool {
    words(cell)
        .is_some_and(|words| words.0.iter().all(|word| word.is_filler() || word.is_any(&HEADS)))
}

/// How fit `cell` is to head names: `Tool`, `Name`, `Company` or `Subprocessor`, the better later.
pub(super) fn rank(cell: &str) -> Option<Sense> {
    sense(cell).filter(|&sense| sense <= Subprocessor)
}

/// Whether `cell` would head a column of companies.
pub(super) fn is_for_companies(cell: &str) -> bool {
    rank(cell) >= Some(Company)
}

/// Whether `cell` would head a column of anything but names.
pub(super) fn is_for_details(cell: &str) -> bool {
    sense(cell).is_some_and(|sense| sense > Subprocessor)
}

/// The role that `cell` gives a column other than the names, and whether it does so for certain.
///
/// "Purpose" is certain. "Category" gives the purpose only if no other column does.
pub(super) fn role(cell: &str) -> Option<(Role, bool)> {
    let words = words(cell)?;
    if words.has(Criticality) && words.has(Function) {
        return Some((Role::CriticalFunctions, true));
    }
    words.0.split(|word| word.is(And)).find_map(|part| role_of(&Words(part.to_vec())))
}

fn role_of(words: &Words) -> Option<(Role, bool)> {
    let only = |senses: &[Sense]| {
        let fits = |word: &Word| word.is_filler() || word.is_any(&[Company, Subprocessor]);
        words.0.iter().all(|word| fits(word) || word.is_any(senses))
    };
    let certain = |role| Some((role, true));
    // "DPA status: expired" is about a paper, and does not end the use of the company.
    if words.has_any(&[Status, Current]) && only(&[Status, Current, Contract, Tool, Category]) {
        certain(Role::Status)
    } else if words.has_any(&[End, Former]) && only(&[End, Former, Date, Contract, Purpose]) {
        certain(Role::EndDate)
    } else if words.has(Id) && only(&[Id, Name, Tool]) {
        certain(Role::Id)
    } else if words.has(Safeguard) {
        certain(Role::TransferBasis)
    } else if words.has(Location) {
        certain(Role::Location)
    } else if words.has(Transfer) {
        certain(Role::TransferBasis)
    } else if words.has(Criticality) {
        certain(Role::Criticality)
    } else if words.has(Purpose) && !words.starts_with(Data) && !words.starts_with(Date) {
        certain(Role::Purpose)
    } else if words.has(Contract) && only(&[Contract, Id, Other]) && !words.has(Contact) {
        Some((Role::Contracts, false))
    } else if words.has_any(&[Other, Date, Name]) && !words.has(Tool) {
        None
    } else if words.has(Data) && !words.has(Company) {
        certain(Role::Data)
    } else if words.has(Address) {
        Some((Role::Location, false))
    } else {
        words.has_any(&[Tool, Category]).then_some((Role::Purpose, false))
    }
}

/// Whether `cell` is the header that a user typed as `wanted`.
pub(super) fn is_called(cell: &str, wanted: &str) -> bool {
    let plain = |text| text::fold(text).replace(|c: char| !c.is_alphanumeric(), "");
    cell.len() <= 4 * wanted.len() + 16 && !plain(cell).is_empty() && plain(cell) == plain(wanted)
}

/// The column that a user means by a number from 1.
pub(super) fn number(wanted: &str) -> Option<usize> {
    wanted.trim().parse::<usize>().ok()?.checked_sub(1)
}

/// How many of `cells` are headers, if one of them can head the names.
///
/// With `wanted`, the user has said which does.
pub(super) fn count(cells: &[&str], wanted: Option<&str>) -> Option<usize> {
    let is_wanted = |cell: &str| wanted.is_some_and(|wanted| is_called(cell, wanted));
    let senses: Vec<Sense> =
        cells.iter().filter_map(|cell| is_wanted(cell).then_some(Name).or(sense(cell))).collect();
    let has_names = match wanted.filter(|wanted| number(wanted).is_none()) {
        Some(_) => cells.iter().any(|cell| is_wanted(cell)),
        None => senses.iter().any(|&sense| sense <= Subprocessor),
    };
    has_names.then_some(senses.len())
}

/// A remark in brackets, or on a second line, does not change what a column holds.
fn words(cell: &str) -> Option<Words> {
    let head = cell.split(['(', '\n']).next().filter(|head| head.len() <= 120)?;
    Some(Words::of(&head.replace(',', " and ")))
}

/// The sense of a phrase such as "Hosting provider name". Its last word says most.
fn head_noun(words: &[Word]) -> Option<Sense> {
    let mut senses = words.iter().rev().filter(|word| !word.is_filler());
    let senses: Vec<Sense> = match senses.clone().all(|word| word.is_any(&HEADS)) {
        true => senses.filter_map(|word| word.first_of(&HEADS)).collect(),
        // One ordinary word may come before or after, as in "Data collected", but no name.
        false if words.len() <= 4 && words.iter().all(|word| word.is_known()) => {
            senses.find_map(|word| word.first_of(&HEADS)).into_iter().collect()
        }
        false => return None,
    };
    match senses[..] {
        [Name, named @ (Tool | Company | Subprocessor), ..] => Some(named),
        [Name, Name, ..] => Some(Name),
        [Name, _, ..] => Some(Other),
        [Company | Tool, Subprocessor, ..] => Some(Subprocessor),
        [Company, Other, ..] => Some(Other),
        _ => senses.first().copied(),
    }
}
