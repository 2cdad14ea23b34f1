//! Telling whether a home is still as the user last saw it.
//!
//! A form can stay open for hours. It carries the revision that it was drawn from, and its action runs
//! on [`Home::unchanged_since`], which refuses if anyone has changed that part of the home meanwhile.

use std::fmt;
use std::io::ErrorKind;

use cusp_dpia::register::{EntryId, Register};

use crate::{Error, Home, digest};

/// Stands for one state of the settings, or of some entries of a register.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Revision(pub(crate) String);

impl Revision {
    /// The state of these entries: their status, their decisions and all that has happened to them.
    ///
    /// A run that only finds an entry again leaves it the same.
    pub fn of_entries(register: &Register, ids: &[EntryId]) -> Self {
        let state = |entry| {
            let decisions: Vec<u32> = register.decisions(entry).iter().map(|d| d.number).collect();
            (entry.id, entry.status(), decisions, &entry.events, &entry.breaches)
        };
        let states: Vec<_> = ids.iter().map(|&id| register.get(id).map(state)).collect();
        Self(digest::of_text(&serde_json::to_string(&states).unwrap_or_default()))
    }
}

impl fmt::Display for Revision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// Takes back what `Display` gave. Any other text is a revision that matches nothing.
impl From<&str> for Revision {
    fn from(text: &str) -> Self {
        Self(text.to_owned())
    }
}

/// On what terms a [`Home`] makes changes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Terms {
    expected: Option<Revision>,
    pub(crate) is_rehearsal: bool,
}

impl Home {
    /// The state of the settings, the published lists and the user's catalogue.
    ///
    /// Take it before reading them. A change in between then makes a form stale, and is never lost.
    pub fn revision(&self) -> Result<Revision, Error> {
        let mut all = blake3::Hasher::new();
        all.update(&self.id().to_bytes());
        for path in [self.settings_path(), self.lists_path(), self.catalogue_path()] {
            let mut one = blake3::Hasher::new();
            match std::fs::File::open(&path).and_then(|file| one.update_reader(file).map(drop)) {
                Err(error) if error.kind() == ErrorKind::NotFound => {}
                outcome => outcome.map_err(Error::io("read", &path))?,
            }
            all.update(one.finalize().as_bytes());
        }
        Ok(Revision(hex::encode(&all.finalize().as_bytes()[..16])))
    }

    /// This home, on which an action fails with [`Error::Stale`] unless what it changes is still as it
    /// was `seen`.
    ///
    /// For a change of the settings that is a [`Home::revision`], and for a decision it is
    /// [`Revision::of_entries`]. Either is checked under the lock that the change itself holds.
    #[must_use]
    pub fn unchanged_since(&self, seen: Revision) -> Self {
        let mut home = self.clone();
        home.terms.expected = Some(seen);
        home
    }

    /// This home, on which [`Home::edit`] does everything but write.
    pub(crate) fn rehearsal(&self) -> Self {
        let mut home = self.clone();
        home.terms.is_rehearsal = true;
        home
    }

    pub(crate) fn refuse_if_stale(
        &self,
        present: impl FnOnce() -> Result<Revision, Error>,
    ) -> Result<(), Error> {
        match &self.terms.expected {
            Some(seen) if *seen != present()? => Err(Error::Stale),
            _ => Ok(()),
        }
    }
}
