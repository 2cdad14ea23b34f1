//! What a list says of one company, and of a row that gave none.

use cusp_protocol::PublicId;
use serde::{Deserialize, Serialize};

/// One company on a list. Its JSON holds the name and the id alone.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Company {
    /// Its name as the list prints it, without a postal address.
    pub name: String,
    /// Its id, unless the row leaves a doubt.
    pub id: Option<PublicId>,
    /// Why it has no id.
    #[serde(skip)]
    pub doubt: Option<String>,
    /// Where the file first names it, such as "line 12".
    #[serde(skip)]
    pub place: String,
    /// What else the file says of it.
    #[serde(skip)]
    pub details: Details,
    /// Why it may not be a current sub-processor, as a clause to follow "is counted, but".
    #[serde(skip)]
    pub suspicion: Option<String>,
}

impl Company {
    /// A company of which nothing more is known.
    pub fn new(name: String, id: Option<PublicId>) -> Self {
        let (place, details) = Default::default();
        Self { name, id, doubt: None, place, details, suspicion: None }
    }
}

/// What a list says of a company beside its name and id.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Details {
    /// What it is used for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub purpose: Option<String>,
    /// The countries that `location` names, as ISO 3166 codes of two letters.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub countries: Vec<String>,
    /// Where it is or where it processes data, as printed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub location: Option<String>,
    /// The categories of data that it gets.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub data: Vec<String>,
    /// How critical it is, as printed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub criticality: Option<String>,
    /// What a transfer to a third country rests on, such as standard contractual clauses.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub transfer_basis: Option<String>,
    /// The references of the contracts under which it works.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub contracts: Vec<String>,
    /// The critical or important functions that it supports.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub critical_functions: Vec<String>,
}

impl Details {
    /// Whether nothing is known.
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

/// A row or other part of a file that gave no company of its own.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Skipped {
    /// Where it is, such as "line 12".
    pub place: String,
    /// How it starts.
    pub text: String,
    /// Why it gave no company.
    pub reason: String,
    /// The company that it would be if the user kept it.
    #[serde(skip)]
    pub company: Option<Company>,
    /// Whether a current sub-processor may have been lost with it.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub doubtful: bool,
}
