//! One of the party's own walks, as its caller sees it.

use cusp_protocol::{Assessment, ChildState, RunId};
use tokio::sync::mpsc;

use super::{Error, Peer};

/// A walk in progress. Dropping it cancels the walk.
#[derive(Debug)]
pub struct Run {
    peer: Peer,
    id: RunId,
    steps: mpsc::UnboundedReceiver<Step>,
}

/// What has happened in a walk.
#[derive(Clone, Debug)]
pub enum Step {
    /// A direct sub-processor is in a new state.
    Progress {
        /// Its name.
        child: String,
        /// The state.
        state: ChildState,
    },
    /// The walk is over. Nothing follows.
    Concluded(Box<Assessment>),
}

impl Run {
    pub(super) fn new(peer: Peer, id: RunId, steps: mpsc::UnboundedReceiver<Step>) -> Self {
        Self { peer, id, steps }
    }

    /// The next step, or none once the walk is over or the peer has stopped. It is cancel-safe.
    pub async fn next(&mut self) -> Option<Step> {
        self.steps.recv().await
    }

    /// Asks for a result now, from whatever has been answered.
    pub fn finish(&self) {
        let id = self.id;
        self.peer.tell(move |driver| driver.finish(id));
    }

    /// Skips the progress, and waits for the result.
    pub async fn result(mut self) -> Result<Assessment, Error> {
        loop {
            if let Step::Concluded(assessment) = self.next().await.ok_or(Error::Stopped)? {
                return Ok(*assessment);
            }
        }
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        let id = self.id;
        self.peer.tell(move |driver| driver.cancel(id));
    }
}
