//! `cusp export`

use std::path::PathBuf;
use std::process::ExitCode;

use cusp_node::actions;

use crate::global::Global;
use crate::{files, print};

#[derive(clap::Args)]
#[command(after_help = "The file names every one of your direct sub-processors, with its id and \
    what your own files said of it. Your labels, rules and decisions are not in it.")]
pub struct Args {
    /// Write to this file, in place of standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn run(args: Args, global: &Global) -> anyhow::Result<ExitCode> {
    let text = actions::export(&global.open()?, global.service())?;
    match &args.output {
        Some(path) => {
            files::write(path, text.as_bytes())?;
            print::note(&format!("Wrote {}, as CSV.", path.display()));
        }
        None => print::out(&text),
    }
    print::note("Your customer reads it with `cusp import FILE --of YOUR_NAME`.");
    Ok(ExitCode::SUCCESS)
}
