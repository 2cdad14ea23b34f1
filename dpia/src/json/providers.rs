//! A provider, in brief and with its evidence.

use cusp_lists::list::Details;
use cusp_protocol::PublicId;
use jiff::civil::Date;
use serde::Serialize;

use crate::providers::{Link, Provider, Question};
use crate::register::{EntryId, Recorded, Status};
use crate::rules::Breach;

/// A row of the ranked table.
#[derive(Clone, Debug, Serialize)]
pub struct ProviderJson<'a> {
    /// Null for a company that is known by its name alone.
    id: Option<&'a PublicId>,
    name: &'a str,
    risk: Option<EntryId>,
    status: Option<Status>,
    tier: Option<usize>,
    listed_by: &'a [String],
    mine: bool,
    via: &'a [String],
    chains: Vec<Vec<&'a str>>,
    /// The names in `via` whose chain has a gap after its first step.
    somewhere_below: Vec<&'a str>,
    countries: &'a [String],
    outside_eea: Vec<String>,
    data: &'a [String],
    matched_by_name: bool,
    shared: bool,
    owner: Option<&'a str>,
    home_country: Option<&'a str>,
    contracts: Vec<String>,
    critical_functions: Vec<String>,
    breaches: &'a [Breach],
    decision: Option<&'a Recorded>,
}

/// A provider with the evidence for each link to it, and the questions to send.
#[derive(Clone, Debug, Serialize)]
pub struct ProviderDetailJson<'a> {
    #[serde(flatten)]
    row: ProviderJson<'a>,
    links: Vec<LinkJson<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    questions: Vec<Question>,
}

#[derive(Clone, Debug, Serialize)]
struct LinkJson<'a> {
    /// Null for the party's own list.
    list: Option<&'a str>,
    printed: &'a str,
    source: Option<&'a str>,
    date: Option<Date>,
    #[serde(flatten)]
    details: &'a Details,
}

impl<'a> ProviderJson<'a> {
    /// The provider's row.
    pub fn of(provider: &'a Provider) -> Self {
        let entry = provider.entry.as_ref();
        let gaps = provider.chains.iter().filter(|chain| chain.somewhere_below);
        Self {
            id: provider.real_id(),
            name: &provider.name,
            risk: entry.map(|entry| entry.id),
            status: entry.map(|entry| entry.status),
            tier: provider.tier,
            listed_by: &provider.listed_by,
            mine: provider.mine,
            via: &provider.via,
            chains: provider.chains.iter().map(|chain| chain.names()).collect(),
            somewhere_below: gaps.map(|chain| chain.steps[0].name.as_str()).collect(),
            countries: &provider.countries,
            outside_eea: provider.outside_eea(),
            data: &provider.data,
            matched_by_name: provider.matched_by_name,
            shared: provider.shared,
            owner: provider.owner.as_deref(),
            home_country: provider.home_country.as_deref(),
            contracts: provider.contracts(),
            critical_functions: provider.critical_functions(),
            breaches: &provider.breaches,
            decision: entry.and_then(|entry| entry.decision.as_ref()),
        }
    }
}

impl<'a> ProviderDetailJson<'a> {
    /// The provider with its links.
    pub fn of(provider: &'a Provider) -> Self {
        let link = |link: &'a Link| LinkJson {
            list: link.user.as_ref().map(|user| user.name.as_str()),
            printed: &link.printed,
            source: link.source.as_deref(),
            date: link.date,
            details: &link.details,
        };
        Self {
            row: ProviderJson::of(provider),
            links: provider.links.iter().map(link).collect(),
            questions: Vec::new(),
        }
    }

    /// The same with the drafts to send.
    #[must_use]
    pub fn with_questions(self, questions: Vec<Question>) -> Self {
        Self { questions, ..self }
    }
}
