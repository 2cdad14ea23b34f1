//! A party that changes its secret or public id, or whose customer knows it by an id.

use std::fs;

use serde_json::json;

use crate::support::Party;
use crate::{assert_has, start};

/// A confirmed party whose epoch outlasts the test.
fn party(name: &str) -> Party {
    let party = Party::with(name, &["--listen", "/ip4/127.0.0.1/tcp/0", "--epoch", "604800"]);
    party.ok(&["confirm"]);
    party
}

/// Top uses Cloud, and has had an answer from it.
fn answered() -> [Party; 2] {
    let [mut top, mut cloud] = ["Top", "Cloud"].map(party);
    top.uses(&cloud);
    start([&mut top, &mut cloud]);
    assert_has(&top.assess("blinded"), &json!({"verdict": "clear"}));
    [top, cloud]
}

fn restart(top: &Party, cloud: &mut Party) {
    cloud.start();
    top.await_suppliers();
}

#[test]
fn a_new_secret_refuses_the_epoch_of_the_old_one_however_the_peer_ended() {
    for ending in ["stopped", "killed", "older release"] {
        let [top, mut cloud] = answered();
        if ending == "stopped" {
            assert!(cloud.stop().success())
        } else {
            cloud.kill()
        }
        if ending == "older release" {
            fs::remove_file(cloud.path.join("identities.json")).unwrap();
        }
        fs::remove_file(cloud.path.join("secret.key")).unwrap();
        cloud.ok(&["init", "--new-keys"]);
        restart(&top, &mut cloud);
        let result = top.assess("blinded");
        assert_has(&result, &json!({"verdict": "unknown", "blind_spots": {"refused": 1}}));
        assert!(result.to_string().contains("new secret"), "{ending}: {result}");
    }
}

#[test]
fn a_new_public_id_answers_under_the_old_pseudonym_across_a_kill() {
    let [top, mut cloud] = answered();
    top.ok(&["add", "Listed", "--opaque", "--id", "cloud.example"]);
    cloud.edit(|settings| settings.public_id = "cloud.example".to_owned().try_into().ok());
    let unmatched = json!({"parties": 2, "findings": [], "blind_spots": {"opaque": 1}});
    assert_has(&top.assess("blinded"), &unmatched);
    cloud.kill();
    restart(&top, &mut cloud);
    assert_has(&top.assess("blinded"), &unmatched);
}

#[test]
fn a_damaged_record_is_a_blind_spot_and_a_newer_one_is_left_alone() {
    let [top, mut cloud] = answered();
    cloud.kill();
    let record = cloud.path.join("identities.json");
    fs::write(&record, r#"{"format": 2}"#).unwrap();
    assert!(cloud.fails(&["run"]).contains("newer cusp"));
    assert_eq!(fs::read_to_string(&record).unwrap(), r#"{"format": 2}"#);
    fs::write(&record, "{").unwrap();
    restart(&top, &mut cloud);
    assert_has(&top.assess("blinded"), &json!({"blind_spots": {"refused": 1}}));
}

#[test]
fn one_id_on_two_peers_makes_them_one_shared_party() {
    let [mut top, mut east, mut west] = ["Top", "East", "West"].map(party);
    top.uses(&east);
    top.uses(&west);
    start([&mut top, &mut east, &mut west]);
    assert_has(&top.assess("blinded"), &json!({"verdict": "clear", "parties": 2}));
    top.edit(|settings| {
        for child in settings.services.values_mut().flat_map(|it| it.subprocessors.values_mut()) {
            child.id = "cloud.example".to_owned().try_into().ok();
        }
    });
    let shared = json!({"verdict": "found", "parties": 1, "findings": [{"via": ["East", "West"]}]});
    assert_has(&top.assess("blinded"), &shared);
}
