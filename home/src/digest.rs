//! Digests of what a result rests on, to tell when the settings have outgrown it.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::{Listing, ServiceSettings, Settings};

/// A digest of the service's sub-processors and of the ids on the published lists.
///
/// Every published list counts, since a supplier's answer may lead to any of them. A peer's address
/// does not, nor do labels and rules, which a record holds in full. Stored results hold this digest, so
/// what goes into it must never change.
pub(crate) fn of_ids(settings: &Settings, service: &ServiceSettings) -> String {
    let children = service.subprocessors.iter().map(|(name, child)| match &child.listing {
        Listing::Peer { peer, service, .. } => json!([name, peer.to_string(), service]),
        listing => json!([name, listing.as_str(), child.id]),
    });
    let lists = settings.lists.iter().map(|(id, list)| {
        let mut ids: Vec<_> = list.rows.iter().filter_map(|row| row.id.as_ref()).collect();
        ids.sort();
        json!([id, ids])
    });
    let (children, lists): (Value, Value) = (children.collect(), lists.collect());
    let all = json!([service.confirmed, settings.public_id, children, lists]);
    of_text(&all.to_string())
}

/// A digest of all else that can change a result or reopen a provider: names that stand in for ids,
/// countries, and doubts. A list's source and date do not count.
pub(crate) fn of_details(settings: &Settings, service: &ServiceSettings) -> String {
    let children = service.subprocessors.iter();
    let children: Vec<_> =
        children.map(|(name, one)| (name, &one.id, &one.details.countries)).collect();
    let lists = settings.lists.iter().map(|(id, list)| {
        let rows = list.rows.iter();
        let rows = rows.map(|row| {
            (row.id.as_ref().map_or(row.name.as_str(), |id| id.as_str()), &row.details.countries)
        });
        (id, rows.collect::<BTreeSet<_>>(), list.doubts())
    });
    let all = (children, lists.collect::<Vec<_>>(), service.doubts(), &settings.names);
    of_text(&serde_json::to_string(&all).unwrap_or_default())
}

pub(crate) fn of_text(text: &str) -> String {
    hex::encode(&blake3::hash(text.as_bytes()).as_bytes()[..16])
}
