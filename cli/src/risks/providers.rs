//! `cusp providers`

use std::process::ExitCode;

use cusp_dpia::json::{ProviderDetailJson, ProviderJson};
use cusp_dpia::providers::Provider;
use cusp_dpia::view::{AcrossServices, View};
use cusp_dpia::words::{count, printable};
use cusp_node::actions::{self, Refusal};
use cusp_node::home::Home;
use serde_json::json;

use super::{note_deep, note_result};
use crate::global::Global;
use crate::party::next;
use crate::print::{self, paragraph, providers};

#[derive(clap::Args)]
#[command(after_help = "TIER 1 is a sub-processor of your own, and tier 2 one that they list. \
    LISTED BY names those within two tiers, and VIA counts your sub-processors that lead to it at any \
    depth. The table shows the latest result, and asks nobody.")]
pub struct Args {
    /// Show how this company is reached, shared or not: its name, domain, LEI or entry
    name: Option<String>,
    /// Also show what lies beyond two tiers
    #[arg(long)]
    all: bool,
    /// Look across all your services, that is, your processing activities
    #[arg(long)]
    all_services: bool,
    /// Draft the question to send to each sub-processor that leads to it
    #[arg(long, requires = "name")]
    question: bool,
    /// Print one JSON object, with every shared provider
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args, global: &Global) -> anyhow::Result<ExitCode> {
    let home = global.open()?;
    let views = if args.all_services {
        all_views(&home)?
    } else {
        vec![actions::view(&home, global.service())?]
    };
    match &args.name {
        Some(name) => one(&home, &views, name, &args, global)?,
        None if args.all_services => across(&views, &args)?,
        None => ranked(&views[0], &args, global)?,
    }
    Ok(ExitCode::SUCCESS)
}

fn all_views(home: &Home) -> anyhow::Result<Vec<View>> {
    let (views, unassessed) = actions::views(home)?;
    if views.is_empty() {
        return Err(Refusal::NoResult.into());
    }
    for service in unassessed {
        print::note(&format!(
            "warning: the service {service:?} has no result yet, and is left out."
        ));
    }
    for view in views.iter().filter(|view| view.report.outdated) {
        print::note(&format!(
            "warning: the result of the service {:?} is out of date.",
            view.report.service
        ));
    }
    Ok(views)
}

fn ranked(view: &View, args: &Args, global: &Global) -> anyhow::Result<()> {
    let report = &view.report;
    if args.json {
        let providers: Vec<_> = view.providers.shared().iter().map(ProviderJson::of).collect();
        return print::json(&json!({
            "providers": providers,
            "groups": view.groups,
            "service": report.service,
            "verdict": report.result.verdict,
            "outdated": report.outdated,
            "blind_spots": report.result.blind_spots,
            "other_findings": view.findings.len(),
        }));
    }
    let (mut shown, mut deep) = view.near_and_deep();
    if args.all || shown.is_empty() {
        shown.append(&mut deep);
    }
    let mut text = match shown.as_slice() {
        [] => {
            paragraph("", &format!("No named provider is shared. {} {}", view.headline, view.trust))
        }
        shown => providers::table("", shown),
    };
    text += &providers::groups(view, args.all, usize::MAX);
    print::out(&text);
    note_deep(deep.len());
    if !view.findings.is_empty() {
        let others = count(view.findings.len() as u64, "other finding");
        print::note(&format!(
            "{} also lists {others}, with no name to show here.",
            next(global, "risks")
        ));
    }
    note_result(view);
    if let Some(first) = shown.first().and_then(|first| first.entry.as_ref()) {
        print::note(&format!(
            "Next: {} shows its chains.",
            next(global, &format!("providers {}", first.id))
        ));
    }
    Ok(())
}

