//! The short names of entries: `R3` for a finding, `P7` for a provider.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::Error;

/// The name of an entry within its service, such as `R3` or `P7`. It is never given to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct EntryId {
    pub(super) is_provider: bool,
    pub(super) number: u32,
}

impl EntryId {
    /// The number after the letter.
    pub const fn number(self) -> u32 {
        self.number
    }

    /// Whether it names a provider's entry. Those are numbered apart from the others.
    pub const fn is_provider(self) -> bool {
        self.is_provider
    }
}

impl fmt::Display for EntryId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}{}", if self.is_provider { 'P' } else { 'R' }, self.number))
    }
}

impl std::str::FromStr for EntryId {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let trimmed = text.trim();
        let digits = trimmed.strip_prefix(['R', 'r', 'P', 'p']).unwrap_or(trimmed);
        let number = digits.parse().map_err(|_| Error::NoSuchEntry(text.to_owned()))?;
        Ok(Self { is_provider: trimmed.starts_with(['P', 'p']), number })
    }
}

impl TryFrom<String> for EntryId {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        text.parse()
    }
}

impl From<EntryId> for String {
    fn from(id: EntryId) -> Self {
        id.to_string()
    }
}
