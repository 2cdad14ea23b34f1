//! Pulling one child's layers to the end, within one epoch.

use std::time::Duration;

use super::log::Log;
use super::schedule;
use crate::context::{Context, Sent};
use crate::limits::{MAX_DEPTH, POLL_PAUSE};
use crate::wire::{Request, Response, Token};
use crate::{Failure, PeerKey, Reason, RequestId};

pub(super) struct Pull {
    pub peer: PeerKey,
    pub service: String,
    /// The child whose place in the round's own layers this fills. With none, it serves only the party's
    /// own result: the child was added in mid-epoch, or came up late.
    pub feeds: Option<usize>,
    pub log: Log,
    /// How many of the child's layers have gone into the round's own.
    pub taken: usize,
    /// The latest failure. Unless the pull has ended, it is being tried again.
    pub failure: Option<Failure>,
    /// Why the layers may not be relied on to be whole, even if they are all in.
    pub doubt: Option<Failure>,
    state: State,
    /// Drawn by the child when it began the epoch, so a restart changes it.
    instance: Token,
    /// What the deadlines count from.
    began: Duration,
    sent_at: Duration,
    /// Whether the next request only repeats one that got "pending".
    polling: bool,
    tries: u8,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Due(Duration),
    Sent(RequestId),
    Ended,
}

impl Pull {
    pub fn new(cx: &Context, peer: &PeerKey, service: &str, feeds: Option<usize>) -> Self {
        Self {
            peer: peer.clone(),
            service: service.to_owned(),
            feeds,
            log: Log::default(),
            taken: 0,
            failure: None,
            doubt: None,
            state: State::Due(Duration::ZERO),
            instance: Token::default(),
            began: cx.now.monotonic,
            sent_at: Duration::ZERO,
            polling: false,
            tries: 0,
        }
    }

    pub fn ended(&self) -> bool {
        self.state == State::Ended
    }

    /// Whether the round's next layer need not wait for this child.
    pub fn settled(&self) -> bool {
        self.ended() || self.log.layers() > self.taken
    }

    /// A pull for the party's own result, if this one ended before the child had served anything.
    pub fn second_chance(&self, cx: &Context) -> Option<Self> {
        let failure = self.failure.clone().filter(|failure| self.may_retry(cx, failure))?;
        let mut again = Self::new(cx, &self.peer, &self.service, None);
        again.tries = self.tries;
        again.fail(cx, failure);
        Some(again)
    }

    /// When [`Pull::tend`] next has something to do.
    pub fn next_wake(&self, cx: &Context) -> Option<Duration> {
        match self.state {
            State::Due(at) => Some(at.min(self.deadline(cx))),
            State::Sent(_) => Some(self.deadline(cx)),
            State::Ended => None,
        }
    }

    /// Gives up on a layer that is late, or sends the next request if it is due.
    pub fn tend(&mut self, cx: &mut Context, epoch: u64, sent: Sent) {
        if !self.ended() && cx.reached(self.deadline(cx)) {
            let failure = if self.polling {
                Failure::limit("its next layer was still pending at the deadline")
            } else {
                Failure::new(
                    Reason::Unreachable,
                    "it was silent until the deadline for its next layer",
                )
            };
            self.fail(cx, failure);
        }
        if matches!(self.state, State::Due(at) if cx.reached(at)) {
            let (layer, offset) = (self.log.layers() as u32, self.log.offset() as u32);
            let service = self.service.clone();
            let request = Request::Pull { epoch_ms: cx.epoch_ms, epoch, service, layer, offset };
            cx.totals.pulls_sent += u64::from(!self.polling);
            self.state = State::Sent(cx.send(&self.peer, &request, sent));
            self.sent_at = cx.now.monotonic;
        }
    }

    pub fn on_response(
        &mut self,
        cx: &Context,
        id: RequestId,
        response: Result<Response, Failure>,
    ) {
        if self.state == State::Sent(id)
            && let Err(failure) = response.and_then(|response| self.receive(cx, response))
        {
            self.fail(cx, failure);
        }
    }

    /// Ends the pull for good, keeping the cause of an earlier failure if there is one.
    pub fn stop(&mut self, detail: &str) {
        if !self.ended() {
            self.failure.get_or_insert_with(|| Failure::limit(detail));
            self.state = State::Ended;
        }
    }

    fn receive(&mut self, cx: &Context, response: Response) -> Result<(), Failure> {
        let Response::Layers { instance, parts } = response else {
            return Err(response.unexpected());
        };
        if self.log.items() > 0 && instance != self.instance {
            return Err(Failure::new(
                Reason::Unreachable,
                "it restarted while its layers were being pulled",
            ));
        }
        self.instance = instance;
        for part in &parts {
            if self.log.layers() > MAX_DEPTH {
                return Err(Failure::invalid("it sent layers beyond the depth limit"));
            }
            self.log.receive(part)?;
            if self.log.items() > cx.limits.max_entries as usize {
                return Err(Failure::limit("its layers are above the size cap"));
            }
        }
        self.polling = parts.is_empty();
        self.state =
            State::Due(if self.polling { self.sent_at + POLL_PAUSE } else { Duration::ZERO });
        if self.log.complete {
            (self.state, self.failure) = (State::Ended, None);
        }
        Ok(())
    }

    fn fail(&mut self, cx: &Context, failure: Failure) {
        let again = cx
            .after((POLL_PAUSE * 2u32.pow(self.tries.min(16).into())).min(cx.longest_retry_pause));
        // A child that began more than a step after this party would miss every deadline that a dead peer
        // below it made it wait for.
        let in_time =
            again < self.began + schedule::late_start(cx) && failure.reason == Reason::Unreachable;
        let retry = self.may_retry(cx, &failure) && (self.feeds.is_none() || in_time);
        self.state = if retry { State::Due(again) } else { State::Ended };
        if self.feeds.is_none() {
            self.began = again;
        }
        self.tries = self.tries.saturating_add(1);
        self.polling = false;
        // A failure outranks a final layer in the same response.
        self.log.complete = false;
        self.failure = Some(failure);
    }

    fn may_retry(&self, cx: &Context, failure: &Failure) -> bool {
        cx.limits.retry_pulls
            && self.log.items() == 0
            && matches!(failure.reason, Reason::Unreachable | Reason::Refused)
    }

    fn deadline(&self, cx: &Context) -> Duration {
        self.began + schedule::child_deadline(cx, self.log.layers())
    }
}
