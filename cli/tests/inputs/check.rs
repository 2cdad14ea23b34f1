use serde_json::json;

use crate::Desk;

const GRAPH: &str = "customer,supplier,data\nShop,Vault,key\nShop,Store,ciphertext\n\
                     Vault,Cloud,\nStore,Cloud,\n";

#[test]
fn check_ranks_focal_points_and_tests_rules_with_no_home() {
    let desk = Desk::empty();
    desk.write("g.csv", GRAPH);
    let result = desk.json(&["check", "g.csv", "--apart", "Key,ciphertext"]);
    assert_eq!((&result["verdict"], &result["parties"]), (&json!("found"), &json!(3)));
    let cloud = json!({"name": "Cloud", "id": "cloud", "used_by": 2, "via": ["Store", "Vault"]});
    assert_eq!(result["ranking"], json!([cloud]));
    assert_eq!(result["providers"][0]["chains"], json!([["Store", "Cloud"], ["Vault", "Cloud"]]));
    assert_eq!(result["rules"][0]["outcome"], "breached");
    assert_eq!(desk.json(&["check", "g.csv", "--source", "vault"])["verdict"], "clear");
    assert!(desk.ok(&["check", "g.csv"]).contains("Cloud (used by 2)"));
    assert_eq!(desk.run(&["check", "g.csv", "--fail-on", "found"]).status.code(), Some(3));
}

#[test]
fn an_error_names_the_file_and_line() {
    let desk = Desk::empty();
    desk.write("g.csv", "customer,supplier\nShop\n");
    assert!(desk.error(&["check", "g.csv"]).starts_with("error: g.csv: line 2: "));
}

#[test]
fn a_doubt_reaches_the_verdict_the_json_and_the_annex() {
    let desk = Desk::empty();
    desk.write("g.csv", &GRAPH.replace("Store,Cloud", "Store,Cloud Ltd"));
    let result = desk.json(&["check", "g.csv"]);
    assert_eq!((&result["verdict"], &result["exact"]), (&json!("unknown"), &json!(false)));
    assert!(result["doubts"][0].as_str().unwrap().contains("may be one company"));
    assert!(desk.ok(&["check", "g.csv"]).contains("may be one company"));
    desk.write("r.json", &result.to_string());
    for format in ["md", "html", "json", "pia"] {
        let annex = desk.ok(&["report", "--from", "r.json", "--format", format]);
        assert!(annex.contains("may be one company"), "{format}");
    }
}

#[test]
fn no_report_is_made_of_a_result_that_contradicts_itself() {
    let desk = Desk::empty();
    desk.write("g.csv", GRAPH);
    let (found, clear) =
        (desk.json(&["check", "g.csv"]), desk.json(&["check", "g.csv", "--source", "vault"]));
    for (honest, field, value) in [
        (&found, "verdict", json!("clear")),
        (&found, "verdict", json!("unknown")),
        (&found, "findings", json!([])),
        (&found, "focal_points", json!(0)),
        (&found, "parties", json!(0)),
        (&found, "blind_spots", json!({"opaque": 1})),
        (&clear, "verdict", json!("found")),
        (&clear, "focal_points", json!(2)),
        (&clear, "loop", json!(true)),
        (&clear, "doubts", json!(["A row was left out."])),
        (&clear, "branches", json!([{"name": "A", "parties": 1, "blind_spots": {"limit": 1}}])),
    ] {
        let mut edited = honest.clone();
        edited[field] = value;
        desk.write("r.json", &edited.to_string());
        assert!(desk.error(&["report", "--from", "r.json"]).contains("contradict"), "{field}");
    }
}

/// One provider with two contracts, each for a critical function.
fn write_register(desk: &Desk) {
    desk.write("dora/b_05.01.csv", "c0010,c0050,c0110\nA,Core,A\n");
    desk.write("dora/b_05.02.csv", "c0010,c0030,c0050,c0060\nC1,A,1,A\nC2,A,1,A\n");
    desk.write("dora/b_02.02.csv", "c0010,c0030,c0050\nC1,A,F1\nC2,A,F2\n");
    desk.write("dora/b_06.01.csv", "c0010,c0030,c0050\nF1,Payments,Yes\nF2,Ledger,Yes\n");
}

#[test]
fn a_register_shows_what_rests_on_one_provider() {
    let desk = Desk::empty();
    write_register(&desk);
    assert!(desk.ok(&["check", "dora"]).contains("Core carries 2 contracts (C1, C2)"));
    let result = desk.json(&["check", "dora"]);
    assert_eq!(result["concentrations"][0]["critical_functions"], json!(["Ledger", "Payments"]));
    desk.write("r.json", &result.to_string());
    assert!(desk.ok(&["report", "--from", "r.json"]).contains("Ledger, Payments"));
}
