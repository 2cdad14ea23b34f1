//! `cusp dashboard`.

use std::process::ExitCode;

use cusp_node::home::{self, Home};

use crate::global::Global;

/// Watch results, run assessments and record decisions in the terminal
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: Args, global: &Global) -> anyhow::Result<ExitCode> {
    let path = global.path()?;
    // The dashboard itself explains a missing home or broken settings, and follows their mending.
    let settings = match Home::open(&path) {
        Err(home::Error::Missing(_)) => None,
        home => home?.settings().ok(),
    };
    let service = match (settings, &global.service) {
        (Some(settings), Some(_)) => Some(settings.pick_service(global.service())?),
        (_, asked) => asked.clone(),
    };
    cusp_tui::run(&path, service.as_deref())?;
    Ok(ExitCode::SUCCESS)
}
