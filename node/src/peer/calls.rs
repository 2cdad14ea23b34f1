//! Requests: each gets exactly one outcome, within `SILENCE` of being made.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use cusp_protocol::RequestId;
use cusp_protocol::limits::{MAX_RESPONSE_BYTES, SILENCE};
use libp2p::PeerId;
use libp2p::request_response::{Event, Message, OutboundFailure, OutboundRequestId};
use libp2p::swarm::ConnectionId;
use tokio::sync::oneshot;
use tokio::time::Instant;

use super::behaviour::Behaviour;
use super::codec::Request;
use super::link::Contact;
use super::network::{Network, Notice};
use super::{Cause, Fault, transport};

/// Calls are numbered in the order of their deadlines.
pub(super) type CallId = u64;

/// Who waits for a call's outcome.
pub(super) enum Caller {
    Party(RequestId),
    Handle(oneshot::Sender<Result<Vec<u8>, Fault>>),
}

#[derive(Default)]
pub(super) struct Calls {
    next: CallId,
    open: BTreeMap<CallId, Call>,
    sent: HashMap<OutboundRequestId, CallId>,
    /// Responses that count only if no twin of their sender has shown up by the given time.
    on_probation: BTreeMap<(Instant, CallId), Vec<u8>>,
}

struct Call {
    to: PeerId,
    caller: Caller,
    bytes: Request,
    made: Instant,
    sent: Option<(OutboundRequestId, Instant)>,
    /// Whether it has had its second chance, after a lost connection or a failed handshake.
    retried: bool,
}

impl Calls {
    pub(super) fn next_deadline(&self) -> Option<Instant> {
        let expiry = self.open.first_key_value().map(|(_, call)| call.made + SILENCE);
        expiry.into_iter().chain(self.on_probation.keys().next().map(|(end, _)| *end)).min()
    }
}

impl Network {
    pub(super) fn call(&mut self, to: PeerId, caller: Caller, bytes: Vec<u8>) {
        let id = self.calls.next;
        self.calls.next += 1;
        let (bytes, made) = (Arc::new(bytes), Instant::now());
        self.calls.open.insert(id, Call { to, caller, bytes, made, sent: None, retried: false });
        self.send(id);
    }

    /// Sends a call over any connection, or dials for one whatever the back-off says.
    ///
    /// With several connections, it first waits to hear that one process is behind them all.
    fn send(&mut self, id: CallId) {
        let Some(call) = self.calls.open.get_mut(&id) else { return };
        let to = call.to;
        let Some(contact) = self.contacts.get_mut(&to) else {
            return self.conclude(id, Err(Fault::no_partner()));
        };
        let Behaviour { requests, roll_call, .. } = self.swarm.behaviour_mut();
        if roll_call.has_twins(&to) {
            self.conclude(id, Err(Fault::twins()));
        } else if requests.is_connected(&to) && !roll_call.is_undecided(&to) {
            let request = requests.send_request(&to, call.bytes.clone());
            call.sent = Some((request, Instant::now()));
            self.calls.sent.insert(request, id);
        } else {
            contact.waiting.push(id);
            self.dial(to);
        }
    }

    pub(super) fn send_waiting(&mut self, to: PeerId) {
        for id in self.take_waiting(to) {
            self.send(id);
        }
    }

    fn take_waiting(&mut self, to: PeerId) -> Vec<CallId> {
        self.contacts
            .get_mut(&to)
            .map(|contact| std::mem::take(&mut contact.waiting))
            .unwrap_or_default()
    }

    /// Fails the calls that waited for a dial, or dials again for those that deserve it.
    pub(super) fn settle_waiting(&mut self, to: PeerId, fault: &Fault, dial_started: Instant) {
        for id in self.take_waiting(to) {
            // The partner may have come back between the start of that dial and this call.
            if self.calls.open.get(&id).is_some_and(|call| call.made > dial_started) {
                self.send(id);
            } else if fault.is_passing() {
                self.retry(id, fault.clone());
            } else {
                self.conclude(id, Err(fault.clone()));
            }
        }
    }

    fn retry(&mut self, id: CallId, fault: Fault) {
        match self.calls.open.get_mut(&id) {
            Some(call) if !call.retried => {
                (call.retried, call.sent) = (true, None);
                self.send(id);
            }
            _ => self.conclude(id, Err(fault)),
        }
    }

    pub(super) fn fail_calls_to(&mut self, to: PeerId, fault: &Fault) {
        self.take_waiting(to);
        let calls = self.calls.open.iter().filter(|(_, call)| call.to == to);
        for id in calls.map(|(id, _)| *id).collect::<Vec<_>>() {
            self.conclude(id, Err(fault.clone()));
        }
    }

