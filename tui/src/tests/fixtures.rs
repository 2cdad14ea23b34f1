//! Parties and results to put on screen.

use cusp_dpia::register::Register;
use cusp_dpia::rules::{Policy, Rule};
use cusp_node::actions::Record;
use cusp_node::control::{
    CustomerStatus, Event, LinkState, LinkStatus, Listed, Progress, RunStatus, ServiceStatus,
    Status, SubProcessorStatus,
};
use cusp_protocol::{Assessment, Branch, Failure, Finding, Mode, Reason};
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

use crate::app::{App, Past, Update};

const SHOP: [&str; 3] = ["Billing", "Database", "Shipping"];

pub(super) fn now() -> Timestamp {
    "2026-03-02T09:30:00Z".parse().unwrap()
}

pub(super) fn ago(seconds: i64) -> Timestamp {
    now() - SignedDuration::from_secs(seconds)
}

pub(super) fn names(names: &[&str]) -> Vec<String> {
    names.iter().map(|name| (*name).to_owned()).collect()
}

pub(super) fn link(state: LinkState, latency_ms: Option<f64>) -> Option<LinkStatus> {
    let mut link = LinkStatus::default();
    (link.state, link.latency_ms) = (state, latency_ms);
    link.error = (state == LinkState::Down).then(|| "the connection was refused".into());
    Some(link)
}

/// A running party whose confirmed service has these peers as its sub-processors.
pub(super) fn party(children: &[&str]) -> Status {
    let mut service = ServiceStatus::default();
    (service.name, service.confirmed) = ("default".into(), true);
    service.modes = vec![Mode::Blinded, Mode::Standing];
    for (index, name) in children.iter().enumerate() {
        let mut child = SubProcessorStatus::default();
        (child.name, child.listed) = ((*name).into(), Listed::Peer);
        child.peer = Some(format!("12D3KooWChild{index}"));
        child.address = Some(format!("/ip4/192.0.2.{}/tcp/4001", index % 250 + 1));
        child.link = link(LinkState::Connected, Some(4.0 + 7.0 * (index % 9) as f64));
        service.subprocessors.push(child);
    }
    service.subprocessors.sort_by(|a, b| a.name.cmp(&b.name));
    let mut status = Status::default();
    (status.name, status.id, status.running) = ("Online Shop".into(), "12D3KooWShop".into(), true);
    status.listen = names(&["/ip4/192.0.2.9/tcp/4001"]);
    status.totals = [("queries_answered".into(), 12), ("refusals".into(), 0)].into();
    status.services = vec![service];
    status
}

pub(super) fn shop() -> Status {
    party(&SHOP)
}

/// The shop, with a key and its ciphertext kept apart by a rule.
pub(super) fn shop_with_rule() -> Status {
    let mut status = shop();
    let service = &mut status.services[0];
    service.rules = vec![["ciphertext".into(), "key".into()]];
    service.subprocessors[1].data = names(&["key"]);
    service.subprocessors[2].data = names(&["ciphertext"]);
    status
}

pub(super) fn with_customer(mut status: Status, name: &str) -> Status {
    let mut customer = CustomerStatus::default();
    (customer.name, customer.peer) = (name.into(), "12D3KooWCustomer".into());
    customer.link = link(LinkState::Relayed, Some(48.0));
    status.services[0].customers.push(customer);
    status
}

pub(super) fn result(children: &[&str], findings: Vec<Finding>) -> Assessment {
    let mut result = Assessment::new(Some(Mode::Blinded));
    result.parties = 2 * children.len() as u64 + 1;
    result.branches = children.iter().map(|name| Branch::new((*name).into(), 3)).collect();
    result.findings = findings;
    result.concluded()
}

pub(super) fn found() -> Assessment {
    result(&SHOP, vec![Finding::new(names(&SHOP), 1, 0)])
}

pub(super) fn clear() -> Assessment {
    result(&SHOP, Vec::new())
}

pub(super) fn refused() -> Failure {
    Failure::new(Reason::Unreachable, "the connection was refused")
}

/// Nothing found, with Database out of reach.
pub(super) fn unknown() -> Assessment {
    let mut result = clear();
    result.blind_spots.insert(Reason::Unreachable, 1);
    result.branches[1].blind_spots.insert(Reason::Unreachable, 1);
    (result.branches[1].parties, result.branches[1].failure) = (0, Some(refused()));
    result.concluded()
}

/// A run of the shop with one child at each stage.
pub(super) fn run() -> RunStatus {
    let mut run = RunStatus::new(7, "default", Mode::Blinded, ago(2));
    run.advance("Billing", Progress::Answered);
    run.advance("Database", Progress::Failed(refused()));
    run.advance("Shipping", Progress::Asked);
    run
}

pub(super) fn blank() -> App {
    App::new("default", now(), TimeZone::UTC)
}

pub(super) fn news(status: Status) -> Update {
    Update::Peer(Event::Status(Box::new(status)))
}

/// The dashboard of `status` after `results`, which came a day apart and end three minutes ago.
pub(super) fn app(mut status: Status, results: &[Assessment]) -> App {
    let service = &mut status.services[0];
    let labels = service.subprocessors.iter().map(|c| (c.name.clone(), c.data.clone())).collect();
    let policy =
        Policy::new(labels, service.rules.iter().map(|[a, b]| Rule::new(a, b).unwrap()).collect());
    let (mut register, mut records) = (Register::default(), Vec::new());
    for (result, id) in results.iter().zip(1..) {
        let at = ago(180 + 86_400 * (results.len() as i64 - id));
        register.observe(result, &policy, at);
        let mut record = Record::new("default", at, result.clone());
        record.id = id;
        records.insert(0, record);
    }
    service.latest = records.first().cloned();
    let mut app = blank();
    app.update([
        news(status),
        Update::History("default".into(), Past::chain(records)),
        Update::Register("default".into(), register),
    ]);
    app
}

/// What the files tell once the peer of `app` has gone.
pub(super) fn offline(app: &App) -> Update {
    let mut status = app.status.clone();
    status.running = false;
    for service in &mut status.services {
        service.runs.clear();
        service.subprocessors.iter_mut().for_each(|child| child.link = None);
    }
    Update::Offline(Box::new(status), None)
}
