//! Whether a peer could use an address.

use libp2p::Multiaddr;

use super::Error;
use crate::home::address::{self, BadAddress};

/// Checks that a partner could be dialled at `address`, directly or through a relay.
pub fn check_dial_address(address: &Multiaddr) -> Result<(), Error> {
    Ok(address::check_dial_address(address)?)
}

/// Checks that `address` is a TCP port of this host, or a place at a relay.
pub fn check_listen_address(address: &Multiaddr) -> Result<(), Error> {
    Ok(address::check_listen_address(address)?)
}

impl From<BadAddress> for Error {
    fn from(BadAddress { address, problem }: BadAddress) -> Self {
        Self::BadAddress { address, problem }
    }
}
