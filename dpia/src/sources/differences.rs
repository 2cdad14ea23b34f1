//! What a newer version of a published list says differently.

use std::collections::HashMap;

use cusp_lists::names::company_key;
use serde::Serialize;

use super::{ListRow, is_stand_in};
use crate::words::all;

/// The differences between two versions of one list. Names are as the lists print them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ListChanges {
    /// The companies that only the newer version has.
    pub added: Vec<String>,
    /// Those that only the older version has.
    pub removed: Vec<String>,
    /// Those that are in other countries.
    pub moved: Vec<Move>,
}

/// A company whose countries have changed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Move {
    /// Its name in the newer version.
    pub name: String,
    /// Its countries in the older version, as ISO codes.
    pub from: Vec<String>,
    /// Its countries in the newer version.
    pub to: Vec<String>,
}

impl ListChanges {
    /// Compares two versions. A company is the same if its id is, or else if its name is.
    pub fn between(before: &[ListRow], after: &[ListRow]) -> Self {
        let (old, new) = (Index::of(before), Index::of(after));
        let mut changes = Self::default();
        for row in after {
            let Some(earlier) = old.find(row) else {
                changes.added.push(row.name.clone());
                continue;
            };
            let [from, to] = [earlier, row].map(|row| {
                let mut countries = row.details.countries.clone();
                countries.sort();
                countries
            });
            // A list that begins or ceases to name countries has moved nobody.
            if from != to && !from.is_empty() && !to.is_empty() {
                changes.moved.push(Move { name: row.name.clone(), from, to });
            }
        }
        let removed = before.iter().filter(|row| new.find(row).is_none());
        changes.removed = removed.map(|row| row.name.clone()).collect();
        changes
    }

    /// Each kind of difference as a sentence about the list of `publisher`.
    pub fn sentences(&self, publisher: &str) -> Vec<String> {
        let named = [("added", &self.added), ("removed", &self.removed)];
        let named = named.into_iter().filter(|(_, names)| !names.is_empty());
        let moved = self.moved.iter().map(|Move { name, from, to }| {
            format!("{publisher} moved {name} from {} to {}.", all(from), all(to))
        });
        named
            .map(|(verb, names)| format!("{publisher} {verb} {}.", all(names)))
            .chain(moved)
            .collect()
    }
}

struct Index<'a> {
    by_id: HashMap<&'a str, &'a ListRow>,
    by_name: HashMap<String, &'a ListRow>,
}

impl<'a> Index<'a> {
    fn of(rows: &'a [ListRow]) -> Self {
        Self {
            by_id: rows.iter().filter_map(|row| Some((real_id(row)?, row))).collect(),
            by_name: rows.iter().map(|row| (company_key(&row.name), row)).collect(),
        }
    }

    fn find(&self, row: &ListRow) -> Option<&'a ListRow> {
        real_id(row).and_then(|id| self.by_id.get(id)).copied().or_else(|| {
            let namesake = self.by_name.get(&company_key(&row.name)).copied();
            namesake.filter(|other| real_id(other).is_none() || real_id(row).is_none())
        })
    }
}

fn real_id(row: &ListRow) -> Option<&str> {
    row.id.as_ref().filter(|id| !is_stand_in(id)).map(|id| id.as_str())
}
