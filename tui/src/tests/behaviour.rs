//! What keys and news do.

use cusp_dpia::register::{Decision, Level, Treatment};
use cusp_node::actions::Record;
use cusp_node::control::{AssessRequest, Event, LinkState, Progress, RunEnd};
use cusp_protocol::{Finding, Mode};
use jiff::SignedDuration;
use ratatui::crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::fixtures::*;
use super::{assert_hides, assert_shows, buffer, press};
use crate::app::{Command, Update};

#[test]
fn a_run_uses_the_picked_mode_and_service_and_starts_once() {
    let mut status = shop();
    status.services.push(status.services[0].clone());
    status.services[1].name = "payroll".into();
    let mut app = app(status, &[found()]);
    let request = AssessRequest::new("payroll", Some(Mode::Standing));
    assert_eq!(press(&mut app, "m↓↓\ns↓\nrr"), [Command::Start(request)]);
    assert_shows(&app, "Online Shop / payroll");
    assert_hides(&app, "FOUND");
    assert!(app.register.entries().is_empty(), "the other service's register must go");
}

#[test]
fn a_run_is_followed_child_by_child_and_can_be_cancelled() {
    let mut app = app(shop(), &[clear()]);
    assert_eq!(press(&mut app, "c"), []);
    app.update([Update::Peer(Event::RunStarted(run()))]);
    assert_shows(&app, "1 of 3 answered, 1 failed");
    assert_eq!(press(&mut app, "cf"), [Command::Cancel(7), Command::Finish(7)]);

    let answered = Event::Progress { run: 7, child: "Shipping".into(), state: Progress::Answered };
    app.update([Update::Peer(answered)]);
    assert_shows(&app, "2 of 3 answered");

    let mut record = Record::new("default", now(), found());
    record.id = 2;
    let end = RunEnd::Recorded(Box::new(record));
    // A status that no longer lists the run can come before the news of its end.
    app.update([news(shop())]);
    app.update([Update::Peer(Event::RunEnded { run: 7, service: "default".into(), end })]);
    assert_shows(&app, "FOUND");
    assert_shows(&app, "blinded · just now · took 2.0 s");
}

#[test]
fn a_peer_that_dies_in_a_run_can_be_used_again_once_it_is_back() {
    let mut app = app(shop(), &[]);
    press(&mut app, "r");
    app.update([offline(&app)]);
    assert_eq!(press(&mut app, "r"), []);
    assert_shows(&app, "A run needs the peer");
    app.update([news(shop())]);
    assert_hides(&app, "A run needs the peer");
    assert_eq!(press(&mut app, "r").len(), 1);
}

#[test]
fn an_older_clear_never_hides_a_newer_finding() {
    let mut status = shop();
    status.services[0].standing = Some(Record::new("default", ago(10), found()));
    let mut newer = app(status.clone(), &[clear()]);
    press(&mut newer, "m↓\n");
    assert_shows(&newer, "FOUND");

    status.services[0].standing = Some(Record::new("default", ago(500), clear()));
    assert_shows(&app(status, &[found()]), "FOUND");
}

#[test]
fn a_result_that_misses_a_new_sub_processor_says_so() {
    assert_hides(&app(shop(), &[clear()]), "Out of date");
    assert_shows(
        &app(party(&["Billing", "Database", "Mail", "Shipping"]), &[clear()]),
        "Out of date",
    );
}

#[test]
fn a_rule_behind_a_blind_spot_is_not_shown_as_kept() {
    let hidden = app(shop_with_rule(), &[unknown()]);
    assert_shows(&hidden, "1 rule could not be verified");
    assert_hides(&hidden, "kept");
    assert_shows(&app(shop_with_rule(), &[clear()]), "kept");
    assert_hides(&app(shop_with_rule(), &[result(&["Database", "Shipping"], Vec::new())]), "kept");
}

