//! `cusp history`

use std::process::ExitCode;

use cusp_node::actions::{self, Record};
use cusp_node::home::Home;
use jiff::Timestamp;

use super::{age, blind_spots, local_time, mode, next, table};
use crate::global::Global;
use crate::print;

#[derive(clap::Args)]
#[command(after_help = "Without --service, the results of every service are listed.")]
pub struct Args {
    /// Show this one result in full
    number: Option<i64>,
    /// How many results to list, newest first
    #[arg(long, short = 'n', value_name = "N", default_value_t = 50, conflicts_with = "number")]
    limit: usize,
    /// List every result
    #[arg(long, conflicts_with_all = ["limit", "number"])]
    all: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args, global: &Global) -> anyhow::Result<ExitCode> {
    let home = global.open()?;
    if let Some(number) = args.number {
        show(&home, &actions::result(&home, number)?, args.json, global)?;
        return Ok(ExitCode::SUCCESS);
    }
    let limit = if args.all { usize::MAX } else { args.limit };
    let mut records = actions::history(&home, global.service(), limit.saturating_add(1))?;
    let more = records.len() > limit;
    records.truncate(limit);
    if args.json {
        let now = Timestamp::now();
        let history: Vec<_> = records.iter().map(|record| record.summary(now)).collect();
        print::json(&serde_json::json!({ "history": history, "more": more }))?;
    } else if records.is_empty() && !more {
        print::note(&format!("There is no result yet. Next: {}.", next(global, "assess")));
    } else {
        let header = ["NO.", "TIME", "SERVICE", "MODE", "VERDICT", "PARTIES", "FOCAL", "BLIND"];
        print::out(&table("", &header, records.iter().map(row)));
        if more {
            print::note("There are older results: --all lists them.");
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn row(record: &Record) -> Vec<String> {
    let result = &record.assessment;
    vec![
        record.id.to_string(),
        local_time(record.at),
        record.service.clone(),
        mode(result).to_owned(),
        result.verdict.as_str().to_owned(),
        result.parties.to_string(),
        result.focal_points.to_string(),
        blind_spots(result).to_string(),
    ]
}

/// Prints one result in full.
pub(super) fn show(
    home: &Home,
    record: &Record,
    json: bool,
    global: &Global,
) -> anyhow::Result<()> {
    let view = actions::view_of(home, record);
    if json {
        return print::json(&record.summary(Timestamp::now()).with_view(&view));
    }
    let mut text = print::view(&view, global) + "\n";
    if let Some(note) = &record.note {
        text += &print::paragraph("", note);
    }
    let (service, time) = (&record.service, record.as_of);
    let mode = mode(&record.assessment);
    let source =
        format!("Service {service:?}, {mode}, as of {} ({}).", local_time(time), age(time));
    print::out(&(text + &print::paragraph("", &source)));
    Ok(())
}
