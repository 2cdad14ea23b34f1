//! Providers: their rank, their chains, and the entries that follow them from quarter to quarter.

use std::fs;

use serde_json::{Value, json};

use crate::support::{Party, until_result};

/// A confirmed party whose suppliers run no peer.
pub fn company(suppliers: &[&str]) -> Party {
    let party = Party::with("Clinic", &[]);
    for name in suppliers {
        party.ok(&["add", name, "--opaque", "--id", &format!("{}.example", name.to_lowercase())]);
    }
    party.ok(&["confirm"]);
    party
}

pub fn publish(party: &Party, supplier: &str, csv: &str) {
    let file = party.scratch("list.csv");
    fs::write(&file, csv).unwrap();
    party.ok(&["import", file.to_str().unwrap(), "--of", supplier]);
}

pub fn names(rows: &Value) -> Vec<String> {
    rows.as_array().unwrap().iter().map(|row| row["name"].as_str().unwrap().to_owned()).collect()
}

fn decide(party: &Party, entries: &[&str], outcome: &str) {
    party
        .ok(&[&["decide"], entries, &[outcome, "--owner", "DPO", "--reason", "Looked into."]]
            .concat());
}

/// Assesses, and gives each provider's entry as "Name status".
fn statuses(party: &Party) -> Vec<String> {
    party.assess("blinded");
    let risks = party.json(&["risks", "--all"]);
    let entries = risks["providers"].as_array().unwrap().iter().map(|entry| {
        let hidden = if entry["hidden"] == true { " hidden" } else { "" };
        format!(
            "{} {}{hidden}",
            entry["title"].as_str().unwrap(),
            entry["status"].as_str().unwrap()
        )
    });
    let mut entries: Vec<String> = entries.collect();
    entries.sort();
    entries
}

#[test]
fn a_provider_has_its_rank_chains_evidence_and_data() {
    let party = company(&["Desk", "Mail", "Voice"]);
    party.ok(&["label", "Voice", "transcript"]);
    publish(&party, "Desk", "Name,Location\nAWS,Germany\nSentry,\n");
    publish(
        &party,
        "Mail",
        "Name,Location,Purpose\nAmazon Web Services Inc.,USA,Hosting\nSentry,,\n",
    );
    publish(&party, "Voice", "Name,Website\nMail,mail.example\nZoom,\n");
    party.assess("blinded");
    let ranked = party.json(&["providers"])["providers"].clone();
    assert_eq!(names(&ranked), ["Amazon", "Sentry", "Mail"]);
    for (field, value) in [
        ("id", json!("amazon.com")),
        ("risk", json!("P1")),
        ("status", json!("open")),
        ("tier", json!(2)),
        ("listed_by", json!(["Desk", "Mail"])),
        ("via", json!(["Desk", "Mail", "Voice"])),
        ("chains", json!([["Desk", "Amazon"], ["Mail", "Amazon"], ["Voice", "Mail", "Amazon"]])),
        ("countries", json!(["DE", "US"])),
        ("outside_eea", json!(["US"])),
        ("data", json!(["transcript"])),
    ] {
        assert_eq!(ranked[0][field], value, "{field}");
    }
    assert_eq!((&ranked[2]["mine"], &ranked[2]["tier"]), (&json!(true), &json!(1)));

    let amazon = party.ok(&["providers", "aws"]);
    assert!(
        amazon.contains("\"Amazon Web Services Inc.\" on the list of Mail (list.csv, "),
        "{amazon}"
    );
    assert!(amazon.contains("Purpose: Hosting"), "{amazon}");
    assert!(party.ok(&["providers", "Zoom"]).contains("Voice → Zoom"));
    assert!(party.ok(&["providers", "Stripe"]).contains("does not rule it out"));
    let questions = &party.json(&["providers", "P1"])["providers"][0]["questions"];
    assert_eq!(questions[0]["to"], "Desk");
    assert!(!questions[0]["body"].as_str().unwrap().contains("Mail"));
}

