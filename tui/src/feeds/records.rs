//! Reading the history and the register, and writing decisions. This needs no running peer.

use std::error::Error;
use std::sync::mpsc::Receiver;
use std::time::Duration;

use cusp_dpia::register::{Decision, EntryId, Register};
use cusp_node::actions::{self, Refusal};
use cusp_node::home::{Home, Settings};

use super::Shared;
use crate::app::{Past, Update};

/// How many results the history view lists.
const HISTORY: usize = 200;
/// How often to look for what other commands have written, such as `cusp decide`.
const LOOK: Duration = Duration::from_secs(2);

pub(super) enum Errand {
    /// Report on this service from now on.
    Watch(String),
    /// Something may have been recorded.
    Look,
    Decide {
        service: String,
        entry: EntryId,
        decision: Decision,
    },
}

/// What the dashboard has been told, so that only changes are sent.
#[derive(Default)]
struct Told {
    newest: Option<Option<i64>>,
    register: Option<Register>,
    settings: Option<Settings>,
}

pub(super) fn keep(shared: &Shared, errands: &Receiver<Errand>) {
    let (mut service, mut told, mut fault) = (None, Told::default(), None);
    while !shared.is_over() {
        let mut decided = Vec::new();
        for errand in errands.recv_timeout(LOOK).into_iter().chain(errands.try_iter()) {
            match errand {
                Errand::Watch(name) => (service, told) = (Some(name), Told::default()),
                Errand::Look => {}
                Errand::Decide { service, entry, decision } => {
                    let outcome = decide(shared, &service, entry, decision);
                    decided.push(Update::Decided(outcome.map_err(|error| error.to_string())));
                }
            }
        }
        // A home that is missing or broken is reported by the thread that watches the peer.
        if let Some((service, home)) = service.as_ref().zip(Home::open(&shared.home).ok()) {
            let now = look(shared, &home, service, &mut told).err().map(|error| error.to_string());
            if now != fault {
                shared.send(Update::StoreFault(now.clone()));
                fault = now;
            }
        }
        decided.into_iter().for_each(|update| shared.send(update));
    }
}

fn decide(
    shared: &Shared,
    service: &str,
    entry: EntryId,
    decision: Decision,
) -> Result<(), Box<dyn Error>> {
    actions::decide(&Home::open(&shared.home)?, Some(service), &[entry.to_string()], &decision)?;
    Ok(())
}

fn look(
    shared: &Shared,
    home: &Home,
    service: &str,
    told: &mut Told,
) -> Result<(), Box<dyn Error>> {
    // Broken settings are reported in the status, and the last good ones stay in force.
    let settings = home.settings().ok().filter(|now| told.settings.as_ref() != Some(now));
    let has_new_settings = settings.is_some();
    if let Some(settings) = settings {
        shared.send(Update::Settings(Box::new(settings.clone())));
        told.settings = Some(settings);
    }
    let history = |limit| match actions::history(home, Some(service), limit) {
        // The service has no result, and is not in the settings or not known to be.
        Err(Refusal::Home(_)) => Ok(Vec::new()),
        history => history,
    };
    let newest = history(1)?.first().map(|record| record.id);
    if (has_new_settings || told.newest != Some(newest))
        && let Ok(report) = actions::report(home, Some(service))
    {
        shared.send(Update::Sources(service.to_owned(), report.sources));
    }
    if told.newest != Some(newest) {
        // One more than is listed, for the oldest to be compared with.
        let mut history = Past::chain(history(HISTORY + 1)?);
        history.truncate(HISTORY);
        shared.send(Update::History(service.to_owned(), history));
        told.newest = Some(newest);
    }
    let register = actions::register(home, service)?;
    if told.register.as_ref() != Some(&register) {
        shared.send(Update::Register(service.to_owned(), register.clone()));
        told.register = Some(register);
    }
    Ok(())
}
