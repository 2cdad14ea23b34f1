//! `cusp risks`

use std::process::ExitCode;

use cusp_dpia::register::{Presence, Summary};
use cusp_dpia::words::count;
use cusp_node::store::Store;

use super::status;
use crate::global::Global;
use crate::party::{OUTDATED, local_time, next, table};
use crate::print::{self, paragraph};

#[derive(clap::Args)]
pub struct Args {
    /// Show this one entry with its history: its id, or its via with commas between
    finding: Option<String>,
    /// List closed and merged entries too
    #[arg(long, conflicts_with = "finding")]
    all: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args, global: &Global) -> anyhow::Result<ExitCode> {
    let home = global.open()?;
    let (settings, store) = (home.settings()?, Store::open(&home)?);
    let service = super::service(global, &settings, &store)?;
    let risks = store.risks(&service)?;
    if let Some(finding) = &args.finding {
        let summary = risks.register.summary(risks.register.find(finding)?);
        if args.json {
            print::json(&summary)?
        } else {
            print::out(&in_full(&summary))
        }
        return Ok(ExitCode::SUCCESS);
    }

    let mut entries = risks.register.summaries();
    entries.retain(|summary| args.all || summary.entry.is_live());
    let verdict = risks.latest.as_ref().map(|record| record.assessment.verdict);
    let outdated = risks.latest.as_ref().is_some_and(|record| record.is_outdated(&settings));
    if args.json {
        print::json(&serde_json::json!({
            "service": service, "verdict": verdict, "outdated": outdated, "entries": entries,
        }))?;
    } else if !entries.is_empty() {
        print::out(&table("", &["ID", "STATUS", "FOCAL", "FINDING"], entries.iter().map(row)));
    }
    let Some(latest) = &risks.latest else {
        print::note(&format!("There is no result yet. Next: {}.", next(global, "assess")));
        return Ok(ExitCode::SUCCESS);
    };
    let (verdict, time) = (latest.assessment.verdict.as_str(), local_time(latest.as_of));
    let none = if entries.is_empty() { "There is no entry to list. " } else { "" };
    print::note(&format!("{none}The latest result, of {time}, is {verdict}."));
    if outdated {
        print::note(&format!("warning: {OUTDATED}: run {}.", next(global, "assess")));
    }
    if let ended @ 1.. = risks.register.entries().len() - entries.len() {
        print::note(&format!("--all adds {}.", count(ended as u64, "closed or merged entry")));
    }
    if let Some(waiting) = entries.iter().find(|s| s.entry.status().needs_decision()) {
        let command = format!("decide {} TREATMENT --owner WHO --reason WHY", waiting.entry.id);
        print::note(&format!(
            "Next: {},\nwhere TREATMENT is accept, mitigate or eliminate.",
            next(global, &command)
        ));
    }
    Ok(ExitCode::SUCCESS)
}

fn row(summary: &Summary) -> Vec<String> {
    let entry = summary.entry;
    let bound = if entry.upper_bound { "up to " } else { "" };
    let focal = entry.counts().map(|_| format!("{bound}{}", entry.finding.focal_points));
    vec![entry.id.to_string(), status(summary), focal.unwrap_or_default(), entry.title()]
}

fn in_full(summary: &Summary) -> String {
    let entry = summary.entry;
    let mut text = paragraph(&format!("{}: ", entry.id), &entry.title());
    text += &paragraph("", &entry.meaning());
    text += "\n";
    let mut field = |label: &str, value: &str| text += &paragraph(&format!("{label:<11}"), value);
    field("Status", &status(summary));
    if let Presence::Merged(into) = entry.presence {
        field("Now in", &into.to_string());
    }
    if let Some(counts) = entry.counts() {
        field("Extent", &counts);
        field("Via", &entry.finding.via.join(", "));
    }
    let named: Vec<&str> = entry.finding.named.iter().map(|party| party.name.as_str()).collect();
    if !named.is_empty() {
        field("Named", &named.join(", "));
    }
    if entry.finding.published {
        field("Basis", "published lists, which may be partial or out of date");
    }
    for breach in entry.breaches.iter().filter(|_| entry.is_live()) {
        field("Rule", &breach.to_string());
    }
    field("Last seen", &local_time(entry.last_seen));
    text += "\nHistory\n";
    for (at, line) in summary.history() {
        text += &paragraph(&format!("  {}  ", local_time(at)), &line);
    }
    text
}
