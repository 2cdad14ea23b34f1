//! Stores what the services know from their latest epoch, and reports a sub-processor's early mark.

use std::collections::BTreeMap;
use std::sync::Arc;

use cusp_protocol::Hindsight;
use tracing::warn;

use super::Shared;
use crate::exposure::EARLY_MARK;
use crate::home::Home;
use crate::peer::Change;

/// What the last peer left. A file that cannot be read must not keep this one from starting.
pub(super) fn recall(home: &Home) -> BTreeMap<String, Hindsight> {
    home.hindsight().unwrap_or_else(|error| {
        warn!("{error}; it will be written afresh after the next epoch");
        BTreeMap::new()
    })
}

/// Writes the file whenever an epoch changes what it should hold. `known` is what it holds now.
pub(super) async fn keep(shared: Arc<Shared>, mut known: BTreeMap<String, Hindsight>) {
    let mut changes = shared.peer.subscribe();
    let mut unwritten = false;
    loop {
        let mut latest = BTreeMap::new();
        for service in shared.settings().services.keys() {
            let Ok(hindsight) = shared.peer.hindsight(service).await else { return };
            let Some(hindsight) = hindsight else { continue };
            if hindsight.early_mark_at > known.get(service).and_then(|old| old.early_mark_at) {
                warn!(service, "{EARLY_MARK}");
            }
            latest.insert(service.clone(), hindsight);
        }
        if unwritten || latest != known {
            known = latest.clone();
            let home = shared.home.clone();
            let written = tokio::task::spawn_blocking(move || home.keep_hindsight(&latest)).await;
            if let (Ok(Err(error)), false) = (&written, unwritten) {
                warn!("{error}");
            }
            unwritten = !matches!(written, Ok(Ok(())));
        }
        while matches!(changes.recv().await, Ok(Change::Link { .. } | Change::Listening)) {}
    }
}
