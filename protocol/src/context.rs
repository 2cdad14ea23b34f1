//! What the walks and `standing` share: settings, keys, the time, timers and the outbox.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use crate::identities::Succession;
use crate::keys::{Entropy, Identity, Keys};
use crate::limits::{MAX_RETRY_PAUSE, RETRY_PAUSE_PER_PEER};
use crate::walk::{Slot, WalkId};
use crate::wire::{Refusal, Request, Response, Token};
use crate::{
    Config, Directory, Event, Limits, Mode, Now, Output, PeerKey, ReplyId, RequestId, Secret,
    Service, Totals,
};

pub(crate) struct Context {
    pub now: Now,
    pub identities: Succession,
    pub entropy: Entropy,
    /// Each with its customers sorted. A walk or a round keeps the version that it began with.
    pub services: Vec<Arc<Service>>,
    pub epoch_ms: u64,
    pub pulls_unasked: bool,
    pub directory: Arc<Directory>,
    pub answer_delay: Duration,
    pub limits: Limits,
    /// The longest pause between two tries to reach a child within an epoch.
    pub longest_retry_pause: Duration,
    pub totals: Totals,
    pub outbox: VecDeque<Output>,
    pub in_flight: BTreeMap<RequestId, Sent>,
    /// A timer only says "look again", so none is ever taken back.
    timers: BinaryHeap<Reverse<(Duration, Timer)>>,
    serial: u64,
}

/// What a request in flight was for.
pub(crate) enum Sent {
    Ask(PeerKey, Vec<Slot>),
    /// Each ticket with the offset that was asked for.
    Collect(PeerKey, Vec<(Token, u32)>),
    Pull {
        round: u64,
        pull: usize,
    },
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Timer {
    Walk(WalkId),
    Customer(PeerKey),
    Supplier(PeerKey),
    Round(u64),
}

impl Context {
    pub fn new(now: Now, secret: Secret, entropy: Entropy, mut config: Config) -> Self {
        config.adopted.take_if(|id| id.is_made_up());
        let identity = Identity { secret, adopted: config.adopted.clone() };
        let stored = std::mem::take(&mut config.identities);
        let mut cx = Self {
            now,
            identities: Succession::resume(now, millis(config.epoch).max(1), identity, stored),
            entropy,
            services: Vec::new(),
            epoch_ms: 1,
            pulls_unasked: false,
            directory: Arc::clone(&config.directory),
            answer_delay: Duration::ZERO,
            limits: config.limits,
            longest_retry_pause: MAX_RETRY_PAUSE,
            totals: Totals::default(),
            outbox: VecDeque::new(),
            in_flight: BTreeMap::new(),
            timers: BinaryHeap::new(),
            serial: 0,
        };
        cx.configure(config);
        cx
    }

    pub fn configure(&mut self, config: Config) {
        let adopted = config.adopted.filter(|id| !id.is_made_up());
        self.identities.adopt(self.now, self.epoch_ms, adopted);
        self.services = config.services.into_iter().map(Service::settled).map(Arc::new).collect();
        self.epoch_ms = millis(config.epoch).max(1);
        self.pulls_unasked = config.standing;
        self.directory = config.directory;
        self.answer_delay = config.answer_delay;
        self.limits = config.limits;
        let children = self.services.iter().flat_map(|service| &service.children);
        let peers = children.filter(|child| child.peer().is_some()).count();
        self.longest_retry_pause = MAX_RETRY_PAUSE.max(RETRY_PAUSE_PER_PEER * peers as u32);
    }

    pub fn epoch(&self) -> u64 {
        millis(self.now.unix) / self.epoch_ms
    }

    /// The keys for an epoch. If the party refuses that epoch, they serve its own result alone.
    pub fn keys(&self, mode: Mode, epoch: u64) -> Keys {
        let identity = self.identities.of(epoch, self.epoch_ms);
        let identity = identity.unwrap_or_else(|| Arc::clone(self.identities.current()));
        Keys { identity, mode, epoch }
    }

    pub fn service(&self, name: &str) -> Option<&Arc<Service>> {
        self.services.iter().find(|service| service.name == name)
    }

    /// The service, if `customer` may ask about it.
    pub fn service_for(&self, customer: &PeerKey, name: &str) -> Option<&Arc<Service>> {
        self.service(name).filter(|service| service.customers.binary_search(customer).is_ok())
    }

    /// Access comes first, so that no other refusal shows that a service exists.
    pub fn allow(
        &self,
        customer: &PeerKey,
        name: &str,
        mode: Mode,
    ) -> Result<&Arc<Service>, Refusal> {
        let service = self.service_for(customer, name).ok_or(Refusal::NotAllowed)?;
        service.modes.contains(mode).then_some(service).ok_or(Refusal::Mode)
    }

    /// Checks that a customer may be answered for `epoch`, which from then on keeps its identity.
    pub fn check_epoch(&mut self, epoch_ms: u64, epoch: u64) -> Result<(), Refusal> {
        if epoch_ms != self.epoch_ms {
            Err(Refusal::EpochMs(self.epoch_ms))
        } else if epoch.abs_diff(self.epoch()) > 1 || !self.identities.answer_for(epoch, epoch_ms) {
            Err(Refusal::Epoch(self.epoch()))
        } else {
            Ok(())
        }
    }

    /// A number that this party has not used before.
    pub fn serial(&mut self) -> u64 {
        self.serial += 1;
        self.serial
    }

    pub fn send(&mut self, to: &PeerKey, request: &Request, sent: Sent) -> RequestId {
        let (id, bytes) = (RequestId(self.serial()), request.encode());
        self.totals.requests_sent += 1;
        self.totals.bytes_sent += bytes.len() as u64;
        self.in_flight.insert(id, sent);
        self.outbox.push_back(Output::Request { id, to: to.clone(), bytes });
        id
    }

    pub fn reply(&mut self, id: ReplyId, response: &Response) {
        let bytes = response.encode();
        self.totals.bytes_sent += bytes.len() as u64;
        self.outbox.push_back(Output::Reply { id, bytes });
    }

    pub fn refuse(&mut self, id: ReplyId, refusal: Refusal) {
        self.totals.refusals += 1;
        self.reply(id, &Response::Refused(refusal));
    }

    pub fn tell(&mut self, event: Event) {
        self.outbox.push_back(Output::Event(event));
    }

    /// The monotonic time `delay` from now.
    pub fn after(&self, delay: Duration) -> Duration {
        self.now.monotonic.saturating_add(delay)
    }

    pub fn reached(&self, time: Duration) -> bool {
        time <= self.now.monotonic
    }

    pub fn wake(&mut self, at: Duration, timer: Timer) {
        self.timers.push(Reverse((at, timer)));
    }

    pub fn next_timer(&self) -> Option<Duration> {
        self.timers.peek().map(|Reverse((at, _))| *at)
    }

    pub fn pop_due_timer(&mut self) -> Option<Timer> {
        self.next_timer().filter(|at| self.reached(*at))?;
        self.timers.pop().map(|Reverse((_, timer))| timer)
    }
}

pub(crate) fn millis(duration: Duration) -> u64 {
    u64::try_from(duration.as_millis()).unwrap_or(u64::MAX)
}
