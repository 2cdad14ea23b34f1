//! The way down to a company, and the evidence for each step of it.

use std::sync::Arc;

use cusp_lists::list::Details;
use cusp_protocol::PublicId;
use jiff::civil::Date;

/// A company on a chain.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// Its id, if it has one.
    pub id: Option<PublicId>,
    /// Its name.
    pub name: String,
}

/// The way from one direct sub-processor down to a company.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Chain {
    /// The direct sub-processor first, and the company last.
    pub steps: Vec<Arc<Step>>,
    /// Whether the first step runs a peer, and the second is known only to lie somewhere below it.
    pub somewhere_below: bool,
}

/// The evidence that one party uses a company.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Link {
    /// Whose list it is. None for the party's own.
    pub user: Option<Arc<Step>>,
    /// The company's name as that list prints it.
    pub printed: String,
    /// Where the list comes from.
    pub source: Option<Arc<str>>,
    /// The list's date.
    pub date: Option<Date>,
    /// What else the list says about it.
    pub details: Details,
}

impl Chain {
    /// The names along it.
    pub fn names(&self) -> Vec<&str> {
        self.steps.iter().map(|step| step.name.as_str()).collect()
    }

    /// Whether it is known to end within two tiers.
    pub fn is_near(&self) -> bool {
        self.steps.len() <= 2 && !self.somewhere_below
    }

    pub(crate) fn may_be_near(&self) -> bool {
        self.steps.len() <= 2
    }
}

/// "OpenAI → Twilio → Amazon", or below a peer "Billing → (somewhere below) Hetzner".
impl std::fmt::Display for Chain {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        for (at, step) in self.steps.iter().enumerate() {
            let lead = match at {
                0 => "",
                1 if self.somewhere_below => " → (somewhere below) ",
                _ => " → ",
            };
            write!(f, "{lead}{}", step.name)?;
        }
        Ok(())
    }
}

impl Link {
    /// What else the list says about the company, each fact with a label.
    pub fn facts(&self) -> Vec<(&'static str, String)> {
        facts_of(&self.details)
    }

    /// Whose word it is, as a clause: "the list of Twilio (twilio.com/legal, 2026-09-01)".
    pub fn origin(&self) -> String {
        let Some(user) = &self.user else { return "your own list".into() };
        let date = self.date.map_or_else(|| "no date".to_owned(), |date| date.to_string());
        match &self.source {
            Some(source) => format!("the list of {} ({source}, {date})", user.name),
            None => format!("the list of {} ({date})", user.name),
        }
    }
}

/// What a list says about a company beside its name, each fact with a label.
pub(crate) fn facts_of(details: &Details) -> Vec<(&'static str, String)> {
    let joined = |values: &[String]| (!values.is_empty()).then(|| values.join(", "));
    let facts = [
        ("Purpose", details.purpose.clone()),
        ("Location", details.location.clone().or_else(|| joined(&details.countries))),
        ("Data", joined(&details.data)),
        ("Criticality", details.criticality.clone()),
        ("Transfer basis", details.transfer_basis.clone()),
        ("Contracts", joined(&details.contracts)),
        ("Critical functions", joined(&details.critical_functions)),
    ];
    facts.into_iter().filter_map(|(label, value)| Some((label, value?))).collect()
}
