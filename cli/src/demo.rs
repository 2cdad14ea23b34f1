//! `cusp demo`: the paper's online shop on real peers, explained.

use std::process::ExitCode;

use anyhow::Context;
use cusp_dpia::graph::Graph;
use cusp_dpia::words;
use cusp_protocol::Verdict;
use cusp_testnet::{Options, Outcome};

use crate::print::{self, paragraph};

/// The demo network, as a graph file.
pub const SHOP: &str = include_str!("../../examples/online-shop.csv");

/// See cusp find the cloud that an online shop's suppliers share
#[derive(clap::Args)]
pub struct Args {
    /// Print one JSON object, as `testnet run` does
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let graph = Graph::parse(SHOP.as_bytes())?;
    let outcome = cusp_testnet::run(&graph, &Options::default(), &mut |_| {})?;
    if args.json {
        print::json(&outcome)?;
    } else {
        print::out(&story(&graph, &outcome)?);
        crate::demo_dashboard::offer(&graph)?;
    }
    Ok(ExitCode::SUCCESS)
}

/// The drawing comes from the graph, and every statement of what a party learnt from that party's result.
fn story(graph: &Graph, outcome: &Outcome<'_>) -> anyhow::Result<String> {
    let result = |name| outcome.result(name).with_context(|| format!("{name} has no result"));
    let (shop, shipping, cloud) = (result(outcome.source)?, result("Shipping")?, result("Cloud")?);

    let mut text =
        String::from("An online shop knows its three suppliers, but not whom they use:\n");
    for line in chains(graph, graph.default_source()) {
        text += &format!("  {line}\n");
    }
    text += "\n";
    text += &paragraph(
        "",
        &format!(
            "Each of the {} organisations just ran its own peer on this machine. They sent {} blinded \
             queries over encrypted links, and no supplier list.",
            outcome.peers, outcome.queries
        ),
    );
    let meanings: Vec<_> = shop.findings.iter().map(words::meaning).collect();
    let at_cloud = match cloud.verdict {
        Verdict::Found => words::headline(cloud),
        _ => "Nothing.".into(),
    };
    let learnt = [
        (
            "The shop learns:  ",
            format!(
                "{} {} It does not learn who that is.",
                words::headline(shop),
                meanings.join(" ")
            ),
        ),
        ("Shipping learns:  ", format!("{} That is its own chain.", words::headline(shipping))),
        (
            "The Cloud learns: ",
            format!("{at_cloud} Only their timing could tie its queries together."),
        ),
    ];
    text += "\n";
    for (who, what) in learnt {
        text += &paragraph(who, &what);
    }
    text += "\n";
    text += &paragraph(
        "",
        "A focal point is a party that two or more others use. Data kept apart on purpose, such as a \
         key and its ciphertext, can meet there. No single supplier's assessment shows that, so it \
         belongs in the shop's DPIA.",
    );
    Ok(text + "To start on your own suppliers, run: cusp web\n")
}

/// A tree on its side, one line for each path from `vertex`. The demo network has no cycle.
fn chains(graph: &Graph, vertex: usize) -> Vec<String> {
    let name = graph.vertices()[vertex].name();
    let edges = graph.edges_from(vertex);
    if edges.is_empty() {
        return vec![name.to_owned()];
    }
    let mut lines = Vec::new();
    for (index, edge) in edges.iter().enumerate() {
        let (first, last) = (index == 0, index + 1 == edges.len());
        for (row, line) in chains(graph, edge.supplier()).into_iter().enumerate() {
            let joint = match (row, first, last) {
                (0, true, true) => "───",
                (0, true, false) => "─┬─",
                (0, false, false) => " ├─",
                (0, false, true) => " └─",
                (_, _, false) => " │ ",
                (_, _, true) => "   ",
            };
            let label = if lines.is_empty() { name } else { "" };
            lines.push(format!("{label:width$} {joint} {line}", width = name.chars().count()));
        }
    }
    lines
}
