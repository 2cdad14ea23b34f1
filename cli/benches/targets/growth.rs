//! How the number of queries grows with the network, in each mode.

use std::path::Path;

use cusp_dpia::graph::Graph;
use cusp_protocol::Mode;
use cusp_testnet::Options;

use crate::graphs;
use crate::plot::{self, Series};

const SIZES: [usize; 15] = [12, 18, 24, 36, 48, 60, 72, 84, 96, 120, 150, 200, 400, 800, 1600];

pub fn plot(path: &Path) -> anyhow::Result<String> {
    let mut all = Vec::new();
    for mode in Mode::ALL {
        let mut series = Series { name: mode.as_str(), points: Vec::new(), cut_short: false };
        for parties in SIZES {
            let graph = Graph::parse(graphs::csv(&graphs::supply_network(parties)).as_bytes())?;
            let mut options = Options::default();
            (options.mode, options.in_memory) = (mode, true);
            let outcome = cusp_testnet::run(&graph, &options, &mut |_| {})?;
            series.points.push((parties as f64, outcome.queries as f64));
            series.cut_short =
                outcome.result(outcome.source).is_none_or(|result| !result.blind_spots.is_empty());
            if series.cut_short {
                break;
            }
        }
        all.push(series);
    }
    std::fs::write(path, plot::svg(&all))?;
    let summary = all.iter().map(|series| {
        let ending = if series.cut_short { ", where it hit a limit" } else { "" };
        format!("{} (parties, queries): {:.0?}{ending}", series.name, series.points)
    });
    Ok(format!("{}\nThe plot is in {}.", summary.collect::<Vec<_>>().join("\n"), path.display()))
}
