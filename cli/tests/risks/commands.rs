//! The commands, as a user with no peer but their own runs them.

use std::fs;

use serde_json::{Value, json};

use crate::support::{Party, stdout};

const ACCEPT: [&str; 7] =
    ["decide", "R1", "accept", "--owner", "DPO", "--reason", "Only postcodes."];

/// Adds a supplier whose published list names one cloud.
fn add_supplier(party: &Party, name: &str) {
    party.ok(&["add", name, "--opaque", "--id", &format!("{}.org", name.to_lowercase())]);
    let list = party.scratch("list.csv");
    fs::write(&list, "Sub-processor\nHetzner Online GmbH\n").unwrap();
    party.ok(&["import", list.to_str().unwrap(), "--of", name]);
}

fn assessed() -> Party {
    let party = Party::new("Clinic");
    add_supplier(&party, "Archive");
    add_supplier(&party, "Bookings");
    party.ok(&["confirm"]);
    assert_eq!(party.assess("blinded")["findings"][0]["id"], "R1");
    party
}

#[test]
fn a_decision_holds_until_the_finding_grows_and_then_stays_in_the_history() {
    let party = assessed();
    let rated = ["--severity", "2", "--likelihood", "Negligible", "--review", "2999-01-31"];
    let entry = party.json(&[&ACCEPT[..], &rated].concat());
    assert_eq!(entry["decision"]["severity"], "limited");
    party.assess("blinded");
    assert_eq!(party.json(&["risks"])["entries"][0]["status"], "accepted");

    add_supplier(&party, "Courier");
    assert!(party.ok(&["report"]).contains("have changed since this result"));
    let text = party.ok(&["assess", "--mode", "blinded"]);
    assert!(text.contains("To decide: R1."), "{text}");
    let entry = party.json(&["risks", "courier, archive, bookings"]);
    assert_eq!((&entry["id"], &entry["status"]), (&json!("R1"), &json!("reopened")));
    assert_eq!(entry["decisions"][0]["review"], "2999-01-31");
    assert!(party.ok(&["risks", "R1"]).contains("postcodes."));

    party.assess("blinded");
    let annex = party.ok(&["report"]);
    assert!(annex.contains("Added: Courier.") && !annex.contains("have changed since this result"));
}

#[test]
fn a_decision_that_makes_no_sense_is_refused_with_the_cause() {
    assert!(Party::new("Clinic").fails(&ACCEPT).contains("cusp assess"));
    let party = assessed();
    let with = |extra: &[&str]| party.fails(&[&ACCEPT[..], extra].concat());
    assert!(with(&["--way", "remove-flow"]).contains("eliminate alone"));
    assert!(with(&["--review", "2001-01-01"]).contains("has passed"));
    assert!(with(&["--review", "31.01.2999"]).contains("year, month and day"));
    assert!(with(&["--severity", "5"]).contains("negligible"));
    assert!(party.fails(&[&["decide", "R7"], &ACCEPT[2..]].concat()).contains("cusp risks"));
    assert!(
        party.fails(&[&["decide", "R1", "eliminate"], &ACCEPT[3..]].concat()).contains("--way")
    );
    assert_eq!(party.json(&["risks", "R1"])["decisions"], json!([]));
}

#[test]
fn labels_and_rules_are_added_once_and_removed_in_any_spelling() {
    let party = assessed();
    party.ok(&["label", "archive", "Key", "key"]);
    party.ok(&["label", "Bookings", "ciphertext,names"]);
    party.ok(&["label", "Bookings", "names", "--remove"]);
    party.ok(&["rule", "add", "key", "ciphertext"]);
    let rules = party.json(&["rule", "add", "CIPHERTEXT", "key"]);
    assert_eq!(rules["labels"], json!({"Archive": ["key"], "Bookings": ["ciphertext"]}));
    assert_eq!(rules["rules"], json!([["ciphertext", "key"]]));
    assert!(party.ok(&["rule"]).contains("possible breach"));
    assert!(party.fails(&["rule", "add", "key", "Key"]).contains("two different labels"));
    assert!(party.fails(&["label", "Nobody", "key"]).contains("no sub-processor"));
    assert_eq!(party.json(&["rule", "remove", "Key", "ciphertext"])["rules"], json!([]));
    assert!(party.fails(&["rule", "remove", "key", "ciphertext"]).contains("no rule"));
}

