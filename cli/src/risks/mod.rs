//! The commands that take a result further: rules, the risk register and reports.

pub mod decide;
pub mod label;
pub mod list;
pub mod report;
pub mod rule;
pub mod sequel;

use cusp_dpia::register::{Presence, Summary};
use cusp_node::home::Settings;
use cusp_node::store::Store;
use jiff::civil::Date;

use crate::global::Global;

/// The service that the user means. One that has been deleted keeps its register.
fn service(global: &Global, settings: &Settings, store: &Store) -> anyhow::Result<String> {
    match (global.service(settings), &global.service) {
        (Err(_), Some(name)) if store.latest(name, None)?.is_some() => Ok(name.clone()),
        (service, _) => service,
    }
}

fn today() -> Date {
    jiff::tz::TimeZone::system().to_datetime(jiff::Timestamp::now()).date()
}

/// An entry's status, with all else that calls for a look at it.
fn status(summary: &Summary) -> String {
    let entry = summary.entry;
    let due = summary.decision.is_some_and(|made| made.decision.due(today()));
    let flags = [
        (true, entry.status().as_str()),
        (entry.presence == Presence::Hidden, "hidden"),
        (entry.is_live() && !entry.breaches.is_empty(), "possible breach"),
        (entry.is_live() && due, "review due"),
    ];
    flags.into_iter().filter(|(set, _)| *set).map(|(_, flag)| flag).collect::<Vec<_>>().join(", ")
}
