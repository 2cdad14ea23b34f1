//! The swarm, and the table of who belongs in it. `dialling` and `calls` hold its other two jobs.

use std::collections::{BTreeSet, HashMap, HashSet, VecDeque};
use std::sync::Arc;

use cusp_protocol::PeerKey;
use futures::StreamExt;
use libp2p::identity::Keypair;
use libp2p::request_response::ResponseChannel;
use libp2p::swarm::SwarmEvent;
use libp2p::{Multiaddr, PeerId, Swarm, ping, relay};
use tokio::time::Instant;

use super::behaviour::{self, Behaviour, BehaviourEvent};
use super::calls::{Caller, Calls};
use super::codec::Request;
use super::link::{Contact, Link};
use super::listeners::Listeners;
use super::tcp::{Dialler, Tcp};
use super::wanted::{Wanted, wanted};
use super::{Cause, Change, Error, Fault, PeerConfig};
use crate::home::address::{check_listen_address, is_circuit};

/// What the network has for the driver.
pub(super) enum Notice {
    Request {
        from: PeerKey,
        bytes: Request,
        reply: ResponseChannel<Vec<u8>>,
    },
    Outcome {
        caller: Caller,
        outcome: Result<Vec<u8>, Fault>,
    },
    Changed(Change),
    /// Two live peers have this id, so what either has sent is in doubt.
    Twins(PeerKey),
}

pub(super) struct Network {
    pub(super) swarm: Swarm<Behaviour>,
    pub(super) contacts: HashMap<PeerId, Contact>,
    pub(super) ids: HashMap<PeerKey, PeerId>,
    /// Each contact's `retry_at`, earliest first.
    pub(super) retries: BTreeSet<(Instant, PeerId)>,
    pub(super) calls: Calls,
    pub(super) notices: VecDeque<Notice>,
    pub(super) dialler: Arc<Dialler>,
    listeners: Listeners,
}

impl Network {
    pub(super) fn new(identity: &Keypair) -> Result<Self, Error> {
        let tcp = Tcp::default();
        Ok(Self {
            dialler: Arc::clone(&tcp.dialler),
            swarm: behaviour::swarm(identity, tcp)?,
            contacts: HashMap::new(),
            ids: HashMap::new(),
            retries: BTreeSet::new(),
            calls: Calls::default(),
            notices: VecDeque::new(),
            listeners: Listeners::default(),
        })
    }

    /// Opens and closes ports, or on an error leaves them as they are.
    pub(super) fn set_ports(&mut self, listen: &[Multiaddr]) -> Result<(), Error> {
        listen.iter().try_for_each(check_listen_address)?;
        self.listeners.set(&mut self.swarm, listen.iter().filter(|address| !is_circuit(address)))
    }

    /// Allows and dials the partners and the relays that are named, and drops everyone else.
    pub(super) fn set_partners(&mut self, config: &PeerConfig) {
        let wanted = wanted(&config.partners, &config.listen);
        if self.dialler.set_proxy(config.proxy.clone()) {
            self.contacts.values_mut().for_each(Contact::start_afresh);
            self.contacts
                .keys()
                .copied()
                .collect::<Vec<_>>()
                .into_iter()
                .for_each(|id| self.dial(id));
        }
        let behaviour = self.swarm.behaviour_mut();
        let relays = wanted.iter().filter(|(_, wanted)| wanted.relay.is_some());
        behaviour.circuits.relays = relays.map(|(id, _)| *id).collect();
        for id in behaviour.gate.allow_only(wanted.keys().copied().collect()) {
            self.remove(id);
        }
        let changed: Vec<_> =
            wanted.into_iter().filter_map(|(id, new)| self.update(id, new).then_some(id)).collect();
        let services = config.protocol.services.iter();
        let customers: HashSet<_> = services.flat_map(|service| &service.customers).collect();
        for contact in self.contacts.values_mut() {
            contact.customer = customers.contains(&contact.key);
        }
        self.follow_relays_on_twins();
        for id in changed {
            self.dial(id);
            self.notify(Change::Link { id });
        }
    }

    fn remove(&mut self, id: PeerId) {
        // It is an error only if there was no connection to close.
        let _ = self.swarm.disconnect_peer_id(id);
        self.cancel_retry(id);
        self.fail_calls_to(id, &Fault::no_partner());
        if let Some(contact) = self.contacts.remove(&id) {
            self.ids.remove(&contact.key);
            if contact.sees_our_twin {
                self.notify(Change::Twin);
            }
        }
        self.notify(Change::Link { id });
    }

    /// Says whether the way to `id` has changed.
    fn update(&mut self, id: PeerId, wanted: Wanted) -> bool {
        let new = !self.contacts.contains_key(&id);
        let contact = self.contacts.entry(id).or_insert_with(|| Contact::new(&id));
        self.ids.insert(contact.key.clone(), id);
        contact.partner = wanted.partner;

        let moved = contact.addresses != wanted.addresses;
        if moved {
            contact.addresses = wanted.addresses;
            contact.start_afresh();
        }
        let new_role = match (&mut contact.relay, wanted.relay) {
            (None, None) => false,
            (Some(old), Some(relay)) if old.place == relay.place => {
                old.behind = relay.behind;
                false
            }
            (old, relay) => {
                *old = relay.map(Box::new);
                true
            }
        };
        // Hanging up ends a reservation. Removing its listener can make libp2p panic.
        if new_role {
            self.drop_connections(id, &Fault::closed(), |_| true);
        }
        new || moved || new_role
    }

