//! What a peer knows of its link to one partner or relay.

use std::time::Duration;

use cusp_protocol::PeerKey;
use libp2p::core::transport::ListenerId;
use libp2p::swarm::ConnectionId;
use libp2p::{Multiaddr, PeerId};
use serde::{Deserialize, Serialize};
use tokio::time::Instant;

use super::calls::CallId;
use super::{Fault, peer_key};
use crate::home::address::relay_of;

/// The link to a partner or relay, at one moment.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Link {
    /// Who is at the other end.
    pub id: PeerId,
    /// Whether the link is up.
    pub state: LinkState,
    /// The latest round trip, while it is up.
    pub latency: Option<Duration>,
    /// Whether it goes through a relay.
    pub relayed: bool,
    /// Why it is not up, or why a relay that is up holds no reservation.
    pub last_error: Option<Fault>,
}

/// Whether a link is up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LinkState {
    /// The other end has proved its id, accepted ours, and answers.
    Connected,
    /// The first dial is under way.
    Dialling,
    /// The partner has no address, so it is up to it to dial.
    Waiting,
    /// Dialling has failed, and goes on.
    Down,
}

impl LinkState {
    /// The word used on screen and in JSON.
    pub const fn as_str(self) -> &'static str {
        match self {
            Self::Connected => "connected",
            Self::Dialling => "dialling",
            Self::Waiting => "waiting",
            Self::Down => "down",
        }
    }
}

/// The state behind a [`Link`].
pub(super) struct Entry {
    pub(super) key: PeerKey,
    /// Whether it may send requests. A relay may not.
    pub(super) partner: bool,
    pub(super) relay: Option<Box<Relay>>,
    pub(super) addresses: Vec<Multiaddr>,
    /// Oldest first.
    pub(super) connections: Vec<Connection>,
    pub(super) dial: Option<Dial>,
    pub(super) retry_at: Option<Instant>,
    /// Dials and short-lived connections that have failed in a row.
    pub(super) failures: u32,
    pub(super) latency: Option<Duration>,
    pub(super) last_error: Option<Fault>,
    /// Requests that wait for a connection.
    pub(super) waiting: Vec<CallId>,
}

#[derive(Default)]
pub(super) struct Relay {
    /// The partners that are dialled through it.
    pub(super) behind: Vec<PeerId>,
    /// This peer's own address there, if it listens there.
    pub(super) place: Option<Multiaddr>,
    /// The reservation that has been asked for or granted.
    pub(super) listener: Option<ListenerId>,
    pub(super) reserved: bool,
}

pub(super) struct Connection {
    pub(super) id: ConnectionId,
    pub(super) opened: Instant,
    pub(super) dialled: bool,
    pub(super) relayed: bool,
    /// When the other end last sent anything. Until it has, it may yet turn this peer away.
    pub(super) heard: Option<Instant>,
    /// Why this peer is closing it.
    pub(super) dropped: Option<Fault>,
}

pub(super) struct Dial {
    pub(super) id: ConnectionId,
    pub(super) started: Instant,
    /// Whether there is now a way to the partner that this dial does not try.
    pub(super) outdated: bool,
}

impl Entry {
    pub(super) fn new(id: &PeerId) -> Self {
        Self {
            key: peer_key(id),
            partner: false,
            relay: None,
            addresses: Vec::new(),
            connections: Vec::new(),
            dial: None,
            retry_at: None,
            failures: 0,
            latency: None,
            last_error: None,
            waiting: Vec::new(),
        }
    }

    pub(super) fn is_up(&self) -> bool {
        self.connections.iter().any(|connection| connection.heard.is_some())
    }

    /// Whether there is a connection, or one on its way.
    pub(super) fn is_busy(&self) -> bool {
        self.dial.is_some() || !self.connections.is_empty()
    }

    /// The relays that its addresses go through.
    pub(super) fn relays(&self) -> impl Iterator<Item = PeerId> {
        self.addresses.iter().filter_map(relay_of).map(|(relay, _)| relay)
    }

    pub(super) fn view(&self, id: PeerId) -> Link {
        let up = self.is_up();
        let state = match &self.last_error {
            _ if up => LinkState::Connected,
            _ if self.addresses.is_empty() => LinkState::Waiting,
            Some(_) => LinkState::Down,
            None => LinkState::Dialling,
        };
        Link {
            id,
            state,
            latency: self.latency.filter(|_| up),
            relayed: up && self.connections.iter().all(|connection| connection.relayed),
            last_error: self.last_error.clone(),
        }
    }
}
