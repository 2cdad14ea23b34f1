//! The party's own runs in progress, and the news of them.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use tokio::sync::{broadcast, mpsc, watch};

use super::lock;
use crate::control::{Event, Progress, RunEnd, RunStatus};

/// How many events a subscriber may fall behind before it gets a fresh status in their place.
const EVENTS_KEPT: usize = 4096;

/// What the user has asked of a run. A later variant overrides an earlier one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Order {
    Continue,
    Finish,
    Cancel,
}

pub(super) struct Runs {
    last_id: AtomicU64,
    open: Mutex<BTreeMap<u64, Entry>>,
    events: broadcast::Sender<Event>,
}

struct Entry {
    status: Option<RunStatus>,
    order: watch::Sender<Order>,
}

impl Default for Runs {
    fn default() -> Self {
        let events = broadcast::Sender::new(EVENTS_KEPT);
        Self { last_id: AtomicU64::new(0), open: Mutex::default(), events }
    }
}

impl Runs {
    /// Makes room for a run, whose events also go to `owner`.
    pub(super) fn open(&self, service: &str, owner: mpsc::UnboundedSender<Event>) -> Ticket<'_> {
        let id = self.last_id.fetch_add(1, Ordering::Relaxed) + 1;
        let (order, orders) = watch::channel(Order::Continue);
        lock(&self.open).insert(id, Entry { status: None, order });
        Ticket {
            runs: self,
            id,
            service: service.to_owned(),
            owner,
            orders,
            end: RunEnd::Cancelled,
        }
    }

    pub(super) fn order(&self, run: u64, order: Order) {
        if let Some(entry) = lock(&self.open).get(&run) {
            entry.order.send_modify(|current| *current = order.max(*current));
        }
    }

    pub(super) fn of(&self, service: &str) -> Vec<RunStatus> {
        let open = lock(&self.open);
        let runs = open.values().filter_map(|entry| entry.status.as_ref());
        runs.filter(|run| run.service == service).cloned().collect()
    }

    pub(super) fn is_idle(&self) -> bool {
        lock(&self.open).is_empty()
    }

    pub(super) fn subscribe(&self) -> broadcast::Receiver<Event> {
        self.events.subscribe()
    }
}

/// One run's place among the runs. Dropping it announces `end`.
pub(super) struct Ticket<'a> {
    runs: &'a Runs,
    pub(super) id: u64,
    service: String,
    owner: mpsc::UnboundedSender<Event>,
    orders: watch::Receiver<Order>,
    pub(super) end: RunEnd,
}

impl Ticket<'_> {
    pub(super) fn begin(&self, status: RunStatus) {
        self.update(|current| *current = Some(status.clone()));
        self.announce(Event::RunStarted(status));
    }

    pub(super) fn advance(&self, child: String, state: Progress) {
        self.update(|status| status.iter_mut().for_each(|run| run.advance(&child, state.clone())));
        self.announce(Event::Progress { run: self.id, child, state });
    }

    /// Ends once the user has given `order` or a stronger one.
    pub(super) async fn ordered(&self, order: Order) {
        // The sender lives as long as the ticket.
        let _ = self.orders.clone().wait_for(|given| *given >= order).await;
    }

    fn update(&self, change: impl FnOnce(&mut Option<RunStatus>)) {
        if let Some(entry) = lock(&self.runs.open).get_mut(&self.id) {
            change(&mut entry.status);
        }
    }

    /// Nobody need be listening.
    fn announce(&self, event: Event) {
        let _ = self.owner.send(event.clone());
        let _ = self.runs.events.send(event);
    }
}

impl Drop for Ticket<'_> {
    fn drop(&mut self) {
        lock(&self.runs.open).remove(&self.id);
        let end = std::mem::replace(&mut self.end, RunEnd::Cancelled);
        self.announce(Event::RunEnded { run: self.id, service: self.service.clone(), end });
    }
}