    pub(super) async fn until_listening(&mut self) {
        while let Some(until) = self.listeners.incomplete_until() {
            if let Ok(event) = tokio::time::timeout_at(until, self.swarm.select_next_some()).await {
                self.handle(event);
            }
        }
    }

    /// Ends when each host name that is being dialled has been looked up once.
    pub(super) fn first_look_ups(&self) -> impl Future<Output = ()> + use<> {
        let dialled = self.contacts.values().filter(|contact| !contact.is_up());
        let addresses = dialled.flat_map(|contact| &contact.addresses);
        let names = addresses.filter_map(|address| self.dialler.name_for(address));
        self.dialler.resolver.first_answers(names)
    }

    pub(super) fn listen_addrs(&self) -> Vec<Multiaddr> {
        let relays = self.contacts.values().filter_map(|contact| contact.relay.as_deref());
        let places = relays.filter(|relay| relay.reserved).filter_map(|relay| relay.place.as_ref());
        let places: BTreeSet<_> = places.collect();
        self.listeners.addresses().chain(places).cloned().collect()
    }

    pub(super) fn links(&self, keep: impl Fn(&Contact) -> bool) -> Vec<Link> {
        let kept = self.contacts.iter().filter(|(_, contact)| keep(contact));
        let mut links: Vec<_> = kept.map(|(id, contact)| contact.view(*id)).collect();
        links.sort_by_key(|link| link.id);
        links
    }

    pub(super) fn is_up(&self, id: &PeerId) -> bool {
        self.contacts.get(id).is_some_and(Contact::is_up)
    }

    pub(super) fn notify(&mut self, change: Change) {
        self.notices.push_back(Notice::Changed(change));
    }

    pub(super) fn next_wake(&self) -> Option<Instant> {
        let retry = self.retries.first().map(|(at, _)| *at);
        retry.into_iter().chain(self.calls.next_deadline()).min()
    }

    pub(super) fn handle_timeout(&mut self, now: Instant) {
        self.expire_calls(now);
        while let Some(&(at, id)) = self.retries.first()
            && at <= now
        {
            self.retries.pop_first();
            self.cancel_retry(id);
            self.dial(id);
            self.reserve(id);
        }
    }

    pub(super) fn handle(&mut self, event: SwarmEvent<BehaviourEvent>) {
        if self.listeners.observe(&event) {
            self.notify(Change::Listening);
        }
        match event {
            SwarmEvent::Behaviour(BehaviourEvent::Requests(event)) => self.on_request_event(event),
            SwarmEvent::Behaviour(BehaviourEvent::RollCall(id)) => self.on_roll_call(id),
            SwarmEvent::Behaviour(BehaviourEvent::Ping(event)) => self.on_ping(event),
            SwarmEvent::Behaviour(BehaviourEvent::Circuits(
                relay::client::Event::ReservationReqAccepted { relay_peer_id, .. },
            )) => self.on_reserved(relay_peer_id),
            SwarmEvent::ConnectionEstablished { peer_id, connection_id, endpoint, .. } => {
                self.on_connected(peer_id, connection_id, &endpoint);
            }
            SwarmEvent::ConnectionClosed { peer_id, connection_id, .. } => {
                self.on_closed(peer_id, connection_id);
            }
            SwarmEvent::OutgoingConnectionError { peer_id: Some(id), connection_id, error } => {
                self.on_dial_error(id, connection_id, Fault::of_dial(error));
            }
            SwarmEvent::ListenerClosed { listener_id, reason, .. } => {
                self.on_listener_closed(listener_id, reason.err().as_ref().map(Fault::within));
            }
            SwarmEvent::IncomingConnectionError { send_back_addr, peer_id: Some(id), .. } => {
                tracing::debug!(%id, from = %send_back_addr, "turned away a stranger");
            }
            _ => {}
        }
    }

    /// Takes in what is now known of twins, under the id `id` or under this peer's own.
    fn on_roll_call(&mut self, id: PeerId) {
        let roll_call = &self.swarm.behaviour().roll_call;
        let now = (roll_call.has_twins(&id), roll_call.sees_our_twin(&id));
        let undecided = roll_call.is_undecided(&id);
        let Some(contact) = self.contacts.get_mut(&id) else { return };
        let before = (contact.has_twins, contact.sees_our_twin);
        (contact.has_twins, contact.sees_our_twin) = now;
        if contact.has_twins && !before.0 {
            self.notices.push_back(Notice::Twins(contact.key.clone()));
            self.fail_calls_to(id, &Fault::twins());
        } else if !undecided && !contact.connections.is_empty() {
            self.send_waiting(id);
        }
        if now.1 != before.1 {
            self.follow_relays_on_twins();
            self.notify(Change::Twin);
        }
        if now != before {
            self.notify(Change::Link { id });
        }
    }

    /// Only a relay at which this peer listens can silence it so. That relay could as well cut its
    /// links, whereas one customer must not be able to silence it for the others.
    fn follow_relays_on_twins(&mut self) {
        let twin = self.contacts.values().any(|contact| {
            contact.sees_our_twin
                && contact.relay.as_ref().is_some_and(|relay| relay.place.is_some())
        });
        self.swarm.behaviour_mut().roll_call.set_twin_at_relay(twin);
    }

    fn on_ping(&mut self, ping::Event { peer, connection, result }: ping::Event) {
        match result {
            Ok(latency) => {
                self.contacts.entry(peer).and_modify(|contact| contact.latency = Some(latency));
                self.heard(peer, connection);
            }
            Err(_) => {
                let fault = Fault::new(Cause::Silence, "it stopped answering pings");
                self.drop_connections(peer, &fault, |other| other.id == connection);
            }
        }
    }
}
