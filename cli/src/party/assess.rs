//! `cusp assess`

use std::process::ExitCode;
use std::time::Duration;

use anyhow::bail;
use cusp_node::control::{self, AssessRequest, Event, Progress, RunEnd, RunStatus};
use cusp_node::daemon::Session;
use cusp_protocol::Mode;
use indicatif::ProgressBar;

use super::history::show;
use crate::flags::{FailOn, seconds};
use crate::global::Global;
use crate::print;

const MOST_TRIES: u32 = 8;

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
    let mut session = Session::new(&global.open()?);
    let mut tries = 0;
    let end = loop {
        tries += 1;
        match assess(&args, global, &mut session) {
            // The peer may have been another command's, and have left with it.
            Err(error)
                if tries < MOST_TRIES
                    && matches!(error.downcast_ref(), Some(control::Error::Closed)) => {}
            outcome => break outcome?,
        }
    };
    let record = match end {
        RunEnd::Recorded(record) => record,
        RunEnd::Unrecorded { record, error } => {
            show(&record, args.json, global)?;
            bail!("this result is not in the history: {error}");
        }
        RunEnd::Failed(why) => bail!(why),
        _ => bail!("the run was cancelled"),
    };
    show(&record, args.json, global)?;
    Ok(args.fail_on.exit_code(record.assessment.verdict))
}

fn assess(args: &Args, global: &Global, session: &mut Session) -> anyhow::Result<RunEnd> {
    let mut client = session.client()?;
    match client.reload() {
        // The status says what is wrong with the settings.
        Ok(()) | Err(control::Error::Refused(_)) => {}
        Err(error) => return Err(error.into()),
    }
    let status = client.status()?;
    if let Some(error) = &status.settings_error {
        print::note(&format!("warning: {error}"));
    }
    let mut request =
        AssessRequest::new(status.pick_service(global.service.as_deref())?, args.mode);
    request.timeout = args.timeout;

    // It draws only on a terminal.
    let spinner = ProgressBar::new_spinner().with_finish(indicatif::ProgressFinish::AndClear);
    spinner.enable_steady_tick(Duration::from_millis(120));
    let mut run = None;
    Ok(client.assess(request, |event| {
        match (event, &mut run) {
            (Event::RunStarted(status), run) => *run = Some(status.clone()),
            (Event::Progress { child, state, .. }, Some(run)) => run.advance(child, state.clone()),
            _ => {}
        }
        spinner.set_message(run.as_ref().map(progress).unwrap_or_default());
    })?)
}

fn progress(run: &RunStatus) -> String {
    if run.mode == Mode::Standing {
        return "Waiting for the standing result".to_owned();
    }
    let states = run.children.iter().map(|child| &child.state);
    let done = states.filter(|state| matches!(state, Progress::Answered | Progress::Failed(_)));
    format!("Asking sub-processors ({}): {} of {} done", run.mode, done.count(), run.children.len())
}
