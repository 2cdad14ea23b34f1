//! What the settings file holds.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::time::Duration;

use crate::{Multiaddr, PeerId};
use cusp_dpia::sources::{NameChoices, PublishedList, RowReview};
use cusp_lists::list::Details;
use cusp_protocol::{DEFAULT_EPOCH, DEFAULT_SERVICE, Limits, Listed, Mode, Modes, PublicId};
use serde::{Deserialize, Serialize};

use crate::formats::Format;
use crate::proxy::ProxySettings;
use crate::text_field::{self, CustomerFields, SubProcessorFields};

/// A party's settings.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default = "Settings::blank", deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    pub(crate) version: Format,
    /// The organisation's name, as suggested to its customers.
    pub name: String,
    /// Where the peer listens. Empty for a party that only dials.
    #[serde(with = "text_field::addresses")]
    pub listen: Vec<Multiaddr>,
    /// The address that customers should dial, if it is not one that the peer listens on.
    #[serde(with = "text_field::address")]
    pub announce: Option<Multiaddr>,
    /// The public id that this party has adopted as its pseudonym key.
    #[serde(deserialize_with = "text_field::id")]
    pub public_id: Option<PublicId>,
    /// The length of an epoch. Partners must agree on it.
    pub epoch_seconds: f64,
    /// Whether to pull `standing` layers in every epoch.
    pub standing: bool,
    /// A shell command that gets each change of a `standing` result as JSON on standard input.
    pub on_change: Option<String>,
    /// How long that command may take.
    pub on_change_timeout_seconds: f64,
    /// The address at which to serve OpenMetrics.
    pub metrics: Option<SocketAddr>,
    /// Whether that address may be one that other hosts can reach.
    pub metrics_beyond_loopback: bool,
    /// The proxy through which partners and relays are dialled.
    pub proxy: Option<ProxySettings>,
    /// How many days a result stays in the history.
    pub history_days: u32,
    /// How long to sit on each answer to a walk, so that a testnet shows progress.
    pub answer_delay_seconds: f64,
    /// What to add to the system's clock, so that a testnet can show a wrong one.
    pub clock_offset_seconds: f64,
    /// Quotas and size caps.
    pub limits: LimitSettings,
    /// The party's services, by name.
    pub services: BTreeMap<String, ServiceSettings>,
    /// Suppliers' published lists, by the supplier's id.
    #[serde(deserialize_with = "text_field::lists")]
    pub lists: BTreeMap<PublicId, PublishedList>,
    /// What the user has said about names that may be one company.
    #[serde(skip_serializing_if = "NameChoices::is_empty")]
    pub names: NameChoices,
}

impl Settings {
    /// A party with one empty service, `default`, that listens nowhere.
    pub fn new(name: impl Into<String>) -> Self {
        let services = [(DEFAULT_SERVICE.to_owned(), ServiceSettings::default())].into();
        Self { name: name.into(), services, ..Self::blank() }
    }

    /// The defaults, with no name and no service.
    pub fn blank() -> Self {
        Self {
            version: Format(1),
            name: String::new(),
            listen: Vec::new(),
            announce: None,
            public_id: None,
            epoch_seconds: DEFAULT_EPOCH.as_secs_f64(),
            standing: true,
            on_change: None,
            on_change_timeout_seconds: 30.0,
            metrics: None,
            metrics_beyond_loopback: false,
            proxy: None,
            history_days: 1100,
            answer_delay_seconds: 0.0,
            clock_offset_seconds: 0.0,
            limits: LimitSettings::default(),
            services: BTreeMap::new(),
            lists: BTreeMap::new(),
            names: NameChoices::default(),
        }
    }

    /// The length of an epoch, in whole milliseconds.
    pub fn epoch(&self) -> Duration {
        millis(self.epoch_seconds)
    }
}

/// Seconds from the settings, which have been checked to lie in a sane range.
pub fn millis(seconds: f64) -> Duration {
    Duration::from_millis((seconds * 1000.0).round() as u64)
}

