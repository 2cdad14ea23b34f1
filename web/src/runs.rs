//! An assessment on a thread of its own, so that pages can show how far it is.

use std::sync::{Arc, Condvar, Mutex};
use std::time::{Duration, Instant};

use cusp_node::actions::{self, Assessed, RunOptions};
use cusp_node::control::RunStatus;
use cusp_node::home::Home;

use crate::app::locked;
use crate::failure::Failure;

pub(crate) struct Run {
    pub(crate) service: String,
    pub(crate) started: Instant,
    pub(crate) timeout: Duration,
    /// Where each branch stands, once the peer has begun.
    pub(crate) status: Mutex<Option<RunStatus>>,
    end: Mutex<Option<Result<Arc<Assessed>, Failure>>>,
    ended: Condvar,
}

impl Run {
    pub(crate) fn start(home: Home, service: String, options: RunOptions) -> Arc<Self> {
        let (status, end, ended) = Default::default();
        let (started, timeout) = (Instant::now(), options.timeout);
        let run = Arc::new(Self { service, started, timeout, status, end, ended });
        let this = Arc::clone(&run);
        std::thread::spawn(move || {
            let watch = |status: &RunStatus| *locked(&this.status) = Some(status.clone());
            let end = actions::assess(&home, Some(&this.service), options, watch);
            *locked(&this.end) = Some(end.map(Arc::new).map_err(Failure::from));
            this.ended.notify_all();
        });
        run
    }

    /// How it ended, if it has.
    pub(crate) fn end(&self) -> Option<Result<Arc<Assessed>, Failure>> {
        locked(&self.end).clone()
    }

    /// Returns when it has ended, or else after `patience`.
    pub(crate) fn wait(&self, patience: Duration) {
        drop(self.ended.wait_timeout_while(locked(&self.end), patience, |end| end.is_none()));
    }
}
