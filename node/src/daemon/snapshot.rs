//! The running party's [`Status`].

use std::collections::{BTreeMap, HashMap};

use cusp_protocol::{Standing, Totals};
use jiff::{SignedDuration, Timestamp};

use super::Shared;
use crate::control::{LinkState, LinkStatus, Status};
use crate::doctor;
use crate::peer::{self, Link};
use crate::store::Record;

impl Shared {
    pub(super) async fn status(&self) -> Result<Status, peer::Error> {
        let state = self.state.borrow().clone();
        let mut status = Status {
            running: true,
            pid: Some(std::process::id()),
            started: Some(self.started),
            listen: self.peer.listen_addrs().await?.iter().map(ToString::to_string).collect(),
            metrics: state.metrics.map(|address| address.to_string()),
            settings_error: state.settings_error,
            store_error: state.store_error,
            totals: totals(self.peer.totals().await?),
            ..Status::from_settings(self.home.id(), &state.settings)
        };
        let links = self.peer.links().await?;
        let relays = self.peer.relays().await?;
        status.twin_seen_by = doctor::twin_witnesses(&state.settings, &links, &relays);
        let links: HashMap<_, _> =
            links.iter().map(|one| (one.id.to_string(), link(one))).collect();
        let mut overheard: HashMap<_, _> = self.peer.overheard().await?.into_iter().collect();
        for service in &mut status.services {
            for child in &mut service.subprocessors {
                child.link = child.peer.as_ref().and_then(|peer| links.get(peer)).cloned();
            }
            for customer in &mut service.customers {
                // A customer that dials is free to come and go.
                customer.link = links.get(&customer.peer).map(|link| LinkStatus {
                    error: link.error.clone().filter(|_| link.state != LinkState::Waiting),
                    ..link.clone()
                });
            }
            service.overheard = overheard.remove(&service.name);
            // With `standing` off, a result would exist only because a customer had just asked.
            if state.settings.standing {
                service.standing = self.peer.standing(&service.name).await?.map(|standing| {
                    let mut record =
                        standing_record(&service.name, standing).with_settings(&state.settings);
                    record.at = record.as_of;
                    record
                });
            }
            service.runs = self.runs.of(&service.name);
            let name = service.name.clone();
            match self.with_store(move |store| store.freshest(&name)).await {
                Ok(latest) => service.latest = latest,
                Err(error) => status.store_error = Some(error.to_string()),
            }
        }
        Ok(status)
    }
}

/// A `standing` result as it would be recorded now.
pub(super) fn standing_record(service: &str, standing: Standing) -> Record {
    let now = Timestamp::now();
    let since_1970 = SignedDuration::try_from(standing.at).ok();
    let as_of = since_1970.and_then(|time| Timestamp::from_duration(time).ok());
    let mut record = Record::new(service, now, standing.assessment);
    record.as_of = as_of.unwrap_or(now);
    record.epoch = Some(standing.epoch);
    record
}

fn totals(totals: Totals) -> BTreeMap<String, u64> {
    serde_json::to_value(totals).and_then(serde_json::from_value).unwrap_or_default()
}

fn link(link: &Link) -> LinkStatus {
    LinkStatus {
        state: link.routed_state(),
        latency_ms: link.latency.map(|time| (time.as_secs_f64() * 10_000.0).round() / 10.0),
        error: link.last_error.as_ref().map(ToString::to_string),
    }
}
