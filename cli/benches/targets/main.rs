//! The benchmark behind `docs/performance.md`: `cargo bench -p cusp -- [OPTIONS] [GRAPH]...`.
//!
//! Every row checks its result, and every ratio comes from the one run.

mod annex;
mod bare;
mod graphs;
mod growth;
mod idle;
mod lists;
mod measure;
mod plot;
mod rows;

use std::path::{Path, PathBuf};

use clap::Parser;

/// As in `cusp`, so that bare libp2p is measured on equal terms.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[derive(Parser)]
struct Args {
    /// Further graph files, each to be run in memory in every mode
    graphs: Vec<PathBuf>,
    /// The graph to run on real peers [default: a made-up one of 721 parties]
    #[arg(long)]
    peers: Option<PathBuf>,
    /// The graph whose top parties are repeated to make a million [default: a made-up one of 95,499 parties]
    #[arg(long)]
    large: Option<PathBuf>,
    /// Run only these rows
    #[arg(long, value_delimiter = ',', value_parser = ["overlap", "peers", "large", "lists", "delay", "idle", "annex", "growth"])]
    only: Vec<String>,
    /// Where to write the plot [default: the scratch folder]
    #[arg(long)]
    plot: Option<PathBuf>,
    /// Be the bare libp2p process, with this many round trips
    #[arg(long, hide = true)]
    bare: Option<usize>,
    /// Be the process that does only this many scalar multiplications
    #[arg(long, hide = true)]
    multiply: Option<usize>,
    /// Passed by cargo
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> anyhow::Result<()> {
    let args = Args::parse();
    // Cargo starts a benchmark in its package's folder, but users name files from the repository's.
    std::env::set_current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(".."))?;
    if let (Some(round_trips), Some(graph)) = (args.bare, &args.peers) {
        return bare::run(graph, round_trips);
    }
    if let Some(count) = args.multiply {
        rows::multiply(count);
        return Ok(());
    }
    if !args.bench {
        // `cargo test --all-targets` would measure an unoptimised build.
        return Ok(());
    }
    let wanted = |row: &str| {
        args.only.iter().any(|only| only == row) || (args.only.is_empty() && args.graphs.is_empty())
    };
    println!(
        "{}\n\n| Work | Measured | Beside | Ratio | Target | |\n|---|---|---|---|---|---|",
        measure::machine()
    );
    let mut notes = Vec::new();
    if wanted("overlap") {
        rows::overlap()?;
    }
    if wanted("peers") {
        let made_up = || graphs::save("peers", &graphs::supply_network(721));
        notes.push(rows::real_peers(&args.peers.map_or_else(made_up, Ok)?)?);
    }
    if wanted("large") {
        let made_up = || graphs::save("large", &graphs::web(95_499));
        notes.push(rows::scaling(&args.large.map_or_else(made_up, Ok)?)?);
    }
    if wanted("lists") {
        lists::row()?;
    }
    if wanted("delay") {
        rows::delayed_tree()?;
    }
    if wanted("idle") {
        idle::row()?;
    }
    if wanted("annex") {
        annex::row()?;
    }
    for graph in &args.graphs {
        rows::every_mode(graph)?;
    }
    if wanted("growth") {
        notes.push(growth::plot(&args.plot.unwrap_or_else(|| measure::scratch("growth.svg")))?);
    }
    println!("\n{}", notes.join("\n"));
    Ok(())
}
