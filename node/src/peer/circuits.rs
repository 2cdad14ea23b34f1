//! libp2p's relay client, run only on the connections to this peer's relays.
//!
//! Left to itself it runs on every connection, which costs time on each and lets any partner
//! speak the relay protocols to this peer.

use std::collections::HashSet;
use std::task::{Context, Poll};

use libp2p::core::Endpoint;
use libp2p::core::transport::PortUse;
use libp2p::relay::client;
use libp2p::swarm::derive_prelude::Either;
use libp2p::swarm::{
    ConnectionDenied, ConnectionId, FromSwarm, NetworkBehaviour, THandler, THandlerInEvent,
    THandlerOutEvent, ToSwarm, dummy,
};
use libp2p::{Multiaddr, PeerId};

pub(super) struct Circuits {
    client: client::Behaviour,
    pub(super) relays: HashSet<PeerId>,
    /// The connections that `client` has been told of.
    known: HashSet<ConnectionId>,
}

impl Circuits {
    pub(super) fn new(client: client::Behaviour) -> Self {
        Self { client, relays: HashSet::new(), known: HashSet::new() }
    }
}

impl NetworkBehaviour for Circuits {
    type ConnectionHandler = THandler<client::Behaviour>;
    type ToSwarm = client::Event;

    /// Relays never dial.
    fn handle_established_inbound_connection(
        &mut self,
        _: ConnectionId,
        _: PeerId,
        _: &Multiaddr,
        _: &Multiaddr,
    ) -> Result<THandler<Self>, ConnectionDenied> {
        Ok(Either::Right(dummy::ConnectionHandler))
    }

    fn handle_established_outbound_connection(
        &mut self,
        connection: ConnectionId,
        peer: PeerId,
        address: &Multiaddr,
        role: Endpoint,
        port: PortUse,
    ) -> Result<THandler<Self>, ConnectionDenied> {
        if !self.relays.contains(&peer) {
            return Ok(Either::Right(dummy::ConnectionHandler));
        }
        self.known.insert(connection);
        self.client.handle_established_outbound_connection(connection, peer, address, role, port)
    }

    fn on_swarm_event(&mut self, event: FromSwarm) {
        let concerns_client = match event {
            FromSwarm::ConnectionEstablished(new) => self.known.contains(&new.connection_id),
            FromSwarm::ConnectionClosed(closed) => self.known.remove(&closed.connection_id),
            _ => true,
        };
        if concerns_client {
            self.client.on_swarm_event(event);
        }
    }

    fn on_connection_handler_event(
        &mut self,
        peer: PeerId,
        connection: ConnectionId,
        event: THandlerOutEvent<Self>,
    ) {
        self.client.on_connection_handler_event(peer, connection, event);
    }

    fn poll(
        &mut self,
        cx: &mut Context<'_>,
    ) -> Poll<ToSwarm<client::Event, THandlerInEvent<Self>>> {
        self.client.poll(cx)
    }
}
