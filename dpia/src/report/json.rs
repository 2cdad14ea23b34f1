//! The whole report as one JSON object, for other programs.

use serde_json::json;

use super::format::{Rendered, Write, Writer};
use super::{Error, method};
use crate::json::{ChangeJson, ProviderDetailJson, ResultJson};
use crate::view::View;

pub(super) const WRITER: Writer = Writer {
    names: &["json"],
    ending: "json",
    media_type: "application/json",
    description: "Everything as JSON, for other programs",
    write: Write::Fresh(write),
};

/// The result, providers, rules, register and changes, at version 1 of this layout.
fn write(view: &View) -> Result<Rendered, Error> {
    let report = &view.report;
    let providers: Vec<_> = view.providers.shared().iter().map(ProviderDetailJson::of).collect();
    let last_change = report.last_change.as_ref();
    let object = json!({
        "format": "cusp-report",
        "version": 1,
        "organisation": report.organisation,
        "service": report.service,
        "assessed": report.assessed,
        "generated": report.generated,
        "edition": report.edition,
        "basis": view.basis,
        "cautions": report.cautions,
        "result": ResultJson::of(&report.result),
        "providers": providers,
        "groups": view.groups,
        "coverage": view.coverage,
        "labels": report.policy.labels,
        "rules": view.rules,
        "entries": report.register.summaries(),
        "provider_entries": view.provider_entries(),
        "previous": report.previous.as_ref().map(|(at, _)| at),
        "changes": view.changes.as_ref().map(|(_, changes)| ChangeJson::all_of(changes)),
        "last_change": last_change.map(|(at, changes)| json!({"at": at, "changes": ChangeJson::all_of(changes)})),
        "method": method::method(view),
        "limits": method::limits(view),
    });
    Ok(Rendered::new(serde_json::to_string_pretty(&object).map_err(Error::layout)? + "\n"))
}
