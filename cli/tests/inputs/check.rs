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
