//! The task that owns a swarm and a party, and passes messages, work and time between them.

use std::collections::{HashMap, HashSet};
use std::time::{Duration, SystemTime};

use cusp_protocol::{Done, Event, Mode, Now, Output, Party, ReplyId, RunId, Secret};
use futures::StreamExt;
use libp2p::PeerId;
use libp2p::identity::Keypair;
use libp2p::request_response::ResponseChannel;
use tokio::sync::{broadcast, mpsc, oneshot};
use tokio::time::Instant;

use super::calls::Caller;
use super::network::{Network, Notice};
use super::{Change, Error, Fault, PeerConfig, Step, descriptors, pool};

/// How long the task sleeps when nothing is due.
const LONGEST_SLEEP: Duration = Duration::from_secs(60);

/// How many finished jobs are taken in before the swarm and the commands get another turn.
const JOBS_PER_TURN: usize = 32;

pub(super) enum Command {
    Act(Box<dyn FnOnce(&mut Driver) + Send>),
    Stop,
}

pub(super) struct Driver {
    pub(super) party: Party,
    pub(super) network: Network,
    clock: Clock,
    next_reply: u64,
    replies: HashMap<u64, ResponseChannel<Vec<u8>>>,
    runs: HashMap<RunId, mpsc::UnboundedSender<Step>>,
    /// Callers of `Peer::connected`, each with the partners that it still waits for.
    watchers: Vec<(HashSet<PeerId>, oneshot::Sender<()>)>,
    changes: broadcast::Sender<Change>,
    work: mpsc::UnboundedSender<Done>,
    done: mpsc::UnboundedReceiver<Done>,
}

struct Clock {
    started: Instant,
    offset_ms: i64,
}

impl Clock {
    fn now(&self) -> Now {
        let unix = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        let offset = Duration::from_millis(self.offset_ms.unsigned_abs());
        let unix = if self.offset_ms < 0 { unix.saturating_sub(offset) } else { unix + offset };
        Now { monotonic: self.started.elapsed(), unix }
    }
}

impl Driver {
    pub(super) fn new(
        identity: &Keypair,
        secret: Secret,
        config: PeerConfig,
        changes: broadcast::Sender<Change>,
    ) -> Result<Self, Error> {
        let mut network = Network::new(identity)?;
        network.set_ports(&config.listen)?;
        network.set_partners(&config);
        let clock = Clock { started: Instant::now(), offset_ms: config.clock_offset_ms };
        let (work, done) = mpsc::unbounded_channel();
        Ok(Self {
            party: Party::new(clock.now(), secret, config.protocol, &mut rand::rng()),
            network,
            clock,
            next_reply: 0,
            replies: HashMap::new(),
            runs: HashMap::new(),
            watchers: Vec::new(),
            changes,
            work,
            done,
        })
    }

    pub(super) async fn run(mut self: Box<Self>, mut commands: mpsc::UnboundedReceiver<Command>) {
        let mut alarm = std::pin::pin!(tokio::time::sleep(LONGEST_SLEEP));
        loop {
            self.fire_timers();
            self.drain();
            // Setting a timer takes a lock that all peers share, and ringing early does no harm.
            let wake = self.next_wake();
            if wake < alarm.deadline() || alarm.is_elapsed() {
                alarm.as_mut().reset(wake);
            }
            // `select!` picks fairly among what is ready, so a flood cannot starve the others.
            tokio::select! {
                command = commands.recv() => match command {
                    Some(Command::Act(action)) => {
                        // The host may have slept since the last turn, and this may read a result.
                        self.fire_timers();
                        action(&mut self);
                    }
                    Some(Command::Stop) | None => break,
                },
                Some(done) = self.done.recv() => self.on_done(done),
                event = self.network.swarm.select_next_some() => self.network.handle(event),
                () = &mut alarm => {}
            }
            // The swarm does not use tokio's budget, so a busy one would never yield.
            tokio::task::coop::consume_budget().await;
        }
        // `Peer::shutdown` returns when `commands` is dropped, and the ports must be free by then.
        drop(self);
    }

    pub(super) fn reconfigure(&mut self, config: PeerConfig) -> Result<(), Error> {
        self.clock.offset_ms = config.clock_offset_ms;
        self.network.set_partners(&config);
        self.party.reconfigure(self.clock.now(), config.protocol);
        if let Err(error) = descriptors::reserve_for(config.partners.len()) {
            tracing::warn!("{error}");
        }
        self.network.set_ports(&config.listen)
    }

    pub(super) fn walk(
        &mut self,
        service: &str,
        mode: Mode,
        timeout: Duration,
    ) -> Result<(RunId, mpsc::UnboundedReceiver<Step>), Error> {
        let run = self.party.start_walk(self.clock.now(), service, mode, timeout)?;
        let (sender, steps) = mpsc::unbounded_channel();
        self.runs.insert(run, sender);
        Ok((run, steps))
    }

    pub(super) fn finish(&mut self, run: RunId) {
        if self.runs.contains_key(&run) {
            self.party.finish(self.clock.now(), run);
        }
    }

    pub(super) fn cancel(&mut self, run: RunId) {
        if self.runs.remove(&run).is_some() {
            self.party.cancel(self.clock.now(), run);
        }
    }

