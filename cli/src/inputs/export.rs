//! `cusp export`

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::ensure;
use cusp_node::actions::{self, Whose};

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
    let ending = args.output.as_deref().and_then(Path::extension).unwrap_or_default();
    ensure!(
        !["xlsx", "xls", "ods", "docx", "odt", "pdf"]
            .iter()
            .any(|other| ending.eq_ignore_ascii_case(other)),
        "the list is written as CSV, which a spreadsheet opens too: end the name in .csv"
    );
    let home = global.open()?;
    let text = actions::export(&home, global.service())?;
    for doubt in
        actions::held_list(&home, Whose::Own(global.service()))?.review.doubts("Your own list")
    {
        print::note(&print::paragraph("warning: ", &format!("{doubt} It is not in the export.")));
    }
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
