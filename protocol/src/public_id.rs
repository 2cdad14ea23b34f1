//! The well-known id of a party: a registrable domain or an LEI.

use serde::{Deserialize, Serialize};

/// An id in the one spelling that every party hashes: an upper-case LEI, or anything else in lower case.
///
/// Reducing a URL or host name to its registrable domain is the caller's job.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct PublicId(String);

/// Text that cannot serve as a [`PublicId`].
#[derive(Debug, thiserror::Error)]
#[error("{0:?} is not an id: it must have 1 to 255 bytes and no control characters")]
pub struct InvalidId(String);

impl PublicId {
    /// Trims `text` and folds its letter case.
    pub fn new(text: &str) -> Result<Self, InvalidId> {
        let trimmed = text.trim();
        let upper = trimmed.to_ascii_uppercase();
        let id = if is_lei(&upper) { upper } else { trimmed.to_lowercase() };
        if id.is_empty() || id.len() > 255 || id.chars().any(char::is_control) {
            return Err(InvalidId(text.to_owned()));
        }
        Ok(Self(id))
    }

    /// Whether this is an LEI with valid check digits.
    pub fn is_lei(&self) -> bool {
        is_lei(&self.0)
    }

    /// Whether the id starts with `name:`, as one does that a party has made up for a company with no
    /// known id. Such an id matches only within the party's own results, and is never sent.
    pub fn is_made_up(&self) -> bool {
        self.0.starts_with("name:")
    }

    /// The id as it is hashed.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

/// ISO 17442: 20 characters that, with letters read as 10 to 35, leave 1 when divided by 97.
fn is_lei(text: &str) -> bool {
    let step = |rest: u32, c: char| {
        let value = c.to_digit(36)?;
        Some((rest * if value < 10 { 10 } else { 100 } + value) % 97)
    };
    text.len() == 20
        && text.bytes().skip(18).all(|byte| byte.is_ascii_digit())
        && text.chars().try_fold(0, step) == Some(1)
}

impl std::fmt::Display for PublicId {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(&self.0)
    }
}

impl TryFrom<String> for PublicId {
    type Error = InvalidId;

    fn try_from(text: String) -> Result<Self, InvalidId> {
        Self::new(&text)
    }
}

impl From<PublicId> for String {
    fn from(id: PublicId) -> Self {
        id.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_id_agree() {
        assert_eq!(PublicId::new(" Example.COM\n").unwrap().as_str(), "example.com");
        let lei = PublicId::new("506700ge1g29325qx363").unwrap();
        assert_eq!(lei.as_str(), "506700GE1G29325QX363");
        assert!(lei.is_lei());
    }

    #[test]
    fn wrong_check_digits_make_no_lei() {
        assert!(!PublicId::new("506700GE1G29325QX364").unwrap().is_lei());
    }

    #[test]
    fn empty_and_control_text_is_refused() {
        assert!(PublicId::new("  ").is_err());
        assert!(PublicId::new("a\u{1b}b").is_err());
    }
}
