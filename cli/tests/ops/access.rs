//! Who gets an answer, and how much of one.

use serde_json::{Value, json};

use crate::support::Party;
use crate::{assert_has, await_standing, party, start};

/// A supplier whose answer shows, since it has a sub-processor.
fn supplier() -> Party {
    let supplier = party("Mail");
    supplier.ok(&["add", "Cloud", "--public", "cloud.example"]);
    supplier
}

fn answered() -> Value {
    json!({"parties": 2, "blind_spots": {"public": 1}})
}

fn shut_out() -> Value {
    json!({"verdict": "unknown", "parties": 0, "findings": [], "blind_spots": {"refused": 1}})
}

fn list(customer: &Party, supplier: &Party, name: &str, service: &str) {
    let address = format!("{}/p2p/{}", supplier.address(), supplier.id());
    customer.ok(&["add", name, &address, "--their-service", service]);
}

#[test]
fn a_stranger_gets_no_entry() {
    let (mut supplier, stranger) = (supplier(), party("Stranger"));
    supplier.start();
    list(&stranger, &supplier, "Mail", "default");
    assert_has(&stranger.assess("blinded"), &shut_out());
    await_standing(&stranger, &shut_out());
    assert_eq!(supplier.status().totals["bytes_received"], 0);
}

#[test]
fn a_revoked_customer_gets_no_entry_from_the_moment_that_the_command_returns() {
    let (mut supplier, mut customer) = (supplier(), party("Shop"));
    customer.uses(&supplier);
    supplier.ok(&["allow", "The same shop", &customer.id(), "--service", "other"]);
    start([&mut customer, &mut supplier]);
    assert_has(&customer.assess("blinded"), &answered());
    await_standing(&customer, &answered());

    supplier.ok(&["revoke", "shop"]);
    assert_has(&customer.assess("blinded"), &shut_out());
    await_standing(&customer, &shut_out());
    assert!(supplier.status().services.iter().all(|service| service.customers.is_empty()));

    customer.uses(&supplier);
    assert_has(&customer.assess("blinded"), &answered());
}

#[test]
fn a_customer_of_another_service_gets_no_entry_and_cannot_tell_which_exist() {
    let (mut supplier, customer) = (supplier(), party("Shop"));
    supplier.ok(&["allow", "Shop", &customer.id(), "--service", "newsletter"]);
    supplier.start();
    let refusals = ["default", "no such service"].map(|service| {
        list(&customer, &supplier, "Mail", service);
        let results = [customer.assess("blinded"), await_standing(&customer, &shut_out())];
        assert_has(&results[0], &shut_out());
        customer.ok(&["remove", "Mail"]);
        results.map(|result| result["branches"].clone())
    });
    assert_eq!(refusals[0], refusals[1]);
}

#[test]
fn a_customer_over_its_quota_is_refused_while_others_and_standing_are_served() {
    let (mut supplier, mut greedy, modest) = (supplier(), party("Greedy"), party("Modest"));
    greedy.uses(&supplier);
    modest.uses(&supplier);
    supplier.edit(|settings| {
        settings.limits.query_burst = 2;
        settings.limits.queries_per_minute = 1;
    });
    start([&mut greedy, &mut supplier]);
    let over = json!({"verdict": "unknown", "parties": 0, "blind_spots": {"limit": 1}});
    for wanted in [&answered(), &answered(), &over] {
        assert_has(&greedy.assess("blinded"), wanted);
    }
    assert_has(&modest.assess("blinded"), &answered());

    // A change shows that later epochs are served too.
    supplier.ok(&["add", "Archive", "--public", "archive.example"]);
    await_standing(&greedy, &json!({"parties": 3, "blind_spots": {"public": 2}}));
}

#[test]
fn paper_is_answered_only_once_it_is_switched_on() {
    let (mut supplier, customer) = (supplier(), party("Shop"));
    customer.uses(&supplier);
    supplier.start();
    assert_has(&customer.assess("paper"), &shut_out());
    supplier.ok(&["service", "set", "default", "--modes", "blinded,paper"]);
    assert_has(&customer.assess("paper"), &answered());
}
