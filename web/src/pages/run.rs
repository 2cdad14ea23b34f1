//! Starting an assessment, and following each of its branches.

use std::collections::HashMap;
use std::time::Duration;

use cusp_node::actions::{self, Assessed, RunOptions};
use cusp_node::control::Progress;
use cusp_node::home::Listing;
use cusp_protocol::Mode;
use serde_json::{Value, json};

use super::verdict;
use crate::app::locked;
use crate::failure::{Failure, sentence};
use crate::runs::Run;
use crate::visit::{Reply, Visit, go_to};

/// Most runs end within this time, and then the page has no progress to show.
const QUICK: Duration = Duration::from_millis(1500);
const LONGEST_WAIT: u64 = 600;

pub(super) fn show(visit: &Visit) -> Reply {
    let suppliers = &visit.settings().subprocessors;
    let peers = suppliers.iter().filter(|(_, child)| matches!(child.listing, Listing::Peer { .. }));
    let peers: Vec<&String> = peers.map(|(name, _)| name).collect();
    let run = locked(&visit.app.run).clone().filter(|run| run.service == visit.service);
    let run = run.map(|run| drawn(visit, &run, &peers)).transpose()?;
    let others = suppliers.len() - peers.len();
    visit.page("run", json!({ "run": run, "peers": peers.len(), "others": others }))
}

pub(super) fn act(visit: &Visit) -> Reply {
    let mut slot = locked(&visit.app.run);
    let running = slot.clone().filter(|run| run.end().is_none());
    let run = match (visit.form.text("do"), running) {
        ("assess", Some(run)) if run.service != visit.service => {
            return Err(Failure::refused(format!(
                "The activity \"{}\" is being assessed. Wait for that.",
                run.service
            )));
        }
        ("assess", Some(run)) => run,
        ("assess", None) => slot
            .insert(Run::start(visit.home().clone(), visit.service.clone(), options(visit)))
            .clone(),
        ("finish", Some(run)) => {
            let number = locked(&run.status).as_ref().map(|status| status.id);
            number.map(|number| actions::finish_run(visit.home(), number)).transpose()?;
            run
        }
        ("finish", None) => return go_to(&visit.link("/assess", &[])),
        _ => return Err(Failure::unknown_form()),
    };
    drop(slot);
    run.wait(QUICK);
    let is_plain = run.end().is_some_and(|end| end.is_ok_and(|end| is_plain(&end)));
    go_to(&visit.link(if is_plain { "/providers" } else { "/assess" }, &[]))
}

fn options(visit: &Visit) -> RunOptions {
    let mut options = RunOptions::default();
    options.mode = [Mode::Blinded, Mode::Standing]
        .into_iter()
        .find(|mode| mode.as_str() == visit.form.text("mode"));
    if let Ok(seconds) = visit.form.text("wait").parse::<u64>() {
        options.timeout = Duration::from_secs(seconds.clamp(1, LONGEST_WAIT));
    }
    options
}

fn drawn(visit: &Visit, run: &Run, peers: &[&String]) -> Result<Value, Failure> {
    let (end, status) = (run.end(), locked(&run.status).clone());
    let assessed = end.as_ref().and_then(|end| end.as_deref().ok());
    let states: HashMap<&String, Progress> = match assessed {
        Some(assessed) => (assessed.record.assessment.branches.iter())
            .map(|one| {
                (&one.name, one.failure.clone().map_or(Progress::Answered, Progress::Failed))
            })
            .collect(),
        None => status
            .iter()
            .flat_map(|run| &run.children)
            .map(|one| (&one.name, one.state.clone()))
            .collect(),
    };
    let branch = |name: &&String| match states.get(name) {
        Some(Progress::Failed(failure)) => {
            json!({ "name": name, "state": "failed", "why": failure.detail })
        }
        Some(state) => json!({ "name": name, "state": state, "why": null }),
        None => json!({ "name": name, "state": "waiting", "why": null }),
    };
    let is_done = |name: &&&String| {
        matches!(states.get(**name), Some(Progress::Answered | Progress::Failed(_)))
    };
    // This page may be opened long after the run, and only the service's own view knows if it is outdated.
    let view = match assessed {
        Some(one) if one.unrecorded.is_some() => {
            Some(actions::view_of(visit.home(), &one.record).into())
        }
        // The run may have ended since this visit's snapshot was taken.
        Some(_) => visit.app.snapshot()?.map(|now| now.view(&visit.service)).transpose()?.flatten(),
        None => None,
    };
    Ok(json!({
        "is_over": end.is_some(),
        "is_plain": assessed.is_some_and(is_plain) && peers.is_empty(),
        "failure": end.as_ref().and_then(|end| Some(&end.as_ref().err()?.text)),
        "verdict": view.as_deref().map(verdict::verdict),
        "warnings": assessed.map(warnings).unwrap_or_default(),
        "branches": peers.iter().map(branch).collect::<Vec<_>>(),
        "done": peers.iter().filter(is_done).count(),
        "seconds": run.started.elapsed().as_secs(), "timeout": run.timeout.as_secs(),
    }))
}

/// Whether the result says all there is to say about the run.
fn is_plain(assessed: &Assessed) -> bool {
    warnings(assessed).is_empty()
        && assessed.record.assessment.branches.iter().all(|one| one.failure.is_none())
}

fn warnings(assessed: &Assessed) -> Vec<String> {
    let unrecorded =
        assessed.unrecorded.iter().map(|why| format!("This result could not be kept: {why}"));
    let settings = assessed
        .settings_error
        .iter()
        .map(|why| format!("The last good settings were used: {why}"));
    unrecorded.chain(settings).map(|clause| sentence(&clause)).collect()
}
