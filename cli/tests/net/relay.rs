//! `cusp relay`, from set-up to revoking.

use std::fs::File;

use cusp_node::control::Client;
use cusp_node::platform::{self, Signal};

use crate::doctor::{assert_says, examine, problem};
use crate::support::{Party, Process, eventually, stdout, until};

pub fn start(relay: &Party) -> Process {
    let log = File::create(relay.scratch("log")).unwrap();
    let process = Process(relay.command(&["relay"]).stderr(log).spawn().unwrap());
    eventually("the relay start", || Client::connect(&relay.home())?.reload());
    process
}

#[test]
fn two_closed_parties_meet_at_a_relay_that_lists_both() {
    let (relay, shop) = (Party::new("Relay"), Party::with("Shop", &[]));
    let mut cloud = Party::with("Cloud", &[]);
    let place = relay.ok(&["relay", "allow", "Cloud", &cloud.id()]);
    cloud.edit(|settings| settings.listen = vec![place.trim().parse().unwrap()]);
    shop.uses(&cloud);
    shop.ok(&["confirm"]);
    cloud.ok(&["confirm"]);
    assert_says(&problem(&shop, "reachable")["remedy"], "cusp relay");

    let mut process = start(&relay);
    cloud.start();
    let unlisted = problem(&shop, "allowed");
    stdout(relay.shell(unlisted["command"].as_str().unwrap()));
    let report = until("all well", || examine(&shop), |report| report["ok"] == true);
    assert_eq!(report["partners"][1]["relayed"], true);
    assert_eq!(shop.assess("blinded")["verdict"], "clear");
    assert!(!relay.log().contains(&cloud.id()), "the log should not say who uses the relay");

    if cfg!(unix) {
        platform::signal(process.0.id(), Signal::Reload).unwrap();
        until("the reload", || relay.log(), |log| log.contains("reloaded"));
    }

    relay.ok(&["revoke", "Cloud"]);
    let result = shop.assess("blinded");
    assert_says(&result["branches"][0]["failure"]["detail"], "not connected to the relay");

    platform::signal(process.0.id(), Signal::Terminate).unwrap();
    assert!(process.0.wait().unwrap().success());
}

#[test]
fn a_relay_needs_a_port_and_a_home_to_itself() {
    assert!(Party::with("Closed", &[]).fails(&["relay"]).contains("open port"));

    let (mut party, relay) = (Party::new("Shop"), Party::new("Relay"));
    party.ok(&["confirm"]);
    assert!(party.fails(&["relay", "allow", "X", &relay.id()]).contains("party's home"));
    party.start();
    assert!(party.fails(&["relay"]).contains("home to itself"));

    let _running = start(&relay);
    assert!(relay.fails(&["assess"]).contains("`cusp relay` is running"));
    let second = Party::with("Second", &["--listen", &relay.address()]);
    assert!(second.fails(&["relay"]).contains("already in use"));
}

#[test]
fn a_peer_given_as_a_relay_is_found_out() {
    let (mut peer, cloud) = (Party::new("Peer"), Party::with("Cloud", &[]));
    peer.ok(&["allow", "Cloud", &cloud.id()]);
    peer.start();
    let place = format!("{}/p2p/{}/p2p-circuit", peer.address(), peer.id());
    cloud.edit(|settings| settings.listen = vec![place.parse().unwrap()]);
    assert_says(&problem(&cloud, "reservation")["detail"], "does not act as a relay");
}
