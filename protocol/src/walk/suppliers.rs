//! The face that walks show to suppliers: batches of queries out, and pages of answers back.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use super::close::Fetched;
use super::{Fetch, Phase, Slot, Stage, Walk, WalkId, Walks};
use crate::context::{Context, Sent, Timer};
use crate::entry::AnswerEntry;
use crate::limits::{BUFFERED_ANSWERS, IN_FLIGHT, MAX_QUERIES, MAX_TICKETS, POLL_PAUSE};
use crate::wire::{Query, Refusal, Request, Response, Status, Token, Wait};
use crate::{ChildState, Failure, Listing, PeerKey};

/// All that the walks have going with one supplier. However many they are, few requests are in flight.
#[derive(Default)]
pub(super) struct Supplier {
    queue: VecDeque<Slot>,
    tickets: BTreeMap<Token, Slot>,
    cancel: Vec<Token>,
    asks: u8,
    collects: u8,
    /// Whether the `collect` in flight is out of date.
    pub changed: bool,
    /// Keeps a supplier that says "pending" at once from making this party spin.
    next_poll: Duration,
    /// Bytes of its answers that walks are holding.
    buffered: usize,
}

impl Supplier {
    pub fn enqueue(&mut self, slot: Slot) {
        self.queue.reserve_exact(usize::from(self.queue.is_empty()));
        self.queue.push_back(slot);
    }

    /// Stops waiting for a ticket, and with `cancel` tells the supplier so.
    pub fn forget(&mut self, phase: Phase, cancel: bool) {
        if let Phase::Ticketed(ticket) = phase {
            self.tickets.remove(&ticket);
            if cancel {
                self.give_up(ticket);
            }
        }
    }

    pub fn unbuffer(&mut self, fetched: &Fetched) {
        self.buffered -= fetched.as_ref().map_or(0, Vec::len);
    }

    /// Tickets beyond what one request holds are left to lapse.
    fn give_up(&mut self, ticket: Token) {
        if self.cancel.len() < MAX_TICKETS {
            self.cancel.push(ticket);
            self.changed = true;
        }
    }
}

impl Walks {
    pub fn touch(&mut self, supplier: &PeerKey) {
        self.touched.insert(supplier.clone());
    }

    /// Sends what is due to the suppliers, stopping at the first that has something.
    pub fn flush(&mut self, cx: &mut Context) {
        while cx.outbox.is_empty()
            && let Some(peer) = self.touched.pop_first()
        {
            let Some(supplier) = self.suppliers.get_mut(&peer) else { continue };
            while supplier.asks < IN_FLIGHT && !supplier.queue.is_empty() {
                ask(cx, &mut self.walks, &peer, supplier);
            }
            collect(cx, &mut self.walks, &peer, supplier);
        }
    }

    pub fn on_asked(
        &mut self,
        cx: &mut Context,
        peer: &PeerKey,
        slots: Vec<Slot>,
        response: Result<Response, Failure>,
    ) {
        let Some(supplier) = self.suppliers.get_mut(peer) else { return };
        supplier.asks -= 1;
        self.touch(peer);
        let statuses = statuses(response, slots.len());
        for (slot, status) in slots.into_iter().zip(statuses) {
            self.on_status(cx, peer, slot, status);
        }
    }

    pub fn on_collected(
        &mut self,
        cx: &mut Context,
        peer: &PeerKey,
        tickets: Vec<(Token, u32)>,
        response: Result<Response, Failure>,
    ) {
        let Some(supplier) = self.suppliers.get_mut(peer) else { return };
        supplier.collects -= 1;
        let overlapped = supplier.collects > 0;
        self.touch(peer);
        let statuses = statuses(response, tickets.len());
        for ((ticket, offset), status) in tickets.into_iter().zip(statuses) {
            let Some(&slot) = self.suppliers.get(peer).and_then(|s| s.tickets.get(&ticket)) else {
                continue;
            };
            // Two `collect`s may name one ticket. The other may have brought this page already, or may be
            // bringing the last page, which ended the ticket.
            let stale = fetch(&mut self.walks, slot).is_none_or(|fetch| fetch.offset() != offset);
            let taken = overlapped && matches!(status, Ok(Status::Refused(Refusal::Ticket)));
            if !stale && !taken {
                self.on_status(cx, peer, slot, status);
            }
        }
    }

    fn on_status(
        &mut self,
        cx: &mut Context,
        peer: &PeerKey,
        slot: Slot,
        status: Result<Status, Failure>,
    ) {
        let Some(supplier) = self.suppliers.get_mut(peer) else { return };
        let Some(fetch) = fetch(&mut self.walks, slot) else {
            if let Ok(Status::Pending(ticket) | Status::Page { more: Some(ticket), .. }) = status {
                supplier.give_up(ticket);
            }
            return;
        };
        fetch.heard = true;
        let next = status.and_then(|status| match status {
            Status::Pending(ticket) => Ok(Some(ticket)),
            Status::Page { entries, more } => fetch.append(cx, supplier, entries).map(|()| more),
            Status::Refused(refusal) => Err(refusal.failure()),
        });
        let failure = match (next, fetch.phase) {
            (Ok(Some(ticket)), Phase::Ticketed(known)) if ticket == known => return,
            (Ok(Some(ticket)), Phase::Asked) if !supplier.tickets.contains_key(&ticket) => {
                fetch.phase = Phase::Ticketed(ticket);
                supplier.tickets.insert(ticket, slot);
                supplier.changed = true;
                return;
            }
            (Ok(Some(_)), _) => Some(Failure::invalid("it mixed up its tickets")),
            (Ok(None), _) => None,
            (Err(failure), _) => Some(failure),
        };
        self.end(cx, slot, failure);
    }
}