#[test]
fn a_decision_stays_with_its_provider_and_reopens_only_for_what_that_one_gains() {
    let party = company(&["Desk", "Mail", "Pay", "Voice"]);
    let both = "Name,Location\nSalesforce,Ireland\nHetzner,Germany\nStripe,Ireland\n";
    publish(&party, "Desk", both);
    publish(&party, "Mail", both);
    party.assess("blinded");
    decide(&party, &["salesforce.com", "Hetzner"], "accept");
    party.ok(&[
        "decide",
        "Stripe",
        "inspected",
        "--owner",
        "DPO",
        "--reason",
        "Tokens.",
        "--author",
        "Legal",
    ]);
    assert_eq!(party.json(&["risks", "Stripe"])["decision"]["author"], "Legal");
    let decided = ["Hetzner accepted", "Salesforce accepted", "Stripe inspected"];

    // A route that is three steps long is no new user within two tiers.
    publish(&party, "Voice", "Name,Website\nMail,mail.example\n");
    assert_eq!(statuses(&party), [decided[0], "Mail open", decided[1], decided[2]]);
    publish(&party, "Pay", "Name\nHetzner\n");
    publish(&party, "Desk", &both.replace("Stripe,Ireland", "Stripe,India"));
    assert_eq!(statuses(&party), ["Hetzner reopened", "Mail open", decided[1], "Stripe reopened"]);
    assert!(party.ok(&["risks", "Stripe"]).contains("India"));

    party.ok(&["label", "Desk", "key"]);
    party.ok(&["label", "Mail", "ciphertext"]);
    party.ok(&["rule", "add", "key", "ciphertext"]);
    assert!(statuses(&party).contains(&"Salesforce reopened".to_owned()));
}

#[test]
fn several_decisions_are_recorded_together_or_not_at_all() {
    let party = company(&["Desk", "Mail"]);
    ["Desk", "Mail"].iter().for_each(|name| publish(&party, name, "Name\nHetzner\n"));
    party.assess("blinded");
    let refused = party
        .fails(&["decide", "Hetzner", "Nobody", "accept", "--owner", "DPO", "--reason", "No."]);
    assert!(refused.contains("\"Nobody\""), "{refused}");
    assert_eq!(statuses(&party), ["Hetzner open"]);
}

#[test]
fn an_entry_closes_when_a_newer_list_lacks_the_provider_but_not_when_the_list_is_removed() {
    let party = company(&["Archive", "Vault"]);
    ["Archive", "Vault"].iter().for_each(|name| publish(&party, name, "Name\nAWS\n"));
    party.assess("blinded");
    decide(&party, &["R1"], "mitigate");
    assert_eq!(statuses(&party), ["Amazon mitigating"]);
    let first = party.ok(&["report"]);

    party.ok(&["lists", "remove", "Vault"]);
    assert_eq!(statuses(&party), ["Amazon mitigating hidden"]);
    assert_eq!(party.json(&["risks", "R1"])["hidden"], true);
    publish(&party, "Vault", "Name\nAWS\n");
    assert_eq!(statuses(&party), ["Amazon mitigating"]);

    publish(&party, "Vault", "Name\nScaleway\n");
    let text = party.ok(&["assess"]);
    assert!(
        text.contains("Vault removed AWS.") && text.contains("No longer seen as shared: Amazon."),
        "{text}"
    );
    assert_eq!(statuses(&party), ["Amazon closed"]);
    assert_eq!(party.json(&["risks", "R1"])["status"], "closed");
    assert_ne!(party.ok(&["report"]), first);
    assert_eq!(party.ok(&["report", "--edition", "1"]), first);
}

#[test]
fn a_company_with_no_id_is_matched_by_name_until_the_user_splits_it_or_it_gets_an_id() {
    let party = company(&["Desk", "Mail"]);
    publish(&party, "Desk", "Name\n\"Inkwéll Forms, Inc.\"\n");
    publish(&party, "Mail", "Name\nINKWELL FORMS\n");
    let provider = || party.assess("blinded")["providers"][0].clone();
    assert_eq!((&provider()["matched_by_name"], &provider()["id"]), (&json!(true), &Value::Null));
    party.ok(&["lists", "split", "Inkwell Forms"]);
    assert_eq!(provider(), Value::Null);
    party.ok(&["lists", "confirm", "Inkwell Forms"]);
    assert_eq!(provider()["matched_by_name"], false);

    decide(&party, &["Inkwell Forms"], "accept");
    publish(&party, "Mail", "Name,Website\nInkwell Forms,inkwell.example\n");
    let now = provider();
    assert_eq!(
        (&now["id"], &now["risk"], &now["status"]),
        (&json!("inkwell.example"), &json!("P1"), &json!("accepted"))
    );
}

