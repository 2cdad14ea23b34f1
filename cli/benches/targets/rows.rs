//! The rows that time `cusp testnet run`.

use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, ensure};
use curve25519_dalek::{RistrettoPoint, Scalar};
use cusp_dpia::check::check;
use cusp_dpia::graph::Graph;
use indicatif::{HumanBytes, HumanCount};
use serde_json::Value;

use crate::graphs;
use crate::measure::{Measured, process, row, scratch, testnet};

const EACH: usize = 10_000;
const SHARED: usize = 1_000;
const GIB: f64 = 1024.0;

pub fn overlap() -> anyhow::Result<()> {
    let graph = graphs::save("overlap", &graphs::overlap(EACH, SHARED))?;
    let (each, shared) = (EACH.to_string(), SHARED.to_string());
    let psi = process(
        python()?.as_ref(),
        &["cli/benches/psi.py".as_ref(), each.as_ref(), shared.as_ref()],
    )?;
    ensure!(psi.stdout.trim() == shared, "openmined.psi found {}", psi.stdout);

    let mut blinded_cpu = 0.0;
    for (mode, target) in [("standing", 20.0), ("blinded", 2.0)] {
        let run = testnet(&graph, &format!("--in-memory --mode {mode}"))?;
        ensure!(run.json()?["results"]["source"]["focal_points"] == SHARED, "{mode} is wrong");
        let ratio = psi.seconds / run.seconds;
        row(
            &format!("`{mode}` in memory: two lists of 10,000, with 1,000 shared"),
            &format!("{:.2} s", run.seconds),
            &format!("`openmined.psi`, {:.2} s", psi.seconds),
            &format!("{ratio:.1}× faster"),
            &format!("≥ {target}×"),
            ratio >= target,
        );
        blinded_cpu = run.cpu_seconds;
    }

    // Each sub-processor makes a pseudonym and a tag, and each supplier unblinds both.
    let multiplications = 2 * EACH * 4;
    let count = multiplications.to_string();
    let alone =
        process(std::env::current_exe()?.as_ref(), &["--multiply".as_ref(), count.as_ref()])?
            .cpu_seconds;
    row(
        "That `blinded` run's CPU time",
        &format!("{blinded_cpu:.2} s"),
        &format!("its {} scalar multiplications, {alone:.2} s", HumanCount(multiplications as u64)),
        &format!("{:.2}×", blinded_cpu / alone),
        "≤ 1.4×",
        blinded_cpu / alone <= 1.4,
    );
    Ok(())
}

/// Does `count` constant-time multiplications, on all cores as cusp does: two threads on one physical core
/// each take more CPU time than one alone.
pub fn multiply(count: usize) {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let share = || {
        let key = Scalar::from_bytes_mod_order(rand::random());
        let mut point = RistrettoPoint::mul_base(&key);
        (0..count / cores).for_each(|_| point = black_box(key) * point);
        black_box(point);
    };
    std::thread::scope(|scope| (0..cores).for_each(|_| _ = scope.spawn(share)));
}

/// A Python that has `openmined.psi`, in an environment made on first use.
fn python() -> anyhow::Result<PathBuf> {
    let (folder, python) = (scratch("psi"), scratch("psi/bin/python"));
    let succeeds = |command: &mut Command| command.status().is_ok_and(|status| status.success());
    ensure!(
        (python.exists() || succeeds(Command::new("python3").args(["-m", "venv"]).arg(folder)))
            && succeeds(Command::new(&python).args([
                "-m",
                "pip",
                "install",
                "-qq",
                "openmined.psi==2.0.6"
            ])),
        "cannot install openmined.psi: this row needs python3 with venv and pip"
    );
    Ok(python)
}

pub fn real_peers(path: &Path) -> anyhow::Result<String> {
    let run = testnet(path, "--mode standing --all --timeout 300")?;
    let outcome = verified(&Graph::read(path)?, &run)?;
    let round_trips = outcome["requests"].to_string();
    let args = ["--bare".as_ref(), round_trips.as_ref(), "--peers".as_ref(), path.as_ref()];
    let bare = process(std::env::current_exe()?.as_ref(), &args)?;
    let ratio = run.seconds / bare.seconds;
    row(
        &format!("`standing --all` on {} real peers", outcome["peers"]),
        &format!("{:.2} s, {:.0} MiB", run.seconds, run.peak_mib),
        &format!("bare libp2p with {}, {:.2} s", bare.stdout.trim(), bare.seconds),
        &format!("{ratio:.2}×"),
        "≤ 2×, ≤ 1 GiB",
        ratio <= 2.0 && run.peak_mib <= GIB,
    );
    traffic(&outcome)
}

