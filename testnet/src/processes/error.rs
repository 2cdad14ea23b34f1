//! What can go wrong with a testnet of processes.

use std::io;
use std::path::{Path, PathBuf};

use cusp_node::{control, home};

use super::MAX_PARTIES;

/// Why a testnet of processes could not do what was asked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The graph needs more processes than one machine should be asked for.
    #[error("the graph needs {0} peers, and at most {MAX_PARTIES} are started as processes")]
    TooLarge(usize),
    /// No testnet has been set up in the folder.
    #[error("there is no testnet in {}", .0.display())]
    Missing(PathBuf),
    /// Peers of an earlier testnet are still running in the folder.
    #[error("a testnet is already up in {}", .0.display())]
    AlreadyUp(PathBuf),
    /// Another command is working on the testnet.
    #[error("another command is at work on the testnet in {}: wait for it to end", .0.display())]
    Busy(PathBuf),
    /// A party's folder is taken by something that no testnet made.
    #[error("{} exists and is no testnet's home: move it, or choose another folder", .0.display())]
    Occupied(PathBuf),
    /// The list of the testnet's parties cannot be used.
    #[error("cannot use {}: {why}", path.display())]
    Manifest {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        why: String,
    },
    /// No party with a peer has this name.
    #[error("no party called {name:?} runs a peer in this testnet: choose from {known}")]
    UnknownParty {
        /// The name that was asked for.
        name: String,
        /// Some names that would do.
        known: String,
    },
    /// A party's folder cannot be made, opened or edited.
    #[error("cannot use the home of {party:?}: {source}")]
    Home {
        /// The party.
        party: String,
        /// The cause.
        source: Box<home::Error>,
    },
    /// A party's peer refused a request.
    #[error("the peer of {party:?} failed: {source}")]
    Control {
        /// The party.
        party: String,
        /// The cause.
        source: control::Error,
    },
    /// A peer exited as it started.
    #[error("the peer of {party:?} did not start: {last_words} (see {})", log.display())]
    Exited {
        /// The party.
        party: String,
        /// The last line of its log.
        last_words: String,
        /// Its log.
        log: PathBuf,
    },
    /// A peer took too long.
    #[error("the peer of {party:?} did not {step} in time: the machine may be overloaded")]
    Slow {
        /// The party.
        party: String,
        /// What it was waited for to do.
        step: &'static str,
    },
    /// The user gave up waiting.
    #[error("interrupted: the peers that had started have been stopped")]
    Interrupted,
    /// The system refused.
    #[error("cannot {action}: {source}")]
    Io {
        /// What was tried.
        action: String,
        /// The cause.
        source: io::Error,
    },
}

impl Error {
    pub(super) fn io(verb: &str, path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |source| Self::Io { action: format!("{verb} {}", path.display()), source }
    }

    pub(super) fn home(party: &str) -> impl FnOnce(home::Error) -> Self {
        move |source| Self::Home { party: party.to_owned(), source: Box::new(source) }
    }
}
