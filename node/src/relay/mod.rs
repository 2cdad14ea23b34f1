//! A circuit relay (libp2p's version 2) at which partners with no open port meet.
//!
//! It serves listed peers only. What it carries is encrypted from end to end, and it logs nothing
//! of who talks to whom, or when.

mod allow;
mod hosted;
mod paced;

use std::collections::HashSet;
use std::time::Duration;

use futures::StreamExt;
use libp2p::identity::Keypair;
use libp2p::multiaddr::Protocol;
use libp2p::swarm::{ListenError, SwarmEvent};
use libp2p::{Multiaddr, PeerId, Swarm, ping, relay};
use tokio::time::Instant;

use crate::home::address::{is_circuit, without_id};
use crate::peer::Error;
use crate::peer::descriptors;
use crate::peer::listeners::Listeners;
use crate::peer::tcp::Tcp;
use crate::peer::transport::{self, MAX_STREAMS};
use crate::peer::twins::{MAX_CONNECTIONS, RollCall};
pub use allow::{AllowError, Allowed, Guest, allow};
use behaviour::{Behaviour, BehaviourEvent};
pub use hosted::HostedRelay;
use paced::PacedRelay;

/// Circuits that one peer may have open. Each takes one stream of its connection.
const CIRCUITS_PER_PEER: usize = MAX_STREAMS - 64;
/// Circuits in all. Each may buffer a little over half a mebibyte.
const CIRCUITS: usize = 4096;
/// The least time between two log lines about strangers, who can make up any number of ids.
const STRANGER_LOG_PAUSE: Duration = Duration::from_secs(10);

/// A relay's settings. Start from the default and set what differs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RelayConfig {
    /// The TCP ports to open.
    pub listen: Vec<Multiaddr>,
    /// The peers that may use the relay, at either end of a circuit.
    pub allowed: Vec<PeerId>,
    /// How long a reservation lasts unless it is renewed. It is read at the start only.
    pub reservation: Duration,
}

impl Default for RelayConfig {
    fn default() -> Self {
        // A peer times its renewal by its own clock, so a long term forgives a wrong one. A
        // reservation ends with its connection in any case.
        Self { listen: Vec::new(), allowed: Vec::new(), reservation: Duration::from_secs(86_400) }
    }
}

/// A relay, which works while [`Relay::serve`] is being awaited and stops when it is dropped.
pub struct Relay {
    swarm: Swarm<Behaviour>,
    listeners: Listeners,
    last_stranger: Option<Instant>,
}

mod behaviour {
    use libp2p::ping;
    use libp2p::swarm::NetworkBehaviour;

    use super::paced::PacedRelay;
    use crate::peer::gate::Gate;
    use crate::peer::twins::RollCall;

    #[derive(NetworkBehaviour)]
    pub(super) struct Behaviour {
        pub(super) gate: Gate,
        /// It also closes dead connections, down which new circuits would otherwise be sent.
        pub(super) roll_call: RollCall,
        pub(super) relay: PacedRelay,
        pub(super) ping: ping::Behaviour,
    }
}

impl Relay {
    /// Opens the relay's ports.
    pub async fn start(identity: &Keypair, config: &RelayConfig) -> Result<Self, Error> {
        let limits = relay::Config {
            max_reservations: usize::MAX,
            max_reservations_per_peer: MAX_CONNECTIONS,
            reservation_duration: config.reservation,
            max_circuits: CIRCUITS,
            max_circuits_per_peer: CIRCUITS_PER_PEER,
            // A circuit is a link that stays up for months: libp2p's two minutes and 128 KiB would
            // cut it in the middle of an answer. These are the longest time and "no limit".
            max_circuit_duration: Duration::from_secs(u32::MAX.into()),
            max_circuit_bytes: 0,
            // The default rates would lock out a listed peer that redials a partner who is down.
            reservation_rate_limiters: Vec::new(),
            circuit_src_rate_limiters: Vec::new(),
        };
        let behaviour = Behaviour {
            gate: Default::default(),
            roll_call: RollCall::new(),
            relay: PacedRelay::new(relay::Behaviour::new(identity.public().to_peer_id(), limits)),
            ping: transport::pings(),
        };
        let mut relay = Self {
            swarm: transport::swarm(identity, Tcp::default(), behaviour)?,
            listeners: Listeners::default(),
            last_stranger: None,
        };
        relay.reconfigure(config)?;
        while let Some(until) = relay.listeners.incomplete_until() {
            let _: Result<(), _> = tokio::time::timeout_at(until, relay.step()).await;
        }
        Ok(relay)
    }

    /// The addresses that peers put in their `listen` setting, one for each interface.
    pub fn addresses(&self) -> Vec<Multiaddr> {
        self.listeners
            .addresses()
            .map(|direct| place(direct, *self.swarm.local_peer_id()))
            .collect()
    }

    /// Applies new settings, and at once ends the circuits of peers that are no longer listed.
    ///
    /// If a new port cannot be opened, the old ones stay open and the list still applies.
    pub fn reconfigure(&mut self, config: &RelayConfig) -> Result<(), Error> {
        let allowed: HashSet<_> = config.allowed.iter().copied().collect();
        for revoked in self.swarm.behaviour_mut().gate.allow_only(allowed) {
            // It is an error only if there was no connection to close.
            let _ = self.swarm.disconnect_peer_id(revoked);
        }
        descriptors::reserve_for(config.allowed.len())?;
        if let Some(address) = config.listen.iter().find(|address| is_circuit(address)) {
            let problem = "a relay needs a port of its own, and cannot listen at another relay";
            return Err(Error::BadAddress { address: address.clone(), problem });
        }
        self.listeners.set(&mut self.swarm, config.listen.iter())
    }

    /// Relays for ever. It is cancel-safe, so it can be raced against a signal or a change.
    pub async fn serve(&mut self) -> std::convert::Infallible {
        loop {
            self.step().await;
            tokio::task::coop::consume_budget().await;
        }
    }

    async fn step(&mut self) {
        let event = self.swarm.select_next_some().await;
        self.listeners.observe(&event);
        match event {
            // libp2p's relay stays off until it has an external address. cusp's peers keep to the
            // address that they were given, so it does no harm if these lie behind a NAT.
            SwarmEvent::NewListenAddr { address, .. } => self.swarm.add_external_address(address),
            SwarmEvent::IncomingConnectionError {
                peer_id: Some(stranger),
                error: ListenError::Denied { .. },
                ..
            } if self.last_stranger.is_none_or(|at| at.elapsed() > STRANGER_LOG_PAUSE) => {
                self.last_stranger = Some(Instant::now());
                tracing::info!("turned away {stranger}, which is not listed");
            }
            SwarmEvent::Behaviour(BehaviourEvent::Ping(ping::Event {
                peer,
                connection,
                result,
            })) => match result {
                Ok(_) => self.swarm.behaviour_mut().roll_call.heard(peer, connection),
                Err(_) => drop(self.swarm.close_connection(connection)),
            },
            _ => {}
        }
    }
}

/// The address at which peers listen on the relay `id`, which is dialled at `direct`.
pub fn place(direct: &Multiaddr, id: PeerId) -> Multiaddr {
    without_id(direct).with(Protocol::P2p(id)).with(Protocol::P2pCircuit)
}
