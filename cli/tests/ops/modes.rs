//! The mode of an assessment that names none.

use cusp_node::home::{Listing, SubProcessor};
use cusp_protocol::PublicId;
use serde_json::json;

use crate::support::Party;
use crate::{assert_has, await_standing, party, start};

fn note(result: &serde_json::Value) -> &str {
    result["note"].as_str().unwrap_or_default()
}

fn list_public(party: &Party, count: usize) {
    party.edit(|settings| {
        for n in 0..count {
            let child =
                SubProcessor::new(Listing::Public, PublicId::new(&format!("p{n}.example")).ok());
            settings.service_mut("default").unwrap().add(&format!("P{n}"), child).unwrap();
        }
    });
}

fn allow_one_query(party: &Party) {
    party.edit(|settings| {
        settings.limits.query_burst = 1;
        settings.limits.queries_per_minute = 1;
    });
}

#[test]
fn above_50_parties_the_standing_result_is_reported() {
    let [mut shop, mut mail] = ["Shop", "Mail"].map(party);
    shop.uses(&mail);
    list_public(&mail, 49);
    start([&mut shop, &mut mail]);
    await_standing(&shop, &json!({"parties": 50}));
    assert_has(&shop.json(&["assess"]), &json!({"mode": "blinded", "parties": 50, "note": null}));

    // The party's own list counts at once.
    shop.ok(&["add", "One more", "--public", "more.example"]);
    let result = shop.json(&["assess"]);
    assert_has(&result, &json!({"mode": "standing", "parties": 51}));
    assert!(note(&result).contains("more than 50 parties"), "{result}");
    assert!(shop.ok(&["assess"]).contains("This is the standing result"));

    shop.ok(&["service", "set", "default", "--default-mode", "blinded"]);
    assert_has(&shop.json(&["assess"]), &json!({"mode": "blinded", "parties": 51}));
}

#[test]
fn a_walk_that_hits_a_limit_falls_back_on_standing() {
    let [mut shop, mut mail] = ["Shop", "Mail"].map(party);
    shop.uses(&mail);
    allow_one_query(&mail);
    start([&mut shop, &mut mail]);
    await_standing(&shop, &json!({"verdict": "clear"}));
    assert_has(&shop.json(&["assess"]), &json!({"mode": "blinded", "verdict": "clear"}));
    let result = shop.json(&["assess"]);
    assert_has(&result, &json!({"mode": "standing", "parties": 1}));
    assert!(note(&result).contains("hit a limit"), "{result}");
}

#[test]
fn falling_back_never_hides_what_the_walk_has_found() {
    // An epoch of a week keeps the standing result from catching up.
    let flags = ["--listen", "/ip4/127.0.0.1/tcp/0", "--epoch", "604800"];
    let mut parties = ["Shop", "Left", "Right", "Busy"].map(|name| Party::with(name, &flags));
    let [shop, left, right, busy] = &mut parties;
    for supplier in [&left, &right, &busy] {
        supplier.ok(&["confirm"]);
        shop.uses(supplier);
    }
    shop.ok(&["confirm"]);
    allow_one_query(busy);
    start([shop, left, right, busy]);
    await_standing(shop, &json!({"verdict": "clear"}));

    shop.assess("blinded");
    list_public(left, 1);
    list_public(right, 1);
    let result = shop.json(&["assess"]);
    assert_has(&result, &json!({"mode": "blinded", "verdict": "found", "focal_points": 1}));
    assert!(note(&result).contains("older standing result"), "{result}");
}

#[test]
fn standing_waits_for_a_supplier_that_was_just_added() {
    let mut parties = ["Shop", "Mail"].map(Party::new);
    parties.iter().for_each(|party| drop(party.ok(&["confirm"])));
    let [shop, mail] = &mut parties;
    start([shop, mail]);
    assert_has(&shop.assess("standing"), &json!({"verdict": "clear", "parties": 0}));
    shop.uses(mail);
    assert_has(&shop.assess("standing"), &json!({"verdict": "clear", "parties": 1}));
}

#[test]
fn with_standing_off_the_user_is_told_how_to_get_it() {
    let shop = party("Shop");
    shop.edit(|settings| settings.standing = false);
    assert!(shop.fails(&["assess", "--mode", "standing"]).contains("standing = true"));
    assert_has(&shop.json(&["assess"]), &json!({"mode": "blinded"}));
}
