//! The two walks, `paper` and `blinded`: the life of one query at one service.
//!
//! A walk opens (a job), asks its children, closes (a job), and waits to be collected. `customers` is its
//! face upwards and `suppliers` its face downwards.

mod allowance;
mod close;
mod customers;
mod filter;
mod job;
mod open;
mod suppliers;
mod trail;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

pub use job::{Done, Job};

use crate::context::{Context, Timer};
use crate::limits::{FINISH_BELOW, FINISH_GRACE, FINISH_SILENCE};
use crate::wire::{Path, Token};
use crate::{
    Assessment, ChildState, Event, Failure, Mode, Output, PeerKey, Reason, RunId, Service,
};
use close::{Closed, Fetched};
use customers::Customer;
use job::{Outcome, Step, Task};
use open::Fanout;
use suppliers::Supplier;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct WalkId(pub u64);

/// One child of one walk.
#[derive(Clone, Copy)]
pub(crate) struct Slot {
    walk: WalkId,
    child: usize,
}

#[derive(Default)]
pub(crate) struct Walks {
    walks: BTreeMap<WalkId, Box<Walk>>,
    customers: BTreeMap<PeerKey, Box<Customer>>,
    suppliers: BTreeMap<PeerKey, Supplier>,
    /// The suppliers that may have something to be sent.
    touched: BTreeSet<PeerKey>,
    /// Each with the list that it was for.
    overheard: Vec<(Arc<Service>, Assessment)>,
}

struct Walk {
    step: Arc<Step>,
    stage: Stage,
    /// The ticket that the customer holds, and when it lapses. The source has none.
    lease: Option<(Token, Duration)>,
    /// When to finish with what there is.
    finish_at: Duration,
    finishing: bool,
    /// Whether the customer has come back for its ticket. The children are asked only then, which costs a
    /// query three messages a step where a cancellation takes one. At equal speeds, a walk on a loop that the
    /// trail cannot see would outrun its cancellation for ever.
    claimed: bool,
}

enum Stage {
    Opening,
    Asking(Box<Asking>),
    Closing,
    Answered { entries: Vec<u8>, not_before: Duration },
    Malformed,
}

struct Asking {
    fanout: Box<Fanout>,
    salt: [u8; 32],
    path: Path,
    fetches: Vec<Fetch>,
    unfinished: usize,
}

/// Where a walk stands with one child.
struct Fetch {
    phase: Phase,
    fetched: Fetched,
    /// Whether it has given a sign of life since "finish now".
    heard: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Queued,
    Asked,
    Ticketed(Token),
    Ended,
}

impl Walks {
    pub fn open(&self) -> usize {
        self.walks.len()
    }

    /// The epoch of each open walk.
    pub fn epochs(&self) -> impl Iterator<Item = u64> {
        self.walks.values().map(|walk| walk.step.keys.epoch)
    }

    pub fn overheard(&self, cx: &Context) -> Vec<(String, Assessment)> {
        (self.overheard.iter())
            .filter(|(then, _)| {
                cx.service(&then.name).is_some_and(|now| now.same_list(then) && now.ids == then.ids)
            })
            .map(|(service, result)| (service.name.clone(), result.clone()))
            .collect()
    }

    pub fn start(
        &mut self,
        cx: &mut Context,
        service: Arc<Service>,
        mode: Mode,
        timeout: Duration,
    ) -> RunId {
        let step = Step::new(cx, service, mode, cx.epoch(), None);
        let id = self.begin(cx, step, None, None, timeout);
        for (child, _) in self.walks[&id].step.peers() {
            self.walks[&id].report(cx, Slot { walk: id, child }, ChildState::Waiting);
        }
        RunId(id.0)
    }

    fn begin(
        &mut self,
        cx: &mut Context,
        step: Step,
        query: Option<([u8; 32], Path)>,
        lease: Option<(Token, Duration)>,
        timeout: Duration,
    ) -> WalkId {
        let id = WalkId(cx.serial());
        let finish_at = cx.after(timeout);
        let walk = Walk {
            step: Arc::new(step),
            stage: Stage::Opening,
            lease,
            finish_at,
            finishing: false,
            claimed: lease.is_none(),
        };
        let task = Task::Open(query, cx.entropy.fork());
        walk.work(cx, id, task);
        cx.wake(lease.map_or(finish_at, |(_, lapses)| lapses), Timer::Walk(id));
        self.walks.insert(id, Box::new(walk));
        id
    }

    pub fn on_work(&mut self, cx: &mut Context, Done { walk: id, outcome }: Done) {
        let Some(walk) = self.walks.get_mut(&id) else { return };
        let customer = walk.step.customer.clone();
        match *outcome {
            Outcome::Cancelled => {}
            Outcome::Malformed => walk.stage = Stage::Malformed,
            Outcome::Ask(fanout, salt, path) => self.fan_out(cx, id, fanout, salt, path),
            Outcome::Closed(closed) => self.on_closed(cx, id, closed),
        }
        if let Some(customer) = customer {
            self.release(cx, &customer);
        }
    }

