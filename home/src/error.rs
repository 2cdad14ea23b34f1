//! What can go wrong in a party's folder. Each front end adds its own next step.

use std::io;
use std::path::{Path, PathBuf};

/// A fault in a party's folder, or a change that its settings do not allow.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No folder was named and the system suggests none.
    #[error("this user has no home folder")]
    NoDefault,
    /// The folder holds no party.
    #[error("{} holds no party", .0.display())]
    Missing(PathBuf),
    /// The folder already holds a party.
    #[error("{} already holds a party, which is left as it is", .0.display())]
    Exists(PathBuf),
    /// A peer is already running in the folder.
    #[error(
        "a peer is already running in {}{}: a home has one peer, so stop that one first, or wait if an assessment started it",
        home.display(),
        pid.map(|pid| format!(" (process {pid})")).unwrap_or_default()
    )]
    Locked {
        /// The folder.
        home: PathBuf,
        /// The process that holds the lock.
        pid: Option<u32>,
    },
    /// Others can read a key.
    #[error("other users have permission to use the key {key}: run `{command}`, and replace the key if anyone may have read it", key = .0.display(), command = crate::platform::command_to_protect(.0))]
    ExposedKey(PathBuf),
    /// A key file is not there.
    #[error("the key {} is missing: restore it from a back-up, or make a new one", .0.display())]
    MissingKey(PathBuf),
    /// New keys were asked for, but the old ones are in place.
    #[error("a key is never overwritten: first move identity.key, secret.key or both out of {}", .0.display())]
    KeysPresent(PathBuf),
    /// A key file holds no key that this version knows.
    #[error("the key {} is damaged or was written by a newer cusp: restore it from a back-up, or upgrade", .0.display())]
    DamagedKey(PathBuf),
    /// The settings file is broken.
    #[error("{}{}: {message}", path.display(), line.map(|line| format!(", line {line}")).unwrap_or_default())]
    Settings {
        /// The file.
        path: PathBuf,
        /// The line, counted from 1.
        line: Option<usize>,
        /// What is wrong there.
        message: String,
    },
    /// The settings do not allow a change.
    #[error(transparent)]
    Refused(#[from] Problem),
    /// The change was meant for a [`Revision`](crate::Revision) that is no longer the present one.
    #[error("something was changed elsewhere in the meantime, so nothing has been saved")]
    Stale,
    /// There is no room to write a file.
    #[error("cannot write {}: the disk is full or a quota is reached. Nothing was changed; free some space and try again", .0.display())]
    DiskFull(PathBuf),
    /// The system refused.
    #[error("cannot {action} {}: {error}", path.display())]
    Io {
        /// What was tried.
        action: &'static str,
        /// On which file.
        path: PathBuf,
        /// The system's reason.
        error: io::Error,
    },
}

impl Error {
    pub(crate) fn io(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Self {
        use io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
        move |error| match error.kind() {
            StorageFull | QuotaExceeded | FileTooLarge => Self::DiskFull(path.to_owned()),
            _ => Self::Io { action, path: path.to_owned(), error },
        }
    }
}

/// A setting, or a change to one, that makes no sense.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Problem {
    /// The keys that lead to the setting, from which its line is found.
    pub(crate) keys: Vec<String>,
    pub(crate) message: String,
    kind: ProblemKind,
}

/// What kind of thing a [`Problem`] is, so that a front end can say what to do next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProblemKind {
    /// A value is not allowed.
    Invalid,
    /// There are several services, and it must be said which is meant.
    WhichService,
    /// No service, sub-processor or customer has that name.
    UnknownName,
    /// There is no such rule.
    UnknownRule,
    /// There is no such published list, or no such row on it.
    UnknownList,
    /// A service of that name exists already.
    ServiceExists,
    /// The service still has customers or sub-processors.
    ServiceInUse,
}

impl Problem {
    /// A problem that belongs to no one line of the settings.
    pub fn new(message: impl Into<String>) -> Self {
        Self::at(&[], message)
    }

    /// What kind it is.
    pub fn kind(&self) -> ProblemKind {
        self.kind
    }

    pub(crate) fn at(keys: &[&str], message: impl Into<String>) -> Self {
        let keys = keys.iter().map(|&key| key.to_owned()).collect();
        Self { keys, message: message.into(), kind: ProblemKind::Invalid }
    }
}

impl ProblemKind {
    pub(crate) fn error(self, message: impl Into<String>) -> Error {
        Problem { kind: self, ..Problem::new(message) }.into()
    }
}
