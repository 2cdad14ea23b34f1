//! From nothing to a first result.

use serde_json::{Value, json};

use crate::support::{Party, stdout};
use crate::{assert_has, await_standing, diamond, party, party_with, start};

fn one_focal_point() -> Value {
    json!({
        "verdict": "found", "exact": true, "parties": 3, "focal_points": 1, "blind_spots": {},
        "findings": [{"via": ["Left", "Right"], "focal_points": 1, "downstream": 0}],
    })
}

#[test]
fn four_homes_form_a_diamond_with_the_commands_alone() {
    // Default epochs: the first one must do, since the next is up to ten minutes away.
    let mut parties = ["Top", "Left", "Right", "Cloud"].map(Party::new);
    let [top, left, right, cloud] = &mut parties;
    top.uses(left);
    top.uses(right);
    left.uses(cloud);
    right.uses(cloud);
    for party in [&top, &left, &right, &cloud] {
        party.ok(&["confirm"]);
    }
    start([top, left, right, cloud]);

    for mode in ["blinded", "standing"] {
        let result = top.assess(mode);
        assert_has(&result, &one_focal_point());
        assert_has(&result, &json!({"mode": mode, "service": "default", "note": null}));
    }
    assert!(top.ok(&["assess"]).contains("Via Left and Right: 1 focal point"));
    assert_has(&cloud.assess("blinded"), &json!({"verdict": "clear", "parties": 0}));

    let exit =
        |party: &Party, verdict| party.output(&["assess", "--fail-on", verdict]).status.code();
    assert_eq!([exit(top, "found"), exit(top, "unknown")], [Some(3), Some(3)]);
    assert_eq!(exit(left, "unknown"), Some(0));
    assert_has(&top.json(&["history"])["history"][0], &one_focal_point());
}

#[test]
fn assess_starts_a_peer_for_the_run_and_leaves_none() {
    let [top, mut left, mut right, mut cloud] = diamond();
    start([&mut left, &mut right, &mut cloud]);
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| assert_has(&top.assess("blinded"), &one_focal_point()));
        }
    });
    await_standing(&top, &one_focal_point());
    assert_eq!((top.status().running, top.home().peer_pid()), (false, None));
    // Top connected only to ask, so a line about its connection would time its query.
    assert!(!left.log().contains("Top") && !left.log().contains(&top.id()), "{}", left.log());
}

#[test]
fn a_supplier_with_no_open_port_dials_its_customer() {
    let customer = party("Shop");
    let mut supplier = party_with("Hidden", &[]);
    supplier.ok(&["confirm"]);
    let line = supplier.ok(&["allow", "Shop", &customer.id(), "--dial", &customer.address()]);
    assert_eq!(line, format!("cusp add Hidden /p2p/{}\n", supplier.id()));
    stdout(customer.shell(&line));
    supplier.start();
    assert!(supplier.status().listen.is_empty());
    assert_has(&customer.assess("blinded"), &json!({"verdict": "clear", "parties": 1}));
}

#[test]
fn the_printed_line_runs_as_it_is_whatever_the_names() {
    let customer = party("Shop");
    // On Windows the tests have only `cmd.exe`, which cannot read all that is quoted for PowerShell.
    let name = if cfg!(windows) {
        "O'Brien & Söhne (云)"
    } else {
        "O'Brien & \"Söhne\" $(exit 9) `x` 云"
    };
    let mut supplier = party(name);
    let service = "--service=-card payments";
    let pasted = format!(" “{}”\r\n", customer.id());
    let line = supplier.ok(&["allow", "Shop", &pasted, service]);
    supplier.ok(&["confirm", service]);
    stdout(customer.shell(&line));
    supplier.start();
    let result = customer.assess("blinded");
    assert_has(&result, &json!({"verdict": "clear", "parties": 1}));
    assert_eq!(result["branches"][0]["name"], name);
}

#[test]
fn the_printed_address_is_never_a_wildcard_or_port_0() {
    let customer = party("Shop");
    for flags in [&["--listen", "/ip4/0.0.0.0/tcp/0"][..], &[]] {
        let line = Party::with("Mail", flags).ok(&["allow", "Shop", &customer.id()]);
        assert!(line.starts_with("cusp add Mail /ip4/"), "{line}");
        assert!(!line.contains("/0.0.0.0/") && !line.contains("/tcp/0/"), "{line}");
    }
    let relay = format!("/ip4/127.0.0.1/tcp/4001/p2p/{}/p2p-circuit", party("Relay").id());
    let supplier = Party::with("Mail", &["--listen", &relay]);
    let line = supplier.ok(&["allow", "Shop", &customer.id()]);
    assert_eq!(line, format!("cusp add Mail {relay}/p2p/{}\n", supplier.id()));
}

#[test]
fn a_list_is_a_blind_spot_until_it_is_confirmed() {
    let mut supplier = party_with("Mail", &["--listen", "/ip4/127.0.0.1/tcp/0"]);
    let customer = party("Shop");
    customer.uses(&supplier);
    supplier.start();
    let unconfirmed = json!({"verdict": "unknown", "blind_spots": {"unconfirmed": 1}});
    assert_has(&customer.assess("blinded"), &unconfirmed);
    supplier.ok(&["confirm"]);
    assert_has(&customer.assess("blinded"), &json!({"verdict": "clear"}));
}

#[test]
fn a_provider_that_two_peers_list_as_public_is_named() {
    let [top, mut left, mut right] = ["Top", "Left", "Right"].map(party);
    top.uses(&left);
    top.uses(&right);
    left.ok(&["add", "Payments", "--public", "https://www.stripe.com/legal"]);
    right.ok(&["add", "Cards", "--public", "STRIPE.com"]);
    start([&mut left, &mut right]);
    let result = top.assess("blinded");
    assert_has(&result, &json!({"focal_points": 1, "blind_spots": {"public": 1}}));
    assert_has(&result["findings"][0]["named"][0], &json!({"id": "stripe.com", "name": "Stripe"}));
}
