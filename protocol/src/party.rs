//! One organisation's side of the protocol.

use std::time::Duration;

use rand::CryptoRng;

use crate::context::{Context, Sent, Timer};
use crate::keys::Entropy;
use crate::standing::Rounds;
use crate::walk::{WalkId, Walks};
use crate::wire::{Request, Response};
use crate::{
    Assessment, Config, Done, Failure, Hindsight, Identities, Mode, Now, Output, PeerKey, Reason,
    ReplyId, RequestId, RunId, Secret, Standing, Totals, hello,
};

/// One party, in all three modes.
///
/// Input goes to the `handle_*` methods. After any method that takes the time, drain [`Party::poll`], and
/// call [`Party::handle_timeout`] no later than [`Party::next_wake`]. No method does curve arithmetic: that
/// comes out as [`Output::Work`].
pub struct Party {
    cx: Context,
    walks: Walks,
    rounds: Rounds,
}

/// Why a walk could not start.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StartError {
    /// The party has no service of that name.
    #[error("there is no service named {0:?}")]
    NoSuchService(String),
    /// `standing` is read, not run.
    #[error("standing is not a walk: read its latest result instead")]
    NotAWalk,
}

impl Party {
    /// A party that begins the current epoch at once, if its settings say to pull layers.
    pub fn new(now: Now, secret: Secret, mut config: Config, rng: &mut impl CryptoRng) -> Self {
        let hindsight = std::mem::take(&mut config.hindsight);
        let mut cx = Context::new(now, secret, Entropy::new(Secret::random(rng)), config);
        let rounds = Rounds::new(&mut cx, hindsight);
        Self { cx, walks: Walks::default(), rounds }
    }

    /// Applies new settings. A customer that they leave out loses what it has open.
    pub fn reconfigure(&mut self, now: Now, config: Config) {
        self.advance(now);
        if config.adopted != self.cx.identities.current().adopted {
            // The party's own walk may come back to it on a loop, and must then know it.
            for epoch in self.walks.epochs() {
                self.cx.identities.answer_for(epoch, self.cx.epoch_ms);
            }
            self.rounds.change_identity(&mut self.cx);
        }
        self.cx.configure(config);
        self.walks.revoke(&mut self.cx);
        self.rounds.reconfigure(&mut self.cx);
    }

    /// Starts a `paper` or `blinded` walk, which is told to finish after `timeout`.
    pub fn start_walk(
        &mut self,
        now: Now,
        service: &str,
        mode: Mode,
        timeout: Duration,
    ) -> Result<RunId, StartError> {
        self.advance(now);
        if mode == Mode::Standing {
            return Err(StartError::NotAWalk);
        }
        let found = self.cx.service(service).cloned();
        let service = found.ok_or_else(|| StartError::NoSuchService(service.to_owned()))?;
        Ok(self.walks.start(&mut self.cx, service, mode, timeout))
    }

    /// Has a run conclude with what there is, within [`FINISH_GRACE`](crate::limits::FINISH_GRACE).
    pub fn finish(&mut self, now: Now, run: RunId) {
        self.advance(now);
        self.walks.finish(&mut self.cx, WalkId(run.0));
    }

    /// Ends a run with no result, here and downstream.
    pub fn cancel(&mut self, now: Now, run: RunId) {
        self.advance(now);
        self.walks.abandon(WalkId(run.0));
    }

    /// The service's result for the latest finished epoch, unless that is more than two epochs back.
    /// Taking `&self`, it cannot send anything.
    pub fn standing(&self, service: &str) -> Option<Standing> {
        let cx = &self.cx;
        let service = cx.service(service)?;
        let mut standing = self.rounds.result(cx, service)?;
        // On a loop, the children's layers may hold this party under a secret that it no longer has.
        let may_loop =
            || service.asks_peers() && cx.services.iter().any(|it| !it.customers.is_empty());
        if cx.identities.of(standing.epoch, cx.epoch_ms).is_none() && may_loop() {
            *standing.assessment.blind_spots.entry(Reason::Refused).or_default() += 1;
            standing.assessment = standing.assessment.concluded();
        }
        Some(standing)
    }

    /// The record to start from after a kill at any later time. It changes when the party starts and
    /// when it adopts another id: store [`Identities::followed_by`] before each, and this afterwards.
    pub fn identities(&self) -> Identities {
        self.cx.identities.record()
    }

    /// For a party that is about to stop: has it answer for no further epoch, and returns the record
    /// that says so. Started from that, a new identity need not wait for epochs that the old never saw.
    pub fn retire(&mut self) -> Identities {
        self.cx.identities.retire();
        self.identities()
    }

