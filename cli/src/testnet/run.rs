//! `cusp testnet run`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::Context;
use cusp_dpia::graph::Graph;
use cusp_dpia::words;
use cusp_protocol::{Assessment, Mode, Reason};
use cusp_testnet::{Options, Outcome};

use crate::flags::{FailOn, seconds};
use crate::print;

/// More rows than this are for `--json`.
const MOST_ROWS: usize = 15;

/// Run the protocol once, with one peer for each party in a graph file
#[derive(clap::Args)]
pub struct Args {
    /// A CSV file with the columns customer,supplier, and optionally data and listed
    graph: PathBuf,
    /// blinded, standing or paper
    #[arg(long, default_value = "blinded")]
    mode: Mode,
    /// The service that assesses [default: the first row's customer]
    #[arg(long, value_name = "NAME")]
    source: Option<String>,
    /// In standing mode, start every party and not just those that the source reaches
    #[arg(long)]
    all: bool,
    /// Pass the same messages in memory, with no sockets
    #[arg(long)]
    in_memory: bool,
    /// Leave this party stopped (may be repeated)
    #[arg(long, value_name = "NAME")]
    stop: Vec<String>,
    /// Seconds after which to finish with what there is
    #[arg(long, value_name = "S", default_value = "30", value_parser = seconds)]
    timeout: Duration,
    /// Seconds for which each party sits on an answer to a walk
    #[arg(long, value_name = "S", default_value = "0", value_parser = seconds)]
    delay: Duration,
    #[command(flatten)]
    fail_on: FailOn,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let graph = Graph::read(&args.graph).with_context(|| args.graph.display().to_string())?;
    for warning in graph.warnings() {
        print::note(&format!("warning: {warning}"));
    }
    if args.all && args.mode != Mode::Standing {
        print::note(
            "warning: --all applies only to --mode standing: a walk reaches what its source reaches",
        );
    }
    let mut options = Options::default();
    (options.mode, options.source, options.all) = (args.mode, args.source, args.all);
    (options.in_memory, options.stop) = (args.in_memory, args.stop);
    (options.timeout, options.answer_delay) = (args.timeout, args.delay);

    let outcome = print::with_progress(|progress| cusp_testnet::run(&graph, &options, progress))?;
    let result = outcome.result(outcome.source).context("the source has no result")?;
    if args.json {
        print::json(&outcome)?;
    } else {
        print::out(&text(&outcome, result, args.in_memory));
    }
    if result.blind_spots.contains_key(&Reason::Limit) && args.mode != Mode::Standing {
        print::note(
            "The walk hit a limit: it sends one query for each path, and this network has too many.\n\
             Use --mode standing, whose cost grows only with the number of edges.",
        );
    }
    Ok(args.fail_on.exit_code(result.verdict))
}

fn text(outcome: &Outcome<'_>, result: &Assessment, in_memory: bool) -> String {
    let cost = format!(
        "A {} run from {}: {} {}, {}, {} in {:.2} s.",
        outcome.mode,
        outcome.source,
        words::count(outcome.peers as u64, "peer"),
        if in_memory { "in memory" } else { "on loopback" },
        words::count(outcome.queries, "query"),
        indicatif::HumanBytes(outcome.bytes),
        outcome.seconds,
    );
    print::paragraph("", &cost) + "\n" + &print::assessment(result) + &others(outcome)
}

/// The other cusps. On a real network each of these results would stay with its party.
fn others(outcome: &Outcome<'_>) -> String {
    let mut cusps: Vec<_> = (outcome.results.iter())
        .filter(|(name, result)| {
            *name != outcome.source && (result.looped || !result.findings.is_empty())
        })
        .collect();
    if cusps.is_empty() {
        return String::new();
    }
    cusps.sort_by_key(|(name, result)| (std::cmp::Reverse(result.focal_points), *name));
    let mut table = comfy_table::Table::new();
    table.load_style(comfy_table::presets::NOTHING).set_header([
        "Service",
        "Parties",
        "Focal points",
        "Loop",
    ]);
    for (name, result) in cusps.iter().take(MOST_ROWS) {
        let looped = if result.looped { "yes" } else { "no" };
        table.add_row([
            &words::printable(name),
            &*result.parties.to_string(),
            &result.focal_points.to_string(),
            looped,
        ]);
    }
    let rest = match cusps.len().saturating_sub(MOST_ROWS) {
        0 => String::new(),
        rest => format!(" and {rest} more: --json lists all.\n"),
    };
    format!("\nWhat the other cusps found, each in private\n{}\n{rest}", table.trim_fmt())
}
