//! Why an action was refused.

use std::path::PathBuf;

use cusp_dpia::register;
use cusp_dpia::words::all;
use cusp_lists::catalogue::CatalogueError;
use cusp_lists::ids::IdError;
use cusp_lists::list::ListError;

use super::Shrink;
use crate::import::UnknownSupplier;
use crate::risks::DecideError;
use crate::store;

/// Why an action was refused. Nothing has been changed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The home is broken, or its settings do not allow the change.
    #[error(transparent)]
    Home(#[from] crate::Error),
    /// The store cannot be read or written.
    #[error(transparent)]
    Store(#[from] store::Error),
    /// The register refused a decision, or has no such entry.
    #[error(transparent)]
    Register(#[from] register::Error),
    /// What was given is no domain or LEI.
    #[error(transparent)]
    Id(#[from] IdError),
    /// It is not known whose list this is.
    #[error(transparent)]
    UnknownSupplier(#[from] UnknownSupplier),
    /// The user's catalogue is broken.
    #[error("{}: {error}", path.display())]
    Catalogue {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        error: CatalogueError,
    },
    /// A file holds no list.
    #[error("{}: {error}", path.display())]
    List {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        error: ListError,
    },
    /// The import would remove most of a stored list, and the user has not agreed to that.
    #[error("{}", all(&.0.iter().map(ToString::to_string).collect::<Vec<_>>()))]
    WouldShrink(Vec<Shrink>),
    /// The service has never been assessed.
    #[error("there is no result yet")]
    NoResult,
    /// The history has no result with this number.
    #[error("there is no result {0}")]
    NoSuchResult(i64),
    /// No report was kept under this number.
    #[error("there is no edition {0} of the report")]
    NoSuchEdition(u32),
}

impl From<DecideError> for Error {
    fn from(error: DecideError) -> Self {
        match error {
            DecideError::Refused(error) => error.into(),
            DecideError::Store(error) => error.into(),
        }
    }
}