pub fn scaling(path: &Path) -> anyhow::Result<String> {
    let (graph, flags) = (Graph::read(path)?, "--mode standing --all --in-memory --timeout 300");
    let whole = testnet(path, flags)?;
    let tenth = testnet(&graphs::save("tenth", &graphs::tenth(&graph))?, flags)?;
    let outcome = verified(&graph, &whole)?;
    let results = outcome["results"].as_object().context("no results")?;
    let found: Vec<_> =
        results.values().filter_map(|r| r["focal_points"].as_u64()).filter(|n| *n > 0).collect();
    let ratio = whole.seconds / tenth.seconds;
    row(
        &format!(
            "`standing --all` in memory on {} parties, of which {} have {} focal points",
            HumanCount(graph.parties().len() as u64),
            HumanCount(found.len() as u64),
            HumanCount(found.iter().sum()),
        ),
        &format!("{:.2} s, {:.0} MiB", whole.seconds, whole.peak_mib),
        &format!("a tenth of it, {:.3} s", tenth.seconds),
        &format!("{ratio:.1}×"),
        "≤ 12×, ≤ 1 GiB",
        ratio <= 12.0 && whole.peak_mib <= GIB,
    );
    traffic(&outcome)
}

pub fn delayed_tree() -> anyhow::Result<()> {
    const DELAY: f64 = 0.25;
    let run = testnet(&graphs::save("tree", &graphs::tree(6, 3))?, &format!("--delay {DELAY}"))?
        .json()?;
    ensure!(
        run["results"]["p0"]["parties"] == 1092 && run["results"]["p0"]["verdict"] == "clear",
        "the tree is wrong"
    );
    let seconds = run["protocol_seconds"].as_f64().context("no time")?;
    let ratio = seconds / (6.0 * DELAY);
    row(
        &format!(
            "`blinded` on a tree 6 deep and 3 wide (1,093 real peers), {DELAY} s added to each answer"
        ),
        &format!("{seconds:.2} s"),
        &format!("6 × that delay, {} s", 6.0 * DELAY),
        &format!("{ratio:.2}×"),
        "≤ 1.5×",
        ratio <= 1.5,
    );
    Ok(())
}

pub fn every_mode(path: &Path) -> anyhow::Result<()> {
    for mode in cusp_protocol::Mode::ALL {
        let run = testnet(path, &format!("--in-memory --mode {mode} --timeout 10"))?;
        let outcome = run.json()?;
        let result = &outcome["results"][outcome["source"].as_str().context("no source")?];
        println!(
            "| `{mode}` in memory on {} | {:.2} s, {:.0} MiB, {} queries, {} bytes | blind spots: {} | | | |",
            path.display(),
            run.seconds,
            run.peak_mib,
            outcome["queries"],
            outcome["bytes"],
            result["blind_spots"],
        );
    }
    Ok(())
}

/// The run's output, once every service's counts are those of the plain graph.
fn verified(graph: &Graph, run: &Measured) -> anyhow::Result<Value> {
    let outcome = run.json()?;
    for (index, vertex) in graph.vertices().iter().enumerate() {
        let (truth, result) = (check(graph, index), &outcome["results"][vertex.name()]);
        let right =
            result["parties"] == truth.parties && result["focal_points"] == truth.focal_points;
        ensure!(right && result["loop"] == truth.looped, "{} is wrong: {result}", vertex.name());
    }
    Ok(outcome)
}

fn traffic(outcome: &Value) -> anyhow::Result<String> {
    let number = |field: &str| outcome[field].as_u64().context("a count is missing");
    let (peers, busiest) = (number("peers")?, number("busiest_bytes")?);
    let results = outcome["results"].as_object().context("no results")?.values();
    let branches = results.flat_map(|result| result["branches"].as_array().into_iter().flatten());
    let carried: u64 = branches.filter_map(|branch| branch["parties"].as_u64()).sum();
    Ok(format!(
        "One epoch of {} parties: {} in all, or {} bytes for each party seen over each edge. The busiest peer has {}, \
         which in proportion is {} among a million.",
        HumanCount(peers),
        HumanBytes(number("bytes")?),
        number("bytes")? / carried.max(1),
        HumanBytes(busiest),
        HumanBytes(busiest * 1_000_000 / peers),
    ))
}
