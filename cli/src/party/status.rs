//! `cusp status`

use std::process::ExitCode;

use cusp_dpia::view::OUTDATED;
use cusp_dpia::words::{count, printable};
use cusp_node::actions::Record;
use cusp_node::control::{self, LinkStatus, ServiceStatus, Status};
use cusp_node::exposure::what_customers_see;
use cusp_node::home::{Home, Settings};
use cusp_protocol::Assessment;

use super::{age, blind_spots, mode, next, table};
use crate::global::Global;
use crate::net::health::HealthFlag;
use crate::print;

#[derive(clap::Args)]
pub struct Args {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    health: HealthFlag,
}

pub fn run(args: Args, global: &Global) -> anyhow::Result<ExitCode> {
    let home = global.open()?;
    let mut status = control::status(&home)?;
    if !status.running && status.settings_error.is_some() {
        anyhow::bail!(status.settings_error.unwrap_or_default());
    }
    let exit = args.health.exit_status(&status);
    if global.service.is_some() {
        let name = status.pick_service(global.service.as_deref())?;
        status.services.retain(|service| service.name == name);
    }
    if args.json {
        print::json(&status.json())?;
        return Ok(exit);
    }
    let settings = home.settings().ok();
    let services = status.services.iter().map(|one| service(one, &home, settings.as_ref()));
    print::out(&services.fold(party(&status), |all, one| all + &one));
    if !status.running {
        print::note(&format!("\nStart the peer with {}.", next(global, "run")));
    }
    Ok(exit)
}

fn field(label: &str, value: &str) -> String {
    print::paragraph(&format!("  {label:<11}"), value)
}

fn party(status: &Status) -> String {
    let peer = match (status.pid, status.started) {
        (Some(pid), Some(started)) => format!("running as process {pid}, started {}", age(started)),
        _ => "not running".to_owned(),
    };
    let mut text = format!("{}\n", printable(&status.name));
    text += &field("Peer", &peer);
    text += &field("Peer id", &status.id);
    for address in &status.listen {
        // Unwrapped, so that it can be copied.
        text += &format!("  {:<11}{}\n", "Listens on", printable(address));
    }
    text += &field("Epoch", &format!("{} s", status.epoch_seconds));
    if let Some(address) = &status.metrics {
        text += &field("Metrics", &format!("http://{address}/metrics"));
    }
    for fault in &status.faults() {
        text += &field("FAULT", fault);
    }
    text
}

fn service(service: &ServiceStatus, home: &Home, settings: Option<&Settings>) -> String {
    let mut text = format!("\nService {}\n", printable(&service.name));
    if !service.confirmed {
        text += &field("List", "not confirmed, so it counts as a blind spot: run `cusp confirm`");
    }
    let dated = |record: &Record| format!("{}, {}", brief(&record.assessment), age(record.as_of));
    text += &field("Latest", &service.latest.as_ref().map_or("no result yet".to_owned(), dated));
    if service.latest.as_ref().zip(settings).is_some_and(|(record, now)| record.needs_new_run(now))
    {
        text += &print::paragraph("  ! ", OUTDATED);
    }
    if let Some(record) = &service.standing {
        text += &field("Standing", &dated(record));
    }
    if let Some(result) = &service.overheard {
        let bound = if result.parties > 0 { ", as a lower bound" } else { "" };
        text += &field("Overheard", &format!("{}{bound}", brief(result)));
    }
    for run in &service.runs {
        text += &field("Running", &format!("{}, started {}", run.mode, age(run.started)));
    }
    if !service.subprocessors.is_empty() {
        let rows = service.subprocessors.iter().map(|child| {
            let listed = child.listed.as_str();
            let id = child.id.as_ref().map(ToString::to_string).unwrap_or_default();
            vec![child.name.clone(), listed.into(), link(&child.link), id, child.data.join(", ")]
        });
        text += "\n";
        text += &table("  ", &["SUB-PROCESSOR", "LISTED", "CONNECTION", "ID", "DATA"], rows);
    }
    if !service.customers.is_empty() {
        let rows = service.customers.iter().map(|one| vec![one.name.clone(), link(&one.link)]);
        text += "\n";
        text += &table("  ", &["CUSTOMER", "CONNECTION"], rows);
        text += "\n";
        let seen = settings.map(|settings| what_customers_see(home, settings, &service.name));
        text.extend(seen.iter().flatten().map(|line| print::paragraph("  - ", line)));
    }
    let children = service.subprocessors.iter().map(|child| (&child.name, &child.link));
    let partners = children.chain(service.customers.iter().map(|one| (&one.name, &one.link)));
    let faults: String = partners
        .filter_map(|(name, link)| Some(format!("{name}: {}", link.as_ref()?.error.as_ref()?)))
        .map(|fault| print::paragraph("  ! ", &fault))
        .collect();
    if faults.is_empty() { text } else { format!("{text}\n{faults}") }
}

fn brief(result: &Assessment) -> String {
    format!(
        "{} ({}): {}, {}",
        result.verdict.as_str(),
        mode(result),
        count(result.focal_points, "focal point"),
        count(blind_spots(result), "blind spot"),
    )
}

fn link(link: &Option<LinkStatus>) -> String {
    match link {
        Some(LinkStatus { state, latency_ms: Some(ms), .. }) => {
            format!("{}, {ms:.1} ms", state.as_str())
        }
        Some(link) => link.state.as_str().to_owned(),
        None => "-".to_owned(),
    }
}
