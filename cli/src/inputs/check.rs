//! `cusp check`

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Context;
use cusp_dpia::checked::Checked;
use cusp_dpia::graph::Graph;
use cusp_dpia::rules::Rule;
use jiff::Timestamp;

use super::dora;
use crate::flags::FailOn;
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
    /// How many shared providers to rank on screen
    #[arg(long, value_name = "N", default_value_t = 15)]
    top: usize,
    #[command(flatten)]
    fail_on: FailOn,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let graph = Graph::read_any(&args.graph).with_context(|| args.graph.display().to_string())?;
    let source = graph.source(args.source.as_deref())?;
    let checked = Checked::new(&graph, source, args.apart, Timestamp::now());
    let result = &checked.view.report.result;
    // In text the doubts stand beside the verdict, but JSON is seldom read by a person.
    for warning in result.doubts.iter().filter(|_| args.json).chain(&checked.notes) {
        print::note(&format!("warning: {warning}"));
    }
    if args.json {
        print::json(&checked.json())?;
    } else {
        print::out(&text(&checked, args.top));
    }
    Ok(args.fail_on.exit_code(result.verdict))
}

fn rule(text: &str) -> anyhow::Result<Rule> {
    match text.split(',').collect::<Vec<_>>()[..] {
        [a, b] => Ok(Rule::new(a, b)?),
        _ => anyhow::bail!("give two labels with a comma between them, such as key,ciphertext"),
    }
}

fn text(checked: &Checked, top: usize) -> String {
    let view = &checked.view;
    let mut leading = String::new();
    if let Some(lead) = view.lead.as_ref().filter(|_| top > 0) {
        let shared = view.providers.shared();
        let shown: Vec<_> = shared.iter().take(top).collect();
        leading +=
            &format!("\n{}\n{}", print::paragraph("", lead), print::providers::table("  ", &shown));
        if let rest @ 1.. = shared.len() - shown.len() {
            leading += &format!("  And {rest} more: --top shows them.\n");
        }
    }
    leading += &dora::concentrations(&checked.concentrations, top);

    let mut text = print::paragraph("Source: ", &view.report.organisation) + "\n";
    text += &print::assessment_led_by(&view.report.result, &leading);
    if !view.rules.is_empty() {
        text += "\nRules\n";
        text.extend(view.rules.iter().map(|rule| print::paragraph("  ", &rule.to_string())));
    }
    text + "\n" + &print::paragraph("", checked.limit)
}
