//! The protocols that a peer speaks. Identify is not among them: it discloses every address.

use cusp_protocol::PROTOCOL;
use cusp_protocol::limits::SILENCE;
use libp2p::identity::Keypair;
use libp2p::request_response::{self, ProtocolSupport};
use libp2p::swarm::NetworkBehaviour;
use libp2p::{StreamProtocol, Swarm, Transport, ping, relay};

use super::circuit_queue::CircuitQueue;
use super::circuits::Circuits;
use super::codec::Codec;
use super::gate::Gate;
use super::tcp::Tcp;
use super::twins::RollCall;
use super::{Error, transport};

/// Requests open on one connection, in both directions together. A party sends about 70 at most.
const MAX_REQUESTS: usize = 192;

#[derive(NetworkBehaviour)]
pub(super) struct Behaviour {
    pub(super) gate: Gate,
    pub(super) roll_call: RollCall,
    pub(super) requests: request_response::Behaviour<Codec>,
    ping: ping::Behaviour,
    pub(super) circuits: Circuits,
}

pub(super) fn swarm(identity: &Keypair, tcp: Tcp) -> Result<Swarm<Behaviour>, Error> {
    let (relayed, client) = relay::client::new(identity.public().to_peer_id());
    let raw = CircuitQueue::new(relayed).or_transport(tcp).map_err(|error| error.into_inner());
    let requests = request_response::Behaviour::new(
        [(StreamProtocol::new(PROTOCOL), ProtocolSupport::Full)],
        request_response::Config::default()
            .with_request_timeout(SILENCE)
            .with_max_concurrent_streams(MAX_REQUESTS),
    );
    let behaviour = Behaviour {
        gate: Gate::default(),
        roll_call: RollCall::new(),
        requests,
        ping: transport::pings(),
        circuits: Circuits::new(client),
    };
    transport::swarm(identity, raw, behaviour)
}