    fn fan_out(
        &mut self,
        cx: &mut Context,
        id: WalkId,
        fanout: Box<Fanout>,
        salt: [u8; 32],
        path: Path,
    ) {
        let Some(walk) = self.walks.get_mut(&id) else { return };
        let idle = |_| Fetch { phase: Phase::Ended, fetched: Ok(Vec::new()), heard: false };
        let fetches = walk.step.service.children.iter().map(idle).collect();
        let mut asking = Asking { fanout, salt, path, fetches, unfinished: 0 };
        for (child, _) in walk.step.peers() {
            asking.fetches[child].phase = Phase::Queued;
            asking.unfinished += 1;
        }
        walk.stage = Stage::Asking(Box::new(asking));
        if walk.finishing {
            self.cut_off(cx, id, |_| true);
        } else if walk.claimed {
            self.ask_children(id);
        }
    }

    /// Queues a query to each child, if the walk has opened.
    fn ask_children(&mut self, id: WalkId) {
        let Some(walk) = self.walks.get(&id).filter(|walk| matches!(walk.stage, Stage::Asking(_)))
        else {
            return;
        };
        for (child, peer) in walk.step.peers() {
            self.suppliers.entry(peer.clone()).or_default().enqueue(Slot { walk: id, child });
            self.touched.insert(peer.clone());
        }
    }

    fn on_closed(&mut self, cx: &mut Context, id: WalkId, Closed { answer, result }: Closed) {
        let Some(walk) = self.walks.get_mut(&id) else { return };
        if walk.lease.is_some() {
            let not_before = cx.after(cx.answer_delay);
            if !cx.reached(not_before) {
                cx.wake(not_before, Timer::Walk(id));
            }
            walk.stage = Stage::Answered { entries: answer, not_before };
            if let Some(result) = result {
                let service = Arc::clone(&walk.step.service);
                // Kept in the order of names, since the order of arrival would tell of timing.
                match self.overheard.binary_search_by(|(other, _)| other.name.cmp(&service.name)) {
                    Ok(at) => self.overheard[at] = (service, result),
                    Err(at) => {
                        self.overheard.reserve_exact(1);
                        self.overheard.insert(at, (service, result));
                    }
                }
            }
        } else if let Some(result) = result {
            let run = RunId(id.0);
            for branch in &result.branches {
                // An answer may turn out invalid only now, once its points are decoded.
                if let Some(failure) =
                    branch.failure.clone().filter(|f| f.reason == Reason::Invalid)
                {
                    let (child, state) = (branch.name.clone(), ChildState::Failed(failure));
                    cx.tell(Event::Progress { run, child, state });
                }
            }
            cx.tell(Event::Concluded { run, assessment: Box::new(result) });
            self.walks.remove(&id);
        }
    }

    /// Ends the exchange with one child, and closes the walk if that was the last.
    fn end(&mut self, cx: &mut Context, slot: Slot, failure: Option<Failure>) {
        let Some(walk) = self.walks.get_mut(&slot.walk) else { return };
        let Stage::Asking(asking) = &mut walk.stage else { return };
        let fetch = &mut asking.fetches[slot.child];
        let phase = std::mem::replace(&mut fetch.phase, Phase::Ended);
        if phase == Phase::Ended {
            return;
        }
        let discarded =
            failure.clone().map(|failure| std::mem::replace(&mut fetch.fetched, Err(failure)));
        if let Some(peer) = walk.step.peer(slot.child)
            && let Some(supplier) = self.suppliers.get_mut(peer)
        {
            supplier.forget(phase, failure.is_some());
            if let Some(pages) = &discarded {
                supplier.unbuffer(pages);
            }
            self.touched.insert(peer.clone());
        }
        asking.unfinished -= 1;
        let last = asking.unfinished == 0;
        walk.report(cx, slot, failure.map_or(ChildState::Answered, ChildState::Failed));
        if last && let Some(asking) = self.stop_asking(slot.walk) {
            let fetched = asking.fetches.into_iter().map(|fetch| fetch.fetched).collect();
            self.walks[&slot.walk].work(cx, slot.walk, Task::Close(asking.fanout, fetched));
        }
    }

    /// Takes a walk out of its suppliers' books, cancelling what it still has open with them.
    fn stop_asking(&mut self, id: WalkId) -> Option<Box<Asking>> {
        let walk = self.walks.get_mut(&id)?;
        let Stage::Asking(asking) = std::mem::replace(&mut walk.stage, Stage::Closing) else {
            return None;
        };
        for (child, peer) in walk.step.peers() {
            if let Some(supplier) = self.suppliers.get_mut(peer) {
                supplier.forget(asking.fetches[child].phase, true);
                supplier.unbuffer(&asking.fetches[child].fetched);
                if asking.fetches[child].phase != Phase::Ended {
                    self.touched.insert(peer.clone());
                }
            }
        }
        Some(asking)
    }

