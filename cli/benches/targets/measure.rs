//! Timing whole processes, and printing rows.

use std::ffi::OsStr;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, ensure};
use serde::de::DeserializeOwned;

pub const CUSP: &str = env!("CARGO_BIN_EXE_cusp");

/// Each process runs this often, and the median of each time counts.
const RUNS: usize = 5;

pub struct Measured {
    pub seconds: f64,
    pub cpu_seconds: f64,
    pub peak_mib: f64,
    /// The file with its standard output, until the next process is measured.
    output: PathBuf,
}

impl Measured {
    pub fn stdout(&self) -> anyhow::Result<String> {
        Ok(std::fs::read_to_string(&self.output)?.trim().to_owned())
    }

    pub fn json<T: DeserializeOwned>(&self) -> anyhow::Result<T> {
        Ok(serde_json::from_slice(&std::fs::read(&self.output)?)?)
    }
}

/// Wall-clock time and CPU time. On a busy machine only the second means much.
impl std::fmt::Display for Measured {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:.2} s (CPU {:.2} s)", self.seconds, self.cpu_seconds)
    }
}

pub fn scratch(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(name)
}

pub fn machine() -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = info.lines().find_map(|line| line.strip_prefix("model name")?.split(": ").nth(1));
    let vectors = ["avx512ifma", "avx2"].into_iter().find(|flag| info.contains(flag));
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    format!(
        "{}, {cores} cores, {}",
        model.unwrap_or("unknown processor"),
        vectors.unwrap_or("no AVX2")
    )
}

/// Runs `cusp testnet run GRAPH --json` with further flags.
pub fn testnet(graph: &Path, flags: &str) -> anyhow::Result<Measured> {
    let mut args = vec![OsStr::new("testnet"), "run".as_ref(), graph.as_ref(), "--json".as_ref()];
    args.extend(flags.split_whitespace().map(OsStr::new));
    process(CUSP.as_ref(), &args)
}

pub fn process(program: &OsStr, args: &[&OsStr]) -> anyhow::Result<Measured> {
    let mut runs =
        (0..RUNS).map(|run| once(program, args, run)).collect::<anyhow::Result<Vec<_>>>()?;
    runs.sort_by(|a, b| a.cpu_seconds.total_cmp(&b.cpu_seconds));
    let cpu_seconds = runs[RUNS / 2].cpu_seconds;
    runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    Ok(Measured { cpu_seconds, ..runs.swap_remove(RUNS / 2) })
}

fn once(program: &OsStr, args: &[&OsStr], run: usize) -> anyhow::Result<Measured> {
    let (usage, output) = (scratch("usage"), scratch(&format!("output-{run}")));
    let mut command = Command::new("time");
    command
        .args(["-f", "%U %S %M", "-o"])
        .arg(&usage)
        .arg(program)
        .args(args)
        .stdout(File::create(&output)?);
    let began = Instant::now();
    let ended = command.output().context("cannot run GNU time: install the package `time`")?;
    let seconds = began.elapsed().as_secs_f64();
    ensure!(
        ended.status.success(),
        "{program:?} failed: {}",
        String::from_utf8_lossy(&ended.stderr)
    );
    let usage = std::fs::read_to_string(usage)?;
    let usage: Vec<f64> = usage.split_whitespace().map(str::parse).collect::<Result<_, _>>()?;
    let [user, system, peak_kib] = usage[..] else { anyhow::bail!("`time` is not GNU time") };
    Ok(Measured { seconds, cpu_seconds: user + system, peak_mib: peak_kib / 1024.0, output })
}

pub fn row(work: &str, measured: &str, beside: &str, ratio: &str, target: &str, met: bool) {
    println!(
        "| {work} | {measured} | {beside} | {ratio} | {target} | {} |",
        if met { "met" } else { "**missed**" }
    );
}
