//! A whole home in one file, and a home made from such a file.
//!
//! The file is a zip archive. It holds [`MANIFEST`], and the home's files below [`FILES`]. Each member
//! has a checksum, so damage shows at the restore.

mod restore;
mod write;

use std::io;
use std::path::{Path, PathBuf};

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

pub use restore::{Restored, restore};
pub use write::{Written, write};

use crate::store;

const MANIFEST: &str = "cusp-backup.json";
const FILES: &str = "home/";
/// The newest layout of the archive that this version reads.
const FORMAT: u32 = 1;
/// A file system's own folder, which lies in a home that has a volume to itself.
const LOST_AND_FOUND: &str = "lost+found";

/// What a back-up says of itself.
#[derive(Serialize, Deserialize)]
struct Manifest {
    format: u32,
    /// The version of cusp that wrote it.
    version: String,
    /// The party's peer id.
    id: String,
    made: Timestamp,
    /// The paths of its files within the home.
    files: Vec<String>,
}

/// Why a back-up could not be made or restored.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Something is already where the back-up should go.
    #[error("{} already exists, and a back-up never overwrites a file", .0.display())]
    FileExists(PathBuf),
    /// The back-up would be lost with the home, and each later one would hold it.
    #[error("{} lies within the home, and a back-up belongs elsewhere", .0.display())]
    WithinHome(PathBuf),
    /// The folder to restore to has something in it.
    #[error("{} is not empty, and a restore never overwrites anything", .0.display())]
    FolderNotEmpty(PathBuf),
    /// The file is no back-up, or has been damaged.
    #[error("{} is no whole back-up of a cusp home: {why}", path.display())]
    Damaged {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        why: String,
    },
    /// The file has a layout that this version does not know.
    #[error("{} was made by a newer cusp, and this one cannot read it", .0.display())]
    Newer(PathBuf),
    /// The history cannot be copied or opened.
    #[error(transparent)]
    Store(#[from] store::Error),
    /// A file cannot be read or written.
    #[error(transparent)]
    Home(#[from] crate::Error),
}

fn failed_to(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Error {
    move |error| crate::Error::io(action, path)(error).into()
}

/// What SQLite finds wrong with a database, if anything.
fn damage_in(database: &rusqlite::Connection) -> rusqlite::Result<Option<String>> {
    let verdict: String = database.query_row("PRAGMA integrity_check(1)", [], |row| row.get(0))?;
    Ok(Some(verdict).filter(|verdict| verdict != "ok"))
}
