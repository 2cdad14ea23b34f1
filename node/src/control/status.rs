//! A snapshot of all that a party may know. Inbound queries appear only as totals.

use std::collections::BTreeMap;

use cusp_dpia::json::ResultJson;
use cusp_dpia::rules::{Policy, Rule};
use cusp_protocol::{Assessment, Mode, PublicId};
pub use cusp_protocol::{ChildState as Progress, Listed};
use jiff::Timestamp;
use libp2p::PeerId;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::home::{self, Home, Listing, ServiceSettings, Settings};
pub use crate::peer::LinkState;
use crate::store::{Record, Store};

/// The state of a party.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Status {
    /// The party's name.
    pub name: String,
    /// Its peer id.
    pub id: String,
    /// Whether this comes from a running peer, and not from the files alone.
    pub running: bool,
    /// The peer's process.
    pub pid: Option<u32>,
    /// When the peer started.
    pub started: Option<Timestamp>,
    /// The version of cusp.
    pub version: String,
    /// Where the peer listens or, if it is not running, is set to.
    pub listen: Vec<String>,
    /// Where it serves OpenMetrics.
    pub metrics: Option<String>,
    /// The length of an epoch.
    pub epoch_seconds: f64,
    /// What is wrong with the settings file. The last good settings stay in force.
    pub settings_error: Option<String>,
    /// Why the history cannot be read or written.
    pub store_error: Option<String>,
    /// The partners and relays that see two live peers under this party's id, sorted by name.
    pub twin_seen_by: Vec<String>,
    /// The services, sorted by name.
    pub services: Vec<ServiceStatus>,
    /// Counts since the peer started, such as `queries_answered`.
    pub totals: BTreeMap<String, u64>,
}

/// The state of one service.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct ServiceStatus {
    /// Its name.
    pub name: String,
    /// Whether the owner has said that its list is complete.
    pub confirmed: bool,
    /// The modes that customers may use.
    pub modes: Vec<Mode>,
    /// The mode of an assessment that names none.
    pub default_mode: Option<Mode>,
    /// Pairs of data labels that must never meet.
    pub rules: Vec<[String; 2]>,
    /// Its direct sub-processors, sorted by name.
    pub subprocessors: Vec<SubProcessorStatus>,
    /// Its customers, sorted by name.
    pub customers: Vec<CustomerStatus>,
    /// The freshest recorded result, in any mode. An older `standing` one does not displace a walk.
    pub latest: Option<Record>,
    /// The running peer's `standing` result for the latest finished epoch. Its `id` is 0.
    pub standing: Option<Record>,
    /// The latest result that the service got while answering a walk, with no customer and no time.
    pub overheard: Option<Assessment>,
    /// The party's own runs in progress, oldest first.
    pub runs: Vec<RunStatus>,
}

/// The state of a direct sub-processor.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct SubProcessorStatus {
    /// Its name.
    pub name: String,
    /// How it is listed.
    pub listed: Listed,
    /// Its well-known id.
    pub id: Option<PublicId>,
    /// Labels for the data that it gets.
    pub data: Vec<String>,
    /// Its peer id, if it runs a peer.
    pub peer: Option<String>,
    /// Where this party dials it. None if it dials this party, or runs no peer.
    pub address: Option<String>,
    /// Which of its services this party uses, if it runs a peer.
    pub their_service: Option<String>,
    /// The connection, if both it and this party run a peer.
    pub link: Option<LinkStatus>,
}

/// The state of a customer. It says nothing of what the customer has asked.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct CustomerStatus {
    /// Its name.
    pub name: String,
    /// Its peer id.
    pub peer: String,
    /// Where this party dials it, if it does.
    pub dial: Option<String>,
    /// The connection, if this party's peer is running.
    pub link: Option<LinkStatus>,
}

/// The connection to a partner.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct LinkStatus {
    /// Whether there is one.
    pub state: LinkState,
    /// The latest round trip.
    pub latency_ms: Option<f64>,
    /// Why the latest attempt failed.
    pub error: Option<String>,
}

/// One of the party's own assessments in progress.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RunStatus {
    /// The run's number, for events and for cancelling.
    pub id: u64,
    /// The service.
    pub service: String,
    /// The mode that it is in now.
    pub mode: Mode,
    /// When it began.
    pub started: Timestamp,
    /// The direct sub-processors that run a peer, sorted by name. Empty in `standing`, which asks nobody.
    pub children: Vec<ChildProgress>,
}

impl RunStatus {
    /// A run with no children yet.
    pub fn new(id: u64, service: impl Into<String>, mode: Mode, started: Timestamp) -> Self {
        Self { id, service: service.into(), mode, started, children: Vec::new() }
    }