    /// What the service knows from its latest finished epoch, in this run or an earlier one.
    pub fn hindsight(&self, service: &str) -> Option<Hindsight> {
        self.rounds.hindsight(service)
    }

    /// For each service, the latest result that it got while answering a customer's walk.
    pub fn overheard(&self) -> Vec<(String, Assessment)> {
        self.walks.overheard(&self.cx)
    }

    /// Counts since the party started.
    pub fn totals(&self) -> Totals {
        Totals { open_queries: self.walks.open() as u64, ..self.cx.totals }
    }

    /// Takes a request from an authenticated partner. One [`Output::Reply`] follows within two seconds.
    pub fn handle_request(&mut self, now: Now, from: &PeerKey, reply: ReplyId, bytes: &[u8]) {
        self.advance(now);
        let cx = &mut self.cx;
        cx.totals.bytes_received += bytes.len() as u64;
        let accepted = Request::decode(bytes).and_then(|request| match request {
            Request::Hello { service } => {
                cx.reply(reply, &hello::answer(cx, from, service.as_deref()));
                Ok(())
            }
            Request::Ask { epoch_ms, queries } => {
                self.walks.on_ask(cx, from, reply, epoch_ms, queries)
            }
            Request::Collect { wait, cancel } => {
                self.walks.on_collect(cx, from, reply, &wait, &cancel)
            }
            Request::Pull { epoch_ms, epoch, service, layer, offset } => {
                let service = cx.allow(from, &service, Mode::Standing)?.clone();
                cx.check_epoch(epoch_ms, epoch)?;
                self.rounds.served(cx, &service, epoch).on_pull(cx, from, reply, layer, offset)
            }
        });
        if let Err(refusal) = accepted {
            cx.refuse(reply, refusal);
        }
    }

    /// Takes the outcome of an [`Output::Request`]. A second outcome for one request is ignored.
    pub fn handle_response(&mut self, now: Now, id: RequestId, outcome: Result<&[u8], Failure>) {
        self.advance(now);
        let cx = &mut self.cx;
        let Some(sent) = cx.in_flight.remove(&id) else { return };
        cx.totals.bytes_received += outcome.as_ref().map_or(0, |bytes| bytes.len() as u64);
        let response = outcome.and_then(Response::decode);
        match sent {
            Sent::Ask(supplier, slots) => self.walks.on_asked(cx, &supplier, slots, response),
            Sent::Collect(supplier, tickets) => {
                self.walks.on_collected(cx, &supplier, tickets, response)
            }
            Sent::Pull { round, pull } => self.rounds.on_pulled(cx, round, pull, id, response),
        }
    }

    /// Makes a blind spot of each `standing` answer that `supplier` has given so far, because the
    /// driver has found that it may have come from the wrong peer. What it showed still counts.
    pub fn doubt(&mut self, now: Now, supplier: &PeerKey, why: &Failure) {
        self.advance(now);
        self.rounds.doubt(&mut self.cx, supplier, why);
    }

    /// Takes what a [`Job`](crate::Job) returned.
    pub fn handle_work(&mut self, now: Now, done: Done) {
        self.advance(now);
        self.walks.on_work(&mut self.cx, done);
    }

    /// Acts on every deadline that has passed.
    pub fn handle_timeout(&mut self, now: Now) {
        self.advance(now);
        let cx = &mut self.cx;
        while let Some(timer) = cx.pop_due_timer() {
            match timer {
                Timer::Walk(walk) => self.walks.tend(cx, walk),
                Timer::Customer(customer) => self.walks.release(cx, &customer),
                Timer::Supplier(supplier) => self.walks.touch(&supplier),
                Timer::Round(round) => self.rounds.tend(cx, round),
            }
        }
    }

    /// The monotonic time of the next deadline.
    pub fn next_wake(&self) -> Option<Duration> {
        self.cx.next_timer().into_iter().chain(self.rounds.next_epoch(&self.cx)).min()
    }

    /// The next thing for the driver to do.
    pub fn poll(&mut self) -> Option<Output> {
        if self.cx.outbox.is_empty() {
            // Left until now so that all the input since the last poll shares requests.
            self.walks.flush(&mut self.cx);
        }
        let output = self.cx.outbox.pop_front();
        if output.is_none() {
            // Most parties are idle most of the time, and one burst may have made the queue large.
            self.cx.outbox.shrink_to_fit();
        }
        output
    }

    fn advance(&mut self, now: Now) {
        if now != self.cx.now {
            self.cx.now = now;
            self.cx.identities.follow_clock(now, self.cx.epoch_ms);
            self.rounds.follow_clock(&mut self.cx);
        }
    }
}
