//! Who may connect: the allow list, and a bound on strangers' unfinished handshakes.

use std::collections::{HashMap, HashSet};
use std::convert::Infallible;
use std::net::{IpAddr, Ipv6Addr};
use std::task::{Context, Poll};

use libp2p::core::Endpoint;
use libp2p::core::transport::PortUse;
use libp2p::multiaddr::Protocol;
use libp2p::swarm::{
    ConnectionDenied, ConnectionId, FromSwarm, NetworkBehaviour, THandlerInEvent, ToSwarm, dummy,
};
use libp2p::{Multiaddr, PeerId};

/// Unfinished handshakes from one source, beyond one for each partner: they may share a host.
const HANDSHAKES_PER_SOURCE: usize = 16;
/// How many sources may use up their share before nobody gets in.
const GREEDY_SOURCES: usize = 16;

#[derive(Debug, thiserror::Error)]
enum Denied {
    #[error("it is not a listed partner")]
    Stranger,
    #[error("too many handshakes are unfinished")]
    Crowded,
}

/// It must come first in a derived behaviour: the others note a connection before it is denied.
#[derive(Default)]
pub(crate) struct Gate {
    allowed: HashSet<PeerId>,
    handshakes: HashMap<ConnectionId, Source>,
    per_source: HashMap<Source, usize>,
}

/// An IPv4 address or an IPv6 /64. All that comes through relays counts as one source.
type Source = Option<IpAddr>;

impl Gate {
    /// Replaces the list, and returns the peers that have left it, for the caller to disconnect.
    pub(crate) fn allow_only(&mut self, allowed: HashSet<PeerId>) -> Vec<PeerId> {
        let revoked = self.allowed.difference(&allowed).copied().collect();
        self.allowed = allowed;
        revoked
    }

    fn admit(&self, peer: &PeerId) -> Result<dummy::ConnectionHandler, ConnectionDenied> {
        let known = self.allowed.contains(peer);
        known
            .then_some(dummy::ConnectionHandler)
            .ok_or_else(|| ConnectionDenied::new(Denied::Stranger))
    }

    fn handshake_over(&mut self, connection: ConnectionId) {
        if let Some(source) = self.handshakes.remove(&connection)
            && let Some(count) = self.per_source.get_mut(&source)
        {
            *count -= 1;
            if *count == 0 {
                self.per_source.remove(&source);
            }
        }
    }
}

impl NetworkBehaviour for Gate {
    type ConnectionHandler = dummy::ConnectionHandler;
    type ToSwarm = Infallible;

    fn handle_pending_inbound_connection(
        &mut self,
        connection: ConnectionId,
        _: &Multiaddr,
        remote: &Multiaddr,
    ) -> Result<(), ConnectionDenied> {
        let source = match remote.iter().next() {
            Some(Protocol::Ip4(ip)) => Some(ip.into()),
            Some(Protocol::Ip6(ip)) => Some(Ipv6Addr::from_bits(ip.to_bits() >> 64 << 64).into()),
            _ => None,
        };
        let share = HANDSHAKES_PER_SOURCE + self.allowed.len();
        let in_all = HANDSHAKES_PER_SOURCE * GREEDY_SOURCES + 2 * self.allowed.len();
        let taken = self.per_source.get(&source).copied().unwrap_or(0);
        if taken >= share || self.handshakes.len() >= in_all {
            return Err(ConnectionDenied::new(Denied::Crowded));
        }
        self.per_source.insert(source, taken + 1);
        self.handshakes.insert(connection, source);
        Ok(())
    }

    fn handle_established_inbound_connection(
        &mut self,
        connection: ConnectionId,
        peer: PeerId,
        _: &Multiaddr,
        _: &Multiaddr,
    ) -> Result<Self::ConnectionHandler, ConnectionDenied> {
        self.handshake_over(connection);
        self.admit(&peer)
    }

    fn handle_established_outbound_connection(
        &mut self,
        _: ConnectionId,
        peer: PeerId,
        _: &Multiaddr,
        _: Endpoint,
        _: PortUse,
    ) -> Result<Self::ConnectionHandler, ConnectionDenied> {
        self.admit(&peer)
    }

    fn on_swarm_event(&mut self, event: FromSwarm) {
        if let FromSwarm::ListenFailure(failure) = event {
            self.handshake_over(failure.connection_id);
        }
    }

    fn on_connection_handler_event(&mut self, _: PeerId, _: ConnectionId, event: Infallible) {
        match event {}
    }

    fn poll(&mut self, _: &mut Context<'_>) -> Poll<ToSwarm<Infallible, THandlerInEvent<Self>>> {
        Poll::Pending
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn knock(gate: &mut Gate, number: usize, from: &str) -> bool {
        let (connection, from) = (ConnectionId::new_unchecked(number), from.parse().unwrap());
        gate.handle_pending_inbound_connection(connection, &Multiaddr::empty(), &from).is_ok()
    }

    #[test]
    fn one_source_cannot_crowd_out_the_others() {
        let mut gate = Gate::default();
        let let_in =
            (0..1000).filter(|n| knock(&mut gate, *n, &format!("/ip6/2001:db8::{n:x}/tcp/1")));
        assert_eq!(let_in.count(), HANDSHAKES_PER_SOURCE);
        assert!(knock(&mut gate, 1000, "/ip4/192.0.2.1/tcp/1"));

        gate.handshake_over(ConnectionId::new_unchecked(0));
        assert!(knock(&mut gate, 1001, "/ip6/2001:db8::1/tcp/1"));
    }

    #[test]
    fn many_sources_are_bounded_together_and_leave_nothing_behind() {
        let mut gate = Gate::default();
        let let_in =
            (0..1000).filter(|n| knock(&mut gate, *n, &format!("/ip6/2001:db8:{n:x}::1/tcp/1")));
        assert_eq!(let_in.count(), HANDSHAKES_PER_SOURCE * GREEDY_SOURCES);
        (0..1000).for_each(|n| gate.handshake_over(ConnectionId::new_unchecked(n)));
        assert!(gate.per_source.is_empty() && gate.handshakes.is_empty());
    }
}
