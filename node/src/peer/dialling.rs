//! Keeping links up: dialling, backing off, dropping dead connections, and reserving at relays.

use std::time::Duration;

use libp2p::PeerId;
use libp2p::core::ConnectedPoint;
use libp2p::core::transport::ListenerId;
use libp2p::swarm::ConnectionId;
use libp2p::swarm::dial_opts::{DialOpts, PeerCondition};
use tokio::time::Instant;

use super::link::{Connection, Dial};
use super::network::Network;
use super::transport::HANDSHAKE_TIMEOUT;
use super::{Cause, Change, Fault};
use crate::home::address::relay_of;

/// The pause after a first failure. It doubles with each further one.
const FIRST_PAUSE: Duration = Duration::from_millis(100);
/// The longest pause, which is how late a partner that cannot be dialled may be in coming back.
const LONGEST_PAUSE: Duration = Duration::from_secs(4);
/// Connections with one partner: one each way, and one that a dial of two addresses left over.
const MAX_CONNECTIONS: usize = 3;

impl Network {
    /// Dials `id` now, unless it has no address or a connection is there or on its way.
    pub(super) fn dial(&mut self, id: PeerId) {
        let Some(entry) = self.entries.get(&id).filter(|entry| !entry.is_busy()) else { return };
        let mut addresses = entry.addresses.clone();
        // libp2p would dial a relay itself, but it then hides why that failed.
        addresses.retain(|address| match relay_of(address) {
            Some((relay, _)) if !self.is_up(&relay) => {
                self.dial(relay);
                false
            }
            _ => true,
        });
        if addresses.is_empty() {
            return;
        }
        self.cancel_retry(id);
        let options =
            DialOpts::peer_id(id).addresses(addresses).condition(PeerCondition::Always).build();
        let dial = Dial { id: options.connection_id(), started: Instant::now(), outdated: false };
        match self.swarm.dial(options) {
            Ok(()) => drop(self.entries.entry(id).and_modify(|entry| entry.dial = Some(dial))),
            Err(error) => {
                let fault = Fault::of_dial(error);
                self.fail_calls_to(id, &fault);
                self.failed(id, fault);
            }
        }
    }

    pub(super) fn on_dial_error(&mut self, id: PeerId, connection: ConnectionId, fault: Fault) {
        let Some(entry) = self.entries.get_mut(&id) else { return };
        let Some(dial) = entry.dial.take_if(|dial| dial.id == connection) else { return };
        if !entry.connections.is_empty() {
            return;
        }
        if dial.outdated {
            self.dial(id);
            return;
        }
        self.failed(id, fault.clone());
        if !self.awaits_relay(id) {
            self.settle_waiting(id, &fault, dial.started);
        }
        self.relay_failed(id, &fault, dial.started);
    }

    /// Whether a relay that leads to `id` is about to come up or fail.
    fn awaits_relay(&self, id: PeerId) -> bool {
        let relays = self.entries.get(&id).into_iter().flat_map(|entry| entry.relays());
        relays.filter_map(|id| self.entries.get(&id)).any(|relay| relay.is_busy() && !relay.is_up())
    }

    /// If `id` is a relay, passes its failure on to the partners that have no other way left.
    fn relay_failed(&mut self, id: PeerId, fault: &Fault, started: Instant) {
        let stuck = |network: &Self, partner: &PeerId| {
            network.entries.get(partner).is_some_and(|entry| !entry.is_busy())
                && !network.awaits_relay(*partner)
        };
        let partners: Vec<_> = self.behind(id).into_iter().filter(|id| stuck(self, id)).collect();
        for partner in partners {
            self.note(partner, fault.of_relay());
            self.settle_waiting(partner, &fault.of_relay(), started);
        }
    }

    fn behind(&self, id: PeerId) -> Vec<PeerId> {
        let relay = self.entries.get(&id).and_then(|entry| entry.relay.as_ref());
        relay.map(|relay| relay.behind.clone()).unwrap_or_default()
    }

    pub(super) fn on_connected(&mut self, id: PeerId, new: ConnectionId, point: &ConnectedPoint) {
        let Some(entry) = self.entries.get_mut(&id) else { return };
        let now = Instant::now();
        entry.dial.take_if(|dial| dial.id == new);
        entry.connections.push(Connection {
            id: new,
            opened: now,
            dialled: point.is_dialer(),
            relayed: point.is_relayed(),
            heard: None,
            dropped: None,
        });
        // A peer dials only when it has no connection. So one that is too old to have crossed with
        // this dial is dead at the other end, and would swallow its share of the requests.
        let mut surplus = entry.connections.len().saturating_sub(MAX_CONNECTIONS);
        self.drop_connections(id, &Fault::closed(), |old| {
            let too_many = surplus > 0;
            surplus = surplus.saturating_sub(1);
            too_many || now - old.opened > HANDSHAKE_TIMEOUT
        });
        self.send_waiting(id);
    }

