//! What the server remembers between requests. All that lasts is in the home.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use cusp_node::actions;
use cusp_node::home::{self, Home};

use crate::drafts::Drafts;
use crate::example::Example;
use crate::failure::Failure;
use crate::runs::Run;
use crate::snapshot::Snapshot;
use crate::visit::Notice;

pub(crate) struct App {
    /// The user's own folder, which need not hold a party yet.
    pub(crate) folder: PathBuf,
    /// The service to show when an address names none.
    pub(crate) first_service: Option<String>,
    example: Mutex<Option<Arc<Example>>>,
    snapshot: Mutex<Option<Arc<Snapshot>>>,
    pub(crate) drafts: Mutex<Drafts>,
    /// The latest assessment that was started from the page.
    pub(crate) run: Mutex<Option<Arc<Run>>>,
    /// What the next page says about the form that led to it.
    pub(crate) notice: Mutex<Option<Notice>>,
}

impl App {
    pub(crate) fn new(folder: PathBuf, first_service: Option<String>) -> Self {
        let (example, snapshot, drafts, run, notice) = Default::default();
        Self { folder, first_service, example, snapshot, drafts, run, notice }
    }

    /// The home as it is now, or the example's while that is open. None if there is no party yet.
    pub(crate) fn snapshot(&self) -> Result<Option<Arc<Snapshot>>, Failure> {
        let example = locked(&self.example).clone();
        let home =
            match example.as_ref().map_or_else(|| Home::open(&self.folder), |one| Ok(one.home())) {
                Err(home::Error::Missing(_)) => return Ok(None),
                opened => opened?,
            };
        let revision = actions::view_revision(&home)?;
        let mut kept = locked(&self.snapshot);
        if kept.as_ref().is_none_or(|kept| kept.view_revision != revision) {
            *kept = Some(Arc::new(Snapshot::new(home, revision, example.is_some())?));
        }
        Ok(kept.clone())
    }

    pub(crate) fn enter_example(&self) -> Result<(), Failure> {
        let example = Example::new()?;
        self.switch_to(Some(Arc::new(example)));
        Ok(())
    }

    /// Removes the example's folder, if there is one.
    pub(crate) fn leave_example(&self) {
        self.switch_to(None);
    }

    /// What was begun in one home must not end in the other.
    fn switch_to(&self, example: Option<Arc<Example>>) {
        *locked(&self.example) = example;
        *locked(&self.run) = None;
        locked(&self.drafts).clear();
    }
}

/// A request that panicked must not take every later one with it.
pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
