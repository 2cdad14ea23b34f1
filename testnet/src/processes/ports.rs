//! Loopback ports that a party can keep while it is stopped.

use std::collections::HashSet;
use std::net::{Ipv4Addr, TcpListener};
use std::ops::Range;

use libp2p::Multiaddr;
use libp2p::multiaddr::Protocol;

use super::Error;

/// Below the range from which systems number outgoing connections, so that none takes a stopped
/// party's port.
const RANGE: Range<u16> = 10_000..32_768;
const TRIES: usize = 1000;

/// Hands out ports that were free a moment ago, each once.
#[derive(Default)]
pub(super) struct Ports(HashSet<u16>);

impl Ports {
    pub(super) fn next(&mut self) -> Result<Multiaddr, Error> {
        let mut source = std::io::ErrorKind::AddrInUse.into();
        for _ in 0..TRIES {
            let port = rand::random_range(RANGE);
            match TcpListener::bind((Ipv4Addr::LOCALHOST, port)) {
                Ok(_) if self.0.insert(port) => {
                    return Ok(Multiaddr::from(Ipv4Addr::LOCALHOST).with(Protocol::Tcp(port)));
                }
                Ok(_) => {}
                Err(error) => source = error,
            }
        }
        Err(Error::Io { action: "find a free port on 127.0.0.1".into(), source })
    }
}
