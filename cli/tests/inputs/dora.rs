use serde_json::{Value, json};

use crate::Desk;

/// Core and Cards, each with a contract for a critical function, and then `chains`.
fn write_register(desk: &Desk, chains: &str) {
    let providers = "A,Core,DE,A\nB,Cards,FR,B\nX,Cloud IE,IE,P\nY,Cloud LU,LU,P\nP,Cloud,US,P\n";
    desk.write("dora/b_05.01.csv", &format!("c0010,c0050,c0080,c0110\n{providers}"));
    desk.write("dora/b_05.02.csv", &format!("c0010,c0030,c0050,c0060\nC1,A,1,\nC2,B,1,\n{chains}"));
    desk.write("dora/b_02.02.csv", "c0010,c0030,c0050\nC1,A,F1\nC2,B,F2\n");
    desk.write("dora/b_06.01.csv", "c0010,c0030,c0050\nF1,Payments,Yes\nF2,Ledger,Yes\n");
}

const DIAMOND: &str = "C1,X,2,A\nC2,Y,2,B\n";

fn assert_is_cloud(provider: &Value) {
    assert_eq!(provider["chains"], json!([["Cards", "Cloud"], ["Core", "Cloud"]]));
    assert_eq!(provider["contracts"], json!(["C1", "C2"]));
    assert_eq!(provider["critical_functions"], json!(["Ledger", "Payments"]));
    assert_eq!(provider["countries"], json!(["IE", "LU"]));
}

#[test]
fn check_and_its_report_show_a_providers_chains_and_contracts() {
    let desk = Desk::empty();
    write_register(&desk, DIAMOND);
    let result = desk.json(&["check", "dora"]);
    assert_is_cloud(&result["providers"][0]);
    assert_eq!(result["concentrations"][0]["companies"], json!(["Cloud IE", "Cloud LU"]));
    assert!(desk.ok(&["check", "dora"]).contains("carries 2 contracts (C1, C2)"));
    desk.write("r.json", &result.to_string());
    assert!(desk.ok(&["report", "--from", "r.json"]).contains("Ledger, Payments"));
}

#[test]
fn an_imported_register_gets_providers_and_follows_its_next_version() {
    let desk = Desk::with_party();
    write_register(&desk, DIAMOND);
    assert_eq!(desk.json(&["import", "dora"])["changes"]["added"], json!(["Core", "Cards"]));
    let settings = desk.settings();
    desk.ok(&["import", "dora"]);
    assert_eq!(desk.settings(), settings);
    desk.ok(&["confirm"]);
    assert_eq!(desk.json(&["assess"])["verdict"], "found");
    assert_is_cloud(&desk.json(&["providers"])["providers"][0]);

    // Cards drops Cloud LU, which stays among the providers with no chain.
    write_register(&desk, "C1,X,2,A\n");
    desk.ok(&["import", "dora"]);
    let result = desk.json(&["assess"]);
    assert_eq!(result["findings"], json!([]));
    assert!(result["doubts"][0].as_str().unwrap().contains("\"Cloud LU\" is in no chain"));
}

#[test]
fn two_direct_providers_of_one_group_stay_two_and_are_shared() {
    let desk = Desk::with_party();
    write_register(&desk, "C3,X,1,\n");
    desk.ok(&["import", "dora"]);
    write_register(&desk, "C3,X,1,\nC4,Y,1,\n");
    assert_eq!(desk.json(&["import", "dora"])["changes"]["added"], json!(["Cloud LU"]));
    assert_eq!(desk.json(&["import", "dora"])["changes"]["updated"], json!([]));
    desk.ok(&["confirm"]);
    assert_eq!(desk.json(&["assess"])["findings"][0]["via"], json!(["Cloud IE", "Cloud LU"]));
}

#[test]
fn a_group_that_the_users_own_ids_keep_apart_is_a_doubt() {
    let desk = Desk::with_party();
    desk.ok(&["add", "Cloud IE", "--opaque", "--id", "ie.example"]);
    desk.ok(&["add", "Cloud LU", "--opaque", "--id", "lu.example"]);
    write_register(&desk, "C3,X,1,\nC4,Y,1,\n");
    desk.ok(&["import", "dora"]);
    assert!(desk.json(&["assess"])["doubts"][0].as_str().unwrap().contains("are one group"));
}

#[test]
fn a_register_adds_to_what_the_user_has_entered_and_takes_nothing_from_it() {
    let desk = Desk::with_party();
    desk.ok(&["add", "Core", "--opaque", "--id", "core.example"]);
    desk.write("core.csv", "Name\nStripe\n");
    desk.ok(&["import", "core.csv", "--of", "Core"]);
    write_register(&desk, DIAMOND);
    desk.ok(&["import", "dora"]);
    let rows = desk.json(&["lists", "show", "Core"])["rows"].clone();
    assert_eq!((&rows[0]["name"], &rows[1]["name"]), (&json!("Stripe"), &json!("Cloud")));
    assert!(desk.error(&["import", "dora", "--public"]).contains("DORA register"));
}
