//! Whole screens, at the least size that is promised and at a large one.

use cusp_dpia::catalogue::Catalogue;
use cusp_dpia::register::{Decision, Level, Treatment, Way};
use cusp_node::control::{Event, LinkState};
use cusp_node::home::{ListRow, Listing, PublishedList, Settings, SubProcessor};
use cusp_protocol::{Finding, Named, PublicId};
use insta::assert_snapshot;

use super::fixtures::*;
use super::{press, screen};
use crate::app::{App, Update};

fn both_sizes(name: &str, app: &App) {
    assert_snapshot!(format!("{name}_80x24"), screen(app, 80, 24));
    assert_snapshot!(format!("{name}_160x48"), screen(app, 160, 48));
}

fn small(name: &str, app: &App) {
    assert_snapshot!(name, screen(app, 80, 24));
}

#[test]
fn a_folder_with_no_party() {
    let mut app = blank();
    app.home_flag = Some("--home shop".into());
    app.update([Update::NoHome]);
    small("no_home", &app);
}

#[test]
fn an_empty_home() {
    let mut status = party(&[]);
    (status.running, status.services[0].confirmed) = (false, false);
    let mut app = blank();
    app.update([Update::Offline(Box::new(status), None)]);
    both_sizes("empty", &app);
}

#[test]
fn a_run_under_way() {
    let mut app = app(shop(), &[]);
    app.update([Update::Peer(Event::RunStarted(run()))]);
    both_sizes("running", &app);
}

#[test]
fn each_verdict() {
    both_sizes("found", &app(shop(), &[clear(), found()]));
    both_sizes("clear", &app(shop(), &[clear()]));
    let mut status = shop();
    status.services[0].subprocessors[1].link = link(LinkState::Down, None);
    both_sizes("unknown", &app(status, &[unknown()]));
}

#[test]
fn a_peer_that_went_away() {
    let mut app = app(shop(), &[found()]);
    app.update([offline(&app)]);
    both_sizes("disconnected", &app);
}

#[test]
fn windows_below_the_usual_size() {
    let app = app(shop(), &[found()]);
    assert_snapshot!("too_small", screen(&app, 30, 8));
    assert_snapshot!("narrow", screen(&app, 52, 40));
    assert_snapshot!("least", screen(&app, 38, 20));
}

#[test]
fn a_possible_breach() {
    small("breach", &app(shop_with_rule(), &[found()]));
}

#[test]
fn each_form_of_the_drawing() {
    let below = Finding::new(names(&["Shipping"]), 2, 0);
    small("below_one", &app(shop(), &[result(&["Billing", "Database", "Shipping"], vec![below])]));

    let children: Vec<String> = (1..=12).map(|n| format!("Regional Carrier {n:02}")).collect();
    let mut wide = Finding::new(children.clone(), 3, 4);
    wide.named = vec![Named::new(PublicId::new("cloud.example").unwrap(), "Cloud".into(), true)];
    let children: Vec<&str> = children.iter().map(String::as_str).collect();
    small("wide_via", &app(party(&children), &[result(&children, vec![wide])]));
}

#[test]
fn the_other_views_and_the_popups() {
    let mut status = with_customer(shop_with_rule(), "Marketplace");
    let mut overheard = found();
    overheard.exact = false;
    status.services[0].overheard = Some(overheard);
    let mut app = app(status, &[clear(), found(), unknown(), found()]);
    let mut register = app.register.clone();
    let mut decision = Decision::new(
        Treatment::Eliminate(Way::ChangeProvider),
        "DPO",
        "The key moves to another host.",
    );
    (decision.severity, decision.review) = (Some(Level::Significant), "2026-03-01".parse().ok());
    register.decide(register.entries()[0].id, decision, ago(60)).unwrap();
    app.update([Update::Register("default".into(), register)]);
    let tour = [
        ("supplier", "←↓"),
        ("risks", "2"),
        ("details", "\n"),
        ("decide", "d→→\n\nEncrypt the key once more"),
        ("history", "\x1b3↓"),
        ("overheard", "4"),
        ("customers", "5"),
        ("modes", "1m"),
        ("help", "\x1b?"),
    ];
    for (name, keys) in tour {
        press(&mut app, keys);
        small(name, &app);
    }
}

#[test]
fn providers_lead_with_their_chains() {
    let mut finding = Finding::new(names(&["Database", "Shipping"]), 1, 0);
    let cloud = PublicId::new("cloud.example").unwrap();
    finding.named = vec![Named::new(cloud.clone(), "Cloud".into(), true)];
    let mut settings = Settings::new("Online Shop");
    for name in ["Database", "Shipping"] {
        let id = PublicId::new(&format!("{name}.example")).unwrap();
        let child = SubProcessor::new(Listing::Opaque, Some(id.clone()));
        settings.service_mut("default").unwrap().add(name, child).unwrap();
        settings.lists.insert(
            id,
            PublishedList::new(name, vec![ListRow::new("Cloud Ltd", Some(cloud.clone()))]),
        );
    }
    let unnamed = Finding::new(names(&["Billing", "Shipping"]), 2, 0);
    let mut app = app(
        shop_with_rule(),
        &[result(&["Billing", "Database", "Shipping"], vec![finding, unnamed])],
    );
    app.update([Update::Sources("default".into(), settings.sources(Catalogue::built_in()).into())]);
    both_sizes("providers", &app);
}
