//! Setting up a party.

use std::path::Path;

use cusp_protocol::PublicId;

use super::Error;
use crate::{Home, Multiaddr, Settings};

/// What a new party starts with. All but the name may be left as [`NewParty::new`] has it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct NewParty {
    /// The organisation's name.
    pub name: String,
    /// The name of its first service, if not `default`.
    pub service: Option<String>,
    /// Where its peer listens. A port 0 becomes a free port.
    pub listen: Vec<Multiaddr>,
    /// The address that customers should dial.
    pub announce: Option<Multiaddr>,
    /// The public id under which it answers.
    pub public_id: Option<PublicId>,
    /// The length of an epoch, if not the default.
    pub epoch_seconds: Option<f64>,
}

impl NewParty {
    /// A party that listens nowhere.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }
}

/// Sets up a party in `path`, and returns its home with the settings that it was given.
pub fn init(path: &Path, party: NewParty) -> Result<(Home, Settings), Error> {
    let mut settings = Settings::new(party.name.trim());
    settings.listen = party.listen;
    settings.announce = party.announce;
    settings.public_id = party.public_id;
    settings.epoch_seconds = party.epoch_seconds.unwrap_or(settings.epoch_seconds);
    if let Some(service) = party.service {
        settings.services = [(service.trim().to_owned(), Default::default())].into();
    }
    settings.choose_ports()?;
    Ok((Home::init(path, &settings)?, settings))
}
