//! The offer, after `cusp demo` on a terminal, to explore the demo network in the dashboard.

use std::io::{BufRead, IsTerminal, Write, stderr, stdin};
use std::time::Duration;

use anyhow::Context;
use cusp_dpia::graph::Graph;
use cusp_testnet::processes::Testnet;

use crate::{print, testnet};

/// Long enough to watch each sub-processor answer.
const DELAY: Duration = Duration::from_millis(500);

/// Asks, and on a yes shows the dashboard of the graph's source. Piped, it does nothing.
pub fn offer(graph: &Graph) -> anyhow::Result<()> {
    if !cusp_tui::has_terminal() || !stderr().is_terminal() || !wanted()? {
        return Ok(());
    }
    let mut options = testnet::processes::options()?;
    options.delay = DELAY;
    let dir = tempfile::Builder::new().prefix("cusp-demo-").tempdir();
    let dir = dir.context("cannot make a temporary folder for the demo network")?;
    print::note("Starting the demo network…");
    let network = Running(Testnet::up(graph, dir.path(), &options)?);
    let source = &graph.vertices()[graph.default_source()];
    cusp_tui::run(network.0.member(source.name())?.home(), Some(source.service()))?;
    drop(network);
    print::note("The demo network is gone. For one that stays: cusp testnet up GRAPH");
    Ok(())
}

fn wanted() -> std::io::Result<bool> {
    write!(stderr(), "\nExplore this network in the dashboard? [Y/n] ")?;
    let mut answer = Vec::new();
    if stdin().lock().read_until(b'\n', &mut answer)? == 0 {
        writeln!(stderr())?;
        return Ok(false);
    }
    Ok(matches!(&answer.trim_ascii().to_ascii_lowercase()[..], b"" | b"y" | b"yes"))
}

/// A testnet that ends with this value, even on an error or a panic.
struct Running(Testnet);

impl Drop for Running {
    fn drop(&mut self) {
        if let Err(error) = self.0.down() {
            print::error(&error.into());
        }
    }
}
