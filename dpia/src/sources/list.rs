//! A supplier's published list, as a party keeps it.

use cusp_lists::list::{Company, Details};
use cusp_protocol::{InvalidId, PublicId};
use jiff::civil::Date;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize};

use super::RowReview;

/// The sub-processor list that a supplier has published.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PublishedList {
    /// The supplier's name.
    pub name: String,
    /// Where the list comes from, such as a web address or a contract's annex.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
    /// The day on which the list was published or, if that is not known, read.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub date: Option<Date>,
    /// The companies on the list.
    pub rows: Vec<ListRow>,
    /// The rows that were left out in reading it, and the user's choices about them.
    #[serde(skip_serializing_if = "RowReview::is_empty")]
    pub review: RowReview,
}

impl PublishedList {
    /// The list of the supplier called `name`, with no source or date.
    pub fn new(name: impl Into<String>, rows: Vec<ListRow>) -> Self {
        Self { name: name.into(), rows, ..Self::default() }
    }

    /// What may have been lost or misread in reading the list, one sentence each.
    pub fn doubts(&self) -> Vec<String> {
        let whose = format!("The list of {}", self.name);
        let suspected = self.rows.iter().filter_map(|row| {
            let why = row.suspicion.as_ref()?.trim_end_matches('.');
            Some(format!("{whose}: \"{}\" is counted, but {why}.", row.name))
        });
        self.review.doubts(&whose).into_iter().chain(suspected).collect()
    }
}

/// A company on a published list.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct ListRow {
    /// Its name as the list prints it.
    pub name: String,
    /// Its id, if that is known.
    #[serde(default, deserialize_with = "id", skip_serializing_if = "Option::is_none")]
    pub id: Option<PublicId>,
    /// What else the list says about it.
    #[serde(default, skip_serializing_if = "Details::is_empty")]
    pub details: Details,
    /// Why it may not be a current sub-processor. It is none once the user has kept the row.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub suspicion: Option<String>,
}

impl ListRow {
    /// A row with no details.
    pub fn new(name: impl Into<String>, id: Option<PublicId>) -> Self {
        Self { name: name.into(), id, details: Details::default(), suspicion: None }
    }

    /// The row as a reader would give it.
    pub fn company(&self) -> Company {
        let mut company = Company::new(self.name.clone(), self.id.clone());
        company.details = self.details.clone();
        company.suspicion = self.suspicion.clone();
        company
    }
}

impl From<&Company> for ListRow {
    fn from(company: &Company) -> Self {
        let Company { name, id, details, suspicion, .. } = company.clone();
        Self { name, id, details, suspicion }
    }
}

/// An id as a party's own files spell it.
///
/// A pasted link is reduced to its id. Anything else is an id already: a testnet's need be no domain.
pub fn stored_id(text: &str) -> Result<PublicId, InvalidId> {
    let id = PublicId::new(text)?;
    let is_link = id.as_str().contains("://") || id.as_str().starts_with("www.");
    Ok(if is_link { cusp_lists::ids::parse(text).unwrap_or(id) } else { id })
}

fn id<'de, D: Deserializer<'de>>(from: D) -> Result<Option<PublicId>, D::Error> {
    let text = Option::<String>::deserialize(from)?;
    text.map(|text| stored_id(&text)).transpose().map_err(D::Error::custom)
}
