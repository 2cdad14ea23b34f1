//! The register in the columns that CISO Assistant imports as findings.

use super::format::{Rendered, Write, Writer};
use super::{Error, Report, prose};
use crate::register::{Level, Presence, Status, Summary};
use crate::words::printable;

const COLUMNS: [&str; 7] =
    ["ref_id", "name", "description", "severity", "status", "filtering_labels", "asset"];

/// CISO Assistant refuses a longer name.
const MOST_NAME: usize = 200;

pub(super) const WRITER: Writer = Writer {
    names: &["csv"],
    ending: "csv",
    media_type: "text/csv; charset=utf-8",
    description: "The risk register as findings to import into CISO Assistant",
    write: Write::Fresh(|view| {
        let mut rendered = Rendered::new(view.report.csv()?);
        // A file with few rows, or none, must not pass for a clear result.
        if !view.blind_spots.is_empty() {
            rendered
                .warnings
                .push("the result has blind spots, which these columns have no place for.".into());
        }
        Ok(rendered)
    }),
};

impl Report {
    /// One row for each entry. Those that have ended are there too, so that a re-import ends them.
    pub fn csv(&self) -> Result<String, Error> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(COLUMNS).map_err(Error::layout)?;
        for summary in self.register.summaries() {
            writer
                .write_record(self.row(&summary).map(|text| cell(&text)))
                .map_err(Error::layout)?;
        }
        String::from_utf8(writer.into_inner().map_err(Error::layout)?).map_err(Error::layout)
    }

    fn row(&self, summary: &Summary) -> [String; 7] {
        let (entry, view) = (summary.entry, self.finding(summary));
        let mut description = vec![view.meaning];
        description.extend(view.breaches.iter().map(|breach| format!("Possible breach: {breach}")));
        for (label, text) in &view.details {
            description.push(format!("{label}: {}.", text.trim_end_matches('.')));
        }
        description.push(prose::trust(&self.result));
        description.extend(self.result.doubts.iter().chain(&self.cautions).cloned());
        description.extend([prose::CANDIDATES, prose::NO_REPLACEMENT].map(String::from));
        let severity = match summary.decision.and_then(|made| made.decision.severity) {
            None => "",
            Some(Level::Negligible) => "low",
            Some(Level::Limited) => "medium",
            Some(Level::Significant) => "high",
            Some(Level::Maximum) => "critical",
        };
        let status = match entry.status() {
            Status::Open | Status::Reopened => "identified",
            Status::Mitigating | Status::Eliminating => "in_progress",
            Status::Accepted | Status::Inspected | Status::Merged => "dismissed",
            Status::Closed => "mitigated",
        };
        let labels = [
            (true, "cusp"),
            (true, entry.status().as_str()),
            (!view.breaches.is_empty(), "possible-breach"),
            (entry.finding.published, "published-lists"),
            (entry.presence == Presence::Hidden, "hidden"),
        ];
        let labels = labels.into_iter().filter(|(applies, _)| *applies).map(|(_, label)| label);
        [
            format!("cusp-{}-{}", self.service, entry.id),
            format!("Candidate {}: {}", entry.id, view.title).chars().take(MOST_NAME).collect(),
            description.join(" "),
            severity.into(),
            status.into(),
            labels.collect::<Vec<_>>().join("|"),
            self.subject(),
        ]
    }
}

/// `text` with an apostrophe wherever a spreadsheet could take what follows for a formula: at the
/// start, and after a semicolon, at which one with a continental locale begins a new cell.
fn cell(text: &str) -> String {
    let text = printable(text);
    let parts = text.split(';').map(|part| {
        let formula = part.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@']);
        if formula { format!("'{part}") } else { part.to_owned() }
    });
    parts.collect::<Vec<_>>().join(";")
}
