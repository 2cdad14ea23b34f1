//! The real binary's dashboard in a pseudo-terminal, and the testnet of processes behind it.

// The tests find processes in /proc, and freeze them.
#![cfg(target_os = "linux")]

mod network;
mod screens;
mod terminal;
mod testnet;

use std::time::{Duration, Instant};

const CUSP: &str = env!("CARGO_BIN_EXE_cusp");
const SHOP: &str = include_str!("../../../examples/online-shop.csv");
/// No process.
const NONE: [u32; 0] = [];

/// Whether `test` comes true within a time that suits a busy machine.
fn eventually(mut test: impl FnMut() -> bool) -> bool {
    let deadline = Instant::now() + Duration::from_secs(90);
    while Instant::now() < deadline {
        if test() {
            return true;
        }
        std::thread::sleep(Duration::from_millis(25));
    }
    false
}

/// The live processes whose command line or environment mentions `folder`.
fn processes_in(folder: &std::path::Path) -> Vec<u32> {
    let mentions = |pid: &u32| {
        ["cmdline", "environ"].iter().any(|file| {
            let bytes = std::fs::read(format!("/proc/{pid}/{file}")).unwrap_or_default();
            String::from_utf8_lossy(&bytes).contains(folder.to_str().unwrap())
        })
    };
    let entries = std::fs::read_dir("/proc").unwrap().flatten();
    entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).filter(mentions).collect()
}
