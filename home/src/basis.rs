//! What a result rests on, so that one that the settings have outgrown can be told.

use serde_json::{Value, json};

use crate::{Listing, ServiceSettings, Settings};

/// A digest of all in the settings that can change the service's result.
///
/// Every published list counts, since a supplier's answer may lead to any of them. A peer's address
/// does not, nor do labels and rules, which a record holds in full.
pub(crate) fn digest(settings: &Settings, service: &ServiceSettings) -> String {
    let children = service.subprocessors.iter().map(|(name, child)| match &child.listing {
        Listing::Peer { peer, service, .. } => match &child.id {
            Some(id) => json!([name, peer.to_string(), service, id]),
            None => json!([name, peer.to_string(), service]),
        },
        listing => json!([name, listing.as_str(), child.id]),
    });
    let lists = settings.lists.iter().map(|(id, list)| {
        let mut ids: Vec<_> = list.rows.iter().filter_map(|row| row.id.as_ref()).collect();
        ids.sort();
        json!([id, ids])
    });
    let (children, lists): (Value, Value) = (children.collect(), lists.collect());
    let all = json!([service.confirmed, settings.public_id, children, lists]);
    hex::encode(&blake3::hash(all.to_string().as_bytes()).as_bytes()[..16])
}
