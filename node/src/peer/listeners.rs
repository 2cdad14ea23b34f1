//! The TCP ports that a peer or relay has open.

use std::io;
use std::net::{SocketAddr, TcpListener};
use std::time::Duration;

use libp2p::core::transport::ListenerId;
use libp2p::swarm::{NetworkBehaviour, SwarmEvent};
use libp2p::{Multiaddr, Swarm, TransportError};
use tokio::time::Instant;

use super::Error;
use crate::home::address::socket_of;

/// How long start-up waits for a port to report an address. With no interface up, none comes.
const FIRST_ADDRESS: Duration = Duration::from_secs(2);
/// How long it then waits for the other interfaces behind a wildcard.
const OTHER_ADDRESSES: Duration = Duration::from_millis(50);

#[derive(Default)]
pub(crate) struct Listeners(Vec<Port>);

struct Port {
    socket: SocketAddr,
    id: ListenerId,
    opened: Instant,
    addresses: Vec<Multiaddr>,
}

impl Listeners {
    /// Makes `wanted` the open ports or, on an error, changes nothing.
    pub(crate) fn set<'a, B: NetworkBehaviour>(
        &mut self,
        swarm: &mut Swarm<B>,
        wanted: impl Iterator<Item = &'a Multiaddr>,
    ) -> Result<(), Error> {
        let before = self.0.len();
        let opened: Result<Vec<_>, _> = wanted.map(|address| self.open(swarm, address)).collect();
        let closing: Vec<_> = match &opened {
            Ok(keep) => self.0.extract_if(.., |port| !keep.contains(&port.socket)).collect(),
            Err(_) => self.0.split_off(before),
        };
        for port in closing {
            swarm.remove_listener(port.id);
        }
        opened.map(drop)
    }

    fn open<B: NetworkBehaviour>(
        &mut self,
        swarm: &mut Swarm<B>,
        address: &Multiaddr,
    ) -> Result<SocketAddr, Error> {
        let socket = socket_of(address)?;
        // The settings may now name the port that the system chose, which Windows would not open twice.
        let is_it = |port: &&Port| {
            port.socket == socket || SocketAddr::new(port.socket.ip(), port.number()) == socket
        };
        if let Some(port) = self.0.iter().find(is_it) {
            return Ok(port.socket);
        }
        // libp2p sets SO_REUSEPORT, with which it would share a second peer's port and say nothing.
        if socket.port() != 0 && !self.0.iter().any(|port| port.number() == socket.port()) {
            TcpListener::bind(socket).map_err(|error| explain(address, &error))?;
        }
        let id = swarm.listen_on(address.clone()).map_err(|error| match error {
            TransportError::Other(error) => explain(address, &error),
            unsupported => {
                Error::Listen { address: address.clone(), cause: unsupported.to_string() }
            }
        })?;
        self.0.push(Port { socket, id, opened: Instant::now(), addresses: Vec::new() });
        Ok(socket)
    }

    /// Takes note of an event, and says whether the addresses have changed.
    pub(crate) fn observe<T>(&mut self, event: &SwarmEvent<T>) -> bool {
        match event {
            SwarmEvent::NewListenAddr { listener_id, address } => self.edit(*listener_id, |port| {
                if !port.addresses.contains(address) {
                    port.addresses.push(address.clone());
                }
            }),
            SwarmEvent::ExpiredListenAddr { listener_id, address } => {
                self.edit(*listener_id, |port| port.addresses.retain(|other| other != address))
            }
            SwarmEvent::ListenerClosed { listener_id, .. } => {
                self.0.retain(|port| port.id != *listener_id);
                true
            }
            SwarmEvent::ListenerError { error, .. } => {
                tracing::warn!("cannot accept a connection: {error}");
                false
            }
            _ => false,
        }
    }

    fn edit(&mut self, id: ListenerId, change: impl FnOnce(&mut Port)) -> bool {
        self.0.iter_mut().find(|port| port.id == id).map(change).is_some()
    }

    pub(crate) fn addresses(&self) -> impl Iterator<Item = &Multiaddr> {
        self.0.iter().flat_map(|port| &port.addresses)
    }

    /// Until when it is worth waiting for more addresses, if it still is.
    pub(crate) fn incomplete_until(&self) -> Option<Instant> {
        let waits = self.0.iter().filter_map(|port| match port.addresses.len() {
            0 => Some(port.opened + FIRST_ADDRESS),
            _ => port.socket.ip().is_unspecified().then(|| port.opened + OTHER_ADDRESSES),
        });
        waits.max().filter(|until| *until > Instant::now())
    }
}

impl Port {
    /// The port's number, which the system chose if the settings said 0.
    fn number(&self) -> u16 {
        let bound = self.addresses.first().and_then(|address| socket_of(address).ok());
        bound.unwrap_or(self.socket).port()
    }
}

fn explain(address: &Multiaddr, error: &io::Error) -> Error {
    let address = address.clone();
    let cause = match error.kind() {
        io::ErrorKind::AddrInUse => return Error::PortBusy { address },
        io::ErrorKind::AddrNotAvailable => {
            "this host has no such IP address. Use 0.0.0.0 to listen on all of them".to_owned()
        }
        io::ErrorKind::PermissionDenied => {
            "permission was denied. Use another port, above 1023".to_owned()
        }
        _ => error.to_string(),
    };
    Error::Listen { address, cause }
}