    /// Notes that `id` has sent something, and so is alive and has let this peer in.
    pub(super) fn heard(&mut self, id: PeerId, connection: ConnectionId) {
        let Some(entry) = self.entries.get_mut(&id) else { return };
        let was_up = entry.is_up();
        let Some(open) = entry.connections.iter_mut().find(|open| open.id == connection) else {
            return;
        };
        open.heard = Some(Instant::now());
        if was_up {
            return;
        }
        entry.last_error = None;
        self.notify(Change::Link { id });
        self.reserve(id);
        for partner in self.behind(id) {
            let dial = self.entries.get_mut(&partner).and_then(|entry| entry.dial.as_mut());
            dial.into_iter().for_each(|dial| dial.outdated = true);
            self.dial(partner);
        }
    }

    pub(super) fn drop_connections(
        &mut self,
        id: PeerId,
        why: &Fault,
        mut dead: impl FnMut(&Connection) -> bool,
    ) {
        let connections = self.entries.get_mut(&id).into_iter().flat_map(|e| &mut e.connections);
        for connection in connections {
            if dead(connection) && connection.dropped.is_none() {
                connection.dropped = Some(why.clone());
                self.swarm.close_connection(connection.id);
            }
        }
    }

    pub(super) fn on_closed(&mut self, id: PeerId, connection: ConnectionId) {
        let Some(entry) = self.entries.get_mut(&id) else { return };
        let Some(closed) = entry.connections.extract_if(.., |open| open.id == connection).next()
        else {
            return;
        };
        if closed.heard.is_some() && !entry.is_up() {
            entry.latency = None;
            if closed.opened.elapsed() > HANDSHAKE_TIMEOUT {
                entry.failures = 0;
            }
        }
        if !entry.connections.is_empty() {
            return;
        }
        let fault = match closed.dropped {
            Some(fault) => fault,
            None if closed.dialled && closed.heard.is_none() => Fault::not_allowed(),
            None => Fault::closed(),
        };
        self.failed(id, fault.clone());
        if closed.heard.is_none() {
            self.relay_failed(id, &fault, closed.opened);
        }
    }

    /// Records why `id` is down, and when to try again.
    fn failed(&mut self, id: PeerId, fault: Fault) {
        self.note(id, fault);
        self.cancel_retry(id);
        let Some(entry) = self.entries.get_mut(&id) else { return };
        let pause = FIRST_PAUSE.saturating_mul(2u32.saturating_pow(entry.failures));
        // Jitter keeps a restarted peer's partners from all coming back at one instant.
        let at = Instant::now() + pause.min(LONGEST_PAUSE).mul_f64(rand::random_range(0.5..1.0));
        entry.failures = entry.failures.saturating_add(1);
        entry.retry_at = Some(at);
        self.retries.insert((at, id));
    }

    fn note(&mut self, id: PeerId, fault: Fault) {
        let Some(entry) = self.entries.get_mut(&id) else { return };
        if entry.last_error.as_ref() != Some(&fault) {
            entry.last_error = Some(fault);
            self.notify(Change::Link { id });
        }
    }

    pub(super) fn cancel_retry(&mut self, id: PeerId) {
        if let Some(at) = self.entries.get_mut(&id).and_then(|entry| entry.retry_at.take()) {
            self.retries.remove(&(at, id));
        }
    }

    /// Asks `id` for a reservation, if it is a relay at which this peer should have one and has
    /// none. libp2p then renews it for as long as the connection lasts.
    pub(super) fn reserve(&mut self, id: PeerId) {
        let entry = self.entries.get_mut(&id).filter(|entry| entry.is_up());
        if let Some(relay) = entry.and_then(|entry| entry.relay.as_mut())
            && let (Some(place), None) = (&relay.place, relay.listener)
        {
            relay.listener = self.swarm.listen_on(place.clone()).ok();
        }
    }

    pub(super) fn on_reserved(&mut self, id: PeerId) {
        if let Some(entry) = self.entries.get_mut(&id)
            && let Some(relay) = &mut entry.relay
            && relay.listener.is_some()
            && !relay.reserved
        {
            relay.reserved = true;
            entry.last_error = None;
            self.notify(Change::Link { id });
            self.notify(Change::Listening);
        }
    }

    pub(super) fn on_listener_closed(&mut self, listener: ListenerId, fault: Option<Fault>) {
        let found = self.entries.iter_mut().find_map(|(id, entry)| {
            let up = entry.is_up();
            let relay = entry.relay.as_mut().filter(|relay| relay.listener == Some(listener))?;
            (relay.listener, relay.reserved) = (None, false);
            Some((*id, up))
        });
        // If the link is down too, its coming back makes the next reservation.
        if let Some((id, true)) = found {
            let ended = || Fault::new(Cause::Relay, "the relay has ended this peer's reservation");
            self.failed(id, fault.unwrap_or_else(ended));
        }
    }
}