fn across(views: &[View], args: &Args) -> anyhow::Result<()> {
    let rows = AcrossServices::of(views);
    if args.json {
        let providers: Vec<_> = rows.iter().map(AcrossServices::json).collect();
        let services = views.iter().map(|View { report, .. }| {
            json!({"service": report.service, "verdict": report.result.verdict, "outdated": report.outdated})
        });
        return print::json(
            &json!({"providers": providers, "services": services.collect::<Vec<_>>()}),
        );
    }
    let shows_all = args.all || !rows.iter().any(AcrossServices::is_near);
    let shown: Vec<_> = rows.iter().filter(|row| shows_all || row.is_near()).collect();
    if shown.is_empty() {
        print::out("No named provider is shared, within a service or between two.");
        return Ok(());
    }
    let services = |row: &&AcrossServices| {
        row.services.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ")
    };
    let providers: Vec<&Provider> = shown.iter().map(|row| &row.provider).collect();
    print::out(&providers::table_with("", &providers, shown.iter().map(services).collect()));
    note_deep(rows.len() - shown.len());
    Ok(())
}

/// Not to find a company is an answer too, but never a plain "no": there may be blind spots.
fn one(
    home: &Home,
    views: &[View],
    name: &str,
    args: &Args,
    global: &Global,
) -> anyhow::Result<()> {
    let catalogue = actions::catalogue(home)?;
    let found = views.iter().flat_map(|view| {
        view.find_providers(name, &catalogue).into_iter().map(move |one| (view, one))
    });
    let found: Vec<(&View, &Provider)> = found.collect();
    if args.json {
        let row = |(view, one): &(&View, &Provider)| {
            let mut row = json!(
                ProviderDetailJson::of(one)
                    .with_questions(one.questions(&view.report.organisation))
            );
            row["service"] = json!(view.report.service);
            row
        };
        let is_outdated = views.iter().any(|view| view.report.outdated);
        let providers: Vec<_> = found.iter().map(row).collect();
        return print::json(
            &json!({"reached": !found.is_empty(), "outdated": is_outdated, "providers": providers}),
        );
    }
    let mut parts = Vec::new();
    for view in views {
        let lead = if args.all_services {
            format!("In the service {}\n", printable(&view.report.service))
        } else {
            String::new()
        };
        let here: Vec<_> = found.iter().filter(|(other, _)| std::ptr::eq(*other, view)).collect();
        if here.is_empty() {
            parts.push(lead.clone() + &paragraph("", &view.not_reached(name)));
        }
        for (_, provider) in here {
            let text = if args.question {
                questions(view, provider)
            } else {
                providers::in_full(view, provider, args.all)
            };
            parts.push(lead.clone() + &text);
        }
    }
    print::out(&parts.join("\n"));
    if let [view] = views {
        note_result(view);
    }
    if let [(_, provider)] = found[..]
        && !args.question
    {
        next_steps(provider, global);
    }
    Ok(())
}

fn questions(view: &View, provider: &Provider) -> String {
    let questions = provider.questions(&view.report.organisation);
    if questions.is_empty() {
        return paragraph(
            "",
            &format!("Only you use {}, so there is nobody to ask.", provider.name),
        );
    }
    let letters = questions.iter().map(|question| {
        let body: Vec<_> = question.body.lines().map(printable).collect();
        format!(
            "To: {}\nSubject: {}\n\n{}\n",
            printable(&question.to),
            printable(&question.subject),
            body.join("\n")
        )
    });
    letters.collect::<Vec<_>>().join("\n----\n\n")
}

fn next_steps(provider: &Provider, global: &Global) {
    if provider.matched_by_name {
        let name = cusp_node::platform::quote(&provider.name);
        let [confirm, split] =
            ["confirm", "split"].map(|verb| next(global, &format!("lists {verb} {name}")));
        print::note(&format!("If it is one company, run {confirm}. If not, run {split}."));
    }
    if let Some(entry) = provider.entry.as_ref().filter(|entry| entry.status.needs_decision()) {
        let decide = next(global, &format!("decide {} OUTCOME --owner WHO --reason WHY", entry.id));
        print::note(&format!("Next: --question drafts what to ask your suppliers. Then {decide}."));
    }
}
