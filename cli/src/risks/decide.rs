//! `cusp decide`

use std::process::ExitCode;

use anyhow::bail;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use cusp_dpia::register::{Decision, Level, Treatment, Way};
use cusp_node::actions;
use jiff::civil::Date;

use crate::global::Global;
use crate::party::next;
use crate::print;

#[derive(clap::Args)]
#[command(after_help = "A decision is never changed or removed: a later one takes its place, and \
    both stay in the history. cusp suggests no rating.")]
pub struct Args {
    /// One or more providers, by name, domain or LEI, or entries, by their id from `cusp risks`
    #[arg(required = true, value_name = "PROVIDER|FINDING")]
    entries: Vec<String>,
    /// What to do about the risk
    #[arg(ignore_case = true, value_name = "OUTCOME")]
    treatment: Choice,
    /// How to eliminate it
    #[arg(long, value_parser = way(), ignore_case = true, required_if_eq("treatment", "eliminate"))]
    way: Option<Way>,
    /// Who answers for the risk
    #[arg(long, value_name = "WHO")]
    owner: String,
    /// Why this is the decision
    #[arg(long, value_name = "WHY", allow_hyphen_values = true)]
    reason: String,
    /// Who made the decision
    #[arg(long, value_name = "WHO", env = "CUSP_AUTHOR")]
    author: Option<String>,
    /// When to look at it again
    #[arg(long, value_name = "YYYY-MM-DD", value_parser = date)]
    review: Option<Date>,
    /// Your rating of the harm to data subjects, as a word or from 1 to 4
    #[arg(long, value_name = "LEVEL", value_parser = level(), ignore_case = true)]
    severity: Option<Level>,
    /// Your rating of how likely that is, as a word or from 1 to 4
    #[arg(long, value_name = "LEVEL", value_parser = level(), ignore_case = true)]
    likelihood: Option<Level>,
    /// Print one JSON object: the entry, or for several {"entries": [...]}
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Choice {
    /// You have looked into it, and the data that meets there cannot be linked
    Inspected,
    /// Know of it, and take no action
    Accept,
    /// Make it less likely or less harmful
    Mitigate,
    /// Take it away, in the way that --way says
    Eliminate,
}

pub fn run(args: Args, global: &Global) -> anyhow::Result<ExitCode> {
    let treatment = match (args.treatment, args.way) {
        (Choice::Accept | Choice::Inspected, None) => Treatment::Accept,
        (Choice::Mitigate, None) => Treatment::Mitigate,
        (Choice::Eliminate, Some(way)) => Treatment::Eliminate(way),
        _ => bail!("--way says how to eliminate a risk, so it goes with eliminate alone"),
    };
    let mut decision = Decision::new(treatment, args.owner, args.reason);
    decision.review = args.review;
    decision.severity = args.severity;
    decision.likelihood = args.likelihood;
    decision.author = args.author;
    decision.inspected = matches!(args.treatment, Choice::Inspected);

    let (ids, view) = actions::decide(&global.open()?, global.service(), &args.entries, &decision)?;
    let register = &view.report.register;
    let summaries: Vec<_> =
        ids.iter().filter_map(|&id| register.get(id)).map(|one| register.summary(one)).collect();
    match (args.json, &summaries[..]) {
        (true, [only]) if args.entries.len() == 1 => print::json(only)?,
        (true, all) => print::json(&serde_json::json!({ "entries": all }))?,
        (false, all) => {
            for entry in all.iter().map(|summary| summary.entry) {
                let outcome = format!("{} ({}).", entry.title(), view.state(entry));
                print::out(&print::paragraph(&format!("Recorded for {}: ", entry.id), &outcome));
            }
        }
    }
    print::note(&match (view.to_decide.len(), treatment) {
        (0, Treatment::Eliminate(_)) => {
            format!("Next, once the change is made: {}.", next(global, "assess"))
        }
        (0, _) => format!("Next: {}.", next(global, "report --output annex.html")),
        (n, _) => format!("Still to decide: {n}. Next: {}.", next(global, "risks")),
    });
    Ok(ExitCode::SUCCESS)
}

pub fn date(text: &str) -> Result<Date, &'static str> {
    text.trim().parse().map_err(|_| "give a date that exists, as year, month and day: 2030-06-30")
}

fn way() -> impl TypedValueParser<Value = Way> {
    let ways = Way::ALL.map(|way| PossibleValue::new(way.as_str()).help(way.phrase()));
    PossibleValuesParser::new(ways).try_map(|word| {
        Way::ALL
            .into_iter()
            .find(|way| word.eq_ignore_ascii_case(way.as_str()))
            .ok_or("no such way")
    })
}

fn level() -> impl TypedValueParser<Value = Level> {
    let levels = || Level::ALL.into_iter().zip(["1", "2", "3", "4"]);
    let words = levels().map(|(level, digit)| PossibleValue::new(level.as_str()).alias(digit));
    PossibleValuesParser::new(words).try_map(move |word| {
        let meant = |(level, digit): &(Level, &str)| {
            word == *digit || word.eq_ignore_ascii_case(level.as_str())
        };
        levels().find(meant).map(|(level, _)| level).ok_or("no such level")
    })
}
