//! For each supplier, whether there is a peer or a list to see below it, and how old the list is.

use std::collections::BTreeSet;

use cusp_protocol::{Listed, PublicId};
use jiff::civil::Date;
use serde::Serialize;

use super::{PublishedList, Sources, is_stand_in};
use crate::words::count;

/// A list that is older than this is due to be fetched again.
const OLD_AFTER_DAYS: i32 = 365;

/// What there is to see below one company.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Coverage {
    /// The company's name.
    pub name: String,
    /// Its id, if it has a real one.
    pub id: Option<PublicId>,
    /// Whether it is a direct sub-processor, and not a company further down whose list is held.
    pub direct: bool,
    /// Whether it runs a peer that this party asks.
    pub peer: bool,
    /// Its published list, if one is held.
    pub list: Option<ListAge>,
}

/// The particulars of a held list.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ListAge {
    /// How many companies are on it.
    pub rows: usize,
    /// Where it comes from.
    pub source: Option<String>,
    /// Its date.
    pub date: Option<Date>,
    /// How many days ago that was.
    pub age_days: Option<u32>,
    /// Whether it is more than a year old, or has no date.
    pub old: bool,
    /// How many of its rows are in doubt.
    pub doubts: usize,
}

impl Coverage {
    /// What there is, in a few words: "peer", "list, 12 days old" or "nothing".
    pub fn phrase(&self) -> String {
        let list = self.list.as_ref().map(|list| match list.age_days {
            None => "list with no date".to_owned(),
            Some(0) => "list of today".to_owned(),
            Some(days) => format!("list, {} old", count(days.into(), "day")),
        });
        match (self.peer, list) {
            (true, Some(list)) => format!("peer, and {list}"),
            (true, None) => "peer".into(),
            (false, list) => list.unwrap_or_else(|| "nothing".into()),
        }
    }

    /// Whether the user should fetch a list: there is no peer, and no list or an old one.
    pub fn needs_list(&self) -> bool {
        !self.peer && self.list.as_ref().is_none_or(|list| list.old)
    }
}

impl ListAge {
    pub(crate) fn of(list: &PublishedList, today: Date) -> Self {
        let days = list.date.map(|date| (today - date).get_days());
        Self {
            rows: list.rows.len(),
            source: list.source.clone(),
            date: list.date,
            age_days: days.map(|days| days.max(0).unsigned_abs()),
            old: days.is_none_or(|days| days > OLD_AFTER_DAYS),
            doubts: list.doubts().len(),
        }
    }
}

impl Sources {
    /// The service's direct sub-processors by name, and then the other companies whose lists are held.
    pub fn coverage(&self, service: &str, today: Date) -> Vec<Coverage> {
        let row = |name: &str, id: Option<&PublicId>, direct, peer| Coverage {
            name: name.to_owned(),
            id: id.filter(|id| !is_stand_in(id)).cloned(),
            direct,
            peer,
            list: id.and_then(|id| self.lists.get(id)).map(|list| ListAge::of(list, today)),
        };
        let suppliers = self.suppliers(service);
        let direct: BTreeSet<&PublicId> =
            suppliers.values().filter_map(|s| s.id.as_ref()).collect();
        let mut others: Vec<Coverage> = (self.lists.iter().filter(|(id, _)| !direct.contains(id)))
            .map(|(id, list)| row(&list.name, Some(id), false, false))
            .collect();
        others.sort_by(|a, b| a.name.cmp(&b.name));
        (suppliers.iter())
            .map(|(name, one)| row(name, one.id.as_ref(), true, one.listed == Listed::Peer))
            .chain(others)
            .collect()
    }
}
