//! The address at which partners can reach this party.

use std::collections::HashSet;
use std::net::{IpAddr, TcpListener};

use crate::Multiaddr;
use multiaddr::Protocol;

use crate::address::socket;
use crate::platform;
use crate::{Error, Listing, PeerId, Problem, Settings};

impl Settings {
    /// Puts a free port in place of each port 0, since partners need one that lasts.
    pub fn choose_ports(&mut self) -> Result<(), Error> {
        // All stay open until the end, so that none is handed out twice.
        let mut held = Vec::new();
        for address in &mut self.listen {
            let Some((ip, 0)) = socket(address) else { continue };
            let refuse = |error| Problem::new(format!("cannot listen on {address}: {error}"));
            let listener = TcpListener::bind((ip, 0)).map_err(refuse)?;
            let port = listener.local_addr().map_err(refuse)?.port();
            *address = Multiaddr::from(ip).with(Protocol::Tcp(port));
            held.push(listener);
        }
        Ok(())
    }

    /// The suppliers of `service` that this party cannot dial and so must wait for.
    pub fn suppliers_that_dial(&self, service: &str) -> Vec<PeerId> {
        let dialled: HashSet<_> =
            self.partners().filter_map(|(_, id, address)| address.and(Some(id))).collect();
        let children =
            self.services.get(service).into_iter().flat_map(|one| one.subprocessors.values());
        let callers = children.filter_map(|child| match child.listing {
            Listing::Peer { peer, .. } if !dialled.contains(&peer) => Some(peer),
            _ => None,
        });
        callers.collect()
    }

    /// The best address to give a partner, with no final `/p2p/ID`. None if the party only dials.
    pub fn address_for_partners(&self) -> Option<Multiaddr> {
        // Whoever reserves at a relay does so because the ports cannot be reached.
        let relayed = self.listen.iter().find(|address| socket(address).is_none());
        if let Some(address) = self.announce.as_ref().or(relayed) {
            let mut address = address.clone();
            if let Some(Protocol::P2p(_)) = address.iter().last() {
                address.pop();
            }
            return Some(address);
        }
        let sockets = self.listen.iter().filter_map(socket).map(|(ip, port)| {
            (if ip.is_unspecified() { platform::host_address(ip.is_ipv6()) } else { ip }, port)
        });
        let (ip, port) = sockets.min_by_key(|(ip, _)| Reach::of_ip(*ip))?;
        Some(Multiaddr::from(ip).with(Protocol::Tcp(port)))
    }
}

/// From how far away an address can be dialled, as far as its form tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    /// From anywhere that a firewall allows.
    Anywhere,
    /// From the same private network.
    Network,
    /// From this host.
    Host,
}

impl Reach {
    /// The reach of `address`.
    pub fn of(address: &Multiaddr) -> Self {
        match address.iter().next() {
            Some(Protocol::Ip4(ip)) => Self::of_ip(ip.into()),
            Some(Protocol::Ip6(ip)) => Self::of_ip(ip.into()),
            _ => Self::Anywhere,
        }
    }

    fn of_ip(ip: IpAddr) -> Self {
        match ip {
            _ if ip.is_loopback() => Self::Host,
            IpAddr::V4(ip) if ip.is_private() || ip.is_link_local() => Self::Network,
            IpAddr::V6(ip) if ip.is_unique_local() || ip.is_unicast_link_local() => Self::Network,
            _ => Self::Anywhere,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn listening(addresses: &[&str]) -> Settings {
        let listen = addresses.iter().map(|address| address.parse().unwrap()).collect();
        Settings { listen, ..Settings::new("Shop") }
    }

    #[test]
    fn a_wildcard_and_port_0_become_an_address_of_this_host() {
        let mut settings = listening(&["/ip4/0.0.0.0/tcp/0"]);
        settings.choose_ports().unwrap();
        let (ip, port) = socket(&settings.address_for_partners().unwrap()).unwrap();
        assert!(!ip.is_unspecified() && port != 0);
        TcpListener::bind((ip, 0)).expect("the address should be this host's own");
    }

    #[test]
    fn the_address_with_the_longest_reach_wins() {
        let best = |settings: &Settings| settings.address_for_partners().unwrap().to_string();
        let ports = ["/ip4/127.0.0.1/tcp/1", "/ip4/192.0.2.1/tcp/2", "/ip4/10.0.0.1/tcp/3"];
        let mut settings = listening(&ports);
        assert_eq!(best(&settings), ports[1]);
        let relay = format!("/dns/relay.example/tcp/4/p2p/{}/p2p-circuit", crate::PeerId::random());
        settings.listen.push(relay.parse().unwrap());
        assert_eq!(best(&settings), relay);
        settings.announce = "/dns/shop.example/tcp/5".parse().ok();
        assert_eq!(best(&settings), "/dns/shop.example/tcp/5");
        assert_eq!(listening(&[]).address_for_partners(), None);
    }
}