    /// Notes where a child stands.
    pub fn advance(&mut self, child: &str, state: Progress) {
        match self.children.binary_search_by(|known| known.name.as_str().cmp(child)) {
            Ok(at) => self.children[at].state = state,
            Err(at) => self.children.insert(at, ChildProgress { name: child.to_owned(), state }),
        }
    }
}

/// A direct sub-processor's part in a run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ChildProgress {
    /// The sub-processor.
    pub name: String,
    /// Where it stands.
    pub state: Progress,
}

impl Status {
    /// What the files alone tell. Broken settings or history are reported in the status.
    pub fn offline(home: &Home) -> Self {
        let mut status = match home.settings() {
            Ok(settings) => Self::from_settings(home.id(), &settings),
            Err(error) => Self {
                settings_error: Some(error.to_string()),
                ..Self::from_settings(home.id(), &Settings::blank())
            },
        };
        let history = Store::open(home).and_then(|store| {
            status.services.iter_mut().try_for_each(|service| {
                service.latest = store.freshest(&service.name)?;
                Ok(())
            })
        });
        status.store_error = history.err().map(|error| error.to_string());
        status
    }

    /// The status as scripts see it. Its results have the public form, and not the stored one.
    pub fn json(&self) -> serde_json::Value {
        let mut status = json!(self);
        for (index, service) in self.services.iter().enumerate() {
            let json = &mut status["services"][index];
            json["latest"] = json!(service.latest.as_ref().map(Record::json));
            json["standing"] = json!(service.standing.as_ref().map(Record::json));
            json["overheard"] = json!(service.overheard.as_ref().map(ResultJson::of));
        }
        status
    }

    /// The service with this name.
    pub fn service(&self, name: &str) -> Option<&ServiceStatus> {
        self.services.iter().find(|service| service.name == name)
    }

    /// As [`Settings::pick_service`], among the services that are in force.
    pub fn pick_service(&self, asked: Option<&str>) -> Result<String, home::Error> {
        home::pick_service(&self.services.iter().map(|one| (one.name.clone(), ())).collect(), asked)
    }

    pub(crate) fn from_settings(id: PeerId, settings: &Settings) -> Self {
        let services = settings.services.iter();
        Self {
            name: settings.name.clone(),
            id: id.to_string(),
            version: env!("CARGO_PKG_VERSION").to_owned(),
            listen: settings.listen.iter().map(ToString::to_string).collect(),
            epoch_seconds: settings.epoch_seconds,
            services: services.map(|(name, service)| ServiceStatus::new(name, service)).collect(),
            ..Self::default()
        }
    }
}

impl ServiceStatus {
    /// The labels and rules as they are now.
    pub fn policy(&self) -> Policy {
        let labels = self.subprocessors.iter().map(|one| (one.name.clone(), one.data.clone()));
        let rules = self.rules.iter().filter_map(|[a, b]| Rule::new(a, b).ok());
        Policy::new(labels.collect(), rules.collect())
    }

    /// The freshest result in any mode, so that no older `clear` stands in front of a finding.
    pub fn result(&self) -> Option<&Record> {
        [&self.standing, &self.latest].into_iter().flatten().max_by_key(|record| record.as_of)
    }

    fn new(name: &str, service: &ServiceSettings) -> Self {
        let subprocessors = service.subprocessors.iter().map(|(name, child)| {
            let base = SubProcessorStatus {
                name: name.clone(),
                id: child.id.clone(),
                data: child.data.clone(),
                ..SubProcessorStatus::default()
            };
            match &child.listing {
                Listing::Peer { peer, address, service } => SubProcessorStatus {
                    listed: Listed::Peer,
                    peer: Some(peer.to_string()),
                    address: address.as_ref().map(ToString::to_string),
                    their_service: Some(service.clone()),
                    ..base
                },
                Listing::Public => SubProcessorStatus { listed: Listed::Public, ..base },
                Listing::Opaque => SubProcessorStatus { listed: Listed::Opaque, ..base },
            }
        });
        let customers = service.customers.iter().map(|(name, customer)| CustomerStatus {
            name: name.clone(),
            peer: customer.peer.to_string(),
            dial: customer.dial.as_ref().map(ToString::to_string),
            link: None,
        });
        Self {
            name: name.to_owned(),
            confirmed: service.confirmed,
            modes: service.modes.clone(),
            default_mode: service.default_mode,
            rules: service.rules.clone(),
            subprocessors: subprocessors.collect(),
            customers: customers.collect(),
            ..Self::default()
        }
    }
}
