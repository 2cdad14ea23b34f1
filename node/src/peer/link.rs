//! What a peer knows of its link to one partner or relay.

use std::time::Duration;

use cusp_protocol::PeerKey;
use libp2p::core::transport::ListenerId;
use libp2p::swarm::ConnectionId;
use libp2p::{Multiaddr, PeerId};
use serde::{Deserialize, Serialize};
use tokio::time::Instant;

use super::calls::CallId;
use super::dialling::LONGEST_PAUSE;
use super::{Fault, peer_key};
use crate::home::address::relay_of;

/// The longest pause between two dials, and then the time for a handshake and a roll call. It is
/// below `SILENCE`, so a request that is made at its start still has its response in time.
const PROBATION: Duration = LONGEST_PAUSE.saturating_add(Duration::from_secs(1));

/// The link to a partner or relay, at one moment.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Link {
    /// Who is at the other end.
    pub id: PeerId,
    /// Whether the link is up. One through a relay is `Connected` here: see [`Link::routed_state`].
    pub state: LinkState,
    /// The latest round trip, while it is up.
    pub latency: Option<Duration>,
    /// Whether it goes through a relay.
    pub relayed: bool,
    /// Why it is not up, or why a relay that is up holds no reservation.
    pub last_error: Option<Fault>,
    /// Whether the other end says that it sees two live peers under this peer's id.
    pub sees_our_twin: bool,
}

impl Link {
    /// The state, with [`LinkState::Relayed`] for a link that is up through a relay.
    pub fn routed_state(&self) -> LinkState {
        if self.relayed { LinkState::Relayed } else { self.state }
    }
}

/// Whether there is a connection to a partner or relay.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LinkState {
    /// The other end has proved its id, accepted ours, and answers.
    Connected,
    /// The same, through a relay.
    Relayed,
    /// The first dial is under way.
    #[serde(alias = "dialling")]
    Connecting,
    /// The partner has no address here, so it is the one to dial, and it has not.
    #[default]
    Waiting,
    /// Dialling has failed and goes on, or two live peers have the partner's id.
    Down,
}

impl LinkState {
    /// The first dial is under way.
    #[deprecated = "use `LinkState::Connecting`"]
    #[allow(non_upper_case_globals)]
    pub const Dialling: Self = Self::Connecting;

    /// The word used on screens and in JSON.
    pub const fn as_str(self) -> &'static str {
        match self {
            Self::Connected => "connected",
            Self::Relayed => "relayed",
            Self::Connecting => "connecting",
            Self::Waiting => "waiting",
            Self::Down => "down",
        }
    }

    /// Whether messages can pass.
    pub const fn is_up(self) -> bool {
        matches!(self, Self::Connected | Self::Relayed)
    }
}

/// A partner or relay: the state behind a [`Link`].
pub(super) struct Contact {
    pub(super) key: PeerKey,
    /// Since when this peer has let it in.
    admitted: Instant,
    /// Whether it may send requests. A relay may not.
    pub(super) partner: bool,
    /// Whether one of this party's services allows it as a customer.
    pub(super) customer: bool,
    /// Whether two live peers have its id, by the latest roll call.
    pub(super) has_twins: bool,
    pub(super) sees_our_twin: bool,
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

impl Contact {
    pub(super) fn new(id: &PeerId) -> Self {
        Self {
            key: peer_key(id),
            admitted: Instant::now(),
            partner: false,
            customer: false,
            has_twins: false,
            sees_our_twin: false,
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

    /// Until when its responses are kept back, if they still are.
    ///
    /// If a partner that dials this peer has a twin, either may be the first to notice that this
    /// peer has started, or has added it. So the first is believed only once both would be here.
    pub(super) fn probation_end(&self) -> Option<Instant> {
        Some(self.admitted + PROBATION)
            .filter(|end| self.addresses.is_empty() && *end > Instant::now())
    }

    /// Forgets the failures of a way to it that has changed.
    pub(super) fn start_afresh(&mut self) {
        self.failures = 0;
        self.last_error = None;
        self.dial.iter_mut().for_each(|dial| dial.outdated = true);
    }

    pub(super) fn is_up(&self) -> bool {
        self.connections.iter().any(|connection| connection.heard.is_some())
    }

    /// Whether a connection that is down is missed by someone who cannot make it themselves.
    ///
    /// A customer may have no way to dial this peer. A supplier is dialled at each request anyway.
    pub(super) fn must_redial_promptly(&self) -> bool {
        self.customer || self.relay.is_some()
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
        let up = self.is_up() && !self.has_twins;
        let state = match &self.last_error {
            _ if self.has_twins => LinkState::Down,
            _ if up => LinkState::Connected,
            _ if self.addresses.is_empty() => LinkState::Waiting,
            Some(_) => LinkState::Down,
            None => LinkState::Connecting,
        };
        Link {
            id,
            state,
            latency: self.latency.filter(|_| up),
            relayed: up && self.connections.iter().all(|connection| connection.relayed),
            last_error: self.has_twins.then(Fault::twins).or_else(|| self.last_error.clone()),
            sees_our_twin: self.sees_our_twin,
        }
    }
}