    /// Drops a walk, here and downstream.
    pub fn abandon(&mut self, id: WalkId) {
        self.stop_asking(id);
        if let Some(walk) = self.walks.remove(&id)
            && let (Some(peer), Some((ticket, _))) = (&walk.step.customer, walk.lease)
            && let Some(customer) = self.customers.get_mut(peer)
        {
            customer.tickets.remove(&ticket);
        }
    }

    /// Passes "finish now" on to the children, and starts the clock on them.
    pub fn finish(&mut self, cx: &mut Context, id: WalkId) {
        let Some(walk) = self.walks.get_mut(&id).filter(|walk| !walk.finishing) else { return };
        walk.finishing = true;
        walk.finish_at = cx.now.monotonic;
        cx.wake(cx.after(FINISH_SILENCE), Timer::Walk(id));
        cx.wake(cx.after(walk.grace()), Timer::Walk(id));
        let Stage::Asking(asking) = &mut walk.stage else { return };
        for (child, peer) in walk.step.peers() {
            asking.fetches[child].heard = false;
            if let (Phase::Ticketed(_), Some(supplier)) =
                (asking.fetches[child].phase, self.suppliers.get_mut(peer))
            {
                supplier.changed = true;
                self.touched.insert(peer.clone());
            }
        }
        self.cut_off(cx, id, |fetch| fetch.phase == Phase::Queued);
    }

    /// Acts on whichever of a walk's deadlines have passed.
    pub fn tend(&mut self, cx: &mut Context, id: WalkId) {
        let Some(walk) = self.walks.get(&id) else { return };
        let customer = walk.step.customer.clone();
        let since = |delay| cx.reached(walk.finish_at.saturating_add(delay));
        let (finish, silence, grace) =
            (since(Duration::ZERO), since(FINISH_SILENCE), since(walk.grace()));
        let finishing = walk.finishing;
        match walk.lease {
            Some((_, lapses)) if cx.reached(lapses) => self.abandon(id),
            Some((_, lapses)) => cx.wake(lapses, Timer::Walk(id)),
            None => {}
        }
        if finishing {
            self.cut_off(cx, id, |fetch| grace || (silence && !fetch.heard));
        } else if finish {
            self.finish(cx, id);
        }
        if let Some(customer) = customer {
            self.release(cx, &customer);
        }
    }

    /// Makes blind spots of the unfinished children that `picked` picks.
    fn cut_off(&mut self, cx: &mut Context, id: WalkId, picked: impl Fn(&Fetch) -> bool) {
        let Some(Stage::Asking(asking)) = self.walks.get(&id).map(|walk| &walk.stage) else {
            return;
        };
        let late: Vec<_> = (asking.fetches.iter().enumerate())
            .filter(|(_, fetch)| fetch.phase != Phase::Ended && picked(fetch))
            .map(|(child, fetch)| (child, fetch.phase))
            .collect();
        for (child, phase) in late {
            let failure = match phase {
                Phase::Asked => {
                    Failure::new(Reason::Unreachable, "it had not responded when time ran out")
                }
                _ => Failure::limit("it had not finished when time ran out"),
            };
            self.end(cx, Slot { walk: id, child }, Some(failure));
        }
    }
}

impl Walk {
    fn work(&self, cx: &mut Context, id: WalkId, task: Task) {
        let (step, urgent) = (Arc::downgrade(&self.step), self.lease.is_none());
        cx.outbox.push_back(Output::Work(Job { walk: id, step, urgent, task: Box::new(task) }));
    }

    /// Tells the owner, but only of its own runs.
    fn report(&self, cx: &mut Context, slot: Slot, state: ChildState) {
        if self.lease.is_none() {
            let child = self.step.service.children[slot.child].name.clone();
            cx.tell(Event::Progress { run: RunId(slot.walk.0), child, state });
        }
    }

    /// The source waits longest, so that what its children give up with still reaches it.
    fn grace(&self) -> Duration {
        if self.lease.is_none() { FINISH_GRACE } else { FINISH_BELOW }
    }
}

impl Step {
    fn new(
        cx: &Context,
        service: Arc<Service>,
        mode: Mode,
        epoch: u64,
        customer: Option<PeerKey>,
    ) -> Self {
        let (directory, max_entries) = (Arc::clone(&cx.directory), cx.limits.max_entries as usize);
        Self { keys: cx.keys(mode, epoch), service, directory, customer, max_entries }
    }

    fn peer(&self, child: usize) -> Option<&PeerKey> {
        Some(self.service.children[child].peer()?.0)
    }

    /// The children that run a peer.
    fn peers(&self) -> impl Iterator<Item = (usize, &PeerKey)> {
        (0..self.service.children.len()).filter_map(|child| Some((child, self.peer(child)?)))
    }
}

/// The filter that a source with this mark sends.
#[cfg(test)]
pub(crate) fn filter_with(mark: [u8; 16]) -> Vec<u8> {
    filter::Filter::empty().extend(mark)
}
