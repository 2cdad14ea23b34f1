//! What is different on Windows: how a peer is stopped, and how `on_change` runs.

use std::fs;

use cusp_node::platform::quote;

use crate::party;
use crate::support::{CUSP, until};

#[test]
fn a_peer_stops_cleanly_when_asked_and_its_pid_can_be_read_meanwhile() {
    let mut shop = party("Shop");
    shop.start();
    assert_eq!(shop.home().proven_peer_pid(), Some(shop.pid()));
    assert!(shop.fails(&["run"]).contains(&shop.pid().to_string()));
    assert!(shop.stop().success());
    assert!(shop.log().contains("stopped"));
    assert!(!shop.path.join("control.pipe").exists());
}

#[test]
fn a_killed_peer_leaves_nothing_in_the_way_of_the_next() {
    let mut shop = party("Shop");
    shop.start();
    shop.kill();
    until("the lock free", || shop.home().peer_pid(), Option::is_none);
    assert_eq!(shop.output(&["status", "--fail-on", "down"]).status.code(), Some(3));
    shop.start();
    assert_eq!(shop.assess("blinded")["verdict"], "clear");
}

#[test]
fn a_command_that_hangs_is_killed_with_its_children() {
    // Another party's peer stands in for a program that never ends.
    let (mut shop, other) = (party("Shop"), party("Other"));
    let home = quote(other.path.to_str().unwrap());
    let script = format!("@{} --home {home} run\r\n", quote(CUSP));
    fs::write(shop.path.join("hang.cmd"), script).unwrap();
    shop.edit(|settings| {
        settings.on_change = Some("hang.cmd".into());
        settings.on_change_timeout_seconds = 15.0;
    });
    shop.start();
    until("the command start", || other.home().peer_pid(), Option::is_some);
    until("the warning", || shop.log(), |log| log.contains("on_change was killed"));
    until("the child gone", || other.home().peer_pid(), Option::is_none);
}