#[test]
fn companies_of_one_owner_are_a_group_and_services_are_looked_across() {
    let party = company(&["Desk", "Mail"]);
    publish(&party, "Desk", "Name\nMailgun\nHetzner\n");
    publish(&party, "Mail", "Name\nMailjet\n");
    party.ok(&["add", "Hetzner", "--opaque", "--id", "hetzner.com", "--service", "payroll"]);
    party.ok(&["assess", "--service", "payroll"]);
    party.assess("blinded");
    let within = party.json(&["providers"]);
    assert_eq!(
        (&within["providers"], &within["groups"][0]["members"]),
        (&json!([]), &json!(["Mailgun", "Mailjet"]))
    );
    let across = &party.json(&["providers", "--all-services"])["providers"];
    assert_eq!(
        (names(across), &across[0]["services"]),
        (vec!["Hetzner".into()], &json!(["default", "payroll"]))
    );
}

#[test]
fn a_party_seen_only_under_a_secret_pseudonym_has_no_name_or_chain_anywhere() {
    let customer = company(&[]);
    let mut host = Party::new("Hetzner");
    let mut suppliers = ["Billing", "Shipping"].map(Party::new);
    for supplier in &mut suppliers {
        let line = host.ok(&["allow", &supplier.name, &supplier.id()]);
        crate::support::stdout(supplier.shell(&format!("{} --id hetzner.com", line.trim())));
        supplier.ok(&["add", "Stripe", "--public", "stripe.com"]);
        customer.uses(supplier);
    }
    for party in suppliers.iter_mut().chain([&mut host]) {
        party.ok(&["confirm"]);
        party.start();
    }
    let is_whole = |result: &Value| result["focal_points"] == 2;
    let result =
        until_result("both shared parties", "found", || customer.assess("blinded"), is_whole);
    assert_eq!(names(&result["providers"]), ["Stripe"]);
    assert_eq!(result["providers"][0]["somewhere_below"], json!(["Billing", "Shipping"]));
    assert_eq!(
        (&result["providers"][0]["listed_by"], &result["providers"][0]["tier"]),
        (&json!([]), &Value::Null)
    );
    assert_eq!(customer.json(&["providers", "Hetzner"])["reached"], false);
    let reports =
        ["md", "html", "json", "csv", "pia"].map(|format| vec!["report", "--format", format]);
    for args in reports.into_iter().chain([vec!["providers"], vec!["risks"], vec!["history", "1"]])
    {
        assert!(!customer.ok(&args).to_lowercase().contains("hetzner"), "{args:?}");
    }
    assert!(customer.ok(&["risks"]).contains("Shared by Billing and Shipping"));
}

#[test]
fn the_list_of_a_peer_is_followed_only_while_the_peer_is_a_blind_spot() {
    let (customer, mut supplier) = (company(&["Desk"]), Party::new("Inkwell"));
    customer.uses(&supplier);
    supplier.ok(&["confirm"]);
    ["Desk", "Inkwell"].iter().for_each(|name| publish(&customer, name, "Name\nHetzner\n"));
    let chains = json!([["Desk", "Hetzner"], ["Inkwell", "Hetzner"]]);
    assert_eq!(customer.assess("blinded")["providers"][0]["chains"], chains);
    supplier.start();
    let answered = |result: &Value| result["blind_spots"].get("unreachable").is_none();
    let result = crate::support::until("its answer", || customer.assess("blinded"), answered);
    assert_eq!(result["providers"], json!([]));
}

#[test]
fn an_entry_that_rests_on_a_name_outlives_what_other_lists_say_of_that_name() {
    let party = company(&["Desk", "Mail", "Pay"]);
    let (bare, with_id) = ("Name\nQuorvex\n", "Name,Website\nQuorvex,quorvex.example\n");
    for (name, list) in [("Desk", bare), ("Mail", bare), ("Pay", with_id)] {
        publish(&party, name, list);
    }
    party.assess("blinded");
    decide(&party, &["Quorvex"], "accept");
    publish(&party, "Pay", "Name\nStripe\n");
    assert_eq!(statuses(&party), ["Quorvex accepted"]);

    publish(&party, "Desk", with_id);
    assert_eq!(statuses(&party), ["Quorvex accepted"]);
    publish(&party, "Pay", "Name,Website\nQuorvex,other.example\n");
    assert_eq!(statuses(&party), ["Quorvex accepted hidden"]);
}
