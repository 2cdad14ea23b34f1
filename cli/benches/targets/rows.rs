//! The rows that time `cusp testnet run`.

use std::collections::HashMap;
use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, ensure};
use curve25519_dalek::{RistrettoPoint, Scalar};
use cusp_dpia::check::check;
use cusp_dpia::graph::Graph;
use indicatif::{HumanBytes, HumanCount};
use serde::Deserialize;
use serde_json::Value;

use crate::graphs;
use crate::measure::{Measured, process, row, scratch, testnet};

const EACH: usize = 10_000;
const SHARED: usize = 1_000;
const GIB: f64 = 1024.0;

/// What the rows read of a run's output. As a `Value`, a million results would take gigabytes.
#[derive(Deserialize)]
struct Outcome {
    peers: u64,
    requests: u64,
    bytes: u64,
    busiest_bytes: u64,
    results: HashMap<String, Counts>,
}

#[derive(Debug, Deserialize)]
struct Counts {
    parties: u64,
    focal_points: u64,
    #[serde(rename = "loop")]
    looped: bool,
    branches: Vec<Branch>,
}

#[derive(Debug, Deserialize)]
struct Branch {
    parties: u64,
}

pub fn overlap() -> anyhow::Result<()> {
    let graph = graphs::save("overlap", &graphs::overlap(EACH, SHARED))?;
    let (each, shared) = (EACH.to_string(), SHARED.to_string());
    let psi = process(
        python()?.as_ref(),
        &["cli/benches/psi.py".as_ref(), each.as_ref(), shared.as_ref()],
    )?;
    ensure!(psi.stdout()? == shared, "openmined.psi found {}", psi.stdout()?);

    let mut blinded_cpu = 0.0;
    for (mode, target) in [("standing", 12.0), ("blinded", 2.5)] {
        let run = testnet(&graph, &format!("--in-memory --mode {mode}"))?;
        ensure!(
            run.json::<Outcome>()?.results["source"].focal_points == SHARED as u64,
            "{mode} is wrong"
        );
        let ratio = psi.seconds / run.seconds;
        row(
            &format!("`{mode}` in memory: two lists of 10,000, with 1,000 shared"),
            &run.to_string(),
            &format!("`openmined.psi`, {psi}"),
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
        "≤ 1.45×",
        blinded_cpu / alone <= 1.45,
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
    let round_trips = outcome.requests.to_string();
    let args = ["--bare".as_ref(), round_trips.as_ref(), "--peers".as_ref(), path.as_ref()];
    let bare = process(std::env::current_exe()?.as_ref(), &args)?;
    // Peers on a loop wait out their patience on purpose, which takes time but no CPU time.
    let ratio = run.cpu_seconds / bare.cpu_seconds;
    row(
        &format!("`standing --all` on {} real peers", outcome.peers),
        &format!("{run}, {:.0} MiB", run.peak_mib),
        &format!("bare libp2p with {}, {bare}", bare.stdout()?),
        &format!("{ratio:.2}× in CPU time"),
        "≤ 1.38×, ≤ 1 GiB",
        ratio <= 1.38 && run.peak_mib <= GIB,
    );
    Ok(traffic(&outcome))
}

pub fn scaling(path: &Path) -> anyhow::Result<String> {
    let (graph, flags) = (Graph::read(path)?, "--mode standing --all --in-memory --timeout 600");
    let tenth = testnet(&graphs::save("tenth", &graphs::repeat_tops(&graph, 11))?, flags)?;
    let path = graphs::save("million", &graphs::repeat_tops(&graph, 110))?;
    let whole = testnet(&path, flags)?;
    let outcome = verified(&Graph::read(&path)?, &whole)?;
    let ratio = whole.cpu_seconds / tenth.cpu_seconds;
    row(
        &format!("`standing --all` in memory on {} parties", HumanCount(outcome.peers)),
        &format!("{whole}, {:.2} GiB", whole.peak_mib / GIB),
        &format!("a tenth of it, {tenth}"),
        &format!("{ratio:.1}× in CPU time"),
        "≤ 12×, ≤ 3 GiB",
        ratio <= 12.0 && whole.peak_mib <= 3.0 * GIB,
    );
    Ok(traffic(&outcome))
}

pub fn delayed_tree() -> anyhow::Result<()> {
    const DELAY: f64 = 0.25;
    let run = testnet(&graphs::save("tree", &graphs::tree(6, 3))?, &format!("--delay {DELAY}"))?
        .json::<Value>()?;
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
        let outcome: Value = run.json()?;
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
fn verified(graph: &Graph, run: &Measured) -> anyhow::Result<Outcome> {
    let outcome: Outcome = run.json()?;
    for (index, vertex) in graph.vertices().iter().enumerate() {
        let (truth, result) = (check(graph, index), outcome.results.get(vertex.name()));
        let counts = result.map(|it| (it.parties, it.focal_points, it.looped));
        let right = counts == Some((truth.parties, truth.focal_points, truth.looped));
        ensure!(right, "{} is wrong: {result:?}", vertex.name());
    }
    Ok(outcome)
}

fn traffic(outcome: &Outcome) -> String {
    let branches = outcome.results.values().flat_map(|result| &result.branches);
    let carried: u64 = branches.map(|branch| branch.parties).sum();
    format!(
        "One epoch of {} parties: {} in all, or {} bytes for each party seen over each edge. The \
         busiest peer has {}.",
        HumanCount(outcome.peers),
        HumanBytes(outcome.bytes),
        outcome.bytes / carried.max(1),
        HumanBytes(outcome.busiest_bytes),
    )
}
