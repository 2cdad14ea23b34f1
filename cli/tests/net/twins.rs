//! A supplier that dials out, and last month's back-up of it started beside it.

use serde_json::json;

use crate::doctor::{assert_says, examine, problem};
use crate::support::{Party, until, until_result};

/// Shop uses Cloud itself and through Billing. The copy of Billing is from before that.
fn shop_billing_and_copy() -> [Party; 3] {
    let (shop, billing) = (Party::new("Shop"), Party::with("Billing", &[]));
    shop.ok(&["add", "Cloud", "--public", "cloud.example"]);
    shop.edit(|settings| settings.choose_ports().unwrap());
    shop.uses_with(&billing, &["--dial", &shop.address()]);
    shop.ok(&["confirm"]);
    billing.ok(&["confirm"]);
    let copy = billing.restored_copy();
    billing.ok(&["add", "Cloud", "--public", "cloud.example"]);
    [shop, billing, copy]
}

#[test]
fn twins_are_a_blind_spot_and_every_side_is_told() {
    let [mut shop, mut billing, mut copy] = shop_billing_and_copy();
    shop.start();
    copy.start();
    until_result(
        "the copy's answer",
        "unknown",
        || shop.assess("standing"),
        |got| got["parties"] == 2,
    );
    billing.start();
    for twin in [&billing, &copy] {
        until("the news", || twin.json(&["status"]), |got| got["twin_seen_by"] == json!(["Shop"]));
        assert!(twin.ok(&["status"]).contains("a second live peer"));
        assert_eq!(twin.output(&["status", "--fail-on", "fault"]).status.code(), Some(3));
        let report = examine(twin);
        assert_eq!(report["ok"], false);
        assert_says(&report["problems"][0]["detail"], "as seen by Shop");
        until("the log line", || twin.log(), |log| log.contains("a second live peer"));
        assert!(!twin.log().contains("Shop"), "{}", twin.log());
    }
    for mode in ["blinded", "standing"] {
        assert_says(&shop.assess(mode)["branches"][0]["failure"]["detail"], "two live peers");
    }
    assert_says(&problem(&shop, "identity")["remedy"], "stop all of its peers but one");
    assert!(shop.ok(&["status"]).contains("two live peers"));

    copy.stop();
    until("the all-clear", || billing.json(&["status"]), |got| got["twin_seen_by"] == json!([]));
    assert_eq!(shop.assess("blinded")["verdict"], "found");
    assert_eq!(examine(&shop)["ok"], true);
}

#[test]
fn a_customer_with_no_running_peer_waits_for_the_second_twin() {
    let [shop, mut billing, mut copy] = shop_billing_and_copy();
    billing.start();
    copy.start();
    for mode in ["blinded", "standing"] {
        assert_says(&shop.assess(mode)["branches"][0]["failure"]["detail"], "two live peers");
    }
    assert_eq!(problem(&shop, "identity")["cause"], "twins");
}
