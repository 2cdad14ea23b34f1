//! One assessment, from the choice of mode to its place in the history.

use std::sync::Arc;
use std::time::Duration;

use cusp_protocol::{Assessment, Mode, Reason, Standing, Verdict};
use jiff::Timestamp;
use tokio::time::{Instant, sleep_until, timeout_at};

use super::Shared;
use super::runs::{Order, Ticket};
use super::snapshot::standing_record;
use crate::control::{AssessRequest, Progress, RunEnd, RunStatus};
use crate::home::{Listing, Settings};
use crate::peer::{self, Step};
use crate::store::Record;

/// Above this many parties, the paths that a walk pays for are likely to be beyond any quota.
const LARGE: u64 = 50;
/// How long the choice of mode waits for a `standing` result that is on its way.
const BRIEFLY: Duration = Duration::from_secs(2);
const LONGEST_TIMEOUT: Duration = Duration::from_secs(86_400);

// A failed run's cause crosses the control socket as text, and these two are known again by it.
pub(crate) const STANDING_OFF: &str = "this party keeps no `standing` result: set `standing = true` in its settings, or assess in another mode";
pub(crate) const NO_STANDING: &str =
    "no `standing` result came in time, as a sub-processor is slow or silent";

#[derive(Debug, thiserror::Error)]
enum Error {
    #[error(transparent)]
    Peer(#[from] peer::Error),
    #[error(transparent)]
    Home(#[from] crate::home::Error),
    #[error("{STANDING_OFF}")]
    StandingOff,
    #[error("{NO_STANDING}")]
    NoStanding,
}

/// Runs an assessment and records its result.
pub(super) async fn run(shared: &Arc<Shared>, request: AssessRequest, mut ticket: Ticket<'_>) {
    let deadline = Instant::now() + request.timeout.min(LONGEST_TIMEOUT);
    // An edit made a moment ago counts. If it is broken, the last good settings do.
    let _ = shared.reload().await;
    let run = Run {
        shared,
        ticket: &ticket,
        settings: shared.settings(),
        service: &request.service,
        started: Timestamp::now(),
        deadline,
    };
    let outcome = tokio::select! {
        outcome = run.assess(request.mode) => outcome,
        () = ticket.ordered(Order::Cancel) => return,
    };
    ticket.end = match outcome {
        Ok(record) => match shared.record(record.clone(), run.settings).await {
            Ok(record) => RunEnd::Recorded(Box::new(record)),
            Err(error) => RunEnd::Unrecorded { record: Box::new(record), error },
        },
        Err(error) => RunEnd::Failed(error.to_string()),
    };
}

struct Run<'a> {
    shared: &'a Arc<Shared>,
    ticket: &'a Ticket<'a>,
    settings: Arc<Settings>,
    service: &'a str,
    started: Timestamp,
    deadline: Instant,
}

impl Run<'_> {
    async fn assess(&self, mode: Option<Mode>) -> Result<Record, Error> {
        let service = self.settings.service(self.service)?;
        let mode = mode.or(service.default_mode);
        self.begin(mode.unwrap_or(Mode::Blinded))?;
        self.await_callers().await?;
        let asks_peers =
            service.subprocessors.values().any(|one| matches!(one.listing, Listing::Peer { .. }));
        let record = match mode {
            Some(Mode::Standing) if !self.settings.standing => return Err(Error::StandingOff),
            Some(Mode::Standing) => {
                let standing = self.standing(self.deadline).await?.ok_or(Error::NoStanding)?;
                standing_record(self.service, standing)
            }
            // With no peer to ask, a walk costs nothing, however long the lists are.
            None if self.settings.standing && asks_peers => self.by_size().await?,
            mode => self.fresh(self.walk(mode.unwrap_or(Mode::Blinded)).await?, None),
        };
        Ok(record.with_settings(&self.settings))
    }

