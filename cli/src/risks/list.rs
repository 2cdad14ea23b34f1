//! `cusp risks`

use std::process::ExitCode;

use cusp_dpia::register::{Presence, Summary};
use cusp_dpia::view::View;
use cusp_dpia::words::count;
use cusp_node::actions::{self, Refusal};
use serde_json::json;

use super::{note_deep, note_result};
use crate::global::Global;
use crate::party::{local_time, next, table};
use crate::print::{self, paragraph, providers};

#[derive(clap::Args)]
pub struct Args {
    /// Show this one entry with its history: its id, a provider, or its via with commas between
    finding: Option<String>,
    /// Also list closed and merged entries, and open ones beyond two tiers
    #[arg(long, conflicts_with = "finding")]
    all: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args, global: &Global) -> anyhow::Result<ExitCode> {
    let home = global.open()?;
    let view = match actions::view(&home, global.service()) {
        Err(Refusal::NoResult) if args.finding.is_none() => return nothing_yet(&args, global),
        view => view?,
    };
    let register = &view.report.register;
    if let Some(finding) = &args.finding {
        let summary = register.summary(view.find_entry(finding, &home.catalogue_or_built_in())?);
        if args.json {
            print::json(&summary)?
        } else {
            print::out(&in_full(&view, &summary))
        }
        return Ok(ExitCode::SUCCESS);
    }

    let is_wanted = |summary: &Summary| args.all || summary.entry.is_live();
    let (shown, ended): (Vec<_>, Vec<_>) = view.entries().into_iter().partition(is_wanted);
    let (deep, shown): (Vec<_>, Vec<_>) =
        shown.into_iter().partition(|one| !args.all && view.is_folded(one.entry));
    if args.json {
        let [entries, providers] = [register.summaries(), view.provider_entries()]
            .map(|entries| entries.into_iter().filter(is_wanted).collect::<Vec<_>>());
        let report = &view.report;
        print::json(&json!({
            "service": report.service, "verdict": report.result.verdict, "outdated": report.outdated,
            "entries": entries, "providers": providers,
        }))?;
    } else if shown.is_empty() {
        print::note("There is no entry to list.");
    } else {
        let rows = shown.iter().map(|summary| row(&view, summary));
        print::out(&table("", &["ID", "STATUS", "WHAT IS SHARED", "EXTENT"], rows));
    }
    note_result(&view);
    if !args.json {
        note_deep(deep.len());
    }
    if !ended.is_empty() {
        print::note(&format!(
            "--all adds {}.",
            count(ended.len() as u64, "closed or merged entry")
        ));
    }
    if let Some(waiting) = view.to_decide.first() {
        let command = format!("decide {} OUTCOME --owner WHO --reason WHY", waiting.id);
        print::note(&format!(
            "Next: {},\nwhere OUTCOME is inspected, accept, mitigate or eliminate.",
            next(global, &command)
        ));
    }
    Ok(ExitCode::SUCCESS)
}

fn nothing_yet(args: &Args, global: &Global) -> anyhow::Result<ExitCode> {
    if args.json {
        let service = global.open()?.settings()?.pick_service(global.service())?;
        print::json(
            &json!({"service": service, "verdict": null, "outdated": false, "entries": [], "providers": []}),
        )?;
    }
    print::note(&format!("There is no result yet. Next: {}.", next(global, "assess")));
    Ok(ExitCode::SUCCESS)
}

fn row(view: &View, summary: &Summary) -> Vec<String> {
    let entry = summary.entry;
    vec![entry.id.to_string(), view.state(entry).to_string(), entry.title(), view.extent(entry)]
}

fn in_full(view: &View, summary: &Summary) -> String {
    let entry = summary.entry;
    let mut text = paragraph(&format!("{}: ", entry.id), &entry.title());
    text += &paragraph("", &entry.meaning());
    text += "\n";
    let mut field = |label: &str, value: &str| text += &paragraph(&format!("{label:<11}"), value);
    field("Status", &view.state(entry).to_string());
    if let Presence::Merged(into) = entry.presence {
        field("Now in", &into.to_string());
    }
    if entry.counts().is_some() || entry.provider().is_some() {
        field("Extent", &view.extent(entry));
        field("Via", &entry.finding.via.join(", "));
    }
    let named: Vec<&str> = entry.finding.named.iter().map(|party| party.name.as_str()).collect();
    if !named.is_empty() && entry.provider().is_none() {
        field("Named", &named.join(", "));
    }
    if entry.finding.published {
        field("Basis", "published lists, which may be partial or out of date");
    }
    for breach in entry.breaches.iter().filter(|_| entry.is_live()) {
        field("Rule", &breach.to_string());
    }
    field("Last seen", &local_time(entry.last_seen));
    text + &providers::history(summary)
}
