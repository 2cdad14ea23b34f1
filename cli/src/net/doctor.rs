//! `cusp doctor`

use std::process::ExitCode;

use cusp_dpia::words::{self, count, printable};
use cusp_node::doctor::{self, Check, Checkup, Outcome, Problem, Report, Role, Severity};

use super::CHECK_FAILED;
use crate::global::Global;
use crate::party::next;
use crate::print;

const INDENT: &str = "         ";
/// With more partners than this, those that are alike are summed up.
const SHOWN_ONE_BY_ONE: usize = 20;

#[derive(clap::Args)]
#[command(after_help = "It checks that each partner is reachable, has the right identity, allows \
    this peer, and agrees on version, epoch and clock. With no peer running, it starts one for the \
    purpose. The exit status is 3 if a check fails; warnings alone give 0.")]
pub struct Args {
    /// Show every partner, however many there are
    #[arg(long)]
    all: bool,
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
    let Outcome { mut report, running, .. } = doctor::check_home(&home, global.service.as_deref())?;
    // Of all the commands, only these are for this home.
    for problem in report.problems.iter_mut().filter(|problem| problem.check == Check::Confirmed) {
        problem.command.iter_mut().for_each(|command| *command += &global.home_flag());
    }

    if args.json {
        print::json(&Json { running, report: &report })?;
    } else {
        print::out(&text(&report, args.all));
        if !running {
            print::note(&format!(
                "No peer is running, so one was started for these checks. Customers get no answer, \
                 and nothing is monitored, until you start {}.",
                next(global, "run")
            ));
        }
    }
    Ok(if report.ok { ExitCode::SUCCESS } else { ExitCode::from(CHECK_FAILED) })
}

fn text(report: &Report, all: bool) -> String {
    let mut services = report.partners.iter().filter_map(|partner| partner.service.as_ref());
    let name_services = services.next().is_some_and(|first| services.any(|other| other != first));
    let in_full = |partner: &Checkup| {
        let advice: String = partner.problems.iter().map(advice).collect();
        heading(partner.severity(), &title(partner, name_services)) + &advice
    };
    let summed_up = !all && report.partners.len() > SHOWN_ONE_BY_ONE;
    let mut text = String::new();
    if summed_up {
        let sound = report.partners.iter().filter(|partner| partner.problems.is_empty()).count();
        if sound > 0 {
            text += &heading(None, &count(sound as u64, "partner"));
        }
        text.extend(report.alike().iter().map(|group| in_full(group[0]) + &likewise(&group[1..])));
    } else {
        text.extend(report.partners.iter().map(in_full));
    }
    if let Some(worst) = report.problems.iter().map(|problem| problem.severity).max() {
        text += &heading(Some(worst), "This party");
        text.extend(report.problems.iter().map(advice));
    }
    if !text.is_empty() {
        text.push('\n');
    }
    text + &summary(report) + if summed_up { " Add --all to see each partner." } else { "" }
}

fn likewise(others: &[&Checkup]) -> String {
    let names: Vec<_> = others.iter().map(|partner| partner.name.clone()).collect();
    if names.is_empty() {
        return String::new();
    }
    print::paragraph(INDENT, &format!("The same kind of problem: {}.", words::list(&names)))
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
