//! `cusp demo` and `cusp testnet run`, as a user or a script meets them.

// The cases are lines for `sh`.
#![cfg(unix)]

use std::process::{Command, Output};

use serde_json::{Value, json};

/// Runs a shell line in a folder that holds only `graph.csv`, with `cusp` standing for the binary.
fn shell(graph: &str, line: &str) -> Output {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("graph.csv"), graph).unwrap();
    let script = format!("cusp() {{ \"$0\" \"$@\"; }}; {line}");
    Command::new("sh")
        .args(["-c", &script, env!("CARGO_BIN_EXE_cusp")])
        .current_dir(&folder)
        .output()
        .unwrap()
}

fn refusal(graph: &str, line: &str) -> String {
    let output = shell(graph, line);
    assert_eq!((output.status.code(), output.stdout.len()), (Some(1), 0));
    String::from_utf8(output.stderr).unwrap()
}

const PAPER: &str = include_str!("../../../examples/paper.csv");

#[test]
fn the_demo_explains_its_finding_in_one_screen() {
    let text = String::from_utf8(shell("", "cusp demo").stdout).unwrap();
    assert!(text.contains("1 focal point among 7 parties") && text.contains("Nothing."), "{text}");
    // On a terminal of 24 lines, the command stands above it and two lines of question below.
    assert!(
        text.lines().count() <= 21 && text.lines().all(|line| line.chars().count() <= 80),
        "{text}"
    );
}

#[test]
fn json_has_the_documented_fields() {
    let output = shell(PAPER, "cusp testnet run graph.csv --source B --json");
    let mut run: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(
        (&run["mode"], &run["source"], &run["queries"]),
        (&json!("blinded"), &json!("B"), &json!(11))
    );
    assert!(run["bytes"].is_u64() && run["seconds"].is_f64());
    run["results"]["B"].as_object_mut().unwrap().remove("branches");
    let expected = json!({
        "mode": "blinded", "verdict": "found", "exact": true, "parties": 6, "focal_points": 2, "loop": false,
        "findings": [{"via": ["C", "D"], "focal_points": 2, "downstream": 1}], "blind_spots": {},
    });
    assert_eq!(run["results"]["B"], expected);
}

#[test]
fn a_stopped_party_is_a_blind_spot_that_a_script_can_fail_on() {
    for mode in ["paper", "blinded", "standing"] {
        let line =
            format!("cusp testnet run graph.csv --mode {mode} --source G --stop H --fail-on");
        assert_eq!(shell(PAPER, &format!("{line} found")).status.code(), Some(0));
        let output = shell(PAPER, &format!("{line} unknown"));
        assert_eq!(output.status.code(), Some(3));
        assert!(String::from_utf8_lossy(&output.stdout).contains("1 unreachable"));
    }
}

#[test]
fn a_walk_that_runs_out_of_time_points_to_standing() {
    let pairs =
        (0..12).flat_map(|a| (0..12).filter(move |b| *b != a).map(move |b| format!("p{a},p{b}\n")));
    let tangle: String = std::iter::once("customer,supplier\n".to_owned()).chain(pairs).collect();
    let output = shell(&tangle, "cusp testnet run graph.csv --in-memory --timeout 0.5 --json");
    let run: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(run["results"]["p0"]["blind_spots"]["limit"].is_u64());
    assert!(String::from_utf8_lossy(&output.stderr).contains("--mode standing"));
}

#[test]
fn what_cannot_run_is_refused_with_the_cause() {
    assert!(
        refusal("customer,supplier\nA,B\nC,\n", "cusp testnet run graph.csv").contains("line 3")
    );
    assert!(
        refusal(PAPER, "cusp testnet run graph.csv --stop Z").contains("no party of that name")
    );
    assert!(refusal(PAPER, "cusp testnet run graph.csv --stop S").contains("it is the source"));
    assert!(refusal(PAPER, "ulimit -n 40; cusp testnet run graph.csv").contains("ulimit"));
}
