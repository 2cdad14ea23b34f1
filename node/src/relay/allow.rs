//! Putting a peer on a relay's list.

use libp2p::{Multiaddr, PeerId};

use super::place;
use crate::control;
use crate::home::{self, Customer, Home, Reach};

/// A peer that is to use a relay. Start from [`Guest::new`] and set what differs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Guest {
    /// What the relay's operator calls it.
    pub name: String,
    /// Its id.
    pub peer: PeerId,
    /// Whether it takes the place of another id that is listed under the same name.
    pub replace: bool,
    /// Which service of the relay's home lists it. A relay serves those of all alike.
    pub service: Option<String>,
}

impl Guest {
    /// A peer that takes nobody's place.
    pub fn new(name: impl Into<String>, peer: PeerId) -> Self {
        Self { name: name.into(), peer, replace: false, service: None }
    }
}

/// The outcome of [`allow`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Allowed {
    /// The address at which the peer can listen.
    pub address: Multiaddr,
    /// From how far away that address works.
    pub reach: Reach,
    /// The id that was listed under the same name, and is no longer.
    pub replaced: Option<PeerId>,
    /// Whether the relay is running, and so has the change in force.
    pub running: bool,
}

/// Why a peer was not put on a relay's list.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum AllowError {
    /// The home is a party's, where the peer would become a customer.
    #[error("this is a party's home, and a relay needs one to itself")]
    PartysHome,
    /// The home listens nowhere.
    #[error("a relay needs an open port")]
    NoPort,
    /// The settings are broken, or do not allow the change.
    #[error(transparent)]
    Home(#[from] home::Error),
    /// The running relay could not be told.
    #[error("the change is saved, but not yet in force: {0}")]
    NotInForce(#[source] control::Error),
}

/// Lets `guest` use the relay of `home`, at once if that is running.
pub fn allow(home: &Home, guest: &Guest) -> Result<Allowed, AllowError> {
    let (direct, replaced) = home.edit(|settings| {
        if settings.services.values().any(|one| one.confirmed || !one.subprocessors.is_empty()) {
            return Err(AllowError::PartysHome);
        }
        let service = settings.pick_service(guest.service.as_deref())?;
        let service = settings.service_mut(&service)?;
        let replaced = guest.replace.then(|| service.rekey_customer(&guest.name, guest.peer));
        service.allow(&guest.name, Customer::new(guest.peer, None))?;
        settings.choose_ports()?;
        Ok((settings.address_for_partners().ok_or(AllowError::NoPort)?, replaced.flatten()))
    })?;
    let running = control::apply(home).map_err(AllowError::NotInForce)?;
    Ok(Allowed { address: place(&direct, home.id()), reach: Reach::of(&direct), replaced, running })
}