    pub(super) fn expire_calls(&mut self, now: Instant) {
        while let Some(first) = self.calls.on_probation.first_entry()
            && first.key().0 <= now
        {
            let ((_, id), response) = first.remove_entry();
            self.conclude(id, Ok(response));
        }
        while let Some((&id, call)) = self.calls.open.first_key_value()
            && call.made + SILENCE <= now
        {
            let to = call.to;
            let fault = match call.sent {
                Some((_, sent)) => {
                    // Nothing at all for this long: waiting for two pings to fail would only send
                    // the next requests the same way.
                    if now - sent > SILENCE / 2 {
                        self.drop_connections(to, &Fault::silence(), |connection| {
                            connection.heard.unwrap_or(connection.opened) <= sent
                        });
                    }
                    Fault::silence()
                }
                None => self.give_up_waiting(to, id),
            };
            self.conclude(id, Err(fault));
        }
    }

    /// Takes a call off the waiting list, and says why no connection came.
    fn give_up_waiting(&mut self, to: PeerId, id: CallId) -> Fault {
        let Some(contact) = self.contacts.get_mut(&to) else { return Fault::no_partner() };
        contact.waiting.retain(|other| *other != id);
        if !contact.connections.is_empty() {
            return Fault::silence();
        }
        if contact.addresses.is_empty() {
            let detail = "it has no address here, and has not dialled this peer";
            return Fault::new(Cause::NotDialledIn, detail);
        }
        let stalled = || {
            let hold_up =
                contact.addresses.iter().find_map(|address| self.dialler.hold_up(address));
            hold_up.unwrap_or_else(transport::stalled)
        };
        match (&contact.dial, &contact.last_error) {
            (Some(dial), _) if dial.started.elapsed() > SILENCE.mul_f32(0.75) => stalled(),
            (_, Some(fault)) => fault.clone(),
            (Some(_), None) => stalled(),
            (None, None) => transport::stalled().of_relay(),
        }
    }

    fn conclude(&mut self, id: CallId, outcome: Result<Vec<u8>, Fault>) {
        let Some(call) = self.calls.open.remove(&id) else { return };
        if let Some((request, _)) = call.sent {
            self.calls.sent.remove(&request);
        }
        self.notices.push_back(Notice::Outcome { caller: call.caller, outcome });
    }

    pub(super) fn on_request_event(&mut self, event: Event<Request, Vec<u8>>) {
        match event {
            Event::Message { peer, connection_id, message } => {
                self.heard(peer, connection_id);
                self.on_message(peer, connection_id, message);
            }
            Event::OutboundFailure { peer, request_id, error, .. } => {
                if let Some(id) = self.calls.sent.remove(&request_id) {
                    self.on_failure(peer, id, error);
                }
            }
            Event::InboundFailure { .. } | Event::ResponseSent { .. } => {}
        }
    }

    fn on_message(
        &mut self,
        peer: PeerId,
        connection: ConnectionId,
        message: Message<Request, Vec<u8>>,
    ) {
        match message {
            // Left unanswered, it is a blind spot even for a customer too old to be told why.
            Message::Request { .. }
                if self.swarm.behaviour().roll_call.may_be_for_twin(&peer, connection) => {}
            Message::Request { request, channel, .. } => {
                // A revoked partner's last requests may arrive before its connection has closed.
                if let Some(contact) = self.contacts.get(&peer).filter(|contact| contact.partner) {
                    let from = contact.key.clone();
                    self.notices.push_back(Notice::Request {
                        from,
                        bytes: request,
                        reply: channel,
                    });
                }
            }
            Message::Response { request_id, response } => {
                let Some(id) = self.calls.sent.remove(&request_id) else { return };
                match response.len() {
                    // A stream that is reset reads as one that is empty.
                    0 => self.retry(id, Fault::new(Cause::Closed, "it dropped the request")),
                    1..=MAX_RESPONSE_BYTES => {
                        match self.contacts.get(&peer).and_then(Contact::probation_end) {
                            Some(end) => drop(self.calls.on_probation.insert((end, id), response)),
                            None => self.conclude(id, Ok(response)),
                        }
                    }
                    _ => self.conclude(id, Err(Fault::oversized())),
                }
            }
        }
    }

    fn on_failure(&mut self, peer: PeerId, id: CallId, error: OutboundFailure) {
        let fault = match error {
            // The call's own deadline, which also drops the connection, is no later than this.
            OutboundFailure::Timeout => return,
            OutboundFailure::UnsupportedProtocols => Fault::version(),
            OutboundFailure::Io(error) => Fault::of_stream(&error),
            OutboundFailure::ConnectionClosed | OutboundFailure::DialFailure => {
                let known = self.contacts.get(&peer).and_then(|contact| contact.last_error.clone());
                known.unwrap_or_else(Fault::closed)
            }
        };
        // A partner that has restarted shows it only by resetting the old connection.
        match fault.cause {
            Cause::Version => self.conclude(id, Err(fault)),
            _ => self.retry(id, fault),
        }
    }
}
