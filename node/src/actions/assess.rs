//! One assessment from start to end, by the running peer or by one started for it.

use std::time::Duration;

use cusp_protocol::Mode;

use super::{Error, Record, Refusal};
use crate::control::{self, AssessRequest, Event, RunEnd, RunStatus};
use crate::daemon::{self, NO_STANDING, STANDING_OFF, Session};
use crate::home::Home;

const MOST_TRIES: u32 = 8;

/// How to assess.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct RunOptions {
    /// The mode. With none, the service's default applies, or else the network's size decides.
    pub mode: Option<Mode>,
    /// When to make do with what has arrived.
    pub timeout: Duration,
}

impl Default for RunOptions {
    fn default() -> Self {
        Self { mode: None, timeout: AssessRequest::DEFAULT_TIMEOUT }
    }
}

/// What an assessment gave.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Assessed {
    /// The result.
    pub record: Record,
    /// Why the history could not take it, if so.
    pub unrecorded: Option<String>,
    /// What is wrong with the settings on disk, if the peer ran on the last good ones.
    pub settings_error: Option<String>,
}

/// Assesses a service and records the result. `watch` sees the run each time that it moves on.
///
/// It blocks, so it is for use outside any Tokio runtime.
pub fn assess(
    home: &Home,
    service: Option<&str>,
    options: RunOptions,
    mut watch: impl FnMut(&RunStatus),
) -> Result<Assessed, Error> {
    let mut session = Session::new(home);
    for _ in 1..MOST_TRIES {
        match attempt(&mut session, service, options, &mut watch) {
            // The peer may have been another command's, and have left with it.
            Err(Error::Peer(daemon::Error::Control(control::Error::Closed))) => {}
            outcome => return outcome,
        }
    }
    attempt(&mut session, service, options, &mut watch)
}

/// Has the run with this number make do with the answers that have arrived.
pub fn finish_run(home: &Home, run: u64) -> Result<(), Error> {
    match control::Client::connect(home).and_then(|mut client| client.finish(run)) {
        // A peer that was started for the run has left with it.
        Ok(()) | Err(control::Error::NotRunning | control::Error::Closed) => Ok(()),
        Err(error) => Err(Error::Peer(error.into())),
    }
}

fn attempt(
    session: &mut Session,
    service: Option<&str>,
    options: RunOptions,
    watch: &mut impl FnMut(&RunStatus),
) -> Result<Assessed, Error> {
    let lost = |error: control::Error| Error::Peer(error.into());
    let mut client = session.client()?;
    match client.reload() {
        // The status says what is wrong with the settings.
        Ok(()) | Err(control::Error::Refused(_)) => {}
        Err(error) => return Err(lost(error)),
    }
    let status = client.status().map_err(lost)?;
    let mut request =
        AssessRequest::new(status.pick_service(service).map_err(Refusal::from)?, options.mode);
    request.timeout = options.timeout;
    let mut run = None;
    let end = client.assess(request, |event| {
        match (event, &mut run) {
            (Event::RunStarted(status), run) => *run = Some(status.clone()),
            (Event::Progress { child, state, .. }, Some(run)) => run.advance(child, state.clone()),
            _ => {}
        }
        run.iter().for_each(&mut *watch);
    });
    let (record, unrecorded) = match end.map_err(lost)? {
        RunEnd::Recorded(record) => (record, None),
        RunEnd::Unrecorded { record, error } => (record, Some(error)),
        RunEnd::Failed(why) if why == STANDING_OFF => return Err(Error::StandingOff),
        RunEnd::Failed(why) if why == NO_STANDING => return Err(Error::NoStanding),
        RunEnd::Failed(why) => return Err(Error::RunFailed(why)),
        RunEnd::Cancelled => return Err(Error::Cancelled),
    };
    Ok(Assessed { record: *record, unrecorded, settings_error: status.settings_error })
}
