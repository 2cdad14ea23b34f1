//! Checks each partner and relay, and says how to mend what is wrong.

mod commands;
mod diagnosis;
mod own;
mod report;

use std::collections::HashMap;
use std::time::{Duration, SystemTime};

use cusp_protocol::limits::SILENCE;
use futures::future::try_join_all;

use crate::daemon::{self, Session};
use crate::home::address::relay_of;
use crate::home::{Home, Listing, Settings};
use crate::peer::{Error, LinkState, Multiaddr, Peer, PeerId};
use commands::Commands;
use diagnosis::Doctor;
pub(crate) use own::{twin_warning, twin_witnesses};
pub use report::{Check, Checkup, Problem, Report, Role, Severity};

/// How often to look whether the relays have answered.
const RELAY_POLL: Duration = Duration::from_millis(50);
/// How long the greetings wait for slow name servers. It is enough for two silent ones.
const LOOK_UPS: Duration = Duration::from_secs(11);
/// How long after the greetings a partner that sees a twin of this peer is taken to have said so.
const NEWS_OF_TWINS: Duration = Duration::from_millis(300);

/// The outcome of [`check_home`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// What was found.
    pub report: Report,
    /// Whether a peer was running already. If not, one was started for the checks and stopped again.
    pub running: bool,
}

/// Checks a home's own settings and its partners, of one `service` or of all.
///
/// It blocks, so it is for use outside any Tokio runtime.
pub fn check_home(home: &Home, service: Option<&str>) -> Result<Outcome, daemon::Error> {
    // A running peer would go on with the last good settings, and hide a broken edit.
    let settings = home.settings()?;
    let service = service.map(|asked| settings.pick_service(Some(asked))).transpose()?;
    let mut session = Session::new(home);
    let mut client = session.client()?;
    client.reload()?;
    let mut report = client.doctor()?;
    if let Some(service) = &service {
        report.keep_service(service);
    }
    let is_set = |name: &str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    report.problems.extend(own::unused_proxy(&settings, is_set));
    Ok(Outcome { report, running: !session.is_temporary() })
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

impl Listed<'_> {
    /// Its check-up, with nothing found yet.
    fn checkup(&self) -> Checkup {
        let role = if self.their_service.is_some() { Role::SubProcessor } else { Role::Customer };
        Checkup::new(self.name.to_owned(), role, Some(self.service.to_owned()), self.peer)
    }
}

/// Greets all the partners in `settings` at once. It takes about [`SILENCE`] at most, once their
/// host names have been looked up.
pub async fn examine(peer: &Peer, settings: &Settings) -> Result<Report, Error> {
    let listed = listed(settings);
    let doctor =
        Doctor { settings, commands: Commands { settings, id: peer.id() }, listed: &listed };
    tokio::time::timeout(LOOK_UPS, peer.warmed_up(Vec::new())).await.unwrap_or(Ok(()))?;
    let greetings = try_join_all(listed.iter().map(|partner| greet(peer, &doctor, partner)));
    let (mut partners, greeted) = futures::try_join!(relays(peer, &doctor), greetings)?;
    if !greeted.is_empty() || !partners.is_empty() {
        tokio::time::sleep(NEWS_OF_TWINS).await;
    }

    let links = peer.links().await?;
    let witnesses = twin_witnesses(settings, &links, &peer.relays().await?);
    let links: HashMap<_, _> = links.iter().map(|link| (link.id, link)).collect();
    for (mut checkup, partner) in greeted.into_iter().zip(&listed) {
        if let Some(link) = links.get(&partner.peer) {
            checkup.latency_ms = link.latency.map(millis);
            checkup.relayed = link.relayed;
        }
        partners.push(checkup);
    }
    let problems = own::problems(settings, &partners, &witnesses);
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
    let mut checkup = partner.checkup();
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
