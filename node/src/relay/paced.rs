//! libp2p's relay, with a queue before each peer that is being dialled.
//!
//! For each new circuit the relay asks the peer at the far end. libp2p has ten such questions open
//! on a connection at most, and drops any further one without a word to the caller.
//!
//! The types of its orders to connections are private, so they are told apart by where they go. An
//! event on the caller's connection that leads to an order for another peer's connection, under the
//! caller's id, is the question. An event that leads to an order for another peer's connection, under
//! that peer's own id, is the answer on its way back.

use std::collections::{HashMap, VecDeque};
use std::task::{Context, Poll, Waker};

use libp2p::core::Endpoint;
use libp2p::core::transport::PortUse;
use libp2p::swarm::{
    ConnectionDenied, ConnectionId, FromSwarm, NetworkBehaviour, NotifyHandler, THandler,
    THandlerInEvent, THandlerOutEvent, ToSwarm,
};
use libp2p::{Multiaddr, PeerId, relay};

const QUESTIONS_AT_ONCE: usize = 10;

type Action = ToSwarm<relay::Event, THandlerInEvent<relay::Behaviour>>;

pub(super) struct PacedRelay {
    inner: relay::Behaviour,
    connections: HashMap<ConnectionId, Connection>,
    ready: VecDeque<Action>,
}

struct Connection {
    peer: PeerId,
    open_questions: usize,
    waiting_questions: VecDeque<Action>,
}

impl PacedRelay {
    pub(super) fn new(inner: relay::Behaviour) -> Self {
        Self { inner, connections: HashMap::new(), ready: VecDeque::new() }
    }

    /// The swarm polls this behaviour after each event that it hands over, so no wake-up is lost.
    fn next_action(&mut self) -> Option<Action> {
        match self.inner.poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(action) => Some(action),
            Poll::Pending => None,
        }
    }

    /// Passes on or queues an `action` that an event on the connection `cause` has led to.
    fn route(&mut self, cause: ConnectionId, action: Action) {
        let (under, target) = match &action {
            ToSwarm::NotifyHandler { peer_id, handler: NotifyHandler::One(target), .. }
                if *target != cause =>
            {
                (*peer_id, *target)
            }
            _ => return self.ready.push_back(action),
        };
        let asked = match self.connections.get_mut(&target) {
            Some(far_end) if far_end.peer != under => {
                far_end.waiting_questions.push_back(action);
                target
            }
            // An answer frees its place even if the caller has gone.
            _ => {
                self.ready.push_back(action);
                if let Some(far_end) = self.connections.get_mut(&cause) {
                    far_end.open_questions = far_end.open_questions.saturating_sub(1);
                }
                cause
            }
        };
        if let Some(far_end) = self.connections.get_mut(&asked)
            && far_end.open_questions < QUESTIONS_AT_ONCE
            && let Some(question) = far_end.waiting_questions.pop_front()
        {
            far_end.open_questions += 1;
            self.ready.push_back(question);
        }
    }
}

impl NetworkBehaviour for PacedRelay {
    type ConnectionHandler = THandler<relay::Behaviour>;
    type ToSwarm = relay::Event;

    fn handle_established_inbound_connection(
        &mut self,
        connection: ConnectionId,
        peer: PeerId,
        local: &Multiaddr,
        remote: &Multiaddr,
    ) -> Result<THandler<Self>, ConnectionDenied> {
        self.inner.handle_established_inbound_connection(connection, peer, local, remote)
    }

    fn handle_established_outbound_connection(
        &mut self,
        connection: ConnectionId,
        peer: PeerId,
        address: &Multiaddr,
        role: Endpoint,
        port: PortUse,
    ) -> Result<THandler<Self>, ConnectionDenied> {
        self.inner.handle_established_outbound_connection(connection, peer, address, role, port)
    }

    fn on_swarm_event(&mut self, event: FromSwarm) {
        match event {
            FromSwarm::ConnectionEstablished(new) => {
                let (peer, waiting_questions) = (new.peer_id, VecDeque::new());
                let connection = Connection { peer, open_questions: 0, waiting_questions };
                self.connections.insert(new.connection_id, connection);
            }
            // Dropping a question closes its caller's stream, so the caller dials again.
            FromSwarm::ConnectionClosed(old) => drop(self.connections.remove(&old.connection_id)),
            _ => {}
        }
        self.inner.on_swarm_event(event);
    }

    fn on_connection_handler_event(
        &mut self,
        peer: PeerId,
        connection: ConnectionId,
        event: THandlerOutEvent<Self>,
    ) {
        while let Some(earlier) = self.next_action() {
            self.ready.push_back(earlier);
        }
        self.inner.on_connection_handler_event(peer, connection, event);
        while let Some(action) = self.next_action() {
            self.route(connection, action);
        }
    }

    fn poll(&mut self, cx: &mut Context<'_>) -> Poll<Action> {
        self.ready.pop_front().map_or_else(|| self.inner.poll(cx), Poll::Ready)
    }
}
