//! A peer for one command: the running one, or else one started for the purpose.

use std::time::{Duration, Instant};

use tokio::runtime::Runtime;

use super::{Daemon, Error, Purpose};
use crate::control::{self, Client};
use crate::home::{self, Home};

/// How long another process may hold the home's lock without answering on the control socket.
const START_UP: Duration = Duration::from_secs(20);
const PAUSE: Duration = Duration::from_millis(20);

/// A way to reach a home's peer. If it had to start one, dropping the session stops it.
///
/// It blocks, so it is for use outside any Tokio runtime.
pub struct Session {
    home: Home,
    own: Option<(Runtime, Daemon)>,
}

impl Session {
    /// A session that starts nothing until it is asked for a client.
    pub fn new(home: &Home) -> Self {
        Self { home: home.clone(), own: None }
    }

    /// Connects to the home's peer, and starts one first if none is running.
    pub fn client(&mut self) -> Result<Client, Error> {
        let deadline = Instant::now() + START_UP;
        loop {
            match Client::connect(&self.home) {
                Err(control::Error::NotRunning) if self.own.is_none() => {}
                outcome => return Ok(outcome?),
            }
            let runtime = Runtime::new().map_err(|error| Error::Io { action: "start", error })?;
            match runtime.block_on(Daemon::start_for(self.home.clone(), Purpose::OneCommand)) {
                Ok(daemon) => self.own = Some((runtime, daemon)),
                // Another peer is starting or stopping.
                Err(Error::Home(home::Error::Locked { .. })) if Instant::now() < deadline => {}
                Err(error) => return Err(error),
            }
        }
    }

    /// Whether the peer is one that this session started.
    pub fn is_temporary(&self) -> bool {
        self.own.is_some()
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        let Some((runtime, daemon)) = self.own.take() else { return };
        let shared = std::sync::Arc::clone(&daemon.shared);
        // Another command may have found this peer and be using it. Every run has a deadline.
        let idle = async move {
            while !shared.runs.is_idle() || shared.answering.try_write().is_err() {
                tokio::time::sleep(PAUSE).await;
            }
        };
        // The command has its answer, so a fault now is of no interest.
        let _ = runtime.block_on(daemon.serve(idle));
        runtime.shutdown_background();
    }
}
