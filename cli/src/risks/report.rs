//! `cusp report`

use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, ensure};
use clap::ValueEnum;
use cusp_dpia::report::Report;
use cusp_node::store::Store;
use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::global::Global;
use crate::party::next;
use crate::print;

/// The most that is read of a result or a PIA export.
const MOST_MIB: u64 = 64;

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

    let is_home_file =
        |ending: &str| matches!(ending, "toml" | "key" | "lock") || ending.starts_with("sqlite");
    ensure!(
        !ending.is_some_and(is_home_file),
        "that name could be one of a party's own files, which a report must not replace: choose another ending"
    );

    let mut report = match &args.from {
        Some(path) => Report::from_result(&read(path)?, Timestamp::now())
            .with_context(|| path.display().to_string())?,
        None => recorded(global)?,
    };
    report.zone = TimeZone::system();
    report.organisation = args.name.unwrap_or(report.organisation);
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
            write(path, &text).with_context(|| format!("cannot write {}", path.display()))?;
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

fn recorded(global: &Global) -> anyhow::Result<Report> {
    let home = global.open()?;
    let (settings, store) = (home.settings()?, Store::open(&home)?);
    let risks = store.risks(&super::service(global, &settings, &store)?)?;
    let report = risks.report(&settings, Timestamp::now());
    report.with_context(|| format!("there is no result yet: run {} first", next(global, "assess")))
}

fn read(path: &Path) -> anyhow::Result<Vec<u8>> {
    let unreadable = || format!("cannot read {}", path.display());
    let source: Box<dyn Read> = match path.to_str() {
        Some("-") => Box::new(std::io::stdin()),
        _ => Box::new(File::open(path).with_context(unreadable)?),
    };
    let mut bytes = Vec::new();
    source.take((MOST_MIB << 20) + 1).read_to_end(&mut bytes).with_context(unreadable)?;
    ensure!(bytes.len() as u64 <= MOST_MIB << 20, "{} is over {MOST_MIB} MiB", path.display());
    Ok(bytes)
}

/// Replaces a file whole or not at all, since it may be the user's only copy of a PIA.
fn write(path: &Path, text: &str) -> std::io::Result<()> {
    let old = std::fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return std::fs::write(path, text);
    }
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(&path);
    std::fs::metadata(folder)?;
    let mut file = tempfile::NamedTempFile::new_in(folder)?;
    file.write_all(text.as_bytes())?;
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.as_file().sync_all()?;
    file.persist(&path)?;
    Ok(())
}
