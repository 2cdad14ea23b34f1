//! A copy of a home that cannot be written to, such as an auditor or an archive has.

#![cfg(target_os = "linux")]

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs;
use std::process::{Command, Output};

use crate::backup::with_a_decision;
use crate::formats::home_of_format_1;
use crate::support::{CUSP, Party, refusal, require_namespaces, stdout};

/// The ways to make `$CUSP_HOME` read-only before a command runs. Root may write whatever a mode
/// says, so the second gives up that power.
const WAYS: [&str; 2] = [
    r#"mount --bind -o ro "$CUSP_HOME" "$CUSP_HOME" && "$@""#,
    r#"chmod -R a-w "$CUSP_HOME"; setpriv --bounding-set -all "$@"; s=$?; chmod -R u+w "$CUSP_HOME"; exit $s"#,
];

fn run(party: &Party, way: &str, args: &[&str]) -> Output {
    let mut command = Command::new("unshare");
    command.args(["--map-root-user", "--mount", "sh", "-c", way, "-", CUSP]).args(args);
    command.env("CUSP_HOME", &party.path).output().unwrap()
}

fn files(party: &Party) -> BTreeMap<OsString, Option<Vec<u8>>> {
    let files = fs::read_dir(&party.path).unwrap().map(Result::unwrap);
    files.map(|file| (file.file_name(), fs::read(file.path()).ok())).collect()
}

#[track_caller]
fn assert_can_be_read(party: &Party, decision: &str) {
    require_namespaces(&["--mount"]);
    let before = files(party);
    for way in WAYS {
        let ok = |args: &[&str]| stdout(run(party, way, args));
        assert!(ok(&["report"]).contains(decision));
        assert!(ok(&["risks", "R1"]).contains(decision));
        assert!(ok(&["history"]).contains("found"));
        assert!(!ok(&["status"]).contains("history.sqlite"));
        ok(&["providers"]);

        let decide = ["decide", "R1", "accept", "--owner", "DPO", "--reason", "Never kept."];
        let message = refusal(run(party, way, &decide));
        assert!(message.contains("is read-only"), "{message}");
        assert!(files(party) == before, "the files have changed");
    }
}

#[test]
fn a_stopped_home_is_reported_on_in_a_namespace() {
    assert_can_be_read(&with_a_decision(), "It holds no data.");
}

#[test]
fn a_home_of_format_1_is_reported_on_in_a_namespace() {
    assert_can_be_read(&home_of_format_1(), "The keys move.");
}

#[test]
fn what_only_the_log_of_a_killed_peer_holds_is_reported_on_in_a_namespace() {
    let mut shop = with_a_decision();
    shop.start();
    shop.ok(&["decide", "R1", "accept", "--owner", "DPO", "--reason", "Only in the log."]);
    shop.kill();
    assert!(shop.path.join("history.sqlite-wal").metadata().unwrap().len() > 0);
    assert_can_be_read(&shop, "Only in the log.");
    // Some tools for copying leave out SQLite's index of the log.
    fs::remove_file(shop.path.join("history.sqlite-shm")).unwrap();
    assert_can_be_read(&shop, "Only in the log.");
}
