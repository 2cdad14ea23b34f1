//! `cusp revoke`

use std::process::ExitCode;

use super::change;
use crate::global::Global;
use crate::print;

#[derive(clap::Args)]
#[command(after_help = "Without --service, the customer is revoked from every service.")]
pub struct Args {
    /// The customer's name or peer id
    name: String,
}

pub fn run(args: Args, global: &Global) -> anyhow::Result<ExitCode> {
    let (revoked, _) = change(&global.open()?, |settings| {
        let only = global.service.as_ref().map(|_| global.service(settings)).transpose()?;
        Ok(settings.revoke(only.as_deref(), &args.name)?)
    })?;
    for (service, name) in revoked {
        print::note(&format!("{name:?} may no longer ask about the service {service:?}."));
    }
    Ok(ExitCode::SUCCESS)
}
