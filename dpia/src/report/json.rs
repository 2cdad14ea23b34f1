//! The whole report as one JSON object, for other programs.

use serde_json::json;

use super::{Error, Report, prose};

impl Report {
    /// The result, rules, register and changes as JSON, at version 1 of this layout.
    pub fn json(&self) -> Result<String, Error> {
        let report = json!({
            "format": "cusp-report",
            "version": 1,
            "organisation": self.organisation,
            "service": self.service,
            "assessed": self.assessed,
            "generated": self.generated,
            "cautions": self.cautions,
            "result": self.result,
            "labels": self.policy.labels,
            "rules": self.policy.check(&self.result),
            "entries": self.register.summaries(),
            "previous": self.previous.as_ref().map(|(at, _)| at),
            "changes": self.changes(),
            "last_change": self.last_change.as_ref().map(|(at, changes)| json!({"at": at, "changes": changes})),
            "method": prose::method(&self.result),
            "limits": prose::limits(&self.result, !self.policy.rules.is_empty()),
        });
        Ok(serde_json::to_string_pretty(&report).map_err(Error::layout)? + "\n")
    }
}