/// The limits that an operator may change. [`Limits`] says what each means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct LimitSettings {
    /// Walk queries that one customer may have open.
    pub open_per_customer: u32,
    /// Walk queries open in all.
    pub open_total: u32,
    /// Walk queries that one customer may send in a burst.
    pub query_burst: u32,
    /// How fast that allowance comes back.
    pub queries_per_minute: u32,
    /// Entries in one answer.
    pub max_entries: u32,
}

impl Default for LimitSettings {
    fn default() -> Self {
        let limits = Limits::default();
        Self {
            open_per_customer: limits.open_per_customer,
            open_total: limits.open_total,
            query_burst: limits.query_burst,
            queries_per_minute: limits.queries_per_minute,
            max_entries: limits.max_entries,
        }
    }
}

/// A list of sub-processors, with the customers that may ask about it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ServiceSettings {
    /// Whether the owner has said that the list is complete.
    pub confirmed: bool,
    /// The modes that customers may use.
    #[serde(deserialize_with = "text_field::modes")]
    pub modes: Vec<Mode>,
    /// The mode of an assessment that names none.
    #[serde(deserialize_with = "text_field::mode")]
    pub default_mode: Option<Mode>,
    /// Pairs of data labels that must never meet.
    pub rules: Vec<[String; 2]>,
    /// Who may ask, by name.
    pub customers: BTreeMap<String, Customer>,
    /// The direct sub-processors, by name.
    pub subprocessors: BTreeMap<String, SubProcessor>,
    /// The rows that were left out in importing them, and the user's choices about those.
    #[serde(skip_serializing_if = "RowReview::is_empty")]
    pub review: RowReview,
}

impl Default for ServiceSettings {
    fn default() -> Self {
        Self {
            confirmed: false,
            modes: Modes::default().iter().collect(),
            default_mode: None,
            rules: Vec::new(),
            customers: BTreeMap::new(),
            subprocessors: BTreeMap::new(),
            review: RowReview::default(),
        }
    }
}

impl ServiceSettings {
    /// The data labels of each sub-processor that has any.
    pub fn labels(&self) -> BTreeMap<String, Vec<String>> {
        let labelled = self.subprocessors.iter().filter(|(_, child)| !child.data.is_empty());
        labelled.map(|(name, child)| (name.clone(), child.data.clone())).collect()
    }
}

/// A party that may ask about a service.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "CustomerFields", into = "CustomerFields")]
#[non_exhaustive]
pub struct Customer {
    /// Its peer.
    pub peer: PeerId,
    /// Where to dial it, with no final `/p2p/ID`, if this party has no open port.
    pub dial: Option<Multiaddr>,
}

impl Customer {
    /// A customer, which dials this party unless `dial` is given.
    pub fn new(peer: PeerId, dial: Option<Multiaddr>) -> Self {
        Self { peer, dial }
    }
}

/// A direct sub-processor.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "SubProcessorFields", into = "SubProcessorFields")]
#[non_exhaustive]
pub struct SubProcessor {
    /// How it is listed.
    pub listing: Listing,
    /// Its well-known id. A public sub-processor must have one.
    pub id: Option<PublicId>,
    /// Labels for the data that it gets.
    pub data: Vec<String>,
    /// What else the imported file says about it.
    pub details: Details,
}

impl SubProcessor {
    /// A sub-processor with no data labels.
    pub fn new(listing: Listing, id: Option<PublicId>) -> Self {
        Self { listing, id, data: Vec::new(), details: Details::default() }
    }
}

/// How a sub-processor is listed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Listing {
    /// It runs a peer.
    Peer {
        /// Its peer.
        peer: PeerId,
        /// Where to dial it, with no final `/p2p/ID`. None if it dials this party.
        address: Option<Multiaddr>,
        /// Which of its services this party uses.
        service: String,
    },
    /// It runs no peer, and anyone upstream may confirm a guess at its id.
    Public,
    /// It runs no peer, and only a blind spot goes upstream.
    Opaque,
}

impl Listing {
    /// The word used in settings and JSON.
    pub const fn as_str(&self) -> &'static str {
        self.kind().as_str()
    }

    /// Which of the three ways it is.
    pub const fn kind(&self) -> Listed {
        match self {
            Self::Peer { .. } => Listed::Peer,
            Self::Public => Listed::Public,
            Self::Opaque => Listed::Opaque,
        }
    }
}
