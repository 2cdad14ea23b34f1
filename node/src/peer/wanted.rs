//! From the settings to the partners and relays that a peer should have links with.

use std::collections::HashMap;

use libp2p::{Multiaddr, PeerId};

use super::Partner;
use super::link::Relay;
use crate::home::address::{is_circuit, relay_of, without_id};

/// What the settings ask of one contact.
#[derive(Default)]
pub(super) struct Wanted {
    pub(super) partner: bool,
    pub(super) addresses: Vec<Multiaddr>,
    pub(super) relay: Option<Relay>,
}

/// The `partners`, and each relay that their addresses or `listen` go through.
pub(super) fn wanted(partners: &[Partner], listen: &[Multiaddr]) -> HashMap<PeerId, Wanted> {
    let mut all = HashMap::<PeerId, Wanted>::new();
    for partner in partners {
        let contact = all.entry(partner.id).or_default();
        contact.partner = true;
        let addresses = partner.addresses.iter().map(without_id);
        contact.addresses.extend(addresses.filter(|address| !address.is_empty()));
        for (id, address) in partner.addresses.iter().filter_map(relay_of) {
            let contact = all.entry(id).or_default();
            contact.addresses.push(address);
            contact.relay.get_or_insert_default().behind.push(partner.id);
        }
    }
    for place in listen {
        if let Some((id, address)) = relay_of(place) {
            let contact = all.entry(id).or_default();
            contact.addresses.push(address);
            contact.relay.get_or_insert_default().place.get_or_insert_with(|| without_id(place));
        }
    }
    for contact in all.values_mut() {
        contact.addresses.sort();
        contact.addresses.dedup();
        // A relay is never reached through another.
        if contact.relay.is_some() {
            contact.addresses.retain(|address| !is_circuit(address));
        }
    }
    all
}
