//! `cusp assess`

use std::process::ExitCode;
use std::time::Duration;

use anyhow::bail;
use cusp_node::actions::{self, RunOptions};
use cusp_node::control::{Progress, RunStatus};
use cusp_protocol::Mode;
use indicatif::ProgressBar;

use super::history::show;
use crate::flags::{FailOn, seconds};
use crate::global::Global;
use crate::print;

#[derive(clap::Args)]
#[command(after_help = "With no mode, the service's default_mode applies. Failing that it is \
    blinded, unless the network has more than 50 parties or the walk hits a limit; then the \
    standing result is reported.")]
pub struct Args {
    /// blinded (fresh), standing (from the latest epoch; sends nothing) or paper
    #[arg(long, value_name = "M")]
    mode: Option<Mode>,
    /// After this many seconds, make do with what has arrived
    #[arg(long, value_name = "S", default_value = "30", value_parser = seconds)]
    timeout: Duration,
    #[command(flatten)]
    fail_on: FailOn,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args, global: &Global) -> anyhow::Result<ExitCode> {
    let home = global.open()?;
    let mut options = RunOptions::default();
    (options.mode, options.timeout) = (args.mode, args.timeout);
    // It draws only on a terminal.
    let spinner = ProgressBar::new_spinner().with_finish(indicatif::ProgressFinish::AndClear);
    spinner.enable_steady_tick(Duration::from_millis(120));
    let assessed = actions::assess(&home, global.service(), options, move |run| {
        spinner.set_message(progress(run))
    })?;
    if let Some(error) = &assessed.settings_error {
        print::note(&format!("warning: {error}"));
    }
    show(&home, &assessed.record, args.json, global)?;
    if let Some(error) = assessed.unrecorded {
        bail!("this result is not in the history: {error}");
    }
    Ok(args.fail_on.exit_code(assessed.record.assessment.verdict))
}

fn progress(run: &RunStatus) -> String {
    if run.mode == Mode::Standing {
        return "Waiting for the standing result".to_owned();
    }
    let states = run.children.iter().map(|child| &child.state);
    let done = states.filter(|state| matches!(state, Progress::Answered | Progress::Failed(_)));
    format!("Asking sub-processors ({}): {} of {} done", run.mode, done.count(), run.children.len())
}
