//! `cusp check`

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Context;
use cusp_dpia::check::{self, Ranked};
use cusp_dpia::graph::{Concentration, Graph};
use cusp_dpia::rules::{Policy, Rule, RuleCheck};
use cusp_dpia::words;
use cusp_protocol::Assessment;

use crate::flags::FailOn;
use crate::party::table;
use crate::print;

#[derive(clap::Args)]
pub struct Args {
    /// A CSV with the columns customer,supplier, or a DORA register as a zip, a folder of CSVs or an XLSX
    graph: PathBuf,
    /// Whose supply chain to assess [default: the first row's customer, or the reporting entity]
    #[arg(long, value_name = "NAME")]
    source: Option<String>,
    /// Two labels from the data column that must never meet. May be repeated
    #[arg(long, value_name = "LABEL,LABEL", value_parser = rule)]
    apart: Vec<Rule>,
    /// How many focal points to rank on screen
    #[arg(long, value_name = "N", default_value_t = 15)]
    top: usize,
    #[command(flatten)]
    fail_on: FailOn,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(serde::Serialize)]
struct Output<'a> {
    #[serde(flatten)]
    result: &'a Assessment,
    source: &'a str,
    ranking: &'a [Ranked],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    rules: &'a [RuleCheck],
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    labels: BTreeMap<String, Vec<String>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    concentrations: Vec<Concentration>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    notes: Vec<String>,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let graph = Graph::read_any(&args.graph).with_context(|| args.graph.display().to_string())?;
    let source = graph.source(args.source.as_deref())?;
    let name = graph.vertices()[source].name();
    let (result, notes) = (check::check(&graph, source), graph.notes(source));
    // In text the doubts stand beside the verdict, but JSON is seldom read by a person.
    for warning in result.doubts.iter().filter(|_| args.json).chain(&notes) {
        print::note(&format!("warning: {warning}"));
    }
    let ranking = check::ranking(&result);
    let labels = check::labels(&graph, source);
    let rules = Policy::new(labels.clone(), args.apart).check(&result);
    let output = Output {
        result: &result,
        source: name,
        ranking: &ranking,
        rules: &rules,
        labels,
        concentrations: graph.concentrations(source),
        notes,
    };
    if args.json {
        print::json(&output)?;
    } else {
        print::out(&text(&output, args.top, graph.is_register()));
    }
    Ok(args.fail_on.exit_code(result.verdict))
}

fn rule(text: &str) -> anyhow::Result<Rule> {
    match text.split(',').collect::<Vec<_>>()[..] {
        [a, b] => Ok(Rule::new(a, b)?),
        _ => anyhow::bail!("give two labels with a comma between them, such as key,ciphertext"),
    }
}

fn text(output: &Output, top: usize, is_register: bool) -> String {
    let mut text = print::paragraph("Source: ", output.source) + "\n";
    text += &print::assessment(output.result);
    if !output.ranking.is_empty() && top > 0 {
        let rows = output.ranking.iter().take(top);
        let rows = rows.map(|r| vec![r.used_by.to_string(), r.name.clone(), words::list(&r.via)]);
        text += "\nFocal points, the most used first\n";
        text += &table("  ", &["Used by", "Party", "Via"], rows);
        text += &rest(output.ranking.len(), top);
    }
    if !output.concentrations.is_empty() && top > 0 {
        text += "\nConcentration: providers that carry several contracts or critical functions\n";
        let shown = output.concentrations.iter().take(top);
        text.extend(shown.map(|it| print::paragraph("  - ", &it.sentence())));
        text += &rest(output.concentrations.len(), top);
    }
    if !output.rules.is_empty() {
        text += "\nRules\n";
        text.extend(output.rules.iter().map(|rule| print::paragraph("  ", &rule.to_string())));
    }
    let limit = if is_register {
        "This rests on the register alone, which need name subcontractors only for critical or \
         important functions."
    } else {
        "This rests on the file alone: a party with no rows in it counts as having no suppliers."
    };
    text + "\n" + &print::paragraph("", limit)
}

fn rest(all: usize, shown: usize) -> String {
    match all.saturating_sub(shown) {
        0 => String::new(),
        rest => format!("  And {rest} more: --top shows them.\n"),
    }
}
