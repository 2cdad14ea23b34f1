//! `cusp report`

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, ensure};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use cusp_dpia::report::{Format, Report};
use cusp_dpia::view::View;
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
    #[arg(long, value_name = "F", ignore_case = true, value_parser = formats())]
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

fn formats() -> impl TypedValueParser<Value = Format> {
    let offer = |format: &Format| {
        PossibleValue::new(format.name()).aliases(format.aliases()).help(format.description())
    };
    PossibleValuesParser::new(Format::ALL.iter().map(offer))
        .try_map(|name| Format::named(&name).ok_or("there is no such format"))
}

/// The format to write, unless the arguments contradict each other.
fn format(args: &Args) -> anyhow::Result<Format> {
    let asked = args.format.or(args.into.is_some().then_some(Format::Pia));
    let format = Format::for_file(args.output.as_deref().unwrap_or(Path::new("")), asked)?;
    ensure!(args.into.is_none() || format.can_merge(), "--into goes with --format pia alone");
    ensure!(
        format.is_text() || args.output.is_some() || !std::io::stdout().is_terminal(),
        "{format} is not text, so a terminal cannot show it: add --output report.{}",
        format.ending()
    );
    Ok(format)
}

pub fn run(args: Args, global: &Global) -> anyhow::Result<ExitCode> {
    if args.list {
        return list(global);
    }
    args.output.as_deref().map(check_output).transpose()?;
    let format = format(&args)?;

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
    let view = View::of(report);
    let rendered = match &args.into {
        Some(path) => {
            view.render(format, Some(&read(path)?)).with_context(|| path.display().to_string())?
        }
        None => view.render(format, None)?,
    };
    match &args.output {
        Some(path) => {
            write(path, &rendered.bytes)?;
            print::note(&format!("Wrote {}.", path.display()));
        }
        None => print::bytes(&rendered.bytes),
    }
    rendered.warnings.iter().for_each(|warning| print::note(&format!("warning: {warning}")));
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
