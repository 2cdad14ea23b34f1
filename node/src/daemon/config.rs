//! From the settings file to what the peer is told.

use std::sync::Arc;

use cusp_dpia::catalogue::Catalogue;
use cusp_dpia::sources::Sources;
use cusp_protocol::{Child, Config, PublicId, Service};

use crate::home::{Listing, ServiceSettings, Settings, SubProcessor, millis};
use crate::peer::{Partner, PeerConfig, peer_key};

pub(super) fn peer_config(settings: &Settings, catalogue: &Catalogue) -> PeerConfig {
    let mut protocol = Config::default();
    let sources = settings.sources(catalogue);
    let services = settings.services.iter();
    protocol.services = services.map(|(name, one)| service(name, one, &sources)).collect();
    protocol.epoch = settings.epoch();
    protocol.standing = settings.standing;
    protocol.directory = Arc::new(sources.directory());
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

fn service(name: &str, settings: &ServiceSettings, sources: &Sources) -> Service {
    let mut service = Service::new(name);
    service.customers = settings.customers.values().map(|one| peer_key(&one.peer)).collect();
    for (child_name, one) in &settings.subprocessors {
        let id = sources.id_to_match(name, child_name).cloned();
        if let (Listing::Peer { .. }, Some(id)) = (&one.listing, &id) {
            service.ids.insert(child_name.clone(), id.clone());
        }
        service.children.push(child(child_name, one, id));
    }
    service.modes = settings.modes.iter().copied().collect();
    service.confirmed = settings.confirmed;
    service
}

fn child(name: &str, child: &SubProcessor, id: Option<PublicId>) -> Child {
    use cusp_protocol::Listing::{Opaque, Peer, Public};
    let listing = match (&child.listing, id) {
        (Listing::Peer { peer, service, .. }, _) => {
            Peer { peer: peer_key(peer), service: service.clone() }
        }
        // An id that was matched by name is a guess, and no customer may be told it.
        (Listing::Public, Some(id)) if child.id.as_ref() == Some(&id) => Public(id),
        (Listing::Public | Listing::Opaque, id) => Opaque(id),
    };
    Child { name: name.to_owned(), listing }
}
