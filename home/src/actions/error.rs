//! Why an action was refused.

use std::path::PathBuf;

use cusp_dpia::register;
use cusp_dpia::words::{all, count};
use cusp_lists::catalogue::CatalogueError;
use cusp_lists::customers::CustomerTableError;
use cusp_lists::graph::GraphError;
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
    /// A file holds no table of customers.
    #[error("{}: {error}", path.display())]
    CustomerTable {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        error: CustomerTableError,
    },
    /// Some rows of a table of customers cannot be taken, so none has been.
    #[error("{}: nobody was allowed, because of {}", path.display(), faulty_rows(faults))]
    CustomerRows {
        /// The file.
        path: PathBuf,
        /// Each line that is wrong, with what is wrong there.
        faults: Vec<(usize, String)>,
    },
    /// A DORA register cannot be used.
    #[error("{}: {error}", path.display())]
    Dora {
        /// Its file or folder.
        path: PathBuf,
        /// What is wrong with it.
        error: GraphError,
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

/// The first few, each on a line of its own.
fn faulty_rows(faults: &[(usize, String)]) -> String {
    const SHOWN: usize = 10;
    let lines = faults.iter().take(SHOWN).map(|(line, fault)| format!("\n  line {line}: {fault}"));
    let more = if faults.len() > SHOWN { ". The first are" } else { "" };
    format!("{}{more}:{}", count(faults.len() as u64, "fault"), lines.collect::<String>())
}

impl From<DecideError> for Error {
    fn from(error: DecideError) -> Self {
        match error {
            DecideError::Refused(error) => error.into(),
            DecideError::Store(store::Error::Home(error)) => error.into(),
            DecideError::Store(error) => error.into(),
        }
    }
}
