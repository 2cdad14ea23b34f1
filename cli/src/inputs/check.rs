//! `cusp check`

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Context;
use cusp_dpia::check::{self, Ranked};
use cusp_dpia::graph::Graph;
use cusp_dpia::rules::{Policy, Rule, RuleCheck};
use cusp_dpia::words;
use cusp_protocol::Assessment;

use crate::flags::FailOn;
use crate::party::table;
use crate::print;

#[derive(clap::Args)]
pub struct Args {
    /// A CSV with the columns customer,supplier, or a DORA register as a zip or a folder of CSVs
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
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let graph = Graph::read_any(&args.graph).with_context(|| args.graph.display().to_string())?;
    graph.warnings().iter().for_each(|warning| print::note(&format!("warning: {warning}")));
    let source = graph.source(args.source.as_deref())?;
    let name = graph.vertices()[source].name();
    if graph.edges_from(source).is_empty() {
        print::note(&format!("warning: the file lists no supplier of {name:?}"));
    }
    let result = check::check(&graph, source);
    let ranking = check::ranking(&result);
    let labels = check::labels(&graph, source);
    let rules = Policy::new(labels.clone(), args.apart).check(&result);
    let output = Output { result: &result, source: name, ranking: &ranking, rules: &rules, labels };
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
        if let Some(rest @ 1..) = output.ranking.len().checked_sub(top) {
            text += &format!("  And {rest} more: --top shows them.\n");
        }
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