impl Fetch {
    fn offset(&self) -> u32 {
        (self.fetched.as_ref().map_or(0, Vec::len) / AnswerEntry::<32>::BYTES) as u32
    }

    fn append(
        &mut self,
        cx: &Context,
        supplier: &mut Supplier,
        page: Vec<u8>,
    ) -> Result<(), Failure> {
        let Ok(bytes) = &mut self.fetched else { return Ok(()) };
        let most = (cx.limits.max_entries as usize).saturating_mul(AnswerEntry::<32>::BYTES);
        if page.is_empty() || !page.len().is_multiple_of(AnswerEntry::<32>::BYTES) {
            return Err(Failure::invalid("it sent a page that is empty or ends inside an entry"));
        }
        if bytes.len() + page.len() > most
            || supplier.buffered + page.len() > most.saturating_mul(BUFFERED_ANSWERS)
        {
            return Err(Failure::limit("its answer is above the size cap"));
        }
        supplier.buffered += page.len();
        supplier.next_poll = Duration::ZERO;
        if bytes.is_empty() {
            *bytes = page
        } else {
            bytes.extend(page)
        }
        Ok(())
    }
}

/// The exchange with one child, unless it has ended.
fn fetch(walks: &mut BTreeMap<WalkId, Box<Walk>>, slot: Slot) -> Option<&mut Fetch> {
    let Stage::Asking(asking) = &mut walks.get_mut(&slot.walk)?.stage else { return None };
    Some(&mut asking.fetches[slot.child]).filter(|fetch| fetch.phase != Phase::Ended)
}

fn ask(
    cx: &mut Context,
    walks: &mut BTreeMap<WalkId, Box<Walk>>,
    peer: &PeerKey,
    supplier: &mut Supplier,
) {
    let (mut slots, mut queries) = (Vec::new(), Vec::new());
    while slots.len() < MAX_QUERIES
        && let Some(slot) = supplier.queue.pop_front()
    {
        let Some(fetch) = fetch(walks, slot) else { continue };
        fetch.phase = Phase::Asked;
        let walk = &walks[&slot.walk];
        if let Stage::Asking(asking) = &walk.stage
            && let Listing::Peer { service, .. } = &walk.step.service.children[slot.child].listing
        {
            let (epoch, service) = (walk.step.keys.epoch, service.clone());
            queries.push(Query { epoch, service, salt: asking.salt, path: asking.path.clone() });
            slots.push(slot);
            walk.report(cx, slot, ChildState::Asked);
        }
    }
    if !slots.is_empty() {
        supplier.asks += 1;
        cx.totals.queries_sent += slots.len() as u64;
        cx.send(
            peer,
            &Request::Ask { epoch_ms: cx.epoch_ms, queries },
            Sent::Ask(peer.clone(), slots),
        );
    }
}

fn collect(
    cx: &mut Context,
    walks: &mut BTreeMap<WalkId, Box<Walk>>,
    peer: &PeerKey,
    supplier: &mut Supplier,
) {
    let room = supplier.collects < if supplier.changed { IN_FLIGHT } else { 1 };
    if !room || (supplier.tickets.is_empty() && supplier.cancel.is_empty()) {
        return;
    }
    if !supplier.changed && !cx.reached(supplier.next_poll) {
        cx.wake(supplier.next_poll, Timer::Supplier(peer.clone()));
        return;
    }
    let wait: Vec<_> = (supplier.tickets.iter().take(MAX_TICKETS))
        .filter_map(|(&ticket, &slot)| {
            let offset = fetch(walks, slot)?.offset();
            Some(Wait { ticket, offset, finish: walks[&slot.walk].finishing })
        })
        .collect();
    let sent =
        Sent::Collect(peer.clone(), wait.iter().map(|wait| (wait.ticket, wait.offset)).collect());
    cx.send(peer, &Request::Collect { wait, cancel: std::mem::take(&mut supplier.cancel) }, sent);
    supplier.collects += 1;
    supplier.changed = false;
    supplier.next_poll = cx.after(POLL_PAUSE);
}

/// One status for each of the `expected`, or the same failure for each.
fn statuses(response: Result<Response, Failure>, expected: usize) -> Vec<Result<Status, Failure>> {
    let failure = match response {
        Ok(Response::Walks(statuses)) if statuses.len() == expected => {
            return statuses.into_iter().map(Ok).collect();
        }
        Ok(other) => other.unexpected(),
        Err(failure) => failure,
    };
    vec![Err(failure); expected]
}