    pub(super) fn await_links(&mut self, partners: Vec<PeerId>, reply: oneshot::Sender<()>) {
        let missing = partners.into_iter().filter(|id| !self.network.is_up(id)).collect();
        self.watchers.push((missing, reply));
        self.release_watchers();
    }

    fn release_watchers(&mut self) {
        let over =
            self.watchers.extract_if(.., |(rest, reply)| rest.is_empty() || reply.is_closed());
        for (_, reply) in over {
            let _ = reply.send(());
        }
    }

    /// Takes in the jobs that have finished together, so that what follows from them shares requests.
    fn on_done(&mut self, first: Done) {
        let now = self.clock.now();
        let others = std::iter::from_fn(|| self.done.try_recv().ok());
        for done in std::iter::once(first).chain(others).take(JOBS_PER_TURN) {
            self.party.handle_work(now, done);
        }
    }

    fn next_wake(&self) -> Instant {
        let latest = Instant::now() + LONGEST_SLEEP;
        let party = self.party.next_wake().and_then(|at| self.clock.started.checked_add(at));
        party.into_iter().chain(self.network.next_wake()).fold(latest, Instant::min)
    }

    /// Looks at the clocks on every turn: a busy runtime rings its alarms late, and no alarm rings
    /// when the wall clock jumps or the host wakes from sleep.
    fn fire_timers(&mut self) {
        self.network.handle_timeout(Instant::now());
        self.party.handle_timeout(self.clock.now());
    }

    /// Carries what the party and the network have for each other, until neither has more.
    fn drain(&mut self) {
        loop {
            while let Some(output) = self.party.poll() {
                self.on_output(output);
            }
            match self.network.notices.pop_front() {
                Some(notice) => self.on_notice(notice),
                None => return,
            }
        }
    }

    fn on_output(&mut self, output: Output) {
        match output {
            Output::Request { id, to, bytes } => match self.network.ids.get(&to) {
                Some(&to) => self.network.call(to, Caller::Party(id), bytes),
                None => {
                    self.party.handle_response(
                        self.clock.now(),
                        id,
                        Err(Fault::no_partner().into()),
                    );
                }
            },
            Output::Reply { id, bytes } => {
                if let Some(channel) = self.replies.remove(&id.0) {
                    // If the customer has gone, its lease lapses.
                    let _ =
                        self.network.swarm.behaviour_mut().requests.send_response(channel, bytes);
                }
            }
            Output::Work(job) => pool::spawn(job, self.work.clone()),
            Output::Event(event) => self.on_event(event),
        }
    }

    /// Nobody may be listening for any of these, which is no error.
    fn on_event(&mut self, event: Event) {
        match event {
            Event::Progress { run, child, state } => {
                if let Some(steps) = self.runs.get(&run) {
                    let _ = steps.send(Step::Progress { child, state });
                }
            }
            Event::Concluded { run, assessment } => {
                if let Some(steps) = self.runs.remove(&run) {
                    let _ = steps.send(Step::Concluded(assessment));
                }
            }
            Event::Standing { service } => drop(self.changes.send(Change::Standing { service })),
        }
    }

    fn on_notice(&mut self, notice: Notice) {
        match notice {
            Notice::Request { from, bytes, reply } => {
                self.next_reply += 1;
                self.replies.insert(self.next_reply, reply);
                self.party.handle_request(
                    self.clock.now(),
                    &from,
                    ReplyId(self.next_reply),
                    &bytes,
                );
            }
            Notice::Outcome { caller: Caller::Party(id), outcome } => {
                let now = self.clock.now();
                match outcome {
                    Ok(bytes) => self.party.handle_response(now, id, Ok(&bytes)),
                    Err(fault) => self.party.handle_response(now, id, Err(fault.into())),
                }
            }
            Notice::Outcome { caller: Caller::Handle(reply), outcome } => drop(reply.send(outcome)),
            Notice::Twins(peer) => {
                self.party.doubt(self.clock.now(), &peer, &Fault::twins().into());
            }
            Notice::Changed(change) => {
                if let Change::Link { id } = &change
                    && self.network.is_up(id)
                {
                    for (missing, _) in &mut self.watchers {
                        missing.remove(id);
                    }
                    self.release_watchers();
                }
                let _ = self.changes.send(change);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use cusp_protocol::{DEFAULT_SERVICE, Service};

    use super::*;

    #[tokio::test]
    async fn a_wall_clock_that_jumps_is_noticed_before_any_deadline() {
        let mut config = PeerConfig::default();
        config.protocol.services = vec![Service::new(DEFAULT_SERVICE)];
        let (identity, secret) = (Keypair::generate_ed25519(), Secret::from_bytes([1; 32]));
        let mut driver = Driver::new(&identity, secret, config, broadcast::Sender::new(1)).unwrap();
        let epoch = |driver: &Driver| driver.party.standing(DEFAULT_SERVICE).unwrap().epoch;
        let before = epoch(&driver);
        driver.clock.offset_ms = 3_600_000;
        driver.fire_timers();
        assert!(epoch(&driver) >= before + 6);
    }
}
