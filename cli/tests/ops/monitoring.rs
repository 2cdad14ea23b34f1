//! What a peer does when it is left alone.

use std::fs;
use std::io::{Read, Write};
use std::net::TcpStream;

use cusp_node::platform;
use serde_json::{Value, json};

use crate::support::{Party, eventually, until};
use crate::{assert_has, party};

/// An `on_change` command that adds its input to the file `changes`.
const APPEND_TO_CHANGES: &str = if cfg!(windows) {
    r#"%SystemRoot%\System32\find.exe "verdict" >> changes"#
} else {
    "cat >> changes"
};

fn announced(party: &Party) -> Vec<Value> {
    let lines = fs::read_to_string(party.path.join("changes")).unwrap_or_default();
    lines.lines().filter_map(|line| serde_json::from_str(line).ok()).collect()
}

fn await_epochs(party: &Party, count: usize) {
    let time = || party.status().services.remove(0).standing.map(|record| record.as_of);
    for _ in 0..count {
        let before = time();
        until("another epoch", time, |now| *now != before);
    }
}

#[test]
fn each_change_is_recorded_and_announced_once() {
    let mut shop = party("Shop");
    shop.edit(|settings| {
        settings.epoch_seconds = 0.2;
        settings.on_change = Some(APPEND_TO_CHANGES.into());
    });
    shop.start();
    await_epochs(&shop, 3);
    shop.ok(&["add", "Mail", "--opaque"]);
    until("two changes", || announced(&shop), |changes| changes.len() >= 2);

    assert!(shop.stop().success());
    shop.start();
    await_epochs(&shop, 3);
    let changes = announced(&shop);
    assert_eq!(changes.len(), 2, "{changes:#?}");
    assert_has(&changes[0], &json!({"mode": "standing", "verdict": "clear", "record": 1}));
    assert_has(&changes[1], &json!({"verdict": "unknown", "service": "default", "record": 2}));
    assert_eq!(shop.json(&["history"])["history"].as_array().unwrap().len(), 2);
}

#[test]
fn a_change_deep_in_the_chain_is_announced_with_the_breach_that_it_brings() {
    let [mut top, mut left, mut right, mut cloud] = crate::diamond();
    right.ok(&["remove", "Cloud"]);
    top.edit(|settings| {
        settings.on_change = Some(APPEND_TO_CHANGES.into());
        let service = settings.service_mut("default").unwrap();
        service.rules.push(["key".into(), "ciphertext".into()]);
        service.subprocessors.get_mut("Left").unwrap().data = vec!["key".into()];
        service.subprocessors.get_mut("Right").unwrap().data = vec!["ciphertext".into()];
    });
    crate::start([&mut top, &mut left, &mut right, &mut cloud]);
    let with = |verdict| announced(&top).into_iter().find(|change| change["verdict"] == verdict);
    assert_eq!(until("clear", || with("clear"), Option::is_some).unwrap()["breaches"], json!([]));
    assert_eq!(with("found"), None, "nothing is shared yet");
    right.uses(&cloud);
    let found = until("found", || with("found"), Option::is_some).unwrap();
    assert_eq!(found["breaches"][0]["via"], json!(["Left", "Right"]));
}

#[test]
#[cfg_attr(windows, ignore = "it needs sh; windows.rs has its like")]
fn a_command_that_hangs_is_killed_with_its_children() {
    let mut shop = party("Shop");
    shop.edit(|settings| {
        settings.on_change = Some("sleep 600 & echo $! > child; wait".into());
        settings.on_change_timeout_seconds = 3.0;
    });
    shop.start();
    let read = || fs::read_to_string(shop.path.join("child")).unwrap_or_default().trim().parse();
    let child: u32 = eventually("the command start", read);
    until("the warning", || shop.log(), |log| log.contains("on_change was killed"));
    until("the child gone", || platform::is_alive(child), |alive| !alive);
}

#[test]
fn metrics_give_totals_and_name_no_partner() {
    let [shop, mut mail] = ["Shop", "Mail"].map(party);
    shop.uses(&mail);
    mail.ok(&["add", "Archive", "--opaque"]);
    mail.start();
    mail.edit(|settings| settings.metrics = "127.0.0.1:0".parse().ok());
    shop.assess("blinded");
    let address = mail.status().metrics.unwrap();
    let get = |host: &str| {
        let (mut stream, mut text) = (TcpStream::connect(&address).unwrap(), String::new());
        write!(stream, "GET /metrics HTTP/1.1\r\nHost: {host}\r\n\r\n").unwrap();
        stream.read_to_string(&mut text).unwrap();
        text
    };
    let text = get(&address);
    assert!(text.starts_with("HTTP/1.1 200") && text.ends_with("# EOF\n"), "{text}");
    assert!(text.contains("cusp_queries_answered_total 1\n"), "{text}");
    assert!(text.contains("cusp_standing_blind_spots{service=\"default\"} 1\n"), "{text}");
    assert!(["Shop", "Archive", &shop.id()].iter().all(|name| !text.contains(name)), "{text}");
    assert!(get("rebound.example").starts_with("HTTP/1.1 403"));

    mail.edit(|settings| settings.metrics = None);
    assert_eq!(mail.status().metrics, None);
}

#[test]
fn sigterm_ends_the_peer_cleanly_and_its_subscribers_notice() {
    let mut shop = party("Shop");
    shop.start();
    let events = cusp_node::control::Client::connect(&shop.home()).unwrap().subscribe().unwrap();
    assert!(shop.stop().success(), "{}", shop.log());
    events.for_each(drop);
    assert!(!shop.path.join("control.sock").exists());
    assert_eq!(shop.home().peer_pid(), None);
}
