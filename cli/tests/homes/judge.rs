//! What the top's commands must say, given the plain graph.

use std::collections::BTreeSet;

use jiff::Timestamp;
use serde_json::{Value, json};

use crate::graph::TOP;
use crate::support::eventually;
use crate::world::{EPOCH_SECONDS, NAMES, World};

/// Fails on a verdict that no state of the network since `began` could justify.
///
/// A `standing` result may rest on anything since the start of its epoch.
#[track_caller]
pub fn verdict_is_sound(world: &World, result: &Value, began: Timestamp, ended: Timestamp) {
    let epoch = result["epoch"].as_i64();
    let from = epoch.map_or(began, |epoch| Timestamp::from_second(epoch * EPOCH_SECONDS).unwrap());
    let (always, ever) = world.timeline.always_and_ever(from, ended);
    match result["verdict"].as_str().unwrap() {
        "clear" => {
            assert_eq!(always.focal_points(), [0; 0], "a false clear in {always:?}: {result}")
        }
        "found" => assert_ne!(ever.focal_points(), [0; 0], "a false finding in {ever:?}: {result}"),
        _ => {}
    }
}

/// The same for every `standing` result that has been recorded, by the peer itself or on request.
pub fn history_is_sound(world: &World) {
    let history = world.parties[TOP].json(&["history", "--all"]);
    let records = history["history"].as_array().unwrap();
    assert!(!records.is_empty());
    for record in records.iter().filter(|record| record["mode"] == "standing") {
        let recorded = record["recorded"].as_str().unwrap().parse().unwrap();
        verdict_is_sound(world, record, recorded, recorded);
    }
}

/// Waits until the status, the register and the annex all agree with the graph. Nothing is assessed
/// by hand meanwhile: the peer must get there by itself.
pub fn settles(world: &World) {
    let (via, focal) = (world.graph.via(), world.graph.focal_points());
    let names = |via: &BTreeSet<usize>| via.iter().map(|party| NAMES[*party].to_owned()).collect();
    let shared = via.iter().filter(|(party, via)| via.len() > 1 || focal.contains(party));
    let findings: Findings = shared.map(|(_, via)| names(via)).collect();
    let verdict = if findings.is_empty() { "clear" } else { "found" };
    let whole = json!({
        "verdict": verdict,
        "parties": via.len(),
        "focal_points": focal.len(),
        "blind_spots": {},
        "via": findings,
    });
    let wanted = json!({
        "standing": whole,
        "latest": whole,
        "register": {"verdict": verdict, "outdated": false, "via": findings},
        "annex": {"result": whole, "via": findings, "cautions": []},
    });

    let top = &world.parties[TOP];
    eventually(&format!("all agree with {:?}, as {wanted}", world.graph), || {
        let (status, register) = (top.json(&["status"]), top.json(&["risks"]));
        let annex = serde_json::from_slice(&top.output(&["report", "--format", "json"]).stdout);
        let annex: Value = annex.unwrap_or_default();
        let got = json!({
            "standing": gist(&status["services"][0]["standing"]["assessment"]),
            "latest": gist(&status["services"][0]["latest"]["assessment"]),
            "register": {
                "verdict": register["verdict"],
                "outdated": register["outdated"],
                "via": open_findings(&register["entries"]),
            },
            "annex": {
                "result": gist(&annex["result"]),
                "via": open_findings(&annex["entries"]),
                "cautions": annex["cautions"],
            },
        });
        if got == wanted { Ok(()) } else { Err(got.to_string()) }
    });
}

/// The `via` of each finding.
type Findings = BTreeSet<BTreeSet<String>>;

fn gist(result: &Value) -> Value {
    json!({
        "verdict": result["verdict"],
        "parties": result["parties"],
        "focal_points": result["focal_points"],
        "blind_spots": result["blind_spots"],
        "via": via_of(result["findings"].as_array().into_iter().flatten()),
    })
}

fn open_findings(entries: &Value) -> Findings {
    let entries = entries.as_array().into_iter().flatten();
    via_of(entries.filter(|entry| entry["status"] != "closed" && entry["status"] != "merged"))
}

fn via_of<'a>(findings: impl Iterator<Item = &'a Value>) -> Findings {
    findings.map(|finding| serde_json::from_value(finding["via"].clone()).unwrap()).collect()
}
