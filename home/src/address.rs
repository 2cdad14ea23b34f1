//! The kinds of address that cusp dials and listens on.

use std::net::{IpAddr, SocketAddr};

use crate::{Multiaddr, PeerId};
use multiaddr::Protocol;

/// An address that is not of a kind that cusp uses.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("cannot use the address {address}: {problem}")]
pub struct BadAddress {
    /// The address.
    pub address: Multiaddr,
    /// What is wrong, and what a right one looks like.
    pub problem: &'static str,
}

/// Checks that a partner could be dialled at `address`, directly or through a relay.
pub fn check_dial_address(address: &Multiaddr) -> Result<(), BadAddress> {
    let bad = |problem| Err(BadAddress { address: address.clone(), problem });
    let first_hop = match relay_of(address) {
        Some((_, relay)) => relay,
        None if is_circuit(address) => {
            return bad("an address at a relay looks like \
                 /dns/relay.example.org/tcp/4001/p2p/RELAY_ID/p2p-circuit");
        }
        None => address.clone(),
    };
    match endpoint(&first_hop) {
        None => {
            bad("it should look like /dns/cusp.example.org/tcp/4001 or /ip4/192.0.2.1/tcp/4001")
        }
        Some((_, 0)) => bad("port 0 cannot be dialled. Give the port that the peer listens on"),
        Some((Host::Ip(ip), _)) if ip.is_unspecified() => bad(
            "0.0.0.0 and :: are for listening only. Give the host's name or its real IP address",
        ),
        Some(_) => Ok(()),
    }
}

/// Checks that `address` is a TCP port of this host, or a place at a relay.
pub fn check_listen_address(address: &Multiaddr) -> Result<(), BadAddress> {
    if is_circuit(address) { check_dial_address(address) } else { socket_of(address).map(drop) }
}

/// The host part of a TCP address.
#[derive(Debug, PartialEq, Eq)]
pub enum Host {
    /// An IP address.
    Ip(IpAddr),
    /// A name, and whether it is limited to IPv6 (true) or IPv4 (false).
    Name(String, Option<bool>),
}

impl Host {
    /// Whether it is this host, by its form alone.
    pub fn is_loopback(&self) -> bool {
        match self {
            Self::Ip(ip) => ip.is_loopback(),
            Self::Name(name, _) => name.eq_ignore_ascii_case("localhost"),
        }
    }
}

/// The host and port of a direct address, which may end in a peer id.
pub fn endpoint(address: &Multiaddr) -> Option<(Host, u16)> {
    let mut parts = address.iter();
    let host = match parts.next()? {
        Protocol::Ip4(ip) => Host::Ip(ip.into()),
        Protocol::Ip6(ip) => Host::Ip(ip.into()),
        Protocol::Dns(name) => Host::Name(name.into_owned(), None),
        Protocol::Dns4(name) => Host::Name(name.into_owned(), Some(false)),
        Protocol::Dns6(name) => Host::Name(name.into_owned(), Some(true)),
        _ => return None,
    };
    match (parts.next()?, parts.next(), parts.next()) {
        (Protocol::Tcp(port), None | Some(Protocol::P2p(_)), None) => Some((host, port)),
        _ => None,
    }
}

/// The socket that a listen address stands for.
pub fn socket_of(address: &Multiaddr) -> Result<SocketAddr, BadAddress> {
    match endpoint(address) {
        Some((Host::Ip(ip), port)) => Ok(SocketAddr::new(ip, port)),
        _ => Err(BadAddress {
            address: address.clone(),
            problem: "to listen, give an IP address and a port, such as /ip4/0.0.0.0/tcp/4001",
        }),
    }
}

/// The IP address and port, if that is all that `address` holds.
pub fn socket(address: &Multiaddr) -> Option<(IpAddr, u16)> {
    match address.iter().collect::<Vec<_>>()[..] {
        [Protocol::Ip4(ip), Protocol::Tcp(port)] => Some((ip.into(), port)),
        [Protocol::Ip6(ip), Protocol::Tcp(port)] => Some((ip.into(), port)),
        _ => None,
    }
}

/// Whether `address` goes through a relay.
pub fn is_circuit(address: &Multiaddr) -> bool {
    address.iter().any(|part| part == Protocol::P2pCircuit)
}

/// The id and direct address of the relay that a well-formed circuit address goes through.
pub fn relay_of(address: &Multiaddr) -> Option<(PeerId, Multiaddr)> {
    let mut rest = without_id(address);
    match (rest.pop()?, rest.pop()?) {
        (Protocol::P2pCircuit, Protocol::P2p(relay)) if !is_circuit(&rest) => Some((relay, rest)),
        _ => None,
    }
}

/// `address` less its final `/p2p/ID`, if it has one.
pub fn without_id(address: &Multiaddr) -> Multiaddr {
    let mut rest = address.clone();
    match rest.pop() {
        Some(Protocol::P2p(_)) => rest,
        _ => address.clone(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(text: &str) -> Multiaddr {
        text.replace("ID", &PeerId::random().to_string()).parse().unwrap()
    }

    #[test]
    fn tells_which_addresses_serve_to_dial_and_to_listen() {
        for (text, dial, listen) in [
            ("/ip4/192.0.2.1/tcp/4001", true, true),
            ("/ip6/::1/tcp/4001/p2p/ID", true, true),
            ("/dns/example.org/tcp/4001", true, false),
            ("/ip4/0.0.0.0/tcp/4001", false, true),
            ("/ip4/127.0.0.1/tcp/0", false, true),
            ("/dns4/example.org/tcp/4001/p2p/ID/p2p-circuit", true, true),
            ("/dns4/example.org/tcp/4001/p2p/ID/p2p-circuit/p2p/ID", true, true),
            ("/dns4/example.org/tcp/4001/p2p-circuit/p2p/ID", false, false),
            ("/p2p/ID/p2p-circuit", false, false),
            ("/ip4/192.0.2.1/tcp/1/p2p/ID/p2p-circuit/p2p/ID/p2p-circuit", false, false),
            ("/ip4/192.0.2.1/udp/4001/quic-v1", false, false),
            ("/ip4/192.0.2.1/tcp/443/ws", false, false),
            ("/ip4/192.0.2.1", false, false),
        ] {
            let address = parsed(text);
            assert_eq!(check_dial_address(&address).is_ok(), dial, "dialling {text}");
            assert_eq!(check_listen_address(&address).is_ok(), listen, "listening on {text}");
        }
    }
}
