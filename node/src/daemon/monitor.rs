//! What a lasting peer does unasked: record changes of the `standing` result, and log its links.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use cusp_dpia::words::printable;
use cusp_protocol::Mode;
use libp2p::PeerId;
use tracing::{info, warn};

use super::Shared;
use super::hook::Hook;
use super::snapshot::standing_record;
use crate::home::Settings;
use crate::peer::{self, Change, Link, LinkState};
use crate::store::{Record, Store};

/// What has been done about one service's results.
#[derive(Default)]
pub(super) struct Seen {
    recorded: Option<Record>,
    /// Apart from `recorded`, so that a full disk neither silences the hook nor repeats it.
    announced: Option<Record>,
}

/// What the history says, so that a restart is no change.
///
/// It is read before any assessment can add to the history, which would pass for an announcement.
pub(super) fn seen(store: &Store, settings: &Settings) -> HashMap<String, Seen> {
    let last = |service: &String| {
        let last = store.latest(service, Some(Mode::Standing)).ok().flatten();
        (service.clone(), Seen { recorded: last.clone(), announced: last })
    };
    settings.services.keys().map(last).collect()
}

pub(super) async fn results(shared: Arc<Shared>, hook: Hook, mut seen: HashMap<String, Seen>) {
    let mut changes = shared.peer.subscribe();
    let mut state = shared.state.subscribe();
    let mut settings = shared.settings();
    let mut due: Vec<String> = settings.services.keys().cloned().collect();
    loop {
        for service in due.drain(..) {
            if look(&shared, &hook, &service, &mut seen).await.is_err() {
                return;
            }
        }
        let everything = tokio::select! {
            change = changes.recv() => match change {
                Ok(Change::Standing { service }) => {
                    due.push(service);
                    false
                }
                other => other.is_err(),
            },
            // New labels or rules change what the same result means.
            _ = state.changed() => !Arc::ptr_eq(&settings, &shared.settings()),
        };
        if everything {
            settings = shared.settings();
            seen.retain(|name, _| settings.services.contains_key(name));
            due.extend(settings.services.keys().cloned());
        }
    }
}

async fn look(
    shared: &Shared,
    hook: &Hook,
    service: &str,
    seen: &mut HashMap<String, Seen>,
) -> Result<(), peer::Error> {
    // Under the lock, the result and the settings belong together.
    let (standing, settings) = {
        let _settled = shared.loader.lock().await;
        (shared.peer.standing(service).await?, shared.settings())
    };
    let standing = standing.filter(|standing| standing.current && settings.standing);
    let Some(standing) = standing.filter(|_| settings.services.contains_key(service)) else {
        return Ok(());
    };
    let mut record = standing_record(service, standing).with_settings(&settings);
    let seen = seen.entry(service.to_owned()).or_default();
    // The register may rest on a walk, or on other settings, that this result now puts right.
    let is_news = async || {
        let record = record.clone();
        shared.with_store(move |store| store.is_news(&record)).await.unwrap_or(false)
    };
    if (differs(seen.recorded.as_ref(), &record) || is_news().await)
        && let Ok(stored) = shared.record(record.clone(), settings).await
    {
        record = stored;
        seen.recorded = Some(record.clone());
    }
    if differs(seen.announced.as_ref(), &record) {
        let result = &record.assessment;
        info!(
            service,
            verdict = result.verdict.as_str(),
            focal_points = result.focal_points,
            blind_spots = result.blind_spots.values().sum::<u64>(),
            "the standing result changed"
        );
        hook.send(record.clone());
        seen.announced = Some(record);
    }
    Ok(())
}

fn differs(old: Option<&Record>, new: &Record) -> bool {
    old.is_none_or(|old| !old.says_the_same_as(new))
}

/// Logs each link to a sub-processor or relay that comes up or goes down.
///
/// Never a customer's: one that runs no lasting peer connects only to ask, so the line would list
/// its query by name and time.
pub(super) async fn links(shared: Arc<Shared>) {
    let mut changes = shared.peer.subscribe();
    let mut logged: HashMap<PeerId, String> = HashMap::new();
    loop {
        let (Ok(partners), Ok(relays)) = (shared.peer.links().await, shared.peer.relays().await)
        else {
            return;
        };
        let settings = shared.settings();
        let names: HashMap<_, _> = settings.partners().map(|(name, id, _)| (id, name)).collect();
        let customers = settings.services.values().flat_map(|service| service.customers.values());
        let customers: HashSet<_> = customers.map(|customer| customer.peer).collect();
        let suppliers = partners.iter().filter(|link| names.contains_key(&link.id));
        let mut now = HashMap::new();
        for link in relays.iter().chain(suppliers) {
            if now.contains_key(&link.id) || customers.contains(&link.id) {
                continue;
            }
            let name = names.get(&link.id).map(|name| format!("{name:?}"));
            let name = name.unwrap_or_else(|| format!("the relay {}", link.id));
            let line = describe(&name, link, logged.contains_key(&link.id));
            match line.as_ref().filter(|line| logged.get(&link.id) != Some(line)) {
                Some(line) if link.state == LinkState::Connected && link.last_error.is_none() => {
                    info!("{line}");
                }
                Some(line) => warn!("{line}"),
                None => {}
            }
            now.extend(line.map(|line| (link.id, line)));
        }
        logged = now;
        while matches!(changes.recv().await, Ok(Change::Standing { .. })) {}
    }
}

fn describe(name: &str, link: &Link, mentioned: bool) -> Option<String> {
    let error = link.last_error.as_ref().map(|error| printable(&error.to_string()).into_owned());
    Some(match (link.state, error) {
        (LinkState::Connected, Some(error)) => format!("connected to {name}, but {error}"),
        (LinkState::Connected, None) if link.relayed => format!("connected to {name} by relay"),
        (LinkState::Connected, None) => format!("connected to {name}"),
        (_, Some(error)) => format!("no connection to {name}: {error}"),
        (_, None) if mentioned => format!("no connection to {name}"),
        (_, None) => return None,
    })
}
