//! A running peer puts the register right when a walk has left it behind.

use serde_json::Value;

use crate::support::{Party, until, until_result};

/// A customer and two suppliers that both list one host. Only the customer's peer runs.
fn network() -> (Party, [Party; 2]) {
    let party = |name| Party::with(name, &["--listen", "/ip4/127.0.0.1/tcp/0", "--epoch", "3"]);
    let mut customer = party("Shop");
    let suppliers = ["Billing", "Shipping"].map(party);
    for supplier in &suppliers {
        supplier.ok(&["add", "Host", "--public", "hetzner.com"]);
        supplier.ok(&["confirm"]);
        customer.uses(supplier);
    }
    customer.ok(&["confirm"]);
    customer.start();
    (customer, suppliers)
}

fn await_register(customer: &Party) {
    let is_found = |risks: &Value| risks["verdict"] == "found" && risks["outdated"] == false;
    let risks = until("the finding in the register", || customer.json(&["risks"]), is_found);
    assert_eq!(risks["providers"][0]["title"], "Hetzner");
}

#[test]
fn after_a_walk_while_a_supplier_was_down() {
    let (customer, mut suppliers) = network();
    suppliers[0].start();
    assert_eq!(customer.assess("blinded")["verdict"], "unknown");
    suppliers[1].start();
    await_register(&customer);
}

#[test]
fn after_a_walk_that_saw_a_passing_change_and_after_a_new_public_id() {
    let (customer, mut suppliers) = network();
    suppliers.iter_mut().for_each(Party::start);
    await_register(&customer);
    suppliers[0].ok(&["remove", "Host"]);
    until_result(
        "the change",
        "unknown",
        || customer.assess("blinded"),
        |result| result["parties"] == 3,
    );
    suppliers[0].ok(&["add", "Host", "--public", "hetzner.com"]);
    await_register(&customer);

    customer
        .edit(|settings| settings.public_id = cusp_protocol::PublicId::new("shop.example").ok());
    await_register(&customer);
}
