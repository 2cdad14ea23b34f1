//! Checks each partner and relay, and says how to mend what is wrong.

mod diagnosis;

use std::time::{Duration, SystemTime};

use cusp_protocol::limits::SILENCE;
use futures::future::try_join_all;
use serde::{Deserialize, Serialize};

use crate::home::address::relay_of;
use crate::home::{Listing, Settings};
use crate::peer::{Error, LinkState, Multiaddr, Peer, PeerId};
use diagnosis::Doctor;

/// How often to look whether the relays have answered.
const RELAY_POLL: Duration = Duration::from_millis(50);

/// What `cusp doctor` found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// Whether nothing has a problem worse than a warning.
    pub ok: bool,
    /// Problems with this party's own settings.
    pub problems: Vec<Problem>,
    /// Relays, then each service's sub-processors that run a peer, and its customers.
    pub partners: Vec<Checkup>,
}

/// What was found about one partner or relay.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Checkup {
    /// Its name in the settings, or a relay's address.
    pub name: String,
    /// What it is to this party.
    pub role: Role,
    /// The service of this party that lists it. A relay has none.
    pub service: Option<String>,
    /// Its peer id.
    pub peer: String,
    /// The checks that it passed. One that is neither here nor in `problems` could not be made.
    pub passed: Vec<Check>,
    /// What is wrong.
    pub problems: Vec<Problem>,
    /// The version of cusp that it says it runs.
    pub version: Option<String>,
    /// The length of its epoch.
    pub epoch_seconds: Option<f64>,
    /// How far its clock is ahead of this host's, at the least. Negative if it is behind.
    pub clock_offset_seconds: Option<f64>,
    /// A recent round trip.
    pub latency_ms: Option<f64>,
    /// Whether it is reached through a relay.
    pub relayed: bool,
}

/// What a partner is to this party.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Role {
    /// This party asks it.
    SubProcessor,
    /// It may ask this party.
    Customer,
    /// It carries connections.
    Relay,
}

/// What is checked, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Check {
    /// A peer answers.
    Reachable,
    /// It has the id that the settings give.
    Identity,
    /// It lets this party connect and, if it is a sub-processor, ask about its service.
    Allowed,
    /// It speaks this version of the protocol.
    Version,
    /// Its epochs have the same length.
    Epoch,
    /// Its clock agrees with this host's.
    Clock,
    /// A sub-processor answers `blinded` and `standing`.
    Modes,
    /// A relay at which this party listens holds a place for it.
    Reservation,
    /// A service of this party has been confirmed.
    Confirmed,
}

/// Something that is wrong, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Problem {
    /// The check that failed.
    pub check: Check,
    /// How much it matters.
    pub severity: Severity,
    /// What is wrong.
    pub detail: String,
    /// How to mend it.
    pub remedy: String,
    /// The command that `remedy` leads up to, if there is one.
    pub command: Option<String>,
}

/// How much a problem matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    /// It may be as intended, or does no harm yet.
    Warning,
    /// The two parties cannot work together.
    Error,
}

impl Report {
    /// Leaves out the partners of the party's other services.
    pub fn keep_service(&mut self, service: &str) {
        self.partners.retain(|partner| partner.service.as_ref().is_none_or(|own| own == service));
        self.judge();
    }

    fn judge(&mut self) {
        let of_partners = self.partners.iter().flat_map(|partner| &partner.problems);
        self.ok = self.problems.iter().chain(of_partners).all(|p| p.severity < Severity::Error);
    }
}

impl Checkup {
    /// Its worst problem's severity, if it has a problem.
    pub fn severity(&self) -> Option<Severity> {
        self.problems.iter().map(|problem| problem.severity).max()
    }

    fn new(name: String, role: Role, service: Option<String>, peer: PeerId) -> Self {
        Self {
            name,
            role,
            service,
            peer: peer.to_string(),
            passed: Vec::new(),
            problems: Vec::new(),
            version: None,
            epoch_seconds: None,
            clock_offset_seconds: None,
            latency_ms: None,
            relayed: false,
        }
    }
}

/// A partner as one service lists it.
struct Listed<'a> {
    name: &'a str,
    service: &'a str,
    peer: PeerId,
    address: Option<&'a Multiaddr>,
    /// The service that this party uses, if the partner is a sub-processor.
    their_service: Option<&'a str>,
}

