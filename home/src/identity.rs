//! The stored record of which identity has answered for which epochs.
//!
//! `identities.json` holds a record that is safe to start from after a kill, and changes only with the
//! identity. A peer that stops in good order adds `identities.stopped.json`, which also says how far it
//! had answered. The next peer deletes that file, which works even on a full disk.

use std::io::ErrorKind;
use std::path::Path;

use cusp_protocol::Identities;
use serde::{Deserialize, Serialize};

use crate::{Error, Home, files, platform};

pub(crate) const RUNNING: &str = "identities.json";
pub(crate) const STOPPED: &str = "identities.stopped.json";
const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Stored<T> {
    format: u32,
    identities: T,
}

impl Home {
    /// The identities that the home's peer has answered under. None if no record has been kept yet.
    ///
    /// A damaged record reads as a lost identity, so that the peer sits out the epochs in doubt.
    pub fn identities(&self) -> Result<Option<Identities>, Error> {
        let running = read(&self.path().join(RUNNING))?;
        Ok(read(&self.path().join(STOPPED))?.or(running))
    }

    /// Stores the record of a peer that runs or is about to. The caller holds the home's peer lock.
    pub fn keep_identities(&self, identities: &Identities) -> Result<(), Error> {
        let (running, stopped) = (self.path().join(RUNNING), self.path().join(STOPPED));
        if read(&running)?.as_ref() != Some(identities) {
            write(&running, identities)?;
        }
        match std::fs::remove_file(&stopped) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
            removed => (removed.and_then(|()| platform::sync_dir(self.path())))
                .map_err(Error::io("remove", &stopped)),
        }
    }

    /// Stores the record of a peer that answers no more. The caller holds the home's peer lock.
    pub fn keep_final_identities(&self, identities: &Identities) -> Result<(), Error> {
        write(&self.path().join(STOPPED), identities)
    }
}

/// Notes that a secret is being replaced in a home that has no record of it, such as a home whose peer
/// last ran under a release that kept none.
pub(crate) fn note_lost_secret(home: &Path) -> Result<(), Error> {
    let path = home.join(RUNNING);
    if read(&path)?.is_some() { Ok(()) } else { write(&path, &Identities::unknown()) }
}

fn read(path: &Path) -> Result<Option<Identities>, Error> {
    let bytes = match std::fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        bytes => bytes.map_err(Error::io("read", path))?,
    };
    let identities = match serde_json::from_slice::<Stored<Option<serde_json::Value>>>(&bytes) {
        Ok(Stored { format, .. }) if format > FORMAT => {
            let error = std::io::Error::other("it was written by a newer cusp");
            return Err(Error::io("read", path)(error));
        }
        Ok(Stored { identities: Some(value), .. }) => serde_json::from_value(value).ok(),
        _ => None,
    };
    Ok(Some(identities.unwrap_or_else(Identities::unknown)))
}

fn write(path: &Path, identities: &Identities) -> Result<(), Error> {
    let text = serde_json::to_string_pretty(&Stored { format: FORMAT, identities })
        .map_err(|error| Error::io("write", path)(error.into()))?;
    files::replace(path, (text + "\n").as_bytes())
}
