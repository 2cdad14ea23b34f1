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
pub(super) const LONGEST_PAUSE: Duration = Duration::from_secs(4);
/// How many partners may be down before the pauses between dials of suppliers grow in proportion.
/// With 2,000 down, each is dialled 50 times less often, and all of them together as often as 40.
const DOWN_AT_FULL_RATE: usize = 40;

impl Network {
    /// Dials `id` now, unless it has no address or a connection is there or on its way.
    pub(super) fn dial(&mut self, id: PeerId) {
        let Some(contact) = self.contacts.get(&id).filter(|contact| !contact.is_busy()) else {
            return;
        };
        let mut addresses = contact.addresses.clone();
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
            Ok(()) => drop(self.contacts.entry(id).and_modify(|contact| contact.dial = Some(dial))),
            Err(error) => {
                let fault = Fault::of_dial(error);
                self.fail_calls_to(id, &fault);
                self.failed(id, fault);
            }
        }
    }

    pub(super) fn on_dial_error(&mut self, id: PeerId, connection: ConnectionId, fault: Fault) {
        let Some(contact) = self.contacts.get_mut(&id) else { return };
        let Some(dial) = contact.dial.take_if(|dial| dial.id == connection) else { return };
        if !contact.connections.is_empty() {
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
        let relays = self.contacts.get(&id).into_iter().flat_map(|contact| contact.relays());
        relays
            .filter_map(|id| self.contacts.get(&id))
            .any(|relay| relay.is_busy() && !relay.is_up())
    }

    /// If `id` is a relay, passes its failure on to the partners that have no other way left.
    fn relay_failed(&mut self, id: PeerId, fault: &Fault, started: Instant) {
        let stuck = |network: &Self, partner: &PeerId| {
            network.contacts.get(partner).is_some_and(|contact| !contact.is_busy())
                && !network.awaits_relay(*partner)
        };
        let partners: Vec<_> = self.behind(id).into_iter().filter(|id| stuck(self, id)).collect();
        for partner in partners {
            self.note(partner, fault.of_relay());
            self.settle_waiting(partner, &fault.of_relay(), started);
        }
    }

    fn behind(&self, id: PeerId) -> Vec<PeerId> {
        let relay = self.contacts.get(&id).and_then(|contact| contact.relay.as_ref());
        relay.map(|relay| relay.behind.clone()).unwrap_or_default()
    }

    pub(super) fn on_connected(&mut self, id: PeerId, new: ConnectionId, point: &ConnectedPoint) {
        let Some(contact) = self.contacts.get_mut(&id) else { return };
        contact.dial.take_if(|dial| dial.id == new);
        contact.connections.push(Connection {
            id: new,
            opened: Instant::now(),
            dialled: point.is_dialer(),
            relayed: point.is_relayed(),
            heard: None,
            dropped: None,
        });
        self.send_waiting(id);
    }

    /// Notes that `id` has sent something, and so is alive and has let this peer in.
    pub(super) fn heard(&mut self, id: PeerId, connection: ConnectionId) {
        self.swarm.behaviour_mut().roll_call.heard(id, connection);
        let Some(contact) = self.contacts.get_mut(&id) else { return };
        let was_up = contact.is_up();
        let Some(open) = contact.connections.iter_mut().find(|open| open.id == connection) else {
            return;
        };
        open.heard = Some(Instant::now());
        if was_up {
            return;
        }
        contact.last_error = None;
        self.notify(Change::Link { id });
        self.reserve(id);
        for partner in self.behind(id) {
            let dial = self.contacts.get_mut(&partner).and_then(|contact| contact.dial.as_mut());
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
        let connections = self.contacts.get_mut(&id).into_iter().flat_map(|e| &mut e.connections);
        for connection in connections {
            if dead(connection) && connection.dropped.is_none() {
                connection.dropped = Some(why.clone());
                self.swarm.close_connection(connection.id);
            }
        }
    }

    pub(super) fn on_closed(&mut self, id: PeerId, connection: ConnectionId) {
        let Some(contact) = self.contacts.get_mut(&id) else { return };
        let Some(closed) = contact.connections.extract_if(.., |open| open.id == connection).next()
        else {
            return;
        };
        if closed.heard.is_some() && !contact.is_up() {
            contact.latency = None;
            if closed.opened.elapsed() > HANDSHAKE_TIMEOUT {
                contact.failures = 0;
            }
        }
        if !contact.connections.is_empty() {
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
        let Some(contact) = self.contacts.get_mut(&id) else { return };
        let pause = FIRST_PAUSE.saturating_mul(2u32.saturating_pow(contact.failures));
        let crowding =
            if contact.must_redial_promptly() { 1 } else { self.retries.len() / DOWN_AT_FULL_RATE };
        let pause = pause.min(LONGEST_PAUSE) * crowding.max(1) as u32;
        // Jitter keeps a restarted peer's partners from all coming back at one instant.
        let at = Instant::now() + pause.mul_f64(rand::random_range(0.5..1.0));
        contact.failures = contact.failures.saturating_add(1);
        contact.retry_at = Some(at);
        self.retries.insert((at, id));
    }

    fn note(&mut self, id: PeerId, fault: Fault) {
        let Some(contact) = self.contacts.get_mut(&id) else { return };
        if contact.last_error.as_ref() != Some(&fault) {
            contact.last_error = Some(fault);
            self.notify(Change::Link { id });
        }
    }

    pub(super) fn cancel_retry(&mut self, id: PeerId) {
        if let Some(at) = self.contacts.get_mut(&id).and_then(|contact| contact.retry_at.take()) {
            self.retries.remove(&(at, id));
        }
    }

    /// Asks `id` for a reservation, if it is a relay at which this peer should have one and has
    /// none. libp2p then renews it for as long as the connection lasts.
    pub(super) fn reserve(&mut self, id: PeerId) {
        let contact = self.contacts.get_mut(&id).filter(|contact| contact.is_up());
        if let Some(relay) = contact.and_then(|contact| contact.relay.as_mut())
            && let (Some(place), None) = (&relay.place, relay.listener)
        {
            relay.listener = self.swarm.listen_on(place.clone()).ok();
        }
    }

    pub(super) fn on_reserved(&mut self, id: PeerId) {
        if let Some(contact) = self.contacts.get_mut(&id)
            && let Some(relay) = &mut contact.relay
            && relay.listener.is_some()
            && !relay.reserved
        {
            relay.reserved = true;
            contact.last_error = None;
            self.notify(Change::Link { id });
            self.notify(Change::Listening);
        }
    }

    pub(super) fn on_listener_closed(&mut self, listener: ListenerId, fault: Option<Fault>) {
        let found = self.contacts.iter_mut().find_map(|(id, contact)| {
            let up = contact.is_up();
            let relay = contact.relay.as_mut().filter(|relay| relay.listener == Some(listener))?;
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
