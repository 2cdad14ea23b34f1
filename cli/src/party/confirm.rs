//! `cusp confirm`

use std::process::ExitCode;

use cusp_dpia::words::count;

use super::{change, next};
use crate::global::Global;
use crate::print;

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: Args, global: &Global) -> anyhow::Result<ExitCode> {
    let ((name, service), running) = change(&global.open()?, |settings| {
        let name = global.service(settings)?;
        let service = settings.service_mut(&name)?;
        service.confirmed = true;
        Ok((name, service.clone()))
    })?;
    print::note(&format!(
        "Confirmed that the service {name:?} has {} and no others.",
        count(service.subprocessors.len() as u64, "sub-processor")
    ));
    if !running && !service.customers.is_empty() {
        print::note(&format!("Next: start the peer with {}.", next(global, "run")));
    } else if !service.subprocessors.is_empty() {
        print::note(&format!("Next: {}.", next(global, "assess")));
    } else if service.customers.is_empty() {
        print::note(&format!("Next: {} for each customer.", next(global, "allow NAME PEER_ID")));
    }
    Ok(ExitCode::SUCCESS)
}
