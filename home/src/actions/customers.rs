//! Letting a customer ask, and stopping it.

use std::net::Ipv4Addr;

use cusp_protocol::PublicId;
use multiaddr::Protocol;

use super::{Error, ServiceUsed};
use crate::{Customer, Home, Multiaddr, PeerId, Settings};

/// What allowing a customer did, and what the customer needs to list this party.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Allowed {
    /// The service that it may ask about.
    pub service: ServiceUsed,
    /// The address on which the party had to begin listening, so that the customer can dial it.
    pub opened: Option<Multiaddr>,
    /// This party's name.
    pub name: String,
    /// This party's peer id.
    pub peer: PeerId,
    /// Where the customer dials this party. None if this party dials the customer.
    pub address: Option<Multiaddr>,
    /// The public id that this party has adopted.
    pub public_id: Option<PublicId>,
    /// The peer id that the customer had, if another has taken its place.
    pub replaced: Option<PeerId>,
}

/// Lets `customer` ask about a service, under the name that the user gives it.
///
/// If that name has another peer id, this one takes its place only if `replace` is set.
pub fn allow(
    home: &Home,
    service: Option<&str>,
    name: &str,
    customer: Customer,
    replace: bool,
) -> Result<Allowed, Error> {
    home.edit(|settings| allow_in(settings, home.id(), service, name, customer, replace))
}

/// Takes a customer, by name or peer id, from one service or, if none is named, from all. Returns each
/// service with the name that the customer had there.
pub fn revoke(
    home: &Home,
    service: Option<&str>,
    customer: &str,
) -> Result<Vec<(String, String)>, Error> {
    home.edit(|settings| {
        let only = service.map(|_| settings.pick_service(service)).transpose()?;
        Ok(settings.revoke(only.as_deref(), customer)?)
    })
}

fn allow_in(
    settings: &mut Settings,
    own: PeerId,
    service: Option<&str>,
    name: &str,
    customer: Customer,
    replace: bool,
) -> Result<Allowed, Error> {
    let (service, peer) = (ServiceUsed::pick_or_create(settings, service)?, customer.peer);
    let listed = settings.service_mut(&service.name)?;
    let replaced = replace.then(|| listed.rekey_customer(name, peer)).flatten();
    listed.allow(name, customer)?;
    let opened = listen_for(settings, [peer])?;
    let mut customers = settings.service(&service.name)?.customers.values();
    let is_dialled = customers.any(|known| known.peer == peer && known.dial.is_some());
    Ok(Allowed { opened, replaced, ..allowed(settings, own, service, is_dialled) })
}

/// Makes sure that those of `customers` that are not dialled have a lasting port to dial. Returns its
/// address if the party had none.
pub(super) fn listen_for(
    settings: &mut Settings,
    customers: impl IntoIterator<Item = PeerId>,
) -> Result<Option<Multiaddr>, Error> {
    let must_open =
        settings.listen.is_empty() && customers.into_iter().any(|peer| !settings.dials(peer));
    if must_open {
        settings.listen.push(Multiaddr::from(Ipv4Addr::UNSPECIFIED).with(Protocol::Tcp(0)));
    }
    settings.choose_ports()?;
    Ok(settings.listen.first().filter(|_| must_open).cloned())
}

/// What a customer needs to list this party, whose id is `own`.
pub(super) fn allowed(
    settings: &Settings,
    own: PeerId,
    service: ServiceUsed,
    is_dialled: bool,
) -> Allowed {
    Allowed {
        service,
        opened: None,
        name: settings.name.clone(),
        peer: own,
        address: settings.address_for_partners().filter(|_| !is_dialled),
        public_id: settings.public_id.clone(),
        replaced: None,
    }
}
