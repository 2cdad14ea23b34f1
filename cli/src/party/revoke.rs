//! `cusp revoke`

use std::process::ExitCode;

use cusp_node::actions;

use crate::global::Global;
use crate::print;

#[derive(clap::Args)]
#[command(after_help = "Without --service, the customer is revoked from every service.")]
pub struct Args {
    /// The customer's name or peer id
    name: String,
}

pub fn run(args: Args, global: &Global) -> anyhow::Result<ExitCode> {
    let revoked = actions::revoke(&global.open()?, global.service(), &args.name)?.outcome;
    for (service, name) in revoked {
        print::note(&format!("{name:?} may no longer ask about the service {service:?}."));
    }
    Ok(ExitCode::SUCCESS)
}
