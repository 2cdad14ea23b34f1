//! What a report says, now and in its earlier editions.

use std::path::Path;

use cusp_dpia::report::Report;
use jiff::tz::TimeZone;

use super::Error;
use super::results::{latest_report, service_with_results};
use crate::Home;
use crate::store::{Edition, Store};

/// The report on a service's latest result.
pub fn report(home: &Home, service: Option<&str>) -> Result<Report, Error> {
    let (settings, store) = (home.settings()?, Store::open(home)?);
    latest_report(home, &settings, &store, &service_with_results(&settings, &store, service)?)
}

/// Keeps a report that is being written, so that it can be printed again, and gives it its number.
pub fn keep_edition(home: &Home, report: &mut Report) -> Result<(), Error> {
    report.edition = Some(Store::open(home)?.keep_edition(report)?.number);
    Ok(())
}

/// The reports that have been kept, newest first.
pub fn editions(home: &Home, service: Option<&str>) -> Result<Vec<Edition>, Error> {
    let store = Store::open(home)?;
    Ok(store.editions(&service_with_results(&home.settings()?, &store, service)?)?)
}

/// An earlier report, with the result, lists and decisions that it had then.
pub fn edition(home: &Home, service: Option<&str>, number: u32) -> Result<Report, Error> {
    let store = Store::open(home)?;
    let service = service_with_results(&home.settings()?, &store, service)?;
    let mut report = store.edition(&service, number)?.ok_or(Error::NoSuchEdition(number))?;
    report.zone = TimeZone::system();
    Ok(report)
}

/// Whether writing to `path` could replace, or be taken for, one of any party's own files.
pub fn is_own_file(path: &Path) -> bool {
    let is_own = |path: &Path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let ending = name.rsplit_once('.').map_or("", |(_, ending)| ending);
        let is_in_a_home = path.with_file_name("cusp.toml").exists();
        matches!(ending, "toml" | "key" | "lock" | "sock" | "pid" | "pipe")
            || ending.starts_with("sqlite")
            || (is_in_a_home && crate::folder::is_data_file(&name))
    };
    // A link counts as what it points to.
    is_own(path) || path.canonicalize().is_ok_and(|target| is_own(&target))
}
