//! `cusp remove`

use std::process::ExitCode;

use cusp_node::actions;

use super::next;
use crate::global::Global;
use crate::print;

#[derive(clap::Args)]
pub struct Args {
    /// The sub-processor
    name: String,
}

pub fn run(args: Args, global: &Global) -> anyhow::Result<ExitCode> {
    let (service, name) =
        actions::remove_supplier(&global.open()?, global.service(), &args.name)?.outcome;
    print::note(&format!(
        "Removed {name:?} from the service {service:?}.\nNext: {}.",
        next(global, "assess")
    ));
    Ok(ExitCode::SUCCESS)
}
