//! Whether a party is fit to serve, for a supervisor or a monitor.

use super::Status;
use crate::doctor;

/// How a party is doing. The worse state is the greater.
///
/// A partner that is down is no fault of this party's, and a verdict is none either.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Health {
    /// The peer runs, and has no fault.
    Sound,
    /// The peer runs, with a fault that needs an administrator. A restart would not mend it.
    Faulty,
    /// No peer runs.
    Down,
}

impl Status {
    /// What is wrong with this party itself: its settings, its history, or a twin of its peer.
    pub fn faults(&self) -> Vec<String> {
        self.twin_warning()
            .into_iter()
            .chain(self.settings_error.clone())
            .chain(self.store_error.clone())
            .collect()
    }

    /// What to say if partners see two live peers under this party's id.
    pub fn twin_warning(&self) -> Option<String> {
        doctor::twin_warning(&self.twin_seen_by)
    }

    /// How the party is doing.
    pub fn health(&self) -> Health {
        match (self.running, self.faults().is_empty()) {
            (false, _) => Health::Down,
            (true, false) => Health::Faulty,
            (true, true) => Health::Sound,
        }
    }
}
