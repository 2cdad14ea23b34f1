//! From the settings file to what the peer is told.

use std::sync::Arc;

use cusp_dpia::catalogue::Catalogue;
use cusp_protocol::{Child, Config, Directory, Service};

use crate::home::{Listing, ServiceSettings, Settings, SubProcessor, millis};
use crate::peer::{Partner, PeerConfig, peer_key};

pub(super) fn peer_config(settings: &Settings, catalogue: &Catalogue) -> PeerConfig {
    let mut protocol = Config::default();
    protocol.services = settings.services.iter().map(|(name, one)| service(name, one)).collect();
    protocol.epoch = settings.epoch();
    protocol.standing = settings.standing;
    protocol.directory = Arc::new(directory(settings, catalogue));
    protocol.answer_delay = millis(settings.answer_delay_seconds);
    protocol.limits.open_per_customer = settings.limits.open_per_customer;
    protocol.limits.open_total = settings.limits.open_total;
    protocol.limits.query_burst = settings.limits.query_burst;
    protocol.limits.queries_per_minute = settings.limits.queries_per_minute;
    protocol.limits.max_entries = settings.limits.max_entries;
    let partners = settings
        .partners()
        .map(|(_, peer, address)| Partner::new(peer, address.into_iter().cloned().collect()));
    PeerConfig {
        protocol,
        partners: partners.collect(),
        listen: settings.listen.clone(),
        proxy: settings.proxy.clone(),
        clock_offset_ms: (settings.clock_offset_seconds * 1000.0) as i64,
    }
}

fn service(name: &str, settings: &ServiceSettings) -> Service {
    let mut service = Service::new(name);
    service.customers = settings.customers.values().map(|one| peer_key(&one.peer)).collect();
    service.children = settings.subprocessors.iter().map(|(name, one)| child(name, one)).collect();
    service.ids = (settings.subprocessors.iter())
        .filter(|(_, one)| matches!(one.listing, Listing::Peer { .. }))
        .filter_map(|(name, one)| Some((name.clone(), one.id.clone()?)))
        .collect();
    service.modes = settings.modes.iter().copied().collect();
    service.confirmed = settings.confirmed;
    service
}

fn child(name: &str, child: &SubProcessor) -> Child {
    use cusp_protocol::Listing::{Opaque, Peer, Public};
    let listing = match (&child.listing, child.id.clone()) {
        (Listing::Peer { peer, service, .. }, _) => {
            Peer { peer: peer_key(peer), service: service.clone() }
        }
        (Listing::Public, Some(id)) => Public(id),
        (Listing::Public | Listing::Opaque, id) => Opaque(id),
    };
    Child { name: name.to_owned(), listing }
}

/// The catalogue's name for a company wins, since a list may name one of its products.
fn directory(settings: &Settings, catalogue: &Catalogue) -> Directory {
    let mut directory = Directory::default();
    directory.names = catalogue.names();
    let children = settings.services.values().flat_map(|service| &service.subprocessors);
    let rows = settings.lists.values().flat_map(|list| &list.rows);
    let known = (children.map(|(name, child)| (child.id.as_ref(), name)))
        .chain(settings.lists.iter().map(|(id, list)| (Some(id), &list.name)))
        .chain(rows.map(|row| (row.id.as_ref(), &row.name)));
    for (id, name) in known {
        let Some(id) = id else { continue };
        let name = if name.is_empty() { id.as_str() } else { name };
        directory.names.entry(id.clone()).or_insert_with(|| name.to_owned());
    }
    for (id, list) in &settings.lists {
        let ids = list.rows.iter().filter_map(|row| row.id.clone());
        directory.lists.insert(id.clone(), ids.collect());
    }
    directory
}
