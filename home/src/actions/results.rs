//! Looking at results, and deciding on what they show.

use std::sync::Arc;

use cusp_dpia::register::{Decision, EntryId, Register};
use cusp_dpia::report::Report;
use cusp_dpia::view::View;
use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::Error;
use crate::store::{Record, Store};
use crate::{Home, Revision, Settings, digest};

/// The view of the result that a service's register rests on.
pub fn view(home: &Home, service: Option<&str>) -> Result<View, Error> {
    super::report(home, service).map(View::of)
}

/// The view of each service that has a result, and the names of those that have none.
pub fn views(home: &Home) -> Result<(Vec<View>, Vec<String>), Error> {
    let (settings, store) = (home.settings()?, Store::open(home)?);
    let (mut views, mut unassessed) = (Vec::new(), Vec::new());
    for service in settings.services.keys() {
        match latest_report(home, &settings, &store, service) {
            Err(Error::NoResult) => unassessed.push(service.clone()),
            report => views.push(View::of(report?)),
        }
    }
    Ok((views, unassessed))
}

/// The state of all that a view rests on: the settings, the results, the decisions and the date.
///
/// It is far cheaper than a view, and a view stays right for as long as this stays the same.
pub fn view_revision(home: &Home) -> Result<Revision, Error> {
    let (settings, results) = (home.revision()?, Store::open(home)?.progress()?);
    Ok(Revision(digest::of_text(&format!("{settings} {} {results}", super::today()))))
}

/// The view of any one result, beside the one that was recorded before it.
///
/// It has entries only if the register rests on this result. A result is worth showing even when the
/// store has failed, so that only leaves things out.
pub fn view_of(home: &Home, record: &Record) -> View {
    let store = Store::open(home).ok();
    let risks = store.as_ref().and_then(|store| store.risks(&record.service).ok());
    let risks = risks.filter(|risks| {
        risks.latest.as_ref().is_some_and(|latest| latest.assessment == record.assessment)
    });
    let sources_of = |record: &Record| store.as_ref()?.sources_of(record).ok()?.map(Arc::new);
    let sources = sources_of(record).or_else(|| sources_of(risks.as_ref()?.latest.as_ref()?));
    let previous = store.as_ref().and_then(|store| store.previous(record).ok()?);
    let register = risks.map_or_else(Register::default, |risks| risks.register);
    let mut report =
        Report::with_register("", record.assessment.clone(), register, Timestamp::now());
    report.service.clone_from(&record.service);
    report.zone = TimeZone::system();
    report.assessed = Some(record.as_of);
    report.policy = record.policy();
    report.previous_sources = previous.as_ref().filter(|_| sources.is_some()).and_then(sources_of);
    report.previous = previous.map(|previous| (previous.as_of, previous.assessment));
    report.sources = sources.unwrap_or_default();
    View::of(report)
}

/// The register of the service with exactly this name. It is empty until a result has been recorded.
pub fn register(home: &Home, service: &str) -> Result<Register, Error> {
    Ok(Store::open(home)?.register(service)?)
}

/// The result with this number in the history.
pub fn result(home: &Home, number: i64) -> Result<Record, Error> {
    Store::open(home)?.get(number)?.ok_or(Error::NoSuchResult(number))
}

/// Up to `limit` results, newest first, of one service or, if none is named, of all.
pub fn history(home: &Home, service: Option<&str>, limit: usize) -> Result<Vec<Record>, Error> {
    let store = Store::open(home)?;
    let service = match service {
        Some(name) if store.latest(name, None)?.is_none() => {
            Some(home.settings()?.pick_service(service)?)
        }
        name => name.map(str::to_owned),
    };
    Ok(store.history(service.as_deref(), limit)?)
}

/// Records one decision for each of `entries`, or for none. Returns their ids, and the view after it.
///
/// An entry is named by its id, by a provider's name, domain or LEI, or by a finding's `via`.
pub fn decide(
    home: &Home,
    service: Option<&str>,
    entries: &[String],
    decision: &Decision,
) -> Result<(Vec<EntryId>, View), Error> {
    decision.check(super::today())?;
    let view = view(home, service)?;
    let catalogue = home.catalogue_or_built_in();
    let mut ids = Vec::new();
    for text in entries {
        let id = view.find_entry(text, &catalogue)?.id;
        ids.extend(Some(id).filter(|id| !ids.contains(id)));
    }
    let mut report = view.report;
    let is_as_seen = |now: &Register| home.refuse_if_stale(|| Ok(Revision::of_entries(now, &ids)));
    report.register = Store::open(home)?.decide_all(&report.service, &ids, decision, is_as_seen)?;
    Ok((ids, View::of(report)))
}

/// The service that the user means. One that has been deleted keeps its register.
pub(super) fn service_with_results(
    settings: &Settings,
    store: &Store,
    asked: Option<&str>,
) -> Result<String, Error> {
    match (settings.pick_service(asked), asked) {
        (Err(_), Some(name)) if store.latest(name, None)?.is_some() => Ok(name.to_owned()),
        (service, _) => Ok(service?),
    }
}

pub(super) fn latest_report(
    home: &Home,
    settings: &Settings,
    store: &Store,
    service: &str,
) -> Result<Report, Error> {
    let risks = store.risks(service)?;
    let latest = risks.latest.as_ref().ok_or(Error::NoResult)?;
    // A list that was imported again unchanged has a newer date, and perhaps a better source.
    let sources = if latest.is_outdated(settings) {
        store.sources_of(latest)?
    } else {
        Some(home.sources(settings))
    };
    let previous = risks
        .previous
        .as_ref()
        .filter(|previous| sources.is_some() && !previous.has_the_same_lists_as(latest));
    let previous_sources =
        previous.map(|previous| store.sources_of(previous)).transpose()?.flatten();
    let mut report = risks.report(settings, Timestamp::now()).ok_or(Error::NoResult)?;
    report.zone = TimeZone::system();
    report.sources = Arc::new(sources.unwrap_or_default());
    report.previous_sources = previous_sources.map(Arc::new);
    Ok(report)
}