#[test]
fn a_decision_is_checked_and_sent_once() {
    let mut app = app(shop(), &[found()]);
    assert_eq!(press(&mut app, "d↓↓↓↓↓↓\n"), []);
    assert_shows(&app, "Choose what to do");
    assert_eq!(press(&mut app, "→\nDPO\nquite rare\n2026-02-30\n3\n\n\n"), []);
    assert_shows(&app, "YYYY-MM-DD, or leave it out");
    app.key(KeyEvent::new(KeyCode::Char('u'), KeyModifiers::CONTROL));
    app.paste("2026-09-01\n");

    let mut decision = Decision::new(Treatment::Accept, "DPO", "quite rare");
    (decision.review, decision.severity) = ("2026-09-01".parse().ok(), Some(Level::Significant));
    let entry = app.register.entries()[0].id;
    let sent = Command::Decide { service: "default".into(), entry, decision };
    assert_eq!(press(&mut app, "\n\n\n\n\n\n"), [sent]);

    app.update([Update::Decided(Err("the disk is full".into()))]);
    assert_shows(&app, "The disk is full.");
    assert_shows(&app, "quite rare");
    assert_eq!(press(&mut app, "\n").len(), 1);
    app.update([Update::Decided(Ok(()))]);
    assert_shows(&app, "The decision is recorded.");
    assert!(app.popup.is_none());
}

#[test]
fn a_place_can_be_recorded_as_inspected_with_an_author() {
    let mut app = app(shop(), &[found()]);
    let mut decision = Decision::inspected("DPO", "tokens only");
    decision.author = Some("Legal".into());
    let entry = app.register.entries()[0].id;
    let sent = Command::Decide { service: "default".into(), entry, decision };
    assert_eq!(press(&mut app, "d↑Legal\n←\nDPO\ntokens only\n\n\n\n\n"), [sent]);
}

#[test]
fn a_risk_that_grows_under_the_form_is_not_decided_unseen() {
    let mut grown = found();
    grown.findings[0].focal_points = 5;
    let register = app(shop(), &[found(), grown.concluded()]).register;
    let mut app = app(shop(), &[found()]);
    press(&mut app, "d→\nDPO\nrare\n\n\n\n");
    app.update([Update::Register("default".into(), register)]);
    assert_eq!(press(&mut app, "\n"), []);
    assert_shows(&app, "has changed this risk");
}

#[test]
fn typed_and_pasted_text_is_never_a_command() {
    let mut app = app(shop(), &[found()]);
    app.paste("rq");
    assert_eq!(press(&mut app, "/rq\x1bd\nrq"), []);
    assert_eq!(
        app.key(KeyEvent::new(KeyCode::Char('c'), KeyModifiers::CONTROL)),
        Some(Command::Quit)
    );
}

#[test]
fn five_hundred_sub_processors_scroll_and_filter() {
    let children: Vec<String> = (1..=500).map(|n| format!("Firm {n:03}")).collect();
    let children: Vec<&str> = children.iter().map(String::as_str).collect();
    let mut app = app(party(&children), &[result(&children, Vec::new())]);
    press(&mut app, "←G");
    assert_shows(&app, "›Firm 500");
    assert_shows(&app, "500 of 500");
    press(&mut app, "/FIRM 250\n");
    assert_shows(&app, "1 of 500 match");
    press(&mut app, "\x1b↓");
    assert_shows(&app, "›Firm 251");

    app.update([news(party(&children[100..]))]);
    assert_shows(&app, "›Firm 251");
    press(&mut app, "/nobody");
    assert_shows(&app, "Nothing matches");
}

#[test]
fn possible_breaches_are_listed_first() {
    let mut two = found();
    two.findings = vec![
        Finding::new(names(&["Billing", "Shipping"]), 9, 0),
        Finding::new(names(&["Database", "Shipping"]), 1, 0),
    ];
    assert_shows(&app(shop_with_rule(), &[two.concluded()]), "›! Database, Shipping");
}

#[test]
fn seconds_and_jitter_change_nothing_on_screen() {
    let mut app = app(shop(), &[found()]);
    let before = buffer(&app, 80, 24);
    let mut status = app.status.clone();
    status.services[0].subprocessors[0].link = link(LinkState::Connected, Some(9.0));
    app.update([news(status.clone()), Update::Pulse(Ok([("pulls_sent".into(), 9)].into()))]);
    app.tick(now() + SignedDuration::from_secs(30));
    assert_eq!(buffer(&app, 80, 24), before);

    status.services[0].subprocessors[0].link = link(LinkState::Connected, Some(300.0));
    app.update([news(status)]);
    assert_shows(&app, "300 ms");
}
