//! `cusp label`

use std::process::ExitCode;

use anyhow::{Context, ensure};
use cusp_dpia::rules::label;

use crate::global::Global;
use crate::party::{change, next};
use crate::print;

#[derive(clap::Args)]
#[command(after_help = "Labels never leave this party. `cusp rule` says which must not meet.")]
pub struct Args {
    /// A direct sub-processor
    name: String,
    /// Labels for the data that it is given, such as key or ciphertext
    #[arg(required = true, value_name = "LABEL", value_delimiter = ',')]
    labels: Vec<String>,
    /// Take these labels away
    #[arg(long)]
    remove: bool,
}

pub fn run(args: Args, global: &Global) -> anyhow::Result<ExitCode> {
    let ((name, data), _) = change(&global.open()?, |settings| {
        let service = settings.service_mut(&global.service(settings)?)?;
        let (name, child) = (service.subprocessors.iter_mut())
            .find(|(name, _)| label(name) == label(&args.name))
            .with_context(|| {
                format!(
                    "there is no sub-processor {:?}: {} lists them",
                    args.name,
                    next(global, "status")
                )
            })?;
        for wanted in args.labels.iter().map(|text| label(text)) {
            let has = child.data.iter().any(|text| label(text) == wanted);
            if args.remove {
                ensure!(has, "{name:?} does not have the label {wanted:?}");
                child.data.retain(|text| label(text) != wanted);
            } else if !has {
                child.data.push(wanted);
            }
        }
        Ok((name.clone(), child.data.join(", ")))
    })?;
    let data = if data.is_empty() { "no label".into() } else { data };
    print::note(&format!("{name} now has: {data}."));
    Ok(ExitCode::SUCCESS)
}
