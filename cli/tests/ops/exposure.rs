//! What a supplier is told about what its customers can see.

use crate::support::{Party, until};
use crate::{party, start};

/// `text` with its wrapped lines joined.
fn unwrapped(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn status(party: &Party) -> String {
    unwrapped(&party.ok(&["status"]))
}

#[test]
fn allow_says_which_names_the_customer_will_see() {
    let [shop, host] = ["Shop", "Host"].map(party);
    host.ok(&["add", "Cloud", "--public", "cloud.example"]);
    host.ok(&["add", "Vault", "--opaque"]);
    let notes = host.output(&["allow", "Shop", &shop.id()]).stderr;
    let notes = unwrapped(&String::from_utf8(notes).unwrap());
    assert!(notes.contains("list as public: Cloud.") && !notes.contains("Vault"), "{notes}");
    assert!(notes.contains("1 party below you, and 1 unnamed blind spot"), "{notes}");
}

#[test]
fn a_loop_shows_in_the_status_and_is_remembered_across_a_restart() {
    let [mut left, mut right] = ["Left", "Right"].map(party);
    left.uses(&right);
    right.uses(&left);
    assert!(status(&left).contains("not yet known whether"));
    start([&mut left, &mut right]);
    let on_a_loop = |text: &String| {
        text.contains("You are on a loop") && text.contains("(1 at the last count)")
    };
    until("the loop", || status(&left), on_a_loop);

    // With Right gone and no pulls of its own, Left cannot find the loop again.
    left.kill();
    right.kill();
    left.edit(|settings| settings.standing = false);
    let stored = left.home().hindsight().unwrap();
    left.start();
    left.ok(&["service", "add", "other"]);
    assert!(left.stop().success());
    assert_eq!(left.home().hindsight().unwrap()["default"], stored["default"]);
}
