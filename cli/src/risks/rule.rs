//! `cusp rule`

use std::process::ExitCode;

use cusp_dpia::rules::Rule;
use cusp_dpia::words::list;
use cusp_node::actions::{self, Rules};

use crate::global::Global;
use crate::party::next;
use crate::print::{self, paragraph};

#[derive(clap::Args)]
#[command(
    after_help = "Labels and rules never leave this party. With no command, rules are listed."
)]
pub struct Args {
    #[command(subcommand)]
    command: Option<Command>,
    /// Print the rules as one JSON object
    #[arg(long, global = true)]
    json: bool,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Say that two data labels must never meet
    Add(Labels),
    /// Withdraw a rule
    Remove(Labels),
    /// List the rules, who is given each label, and what the latest result says
    List,
}

#[derive(clap::Args)]
struct Labels {
    /// A label of the data that some sub-processors are given
    #[arg(value_name = "LABEL")]
    first: String,
    /// The label that it must never meet
    #[arg(value_name = "OTHER")]
    second: String,
}

pub fn run(args: Args, global: &Global) -> anyhow::Result<ExitCode> {
    match args.command {
        Some(Command::Add(labels)) => add(&Rule::new(&labels.first, &labels.second)?, global)?,
        Some(Command::Remove(labels)) => {
            remove(&Rule::new(&labels.first, &labels.second)?, global)?
        }
        Some(Command::List) | None if !args.json => show(global, false)?,
        Some(Command::List) | None => {}
    }
    if args.json {
        show(global, true)?;
    }
    Ok(ExitCode::SUCCESS)
}

fn add(rule: &Rule, global: &Global) -> anyhow::Result<()> {
    let added = actions::add_rule(&global.open()?, global.service(), rule)?.outcome;
    let verb = if added.is_new { "Added" } else { "There already is" };
    print::note(&format!("{verb} the rule that {rule}."));
    for label in &added.unused {
        let command = next(global, "label NAME LABEL");
        print::note(&format!(
            "warning: no sub-processor has the label {label:?}: {command} gives it."
        ));
    }
    print::note(&format!("Next: {}.", next(global, "assess")));
    Ok(())
}

fn remove(rule: &Rule, global: &Global) -> anyhow::Result<()> {
    actions::remove_rule(&global.open()?, global.service(), rule)?;
    print::note(&format!("Removed the rule that {rule}."));
    Ok(())
}

fn show(global: &Global, json: bool) -> anyhow::Result<()> {
    let Rules { policy, checks, .. } = actions::rules(&global.open()?, global.service())?;
    if json {
        let (labels, rules) = (&policy.labels, &policy.rules);
        return print::json(
            &serde_json::json!({"labels": labels, "rules": rules, "checks": checks}),
        );
    }
    if policy.rules.is_empty() {
        print::note(&format!(
            "There is no rule. {} adds one.",
            next(global, "rule add LABEL OTHER")
        ));
    }
    for (index, rule) in policy.rules.iter().enumerate() {
        let mut text = paragraph("", &rule.to_string());
        for label in &rule.labels {
            let carriers = policy.carriers(label);
            let given = if carriers.is_empty() { "nobody".into() } else { list(&carriers) };
            text += &paragraph("  ", &format!("\"{label}\" goes to {given}."));
        }
        if let Some(check) = checks.get(index) {
            let outcome = format!("Latest result: {}. {}", check.outcome.phrase(), check.grounds());
            text += &paragraph("  ", &outcome);
        }
        print::out(&text);
    }
    Ok(())
}
