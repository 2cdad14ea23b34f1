//! Parties joined by queues of encoded messages, under virtual time.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, VecDeque};
use std::time::Duration;

use cusp_protocol::limits::SILENCE;
use cusp_protocol::{
    Config, Event, Failure, Job, Now, Output, Party, PeerKey, Reason, ReplyId, RequestId, Secret,
};
use rand::rngs::StdRng;
use rayon::prelude::*;

/// The Unix time at which virtual time starts: the start of an epoch of any usual length.
const ORIGIN: Duration = Duration::from_secs(1_800_000_000);
/// Jobs to run side by side before messages get their turn again.
const JOBS_AT_ONCE: usize = 256;

/// A message on its way, as a [`Tap`] sees it.
pub struct Message<'a> {
    pub from: usize,
    pub to: usize,
    pub is_request: bool,
    pub bytes: &'a mut Vec<u8>,
}

/// Sees every message, may change it, and gives the delay of each copy to deliver: none drops it.
pub type Tap = Box<dyn FnMut(Message<'_>) -> Vec<Duration>>;

/// A network of numbered hosts. Time moves only when nothing else is left to do.
pub struct Network {
    pub rng: StdRng,
    /// What the parties have told their owners, oldest first.
    pub events: VecDeque<(usize, Event)>,
    pub tap: Option<Tap>,
    keys: Vec<PeerKey>,
    hosts: Vec<Host>,
    now: Duration,
    ready: VecDeque<Delivery>,
    delayed: BTreeMap<(Duration, u64), Delivery>,
    serial: u64,
    wakes: BinaryHeap<Reverse<(Duration, usize)>>,
    jobs: VecDeque<(Address, Job)>,
    /// Whom each request being held came from, by reply id, and the ids that are free again.
    askers: Vec<Asker>,
    free: Vec<usize>,
}

#[derive(Default)]
struct Host {
    party: Option<Box<Party>>,
    /// Counts starts, so that nothing meant for a party reaches its successor.
    life: u32,
    wake: Option<Duration>,
    clock_ahead: Duration,
}

#[derive(Clone, Copy)]
struct Address {
    host: usize,
    life: u32,
}

#[derive(Clone, Copy)]
struct Asker(Address, RequestId);

#[derive(Clone)]
enum Delivery {
    Request(Asker, usize, Vec<u8>),
    Response(Asker, Vec<u8>),
    Failure(Asker, &'static str),
}

impl Network {
    /// A network of `hosts` on which nothing runs yet.
    pub fn new(hosts: usize, rng: StdRng) -> Self {
        Self {
            rng,
            events: VecDeque::new(),
            tap: None,
            keys: (0..hosts).map(|host| PeerKey::new(&(host as u32).to_be_bytes())).collect(),
            hosts: (0..hosts).map(|_| Host::default()).collect(),
            now: Duration::ZERO,
            ready: VecDeque::new(),
            delayed: BTreeMap::new(),
            serial: 0,
            wakes: BinaryHeap::new(),
            jobs: VecDeque::new(),
            askers: Vec::new(),
            free: Vec::new(),
        }
    }

    /// Each host's peer key.
    pub fn keys(&self) -> &[PeerKey] {
        &self.keys
    }

    pub fn elapsed(&self) -> Duration {
        self.now
    }

    pub fn party(&self, host: usize) -> Option<&Party> {
        self.hosts[host].party.as_deref()
    }

    pub(super) fn into_parties(self) -> impl Send + use<> {
        self.hosts
    }

    pub fn set_clock_ahead(&mut self, host: usize, ahead: Duration) {
        self.hosts[host].clock_ahead = ahead;
    }

    /// Starts a party, in place of any that runs there.
    pub fn start(&mut self, host: usize, secret: Secret, config: Config) {
        self.stop(host);
        let party = Party::new(self.clock(host), secret, config, &mut self.rng);
        self.hosts[host].party = Some(Box::new(party));
        self.drain(host);
    }

    pub fn stop(&mut self, host: usize) {
        let host = &mut self.hosts[host];
        (host.party, host.wake, host.life) = (None, None, host.life + 1);
    }

    /// Calls a party, if it runs, and carries out what it then asks for.
    pub fn with<T>(&mut self, host: usize, call: impl FnOnce(&mut Party, Now) -> T) -> Option<T> {
        let now = self.clock(host);
        let value = call(self.hosts[host].party.as_mut()?, now);
        self.drain(host);
        Some(value)
    }

    /// Does the next thing that is due no later than `until`. With none left it moves the time there, and
    /// returns false.
    pub fn step(&mut self, until: Duration) -> bool {
        if let Some(delivery) = self.ready.pop_front() {
            self.deliver(delivery);
        } else if self.next_time().is_some_and(|at| at <= self.now) {
            self.fire();
        } else if !self.jobs.is_empty() {
            self.work();
        } else if let Some(at) = self.next_time().filter(|at| *at <= until) {
            self.now = at;
        } else {
            self.advance_to(until);
            return false;
        }
        true
    }

    /// Lets time pass although there is work left, as it does for real peers.
    pub fn advance_to(&mut self, time: Duration) {
        self.now = self.now.max(time);
    }

    /// The time as `host` reads it.
    pub fn clock(&self, host: usize) -> Now {
        Now { monotonic: self.now, unix: ORIGIN + self.now + self.hosts[host].clock_ahead }
    }

    fn next_time(&self) -> Option<Duration> {
        let delivery = self.delayed.first_key_value().map(|((at, _), _)| *at);
        delivery.into_iter().chain(self.wakes.peek().map(|Reverse((at, _))| *at)).min()
    }

    fn fire(&mut self) {
        if let Some(first) = self.delayed.first_entry().filter(|first| first.key().0 <= self.now) {
            let delivery = first.remove();
            self.deliver(delivery);
        } else if let Some(Reverse((at, host))) = self.wakes.pop()
            && self.hosts[host].wake == Some(at)
        {
            self.hosts[host].wake = None;
            self.with(host, Party::handle_timeout);
        }
    }

    fn work(&mut self) {
        let batch: Vec<_> = self.jobs.drain(..self.jobs.len().min(JOBS_AT_ONCE)).collect();
        let run = |(address, job): (Address, Job)| (address, job.run());
        let done: Vec<_> = if batch.len() == 1 {
            batch.into_iter().map(run).collect()
        } else {
            batch.into_par_iter().map(run).collect()
        };
        for (address, done) in done {
            self.reach(address, |party, now| party.handle_work(now, done));
        }
    }

    fn deliver(&mut self, delivery: Delivery) {
        match delivery {
            Delivery::Request(asker, to, _)
                if self.hosts.get(to).is_none_or(|host| host.party.is_none()) =>
            {
                self.ready.push_back(Delivery::Failure(asker, "it is not running"));
            }
            Delivery::Request(asker, to, bytes) => {
                let id = self.free.pop().unwrap_or_else(|| {
                    self.askers.push(asker);
                    self.askers.len() - 1
                });
                self.askers[id] = asker;
                let from = self.keys[asker.0.host].clone();
                self.with(to, |party, now| {
                    party.handle_request(now, &from, ReplyId(id as u64), &bytes)
                });
            }
            Delivery::Response(Asker(address, id), bytes) => {
                self.reach(address, |party, now| party.handle_response(now, id, Ok(&bytes)));
            }
            Delivery::Failure(Asker(address, id), detail) => {
                let failure = Failure::new(Reason::Unreachable, detail);
                self.reach(address, |party, now| party.handle_response(now, id, Err(failure)));
            }
        }
    }

    fn reach(&mut self, address: Address, call: impl FnOnce(&mut Party, Now)) {
        if self.hosts[address.host].life == address.life {
            self.with(address.host, call);
        }
    }

    fn drain(&mut self, host: usize) {
        let address = Address { host, life: self.hosts[host].life };
        while let Some(output) = self.hosts[host].party.as_mut().and_then(|party| party.poll()) {
            match output {
                Output::Request { id, to, bytes } => {
                    let asker = Asker(address, id);
                    let to = to
                        .as_bytes()
                        .try_into()
                        .map_or(usize::MAX, |to| u32::from_be_bytes(to) as usize);
                    self.send(host, to, true, bytes, |bytes| Delivery::Request(asker, to, bytes));
                    // Only a tap loses messages. The party ignores this if a response comes first.
                    if self.tap.is_some() {
                        self.delay(SILENCE, Delivery::Failure(asker, "it stayed silent"));
                    }
                }
                Output::Reply { id, bytes } => {
                    let asker = self.askers[id.0 as usize];
                    self.free.push(id.0 as usize);
                    self.send(host, asker.0.host, false, bytes, |bytes| {
                        Delivery::Response(asker, bytes)
                    });
                }
                Output::Work(job) if job.urgent() => self.jobs.push_front((address, job)),
                Output::Work(job) => self.jobs.push_back((address, job)),
                Output::Event(event) => self.events.push_back((host, event)),
            }
        }
        let state = &mut self.hosts[host];
        if let Some(at) = state.party.as_ref().and_then(|party| party.next_wake())
            && state.wake.is_none_or(|set| at < set)
        {
            state.wake = Some(at);
            self.wakes.push(Reverse((at, host)));
        }
    }

    fn send(
        &mut self,
        from: usize,
        to: usize,
        is_request: bool,
        mut bytes: Vec<u8>,
        wrap: impl FnOnce(Vec<u8>) -> Delivery,
    ) {
        let Some(tap) = &mut self.tap else { return self.ready.push_back(wrap(bytes)) };
        let delays = tap(Message { from, to, is_request, bytes: &mut bytes });
        let delivery = wrap(bytes);
        for delay in delays {
            self.delay(delay, delivery.clone());
        }
    }

    fn delay(&mut self, by: Duration, delivery: Delivery) {
        self.serial += 1;
        self.delayed.insert((self.now + by, self.serial), delivery);
    }
}