    /// `blinded`, unless the network is too large for it.
    async fn by_size(&self) -> Result<Record, Error> {
        let soon = Instant::now() + BRIEFLY.min(self.remaining() / 4);
        let known = self.standing(soon).await?;
        let walked = if known.is_some_and(|standing| standing.assessment.parties > LARGE) {
            None
        } else {
            tokio::select! {
                walked = self.walk(Mode::Blinded) => Some(walked?),
                large = self.watch(|standing| standing.assessment.parties > LARGE) => {
                    large.map(|_| None)?
                }
            }
        };
        let walked = match walked {
            Some(walked) if !walked.blind_spots.contains_key(&Reason::Limit) => {
                return Ok(self.fresh(walked, None));
            }
            limited => limited,
        };

        self.begin(Mode::Standing)?;
        let standing = self.standing(self.deadline.max(Instant::now() + BRIEFLY)).await?;
        let (standing, why) = match (standing, walked) {
            (None, None) => return Err(Error::NoStanding),
            (None, Some(walked)) => {
                let note = "The walk hit a limit, and there is no standing result to fall back on.";
                return Ok(self.fresh(walked, Some(note)));
            }
            (Some(standing), Some(walked)) if shows_more(&walked, &standing.assessment) => {
                let note = "The walk hit a limit, but found more than the older standing result.";
                return Ok(self.fresh(walked, Some(note)));
            }
            (Some(standing), Some(_)) => (standing, "the blinded walk hit a limit".to_owned()),
            (Some(standing), None) => {
                (standing, format!("a blinded walk does not suit more than {LARGE} parties"))
            }
        };
        let mut record = standing_record(self.service, standing);
        record.note = Some(format!("This is the standing result, because {why}."));
        Ok(record)
    }

    fn begin(&self, mode: Mode) -> Result<(), Error> {
        let mut status = RunStatus::new(self.ticket.id, self.service, mode, self.started);
        for (name, child) in &self.settings.service(self.service)?.subprocessors {
            if mode != Mode::Standing && matches!(child.listing, Listing::Peer { .. }) {
                status.advance(name, Progress::Waiting);
            }
        }
        self.ticket.begin(status);
        Ok(())
    }

    /// Gives a peer that has only just started the time to meet its suppliers.
    async fn await_callers(&self) -> Result<(), Error> {
        let callers = self.settings.suppliers_that_dial(self.service);
        let until = Instant::now() + self.remaining() / 2;
        Ok(timeout_at(until, self.shared.peer.warmed_up(callers)).await.unwrap_or(Ok(()))?)
    }

    async fn walk(&self, mode: Mode) -> Result<Assessment, Error> {
        let mut walk = self.shared.peer.walk(self.service, mode, self.remaining()).await?;
        let mut finishing = false;
        loop {
            tokio::select! {
                step = walk.next() => match step.ok_or(peer::Error::Stopped)? {
                    Step::Progress { child, state } => self.ticket.advance(child, state),
                    Step::Concluded(assessment) => return Ok(*assessment),
                },
                () = self.ticket.ordered(Order::Finish), if !finishing => {
                    finishing = true;
                    walk.finish();
                }
            }
        }
    }

    /// The `standing` result once it covers the present list, or whatever there is at `deadline`.
    async fn standing(&self, deadline: Instant) -> Result<Option<Standing>, Error> {
        self.shared.begin_pulls().await;
        tokio::select! {
            standing = self.watch(|standing| standing.current) => return standing.map(Some),
            () = sleep_until(deadline) => {}
            () = self.ticket.ordered(Order::Finish) => {}
        }
        Ok(self.shared.peer.standing(self.service).await?)
    }

    async fn watch(&self, wanted: impl Fn(&Standing) -> bool) -> Result<Standing, Error> {
        let mut changes = self.shared.peer.subscribe();
        loop {
            if let Some(standing) = self.shared.peer.standing(self.service).await?.filter(&wanted) {
                return Ok(standing);
            }
            // Having lagged is as good a reason to look again as any change.
            let _ = changes.recv().await;
        }
    }

    fn fresh(&self, assessment: Assessment, note: Option<&str>) -> Record {
        let mut record = Record::new(self.service, Timestamp::now(), assessment);
        record.note = note.map(str::to_owned);
        record
    }

    fn remaining(&self) -> Duration {
        self.deadline.saturating_duration_since(Instant::now())
    }
}

/// Falling back must never turn what a walk has just found into an older "clear".
fn shows_more(walked: &Assessment, standing: &Assessment) -> bool {
    walked.focal_points > standing.focal_points
        || (walked.verdict == Verdict::Found && standing.verdict != Verdict::Found)
}
