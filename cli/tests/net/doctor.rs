//! `cusp doctor` names each fault, and its remedies work.

use serde_json::{Value, json};

use crate::mock::{Frame, Mock};
use crate::support::{Party, stdout};

/// The report, whose `ok` must agree with the exit status.
#[track_caller]
pub fn examine(party: &Party) -> Value {
    let output = party.output(&["doctor", "--json"]);
    let message = String::from_utf8_lossy(&output.stderr);
    let report: Value = serde_json::from_slice(&output.stdout).expect(&message);
    assert_eq!(output.status.code(), Some(if report["ok"] == true { 0 } else { 3 }), "{report}");
    report
}

/// The one problem of the first partner, which must be with `check`.
#[track_caller]
pub fn problem(party: &Party, check: &str) -> Value {
    let report = examine(party);
    let problems = report["partners"][0]["problems"].as_array().unwrap();
    assert!(problems.len() == 1 && problems[0]["check"] == check, "{report:#}");
    problems[0].clone()
}

#[track_caller]
pub fn assert_says(text: &Value, words: &str) {
    assert!(text.as_str().unwrap().contains(words), "{text} lacks {words:?}");
}

/// Why the first sub-processor gave no answer to a walk.
fn failure(party: &Party) -> Value {
    party.assess("blinded")["branches"][0]["failure"]["detail"].clone()
}

fn pair() -> (Party, Party) {
    let (shop, mut cloud) = (Party::new("Shop & Co"), Party::new("Cloud"));
    shop.uses(&cloud);
    shop.ok(&["confirm"]);
    cloud.ok(&["confirm"]);
    cloud.start();
    (shop, cloud)
}

#[test]
fn a_sound_pair_passes_from_both_sides_with_or_without_a_running_peer() {
    let (mut shop, cloud) = pair();
    let report = examine(&shop);
    assert_eq!((&report["ok"], &report["running"]), (&json!(true), &json!(false)));
    let all = json!(["reachable", "identity", "allowed", "version", "epoch", "clock", "modes"]);
    assert_eq!(report["partners"][0]["passed"], all);

    shop.start();
    assert!(shop.ok(&["doctor"]).contains("All is well"));
    let report = examine(&cloud);
    assert_eq!(
        (&report["running"], &report["partners"][0]["role"]),
        (&json!(true), &json!("customer"))
    );
    assert_eq!(report["partners"][0]["problems"], json!([]));
}

#[test]
fn a_partner_that_is_down_fails_and_a_customer_that_is_away_only_warns() {
    let (shop, mut cloud) = pair();
    assert_eq!(problem(&cloud, "reachable")["severity"], "warning");
    cloud.stop();
    let found = problem(&shop, "reachable");
    assert_says(&found["detail"], "refused");
    assert_says(&found["remedy"], "cusp run");
}

#[test]
fn a_wrong_peer_id_is_named() {
    let ((shop, cloud), other) = (pair(), Party::new("Other"));
    shop.ok(&["remove", "Cloud"]);
    shop.ok(&["add", "Cloud", &format!("{}/p2p/{}", cloud.address(), other.id())]);
    let found = problem(&shop, "identity");
    assert_says(&found["detail"], &cloud.id());
    assert_says(&found["remedy"], &other.id());
    assert_says(&failure(&shop), "wrong peer id");
    assert!(shop.ok(&["assess"]).contains("wrong peer id"));
}

#[test]
fn the_command_that_it_gives_mends_a_missing_allow() {
    let (shop, cloud) = pair();
    cloud.ok(&["revoke", &shop.name]);
    let stranger = problem(&shop, "allowed");
    cloud.ok(&["allow", &shop.name, &shop.id(), "--service", "other"]);
    let wrong_service = problem(&shop, "allowed");
    assert_says(&wrong_service["detail"], "service");
    assert_eq!(stranger["command"], wrong_service["command"]);

    stdout(cloud.shell(stranger["command"].as_str().unwrap()));
    assert_eq!(examine(&shop)["ok"], true);
}

#[test]
fn a_clock_two_epochs_off_is_named() {
    let (shop, cloud) = pair();
    for (offset, words) in [(1260.0, "21 minutes ahead"), (-1260.0, "21 minutes behind")] {
        cloud.edit(|settings| settings.clock_offset_seconds = offset);
        let found = problem(&shop, "clock");
        assert_eq!(found["severity"], "error");
        assert_says(&found["detail"], words);
        assert_says(&failure(&shop), "clock");
    }
    cloud.edit(|settings| settings.clock_offset_seconds = 200.0);
    assert_eq!(problem(&shop, "clock")["severity"], "warning");
    assert_eq!(shop.assess("blinded")["verdict"], "clear");
}

#[test]
fn a_clock_that_differs_from_all_the_others_is_blamed() {
    let ((shop, _cloud), mut post) = (pair(), Party::new("Post"));
    shop.uses(&post);
    post.start();
    shop.edit(|settings| settings.clock_offset_seconds = -4000.0);
    assert_says(&examine(&shop)["problems"][0]["detail"], "this host's clock is behind");
}

#[test]
fn another_epoch_length_or_a_missing_mode_is_named() {
    let (shop, cloud) = pair();
    cloud.edit(|settings| settings.epoch_seconds = 300.0);
    assert_says(&problem(&shop, "epoch")["detail"], "300 s");
    cloud.edit(|settings| {
        settings.epoch_seconds = 600.0;
        settings.services.values_mut().for_each(|service| service.modes.truncate(1));
    });
    assert_says(&problem(&shop, "modes")["detail"], "standing");
}

#[test]
fn another_version_is_named() {
    let (shop, mock) = (Party::new("Shop"), Mock::speaking("/cusp/2", |_| Frame::Silent));
    shop.ok(&["add", "Mock", &mock.address]);
    assert_says(&problem(&shop, "version")["remedy"], "upgrade");
    assert_eq!(examine(&shop)["problems"][0]["command"], "cusp confirm");
}

#[test]
fn two_parties_with_no_way_to_dial_are_told_so() {
    let (shop, cloud) = (Party::with("Shop", &[]), Party::with("Cloud", &[]));
    shop.ok(&["add", "Cloud", &cloud.id()]);
    assert_says(&problem(&shop, "reachable")["remedy"], "neither side can dial");
}
