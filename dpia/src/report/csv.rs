//! The register in the columns that CISO Assistant imports as findings.

use std::collections::HashMap;

use cusp_protocol::PublicId;

use super::card::Card;
use super::format::{Rendered, Write, Writer};
use super::{Error, method};
use crate::register::{EntryId, Level, Presence, RiskEntry, Status, Summary};
use crate::view::View;
use crate::words::printable;

pub(super) const WRITER: Writer = Writer {
    names: &["csv"],
    ending: "csv",
    media_type: "text/csv; charset=utf-8",
    description: "The risk register as findings to import into CISO Assistant",
    write: Write::Fresh(write),
};

const COLUMNS: [&str; 7] =
    ["ref_id", "name", "description", "severity", "status", "filtering_labels", "asset"];

/// CISO Assistant refuses a longer name.
const MOST_NAME: usize = 200;
/// A longer `ref_id` stops its import.
const MOST_REF_ID: usize = 100;

/// Every row repeats them.
const MOST_DOUBTS: usize = 5;

type ProviderEntries<'a> = HashMap<&'a PublicId, &'a RiskEntry>;

/// One row for each provider, and then one for each finding. Entries that have ended are there too,
/// and so are findings that hold only providers, so that a row which was once imported stays current.
fn write(view: &View) -> Result<Rendered, Error> {
    let register = &view.report.register;
    let providers = register.by_provider();
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(COLUMNS).map_err(Error::layout)?;
    for summary in view.provider_entries().into_iter().chain(register.summaries()) {
        writer.write_record(row(view, &summary, &providers)).map_err(Error::layout)?;
    }
    let mut rendered = Rendered::new(writer.into_inner().map_err(Error::layout)?);
    // A file with few rows, or none, must not pass for a clear result.
    let gaps = [
        (!view.blind_spots.is_empty(), "blind spots"),
        (!view.report.result.doubts.is_empty(), "doubts"),
    ];
    for (_, what) in gaps.into_iter().filter(|(applies, _)| *applies) {
        let warning = format!("the result has {what}, which these columns have no place for.");
        rendered.warnings.push(warning);
    }
    Ok(rendered)
}

fn row(view: &View, summary: &Summary, providers: &ProviderEntries) -> [String; 7] {
    let (entry, card) = (summary.entry, Card::of_entry(view, summary.entry));
    let severity = match summary.decision.and_then(|made| made.decision.severity) {
        None => "",
        Some(Level::Negligible) => "low",
        Some(Level::Limited) => "medium",
        Some(Level::Significant) => "high",
        Some(Level::Maximum) => "critical",
    };
    let status = status(entry, providers);
    let progress = match status {
        Status::Open | Status::Reopened => "identified",
        Status::Mitigating | Status::Eliminating => "in_progress",
        Status::Accepted | Status::Inspected | Status::Merged => "dismissed",
        Status::Closed => "mitigated",
    };
    let provider = entry.provider().and_then(|named| view.providers.get(&named.id));
    let labels = [
        (true, "cusp"),
        (true, status.as_str()),
        (entry.provider().is_some(), "provider"),
        (entry.is_all_named(), "see-providers"),
        (!card.breaches.is_empty(), "possible-breach"),
        (provider.is_some_and(|one| !one.outside_eea().is_empty()), "outside-eea"),
        (entry.finding.published, "published-lists"),
        (entry.presence == Presence::Hidden, "hidden"),
    ];
    let labels = labels.into_iter().filter(|(applies, _)| *applies).map(|(_, label)| label);
    let name = |text: &str| cell(text).chars().take(MOST_NAME).collect();
    [
        ref_id(&view.report.service, entry.id),
        name(&card.name()),
        cell(&description(view, &card)),
        severity.into(),
        progress.into(),
        labels.collect::<Vec<_>>().join("|"),
        // A comma would make two assets of one: "Acme, Inc." becomes "Acme Inc.".
        name(&view.report.subject().replace(", ", " ").replace(',', " ")),
    ]
}

fn description(view: &View, card: &Card) -> String {
    let mut sentences = vec![card.meaning.clone()];
    sentences.extend(card.breaches.iter().map(|breach| format!("Possible breach: {breach}")));
    for (label, text) in &card.facts {
        sentences.push(format!("{label}: {}.", text.trim_end_matches('.')));
    }
    sentences.push(view.trust.clone());
    let doubts = &view.report.result.doubts;
    sentences.extend(view.report.cautions.iter().chain(doubts.iter().take(MOST_DOUBTS)).cloned());
    if doubts.len() > MOST_DOUBTS {
        sentences.push(format!("The annex has all {} doubts.", doubts.len()));
    }
    sentences.extend([method::CANDIDATES, method::NO_REPLACEMENT].map(String::from));
    sentences.join(" ")
}

/// A live finding that holds only providers is decided through them, so it is as far along as the
/// least advanced of them.
fn status(entry: &RiskEntry, providers: &ProviderEntries) -> Status {
    if !(entry.is_all_named() && entry.is_live()) {
        return entry.status();
    }
    let status_of = |id| providers.get(id).map_or(entry.status(), |one| one.status());
    let statuses = entry.finding.named.iter().map(|party| status_of(&party.id));
    let least = statuses.min_by_key(|status| match status {
        Status::Reopened => 0,
        Status::Open => 1,
        Status::Mitigating | Status::Eliminating => 2,
        Status::Accepted | Status::Inspected => 3,
        Status::Closed | Status::Merged => 4,
    });
    least.unwrap_or(entry.status())
}

/// `cusp-SERVICE-ID`. Where that is too long to import, a hash stands for the end of the service's
/// name, so that two services which begin alike stay apart.
fn ref_id(service: &str, id: EntryId) -> String {
    let whole = cell(&format!("cusp-{service}-{id}"));
    if whole.chars().count() <= MOST_REF_ID {
        return whole;
    }
    let start: String = whole.chars().take(64).collect();
    format!("{start}-{}-{id}", &blake3::hash(service.as_bytes()).to_hex()[..12])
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
