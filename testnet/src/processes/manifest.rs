//! The testnet's own files in its folder: the list of its parties, and a lock.

use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Error, folders};

const FILE: &str = ".testnet.json";
const LOCK: &str = ".testnet.lock";
const VERSION: u32 = 1;

/// The parties that run a peer. It holds no process ids, which could go stale.
#[derive(Serialize, Deserialize)]
struct Manifest {
    version: u32,
    #[serde(default)]
    parties: Vec<Entry>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Entry {
    pub(super) name: String,
    pub(super) folder: String,
}

pub(super) fn read(dir: &Path) -> Result<Vec<Entry>, Error> {
    let path = dir.join(FILE);
    let bytes = fs::read(&path).map_err(|error| match error.kind() {
        ErrorKind::NotFound => Error::Missing(dir.to_owned()),
        _ => Error::io("read", &path)(error),
    })?;
    let why = match serde_json::from_slice::<Manifest>(&bytes) {
        Err(error) => format!("it is damaged ({error})"),
        Ok(manifest) if manifest.version != VERSION => {
            format!(
                "it has version {}, and this cusp reads {VERSION}: upgrade it",
                manifest.version
            )
        }
        Ok(manifest)
            if manifest.parties.iter().all(|party| folders::stays_inside(&party.folder)) =>
        {
            return Ok(manifest.parties);
        }
        Ok(_) => "it names a home outside its folder".into(),
    };
    Err(Error::Manifest { path, why })
}

pub(super) fn write(dir: &Path, parties: Vec<Entry>) -> Result<(), Error> {
    let (path, draft) = (dir.join(FILE), dir.join(format!("{FILE}.new")));
    let write = || {
        fs::write(&draft, serde_json::to_vec_pretty(&Manifest { version: VERSION, parties })?)?;
        fs::rename(&draft, &path)
    };
    write().map_err(Error::io("write", &path))
}

/// Keeps other commands from starting peers in `dir` until the file is dropped.
pub(super) fn lock(dir: &Path) -> Result<File, Error> {
    let path = dir.join(LOCK);
    // Windows locks no file that is open for appending alone.
    let file = File::options().create(true).read(true).append(true).open(&path);
    let file = file.map_err(Error::io("create", &path))?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => Err(Error::Busy(dir.to_owned())),
        Err(TryLockError::Error(error)) => Err(Error::io("lock", &path)(error)),
    }
}
