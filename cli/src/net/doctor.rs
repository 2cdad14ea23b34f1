//! `cusp doctor`

use std::process::ExitCode;

use cusp_dpia::words::{count, printable};
use cusp_node::daemon::Session;
use cusp_node::doctor::{Checkup, Problem, Report, Role, Severity};

use crate::global::Global;
use crate::party::next;
use crate::print;

/// The exit status when a check fails, as for `--fail-on`.
const FAILED: u8 = 3;
const INDENT: &str = "         ";

#[derive(clap::Args)]
#[command(after_help = "It checks that each partner is reachable, has the right identity, allows \
    this peer, and agrees on version, epoch and clock. With no peer running, it starts one for the \
    purpose. The exit status is 3 if a check fails; warnings alone give 0.")]
pub struct Args {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(serde::Serialize)]
struct Json<'a> {
    running: bool,
    #[serde(flatten)]
    report: &'a Report,
}

pub fn run(args: Args, global: &Global) -> anyhow::Result<ExitCode> {
    let home = global.open()?;
    // A running peer would go on with the last good settings, and hide a broken edit.
    let settings = home.settings()?;
    let only = global.service.as_ref().map(|_| global.service(&settings)).transpose()?;
    let mut session = Session::new(&home);
    let mut client = session.client()?;
    client.reload()?;
    let mut report = client.doctor()?;
    let running = !session.is_temporary();
    drop(session);
    if let Some(service) = &only {
        report.keep_service(service);
    }

    if args.json {
        print::json(&Json { running, report: &report })?;
    } else {
        print::out(&text(&report, settings.services.len() > 1));
        if !running {
            print::note(&format!(
                "No peer is running, so one was started for these checks. Customers get no answer, \
                 and nothing is monitored, until you start {}.",
                next(global, "run")
            ));
        }
    }
    Ok(if report.ok { ExitCode::SUCCESS } else { ExitCode::from(FAILED) })
}

fn text(report: &Report, name_services: bool) -> String {
    let mut text = String::new();
    for partner in &report.partners {
        text += &heading(partner.severity(), &title(partner, name_services));
        text.extend(partner.problems.iter().map(advice));
    }
    if let Some(worst) = report.problems.iter().map(|problem| problem.severity).max() {
        text += &heading(Some(worst), "This party");
        text.extend(report.problems.iter().map(advice));
    }
    if !text.is_empty() {
        text.push('\n');
    }
    text + &summary(report)
}

fn heading(severity: Option<Severity>, title: &str) -> String {
    let word = match severity {
        None => "ok",
        Some(Severity::Warning) => "warning",
        Some(Severity::Error) => "FAILED",
    };
    format!("{word:width$}{}\n", printable(title), width = INDENT.len())
}

fn title(partner: &Checkup, name_service: bool) -> String {
    let role = match partner.role {
        Role::SubProcessor => "sub-processor",
        Role::Customer => "customer",
        _ => "relay",
    };
    let service = partner.service.as_ref().filter(|_| name_service);
    let facts = [
        Some(service.map_or_else(|| role.to_owned(), |service| format!("{role} of {service}"))),
        partner.version.as_ref().map(|version| format!("cusp {version}")),
        partner.latency_ms.map(|latency| format!("{:.0} ms", latency.ceil())),
        partner.relayed.then(|| "by relay".to_owned()),
    ];
    format!("{} ({})", partner.name, facts.into_iter().flatten().collect::<Vec<_>>().join(", "))
}

fn advice(problem: &Problem) -> String {
    let mut letters = problem.detail.chars();
    let detail: String =
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect();
    let mut text = print::paragraph(INDENT, &format!("{detail}."));
    text += &print::paragraph(&format!("{INDENT}-> "), &problem.remedy);
    if let Some(command) = &problem.command {
        // Never wrapped, so that it can be pasted.
        text += &format!("{INDENT}   {}\n", printable(command));
    }
    text
}

fn summary(report: &Report) -> String {
    let all = report.problems.iter().chain(report.partners.iter().flat_map(|one| &one.problems));
    let tally =
        |severity| all.clone().filter(|problem| problem.severity == severity).count() as u64;
    match (tally(Severity::Error), tally(Severity::Warning)) {
        (0, _) if report.partners.is_empty() => {
            "No partner runs a peer, so there is no link to check.".to_owned()
        }
        (0, 0) => "All is well: reachable, identity, allowed, version, epoch and clock.".to_owned(),
        (0, warnings) => format!("No check failed; {}.", count(warnings, "warning")),
        (errors, 0) => format!("{} failed.", count(errors, "check")),
        (errors, warnings) => {
            format!("{} failed; {}.", count(errors, "check"), count(warnings, "warning"))
        }
    }
}
