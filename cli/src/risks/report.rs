//! `cusp report`

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, ensure};
use clap::ValueEnum;
use cusp_dpia::report::Report;
use cusp_node::actions;
use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::files::{check_output, read, write};
use crate::global::Global;
use crate::party::{local_time, table};
use crate::print;

#[derive(clap::Args)]
#[command(
    after_help = "A report gives the latest recorded result, and asks nobody. It names your \
    direct sub-processors, so take care whom you send it to."
)]
pub struct Args {
    /// What to write [default: pia with --into, else by the ending of --output, else md]
    #[arg(long, value_name = "F", ignore_case = true)]
    format: Option<Format>,
    /// Merge into this export of CNIL's PIA tool. The file itself is only read
    #[arg(long, value_name = "FILE")]
    into: Option<PathBuf>,
    /// Write to this file, in place of standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Report on what `cusp check --json` printed (- for standard input). Needs no home
    #[arg(long, value_name = "FILE")]
    from: Option<PathBuf>,
    /// The organisation's name for the title [default: the party's, or the graph's source]
    #[arg(long)]
    name: Option<String>,
    /// Print an earlier report again, with the result, lists and decisions that it had then
    #[arg(long, value_name = "N", conflicts_with = "from")]
    edition: Option<u32>,
    /// List the reports that have been written, by their edition
    #[arg(long, conflicts_with_all = ["from", "edition", "output", "into", "format", "name"])]
    list: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    /// One self-contained annex, to read or print
    #[value(alias = "htm")]
    Html,
    /// The annex as Markdown
    #[value(alias = "markdown")]
    Md,
    /// Everything, for other programs
    Json,
    /// The register as findings for CISO Assistant
    Csv,
    /// JSON for CNIL's PIA tool
    Pia,
}

pub fn run(args: Args, global: &Global) -> anyhow::Result<ExitCode> {
    if args.list {
        return list(global);
    }
    let ending = args.output.as_deref().and_then(Path::extension).and_then(|e| e.to_str());
    let format = (args.format)
        .or(args.into.is_some().then_some(Format::Pia))
        .or(ending.and_then(|ending| Format::from_str(ending, true).ok()))
        .unwrap_or(Format::Md);
    ensure!(args.into.is_none() || format == Format::Pia, "--into goes with --format pia alone");
    ensure!(
        !ending.is_some_and(|ending| ending.eq_ignore_ascii_case("pdf")),
        "cusp writes no PDF: write an .html file, and print that to PDF from a browser"
    );

    args.output.as_deref().map(check_output).transpose()?;

    let home = args.from.is_none().then(|| global.open()).transpose()?;
    let mut report = match (&home, args.edition, &args.from) {
        (Some(home), Some(number), _) => actions::edition(home, global.service(), number)?,
        (Some(home), None, _) => actions::report(home, global.service())?,
        (None, _, path) => {
            let path = path.as_deref().unwrap_or(Path::new("-"));
            Report::from_result(&read(path)?, Timestamp::now())
                .with_context(|| path.display().to_string())?
        }
    };
    report.zone = TimeZone::system();
    report.organisation = args.name.unwrap_or(report.organisation);
    if let Some(home) = home.filter(|_| args.edition.is_none())
        && let Err(error) = actions::keep_edition(&home, &mut report)
    {
        print::note(&format!("warning: this report cannot be printed again later: {error}"));
    }
    let text = match (format, &args.into) {
        (Format::Html, _) => report.html()?,
        (Format::Md, _) => report.markdown()?,
        (Format::Json, _) => report.json()?,
        (Format::Csv, _) => report.csv()?,
        (Format::Pia, None) => report.pia(None)?,
        (Format::Pia, Some(path)) => {
            report.pia(Some(&read(path)?)).with_context(|| path.display().to_string())?
        }
    };
    match &args.output {
        Some(path) => {
            write(path, text.as_bytes())?;
            print::note(&format!("Wrote {}.", path.display()));
        }
        None => print::out(&text),
    }
    report.cautions.iter().for_each(|caution| print::note(&format!("warning: {caution}")));
    // A file with few rows, or none, must not pass for a clear result.
    if format == Format::Csv && !report.result.blind_spots.is_empty() {
        print::note("warning: the result has blind spots, which these columns have no place for.");
    }
    Ok(ExitCode::SUCCESS)
}

fn list(global: &Global) -> anyhow::Result<ExitCode> {
    let editions = actions::editions(&global.open()?, global.service())?;
    if editions.is_empty() {
        print::note("No report has been written yet.");
        return Ok(ExitCode::SUCCESS);
    }
    let rows = editions.iter().map(|edition| {
        vec![
            edition.number.to_string(),
            local_time(edition.made),
            edition.assessed.map(local_time).unwrap_or_default(),
            edition.verdict.as_str().to_owned(),
            edition.decisions.to_string(),
        ]
    });
    print::out(&table("", &["EDITION", "WRITTEN", "RESULT OF", "VERDICT", "DECISIONS"], rows));
    Ok(ExitCode::SUCCESS)
}
