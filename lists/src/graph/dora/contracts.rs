//! Which contracts are in force, and which critical functions rest on each.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use jiff::civil::Date;

use super::cells;
use super::register::{Contract, Function, Register};
use crate::graph::GraphError;
use crate::graph::remarks::Remarks;
use crate::text::quoted;
use crate::words;

/// Removes what had ended before the register's date. What may still be in force stays.
pub(super) fn drop_ended(register: &mut Register, remarks: &mut Remarks) -> Result<(), GraphError> {
    let Some(date) = register.date else {
        if register.contracts.iter().filter_map(last_day).any(|day| day.year() < 9999) {
            let note = "the register gives no date of reporting (B_01.01, c0060), so every contract \
                        counts, whatever its end date";
            remarks.note(note.into());
        }
        return Ok(());
    };
    for Contract { line, end, .. } in &register.contracts {
        if !end.is_empty() && cells::days(end).is_none() {
            let end = quoted(end);
            remarks.note(format!("B_02.02, line {line}: {end} is no date, so the contract counts"));
        }
    }
    let has_ended = |row: &mut Contract| last_day(row).is_some_and(|day| day < date);
    let ended_rows: Vec<Contract> = register.contracts.extract_if(.., has_ended).collect();
    let in_force: HashSet<&str> =
        register.contracts.iter().map(|row| &*row.reference.key).collect();
    let ended: BTreeMap<&str, &Contract> = (ended_rows.iter())
        .map(|row| (row.reference.key.as_str(), row))
        .filter(|(key, _)| !key.is_empty() && !in_force.contains(key))
        .collect();
    for Contract { reference, end, .. } in ended.values() {
        let reference = quoted(&reference.printed);
        remarks.note(format!("B_02.02: the contract {reference} ended on {end}, and is left out"));
    }
    let links = register.links.extract_if(.., |link| ended.contains_key(&*link.contract.key));
    register
        .former_providers
        .extend(links.flat_map(|link| [link.provider, link.recipient]).flatten());
    register.former_providers.extend(ended_rows.iter().filter_map(|row| row.provider.clone()));
    if register.links.is_empty() && register.contracts.is_empty() {
        return Err(GraphError::Register(format!("all its contracts ended before {date}")));
    }
    Ok(())
}

/// The latest day that the row's end date can mean, unless that is a stand-in for "no end".
fn last_day(row: &Contract) -> Option<Date> {
    let (_, end) = cells::days(&row.end)?;
    let is_before_start = cells::days(&row.start).is_some_and(|(start, _)| end < start);
    // An empty date comes out of databases as 1900-01-01 or 1970-01-01, and 9999 is cut to 1999.
    (end.year() >= 2000 && !is_before_start).then_some(end)
}

/// The names of the critical or important functions that each contract serves, by its key.
pub(super) fn critical_functions<'a>(
    register: &'a Register,
    remarks: &mut Remarks,
) -> HashMap<&'a str, BTreeSet<&'a str>> {
    let (mut by_id, mut by_user) = (HashMap::new(), HashMap::new());
    for function in &register.functions {
        by_id.entry(&function.id.key).or_insert(function);
        by_user.entry((&function.id.key, &function.user.key)).or_insert(function);
    }
    let (mut critical, mut unrated) = (HashMap::<_, BTreeSet<_>>::new(), BTreeSet::new());
    for row in register.contracts.iter().filter(|row| !row.function.key.is_empty()) {
        let id = &row.function.key;
        match by_user.get(&(id, &row.user.key)).or(by_id.get(id)) {
            Some(Function { is_critical: Some(true), name, .. }) => {
                let name = name.as_ref().unwrap_or(&row.function.printed);
                critical.entry(row.reference.key.as_str()).or_default().insert(name.as_str());
            }
            Some(Function { is_critical: Some(false), .. }) => {}
            _ => drop(unrated.insert(quoted(&row.function.printed))),
        }
    }
    if !unrated.is_empty() {
        let unrated = words::list(&Vec::from_iter(unrated));
        remarks
            .note(format!("B_06.01 does not say whether these functions are critical: {unrated}"));
    }
    critical
}
