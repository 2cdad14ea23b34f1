//! A peer that dies or freezes costs its own branch, and only while it is away.

use cusp_node::control::{AssessRequest, Client, Event, Progress, RunEnd};
use cusp_node::platform::Signal;
use jiff::Timestamp;
use serde_json::{Value, json};

use crate::support::{Party, until, until_result};
use crate::{EPOCH_SECONDS, assert_has, await_standing, diamond, party, start};

/// The diamond, in which Left and Right also both use Frail.
fn network() -> [Party; 5] {
    let [mut top, mut left, mut right, mut cloud] = diamond();
    let mut frail = party("Frail");
    left.uses(&frail);
    right.uses(&frail);
    start([&mut top, &mut left, &mut right, &mut cloud, &mut frail]);
    [top, left, right, cloud, frail]
}

fn whole() -> Value {
    json!({"verdict": "found", "exact": true, "parties": 4, "focal_points": 2, "blind_spots": {}})
}

/// Cloud is still found, and Frail is a blind spot for each of its two customers.
fn without_frail() -> Value {
    json!({"verdict": "found", "exact": false, "focal_points": 1, "blind_spots": {"unreachable": 2}})
}

#[derive(Clone, Copy)]
enum Fault {
    Kill,
    Freeze,
}

impl Fault {
    fn strike(self, party: &mut Party) {
        match self {
            Self::Kill => party.kill(),
            Self::Freeze => party.signal(Signal::Stop),
        }
    }

    fn mend(self, party: &mut Party) {
        match self {
            Self::Kill => party.start(),
            Self::Freeze => party.signal(Signal::Continue),
        }
    }
}

fn before_a_run(fault: Fault) {
    let [top, left, _right, _cloud, mut frail] = network();
    assert_has(&top.assess("blinded"), &whole());
    fault.strike(&mut frail);
    assert_has(&top.assess("blinded"), &without_frail());
    await_standing(&top, &without_frail());
    let near = left.assess("blinded");
    assert_has(&near, &json!({"verdict": "unknown", "blind_spots": {"unreachable": 1}}));

    fault.mend(&mut frail);
    let back = Timestamp::now();
    assert_has(&top.assess("blinded"), &whole());
    assert_has(&first_standing_begun_after(&top, back), &whole());
}

fn during_a_run(fault: Fault) {
    let [top, _left, _right, _cloud, mut frail] = network();
    frail.edit(|settings| settings.answer_delay_seconds = 600.0);
    let result = std::thread::scope(|scope| {
        let run = scope.spawn(|| top.json(&["assess", "--mode", "blinded", "--timeout", "80"]));
        until("both queries at Frail", || frail.status().totals["open_queries"], |open| *open == 2);
        fault.strike(&mut frail);
        run.join().unwrap()
    });
    assert_has(&result, &without_frail());

    frail
        .home()
        .edit(|settings| {
            settings.answer_delay_seconds = 0.0;
            Ok::<_, cusp_node::home::Error>(())
        })
        .unwrap();
    fault.mend(&mut frail);
    cusp_node::control::apply(&frail.home()).unwrap();
    let back = Timestamp::now();
    assert_has(&top.assess("blinded"), &whole());
    assert_has(&first_standing_begun_after(&top, back), &whole());
}

fn first_standing_begun_after(party: &Party, time: Timestamp) -> Value {
    let epoch = time.as_second() / EPOCH_SECONDS;
    let later = |result: &Value| result["epoch"].as_i64().unwrap() > epoch;
    until_result("the next epoch", "found", || party.assess("standing"), later)
}

#[test]
fn killed_before_a_run() {
    before_a_run(Fault::Kill);
}

#[test]
#[cfg_attr(windows, ignore = "it needs SIGSTOP")]
fn frozen_before_a_run() {
    before_a_run(Fault::Freeze);
}

#[test]
fn killed_during_a_run() {
    during_a_run(Fault::Kill);
}

#[test]
#[cfg_attr(windows, ignore = "it needs SIGSTOP")]
fn frozen_during_a_run() {
    during_a_run(Fault::Freeze);
}

/// Shop uses Quick and Slow, which sits on every answer.
fn with_a_slow_supplier() -> [Party; 3] {
    let [mut shop, mut quick, mut slow] = ["Shop", "Quick", "Slow"].map(party);
    shop.uses(&quick);
    shop.uses(&slow);
    slow.edit(|settings| settings.answer_delay_seconds = 600.0);
    start([&mut shop, &mut quick, &mut slow]);
    [shop, quick, slow]
}

#[test]
fn a_run_can_be_watched_finished_and_cancelled_over_the_control_socket() {
    let [shop, _quick, _slow] = with_a_slow_supplier();
    let connect = || Client::connect(&shop.home()).unwrap();
    let mut events = connect().subscribe().unwrap();
    assert!(matches!(events.next(), Some(Event::Status(status)) if status.name == "Shop"));
    let request = AssessRequest::new("default", Some(cusp_protocol::Mode::Blinded));
    let mut end_of = |wanted| {
        events.find_map(|event| match event {
            Event::RunEnded { run, end, .. } if run == wanted => Some(end),
            _ => None,
        })
    };

    let run = connect().start(request.clone()).unwrap();
    let states = || -> Vec<_> {
        let runs = shop.status().services.remove(0).runs;
        runs.into_iter().flat_map(|run| run.children).map(|child| child.state).collect()
    };
    until("the progress", states, |states| *states == [Progress::Answered, Progress::Asked]);
    connect().finish(run).unwrap();
    let Some(RunEnd::Recorded(record)) = end_of(run) else { panic!("the run gave no result") };
    assert_eq!(record.assessment.branches[0].parties, 1);

    let run = connect().start(request).unwrap();
    connect().cancel(run).unwrap();
    assert_eq!(end_of(run), Some(RunEnd::Cancelled));
}

#[test]
fn a_run_ends_with_the_command_that_started_it() {
    let [shop, _quick, slow] = with_a_slow_supplier();
    let mut command = shop.command(&["assess", "--mode", "blinded", "--timeout", "600"]);
    let client = crate::support::Process(command.spawn().unwrap());
    let open = || slow.status().totals["open_queries"];
    until("the query", open, |open| *open == 1);
    drop(client);
    until("the query withdrawn", open, |open| *open == 0);
    assert!(shop.status().services[0].runs.is_empty());
}
