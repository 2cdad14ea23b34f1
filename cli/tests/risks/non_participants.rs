//! Two peers that use one party that runs none.

use serde_json::{Value, json};

use crate::support::{Party, until_result};

/// A customer, and its two running suppliers, which list `id` with these flags before it.
fn network(flags: &[&str], id: &str) -> (Party, [Party; 2]) {
    let customer = Party::new("Shop");
    let suppliers = ["Billing", "Shipping"].map(|name| {
        let mut supplier = Party::new(name);
        supplier.ok(&[&["add", "Host"], flags, &[id]].concat());
        customer.uses(&supplier);
        supplier.ok(&["confirm"]);
        supplier.start();
        supplier
    });
    customer.ok(&["confirm"]);
    (customer, suppliers)
}

fn assess(customer: &Party, mode: &str, verdict: &str) -> Value {
    let answered = |result: &Value| result["blind_spots"].get("unreachable").is_none();
    until_result("both suppliers answer", verdict, || customer.assess(mode), answered)
}

#[test]
fn listed_as_public_it_is_one_focal_point_that_the_catalogue_names() {
    let (customer, _suppliers) = network(&["--public"], "hetzner.com");
    for mode in ["blinded", "standing"] {
        let result = assess(&customer, mode, "found");
        assert_eq!((&result["verdict"], &result["focal_points"]), (&json!("found"), &json!(1)));
        assert_eq!(result["blind_spots"], json!({"public": 1}));
        assert_eq!(result["findings"][0]["via"], json!(["Billing", "Shipping"]));
        assert_eq!(result["findings"][0]["named"][0]["id"], "hetzner.com");
    }
    assert!(customer.ok(&["report"]).contains("Hetzner"));
}

#[test]
fn an_id_outside_the_catalogue_is_named_once_the_customer_has_it_on_a_list() {
    let (customer, _suppliers) = network(&["--public"], "small-host.org");
    let result = assess(&customer, "blinded", "found");
    assert_eq!(result["focal_points"], 1);
    assert_eq!(result["findings"][0].get("named"), None);

    customer.ok(&["add", "Small Host", "--public", "small-host.org", "--service", "payroll"]);
    assert_eq!(
        assess(&customer, "blinded", "found")["findings"][0]["named"][0]["name"],
        "Small Host"
    );
}

#[test]
fn listed_as_opaque_it_is_two_blind_spots_and_no_rule_counts_as_kept() {
    let (customer, _suppliers) = network(&["--opaque", "--id"], "hetzner.com");
    customer.ok(&["label", "Billing", "key"]);
    customer.ok(&["label", "Shipping", "ciphertext"]);
    customer.ok(&["rule", "add", "key", "ciphertext"]);
    for mode in ["blinded", "standing"] {
        let result = assess(&customer, mode, "unknown");
        assert_eq!((&result["verdict"], &result["focal_points"]), (&json!("unknown"), &json!(0)));
        assert_eq!(result["blind_spots"], json!({"opaque": 2}));
        assert_eq!(result["rules"][0]["outcome"], "unverified");
    }
}
