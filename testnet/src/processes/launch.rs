//! Bringing a testnet up, in an order that makes its first results whole.
//!
//! What a peer has served in an epoch never changes, so one that pulled from a supplier that was
//! still starting would show a blind spot for the whole epoch. Hence all peers first listen, then
//! connect, and only then begin to pull.

use std::fs;
use std::path::Path;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use cusp_dpia::graph::Graph;
use cusp_node::control::Status;
use cusp_node::home::{Home, Settings};
use cusp_protocol::Reason;

use super::member::POLL;
use super::plan::{self, Contacts};
use super::ports::Ports;
use super::{Error, Member, Options};

/// The file that marks a home as one that a testnet made, and may therefore rewrite.
const MARK: &str = ".testnet";
/// How long one peer may take over one step.
const PATIENCE: Duration = Duration::from_secs(120);
/// How often a peer is given another port, in case some other program took the last one first.
const PORT_RETRIES: usize = 2;

/// Refuses if `home` is something other than a testnet's home.
pub(super) fn check_vacant(home: &Path) -> Result<(), Error> {
    match fs::symlink_metadata(home) {
        Ok(found) if !found.is_dir() || !home.join(MARK).exists() => {
            Err(Error::Occupied(home.to_owned()))
        }
        _ => Ok(()),
    }
}

/// Starts `members`, who are `parties` of the graph. On an error, the caller must end them.
///
/// Returns whether every peer answered in time for the first `standing` results.
pub(super) fn launch(
    members: &mut [Member],
    parties: &[usize],
    graph: &Graph,
    options: &Options,
) -> Result<bool, Error> {
    let mut contacts = Contacts::new();
    for (member, party) in members.iter().zip(parties) {
        check_interrupt(options)?;
        contacts.insert(*party, (create(member)?.id(), None));
    }
    let mut ports = Ports::default();
    for (member, party) in members.iter_mut().zip(parties) {
        check_interrupt(options)?;
        let address = ports.next()?;
        member.edit(|settings| {
            settings.listen = vec![address];
            settings.standing = false;
            settings.epoch_seconds = options.epoch.as_secs_f64();
            settings.answer_delay_seconds = options.delay.as_secs_f64();
            plan::wire(settings, graph, *party, &contacts);
        })?;
        member.spawn(&options.program)?;
    }
    for (member, party) in members.iter_mut().zip(parties) {
        let status = listen(member, &mut ports, options)?;
        let address = status.listen.first().and_then(|address| address.parse().ok());
        contacts.entry(*party).and_modify(|contact| contact.1 = address);
    }
    for (member, party) in members.iter().zip(parties) {
        check_interrupt(options)?;
        member.edit(|settings| plan::wire(settings, graph, *party, &contacts))?;
    }
    for member in members.iter_mut() {
        wait(member, "connect to its sub-processors", options, |status| {
            let children = status.services.iter().flat_map(|service| &service.subprocessors);
            children
                .filter(|child| child.peer.is_some())
                .all(|child| child.link.as_ref().is_some_and(|link| link.state.is_up()))
        })?;
    }
    for member in members.iter() {
        member.edit(|settings| settings.standing = true)?;
    }
    let mut whole = true;
    for member in members {
        let status = wait(member, "reach its first standing result", options, |status| {
            status.services.iter().all(|service| service.standing.is_some())
        })?;
        let results = status.services.iter().filter_map(|service| service.standing.as_ref());
        let mut reasons = results.flat_map(|record| record.assessment.blind_spots.keys());
        whole &= reasons.all(|reason| matches!(reason, Reason::Public | Reason::Opaque));
    }
    Ok(whole)
}

/// The member's home: the one that an earlier testnet left, with its keys and history, or a new one.
fn create(member: &Member) -> Result<Home, Error> {
    let path = member.home();
    let home = match Home::init(path, &Settings::new(member.name())) {
        Err(cusp_node::home::Error::Exists(_)) => member.open()?,
        made => made.map_err(Error::home(member.name()))?,
    };
    fs::write(path.join(MARK), "").map_err(Error::io("write to", path))?;
    Ok(home)
}

fn listen(member: &mut Member, ports: &mut Ports, options: &Options) -> Result<Status, Error> {
    for _ in 0..PORT_RETRIES {
        match wait_until_listening(member, options) {
            Err(Error::Exited { .. }) => {
                let address = ports.next()?;
                member.edit(|settings| settings.listen = vec![address])?;
                member.spawn(&options.program)?;
            }
            outcome => return outcome,
        }
    }
    wait_until_listening(member, options)
}

pub(super) fn wait_until_listening(
    member: &mut Member,
    options: &Options,
) -> Result<Status, Error> {
    wait(member, "start", options, |status| !status.listen.is_empty())
}

/// The member's status, once it is `ready`.
fn wait(
    member: &mut Member,
    step: &'static str,
    options: &Options,
    ready: impl Fn(&Status) -> bool,
) -> Result<Status, Error> {
    let deadline = Instant::now() + PATIENCE;
    while Instant::now() < deadline {
        check_interrupt(options)?;
        if let Some(status) = member.status()?.filter(&ready) {
            return Ok(status);
        }
        std::thread::sleep(POLL);
    }
    Err(Error::Slow { party: member.name().to_owned(), step })
}

fn check_interrupt(options: &Options) -> Result<(), Error> {
    if options.interrupt.load(Ordering::Relaxed) { Err(Error::Interrupted) } else { Ok(()) }
}
