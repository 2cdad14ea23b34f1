//! How the columns of a table were understood.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::text::quoted;

/// A column of a list's table.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Column {
    /// Its header as printed.
    pub header: String,
    /// What it was taken to hold. A column with no role is not kept.
    pub role: Option<Role>,
}

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Role {
    /// The company's name.
    Name,
    /// Its domain, website or LEI.
    Id,
    /// What it is used for.
    Purpose,
    /// Its country, address or place of processing.
    Location,
    /// The categories of data that it gets.
    Data,
    /// How critical it is.
    Criticality,
    /// What a transfer to a third country rests on.
    TransferBasis,
    /// Whether it is still in use.
    Status,
    /// The day on which its use ended, or will end.
    EndDate,
    /// The references of its contracts.
    Contracts,
    /// The critical or important functions that it supports.
    CriticalFunctions,
    /// The supplier whose sub-processors the row names.
    Supplier,
    /// The sub-processors of the row's supplier.
    SubProcessors,
}

impl Role {
    /// Every role.
    pub const ALL: &[Self] = &[
        Self::Name,
        Self::Id,
        Self::Purpose,
        Self::Location,
        Self::Data,
        Self::Criticality,
        Self::TransferBasis,
        Self::Status,
        Self::EndDate,
        Self::Contracts,
        Self::CriticalFunctions,
        Self::Supplier,
        Self::SubProcessors,
    ];

    /// The word for it, as in JSON.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Name => "name",
            Self::Id => "id",
            Self::Purpose => "purpose",
            Self::Location => "location",
            Self::Data => "data",
            Self::Criticality => "criticality",
            Self::TransferBasis => "transfer-basis",
            Self::Status => "status",
            Self::EndDate => "end-date",
            Self::Contracts => "contracts",
            Self::CriticalFunctions => "critical-functions",
            Self::Supplier => "supplier",
            Self::SubProcessors => "sub-processors",
        }
    }
}

impl fmt::Display for Role {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.as_str())
    }
}

/// A word that names no [`Role`].
#[derive(Debug, thiserror::Error)]
#[error("{} is not the role of a column: the roles are {}", quoted(.0), all_roles())]
pub struct UnknownRole(String);

fn all_roles() -> String {
    Role::ALL.iter().map(|role| role.as_str()).collect::<Vec<_>>().join(", ")
}

impl FromStr for Role {
    type Err = UnknownRole;

    /// Takes the word in any case, with a hyphen, an underscore, a space or nothing between its parts.
    fn from_str(word: &str) -> Result<Self, UnknownRole> {
        let plain = |word: &str| word.to_lowercase().replace(['-', '_', ' '], "");
        let found = Self::ALL.iter().find(|role| plain(role.as_str()) == plain(word));
        found.copied().ok_or_else(|| UnknownRole(word.to_owned()))
    }
}