#[test]
fn a_report_takes_its_format_from_the_file_and_a_failed_one_harms_nothing() {
    assert!(Party::new("Clinic").fails(&["report"]).contains("cusp assess"));
    let party = assessed();
    let [html, pia, pdf] = ["annex.html", "pia.json", "annex.pdf"].map(|name| party.scratch(name));
    let [html, pia, pdf] = [&html, &pia, &pdf].map(|path| path.to_str().unwrap());
    assert_eq!(party.ok(&["report", "--output", html]), "");
    let annex = fs::read_to_string(html).unwrap();
    assert!(annex.starts_with("<!DOCTYPE html>") && annex.contains("Hetzner"));

    party.ok(&["report", "--format", "pia", "--output", pia]);
    party.ok(&["report", "--into", pia, "--output", pia]);
    assert_eq!(fs::read_to_string(pia).unwrap().matches("Candidate R1").count(), 1);

    assert!(party.fails(&["report", "--into", html, "--output", html]).contains("not JSON"));
    assert_eq!(fs::read_to_string(html).unwrap(), annex);
    assert!(party.fails(&["report", "--format", "csv", "--into", pia]).contains("pia alone"));
    assert!(party.fails(&["report", "--output", pdf]).contains("browser"));
    let settings = party.home().settings_path();
    assert!(party.fails(&["report", "--output", settings.to_str().unwrap()]).contains("own files"));
    assert!(party.home().settings().is_ok());
}

#[test]
fn a_checked_graph_is_reported_with_its_rules_and_no_home() {
    let graph = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/card-masking/before.csv");
    let check = format!(
        "cusp check {} --apart card-start,card-end --json",
        cusp_node::platform::quote(graph)
    );
    let line = format!("{check} | cusp report --from - --format json");
    let report = stdout(Party::at("Nobody", "nowhere").shell(&line));
    let report: Value = serde_json::from_str(&report).unwrap();
    assert_eq!(report["organisation"], "Online Shop");
    assert_eq!(report["entries"][0]["breaches"][0]["named"], json!(["Cloud"]));
}

#[test]
fn a_result_that_the_lists_have_outgrown_says_so_everywhere() {
    let party = assessed();
    let is_outdated = || {
        let outdated = party.json(&["risks"])["outdated"] == true;
        assert_eq!(party.ok(&["report"]).contains("have changed since"), outdated);
        assert_eq!(party.ok(&["status"]).contains("have changed since"), outdated);
        outdated
    };
    add_supplier(&party, "Archive");
    assert!(!is_outdated());
    let list = party.scratch("newer.csv");
    fs::write(&list, "Sub-processor\nHetzner Online GmbH\nStripe\n").unwrap();
    party.ok(&["import", list.to_str().unwrap(), "--of", "Archive"]);
    assert!(is_outdated());
    party.assess("blinded");
    assert!(!is_outdated());
    party.ok(&["add", "Archive", "--public", "archive.org"]);
    assert!(is_outdated());
}

#[test]
fn a_rule_is_not_kept_once_its_supplier_is_another_under_the_same_name() {
    let (party, mut suppliers) = (Party::new("Clinic"), [Party::new("A"), Party::new("B")]);
    for (supplier, labels) in suppliers.iter_mut().zip(["name,key", "text"]) {
        let line = supplier.ok(&["allow", "Clinic", &party.id()]);
        stdout(party.shell(&format!("{} --data {labels}", line.trim())));
        supplier.ok(&["confirm"]);
        supplier.start();
    }
    party.ok(&["confirm"]);
    party.ok(&["rule", "add", "key", "text"]);
    party.assess("blinded");
    assert_eq!(party.json(&["rule"])["checks"][0]["outcome"], "kept");
    let said = party.output(&["add", "A", "--opaque", "--data", "key"]).stderr;
    let said = String::from_utf8(said).unwrap();
    assert!(said.contains(&suppliers[0].id()) && said.contains("label \"name\""), "{said}");
    assert_eq!(party.json(&["rule"])["checks"][0]["outcome"], "unverified");
}

#[test]
fn a_saved_breach_is_never_reported_as_untested() {
    let party = assessed();
    party.ok(&["label", "Archive", "key"]);
    party.ok(&["label", "Bookings", "text"]);
    party.ok(&["rule", "add", "key", "text"]);
    let saved = party.scratch("result.json");
    fs::write(&saved, party.assess("blinded").to_string()).unwrap();
    assert!(party.fails(&["report", "--from", saved.to_str().unwrap()]).contains("without --from"));
}

#[test]
fn a_list_under_a_stand_in_id_serves_every_service_once_the_real_id_is_known() {
    let party = Party::new("Clinic");
    let services = ["default", "second", "third"];
    for service in services {
        party.ok(&["add", "Printworks", "--opaque", "--service", service]);
        party.ok(&["add", "Hetzner", "--opaque", "--id", "hetzner.com", "--service", service]);
    }
    let file = party.scratch("list.csv");
    fs::write(&file, "Sub-processor\nHetzner Online GmbH\n").unwrap();
    party.ok(&["import", file.to_str().unwrap(), "--of", "Printworks"]);
    fs::write(&file, "Name,Domain\nPrintworks,printworks.org\n").unwrap();
    party.ok(&["import", file.to_str().unwrap(), "--service", "default"]);
    party.ok(&["add", "printworks", "--opaque", "--id", "printworks.org", "--service", "second"]);
    for service in services {
        assert_eq!(party.json(&["assess", "--service", service])["focal_points"], 1, "{service}");
    }
}
