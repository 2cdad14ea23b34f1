//! The paper's two cases, from the example graphs, with one process for each party.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use crate::support::{Party, until_result};

const SHOP: &str = "Online Shop";

/// The rows of an example graph: customer, supplier and label.
fn rows(case: &str, stage: &str) -> BTreeSet<[String; 3]> {
    let path = format!("{}/../examples/{case}/{stage}.csv", env!("CARGO_MANIFEST_DIR"));
    let text = std::fs::read_to_string(path).unwrap();
    let cells = |line: &str| line.split(',').map(String::from).collect::<Vec<_>>().try_into();
    text.lines().skip(1).map(|line| cells(line).unwrap()).collect()
}

fn link(parties: &BTreeMap<String, Party>, [customer, supplier, label]: &[String; 3]) {
    parties[customer].uses(&parties[supplier]);
    if !label.is_empty() {
        parties[customer].ok(&["label", supplier, label]);
    }
}

/// A `blinded` result for which every peer was up.
fn whole(shop: &Party) -> Value {
    until_result(
        "a whole result",
        "found",
        || shop.assess("blinded"),
        |result| result["exact"] == true,
    )
}

/// Runs a case up to the change of provider and past it, and returns what `via` is left.
fn flagged_and_then_cleared(case: &str, labels: [&str; 2]) -> Value {
    let (before, after) = (rows(case, "before"), rows(case, "after"));
    let names: BTreeSet<&String> = before.union(&after).flat_map(|row| &row[..2]).collect();
    let mut parties: BTreeMap<String, Party> =
        names.into_iter().map(|name| (name.clone(), Party::new(name))).collect();
    before.iter().for_each(|row| link(&parties, row));
    for party in parties.values_mut() {
        party.ok(&["confirm"]);
        // An epoch that ends in mid-test would add results that the test did not ask for.
        party.edit(|settings| settings.standing = false);
        party.start();
    }
    let shop = &parties[SHOP];
    shop.ok(&["rule", "add", labels[0], labels[1]]);

    let flagged = whole(shop);
    assert_eq!(flagged["rules"][0]["outcome"], "breached");
    assert_eq!(flagged["breaches"][0]["via"], json!(["Billing", "Database", "Shipping"]));
    let id = flagged["findings"][0]["id"].as_str().unwrap();
    assert!(shop.ok(&["assess", "--mode", "blinded"]).contains("POSSIBLE BREACH"));
    let way = ["eliminate", "--way", "change-provider"];
    shop.ok(&[&["decide", id], &way[..], &["--owner", "DPO", "--reason", "They meet."]].concat());

    for [customer, supplier, _] in before.difference(&after) {
        parties[customer].ok(&["remove", supplier]);
    }
    after.difference(&before).for_each(|row| link(&parties, row));
    let cleared = whole(shop);
    assert_eq!(cleared["rules"][0]["outcome"], "kept");
    assert_eq!(cleared["breaches"], json!([]));
    assert_eq!(cleared["findings"][0]["id"], id);
    assert!(!shop.ok(&["assess", "--mode", "blinded"]).contains("BREACH"));
    let annex = shop.ok(&["report", "--format", "md"]);
    assert!(annex.contains("No longer flagged under the rule") && annex.contains("They meet."));
    cleared["findings"][0]["via"].clone()
}

#[test]
fn two_maskings_of_a_card_number_meet_until_one_holder_changes_its_cloud() {
    let left = flagged_and_then_cleared("card-masking", ["card-start", "card-end"]);
    assert_eq!(left, json!(["Database", "Shipping"]));
}

#[test]
fn key_and_ciphertext_meet_until_the_database_changes_its_cloud() {
    let left = flagged_and_then_cleared("key-and-ciphertext", ["key", "ciphertext"]);
    assert_eq!(left, json!(["Billing", "Shipping"]));
}
