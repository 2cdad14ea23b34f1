//! `cusp remove`

use std::process::ExitCode;

use super::{change, next};
use crate::global::Global;
use crate::print;

#[derive(clap::Args)]
pub struct Args {
    /// The sub-processor
    name: String,
}

pub fn run(args: Args, global: &Global) -> anyhow::Result<ExitCode> {
    let ((service, name), _) = change(&global.open()?, |settings| {
        let service = global.service(settings)?;
        let (name, _) = settings.service_mut(&service)?.remove(&args.name)?;
        Ok((service, name))
    })?;
    print::note(&format!(
        "Removed {name:?} from the service {service:?}.\nNext: {}.",
        next(global, "assess")
    ));
    Ok(ExitCode::SUCCESS)
}
