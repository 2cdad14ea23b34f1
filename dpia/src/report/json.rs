//! The whole report as one JSON object, for other programs.

use serde_json::json;

use super::format::{Rendered, Write, Writer};
use super::{Error, Report, prose};
use crate::json::{ChangeJson, ProviderDetailJson, ResultJson};
use crate::view::View;

pub(super) const WRITER: Writer = Writer {
    names: &["json"],
    ending: "json",
    media_type: "application/json",
    description: "Everything as JSON, for other programs",
    write: Write::Fresh(|view| view.report.json().map(Rendered::new)),
};

impl Report {
    /// The result, providers, rules, register and changes as JSON, at version 1 of this layout.
    pub fn json(&self) -> Result<String, Error> {
        let view = View::of(self.clone());
        let providers: Vec<_> =
            view.providers.shared().iter().map(ProviderDetailJson::of).collect();
        let last_change = self.last_change.as_ref();
        let report = json!({
            "format": "cusp-report",
            "version": 1,
            "organisation": self.organisation,
            "service": self.service,
            "assessed": self.assessed,
            "generated": self.generated,
            "cautions": self.cautions,
            "result": ResultJson::of(&self.result),
            "providers": providers,
            "groups": view.groups,
            "coverage": view.coverage,
            "labels": self.policy.labels,
            "rules": view.rules,
            "entries": self.register.summaries(),
            "provider_entries": view.provider_entries(),
            "previous": self.previous.as_ref().map(|(at, _)| at),
            "changes": view.changes.as_ref().map(|(_, changes)| ChangeJson::all_of(changes)),
            "last_change": last_change.map(|(at, changes)| json!({"at": at, "changes": ChangeJson::all_of(changes)})),
            "method": prose::method(&self.result),
            "limits": prose::limits(&self.result, !self.policy.rules.is_empty()),
        });
        Ok(serde_json::to_string_pretty(&report).map_err(Error::layout)? + "\n")
    }
}