/// Greets all the partners in `settings` at once. It takes about [`SILENCE`] at most.
pub async fn examine(peer: &Peer, settings: &Settings) -> Result<Report, Error> {
    let listed = listed(settings);
    let doctor = Doctor { settings, id: peer.id(), listed: &listed };
    let greetings = try_join_all(listed.iter().map(|partner| greet(peer, &doctor, partner)));
    let (mut partners, greeted) = futures::try_join!(relays(peer, &doctor), greetings)?;

    let links = peer.links().await?;
    for (mut checkup, partner) in greeted.into_iter().zip(&listed) {
        if let Some(link) = links.iter().find(|link| link.id == partner.peer) {
            checkup.latency_ms = link.latency.map(millis);
            checkup.relayed = link.relayed;
        }
        partners.push(checkup);
    }
    let problems = doctor.own_problems(&partners);
    let mut report = Report { ok: true, problems, partners };
    report.judge();
    Ok(report)
}

fn listed(settings: &Settings) -> Vec<Listed<'_>> {
    let mut listed = Vec::new();
    for (service, entry) in &settings.services {
        for (name, child) in &entry.subprocessors {
            if let Listing::Peer { peer, address, service: theirs } = &child.listing {
                let (address, their_service) = (address.as_ref(), Some(theirs.as_str()));
                listed.push(Listed { name, service, peer: *peer, address, their_service });
            }
        }
        for (name, customer) in &entry.customers {
            let (peer, address) = (customer.peer, customer.dial.as_ref());
            listed.push(Listed { name, service, peer, address, their_service: None });
        }
    }
    listed
}

async fn greet(peer: &Peer, doctor: &Doctor<'_>, partner: &Listed<'_>) -> Result<Checkup, Error> {
    let now = || {
        let unix = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        unix.as_secs_f64() + doctor.settings.clock_offset_seconds
    };
    let role = if partner.their_service.is_some() { Role::SubProcessor } else { Role::Customer };
    let mut checkup =
        Checkup::new(partner.name.to_owned(), role, Some(partner.service.to_owned()), partner.peer);
    let before = now();
    match peer.hello(partner.peer, partner.their_service).await? {
        Ok(hello) => {
            // It read its clock at some time between the two readings of this one.
            let theirs = hello.unix.as_secs_f64();
            let offset = theirs - theirs.max(before).min(now());
            doctor.answered(&mut checkup, partner, &hello, offset);
        }
        Err(fault) => doctor.unanswered(&mut checkup, partner, &fault),
    }
    Ok(checkup)
}

async fn relays(peer: &Peer, doctor: &Doctor<'_>) -> Result<Vec<Checkup>, Error> {
    let relays_in = |addresses: &[Multiaddr]| -> Vec<_> {
        addresses.iter().filter_map(relay_of).map(|(id, _)| id).collect()
    };
    let wanted = relays_in(&doctor.settings.listen);
    let deadline = tokio::time::Instant::now() + SILENCE;
    let (links, reserved) = loop {
        let (links, reserved) = (peer.relays().await?, relays_in(&peer.listen_addrs().await?));
        let settled = links.iter().all(|link| {
            let placed = reserved.contains(&link.id) || !wanted.contains(&link.id);
            link.last_error.is_some() || (link.state == LinkState::Connected && placed)
        });
        if settled || tokio::time::Instant::now() > deadline {
            break (links, reserved);
        }
        tokio::time::sleep(RELAY_POLL).await;
    };

    let dialled = doctor.listed.iter().filter_map(|partner| partner.address);
    let addresses: Vec<_> =
        doctor.settings.listen.iter().chain(dialled).filter_map(relay_of).collect();
    let checkups = links.into_iter().map(|link| {
        let address = addresses.iter().find(|(id, _)| *id == link.id);
        let name = address.map_or_else(|| link.id.to_string(), |(_, address)| address.to_string());
        let mut checkup = Checkup::new(name, Role::Relay, None, link.id);
        checkup.latency_ms = link.latency.map(millis);
        let reserved = wanted.contains(&link.id).then(|| reserved.contains(&link.id));
        doctor.relay(&mut checkup, &link, reserved);
        checkup
    });
    Ok(checkups.collect())
}

fn millis(duration: Duration) -> f64 {
    duration.as_micros() as f64 / 1000.0
}
