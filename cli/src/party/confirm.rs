//! `cusp confirm`

use std::process::ExitCode;

use cusp_dpia::words::count;
use cusp_node::actions::{self, Applied};

use super::next;
use crate::global::Global;
use crate::print;

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: Args, global: &Global) -> anyhow::Result<ExitCode> {
    let Applied { outcome: confirmed, running, .. } =
        actions::confirm(&global.open()?, global.service())?;
    print::note(&format!(
        "Confirmed that the service {:?} has {} and no others.",
        confirmed.service,
        count(confirmed.suppliers as u64, "sub-processor")
    ));
    if !confirmed.doubts.is_empty() {
        confirmed
            .doubts
            .iter()
            .for_each(|doubt| print::note(&print::paragraph("warning: ", doubt)));
        print::note(&format!(
            "No result is clear until you settle that: see {}.",
            next(global, "lists show")
        ));
    }
    if !running && confirmed.customers > 0 {
        print::note(&format!("Next: start the peer with {}.", next(global, "run")));
    } else if confirmed.suppliers > 0 {
        print::note(&format!("Next: {}.", next(global, "assess")));
    } else if confirmed.customers == 0 {
        print::note(&format!("Next: {} for each customer.", next(global, "allow NAME PEER_ID")));
    }
    Ok(ExitCode::SUCCESS)
}
