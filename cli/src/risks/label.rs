//! `cusp label`

use std::process::ExitCode;

use cusp_node::actions;

use crate::global::Global;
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
    let (add, remove) =
        if args.remove { (Vec::new(), args.labels) } else { (args.labels, Vec::new()) };
    let labelled =
        actions::label(&global.open()?, global.service(), &args.name, &add, &remove)?.outcome;
    let data =
        if labelled.labels.is_empty() { "no label".into() } else { labelled.labels.join(", ") };
    print::note(&format!("{} now has: {data}.", labelled.name));
    Ok(ExitCode::SUCCESS)
}
