//! `cusp import`

use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, bail, ensure};
use cusp_dpia::catalogue::Catalogue;
use cusp_dpia::list::{List, Options, Role};
use cusp_node::actions::{self, Applied, DoraImport, ListImport, OwnImport, Refusal};
use cusp_node::home::{self, Home};
use jiff::civil::Date;

use super::{dora, imported};
use crate::global::Global;
use crate::risks::decide::date;
use crate::{files, print};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("published").args(["of", "lists"]))]
pub struct Args {
    /// A spreadsheet, a saved page, a PDF or Word file, plain text (- for standard input), or a DORA register
    #[arg(value_name = "PATH")]
    file: PathBuf,
    /// List each company that has an id as public, so that anyone upstream can recognise it
    #[arg(long, conflicts_with = "published")]
    public: bool,
    /// Give each sub-processor the file's categories of data as its labels
    #[arg(long, conflicts_with = "published")]
    data_as_labels: bool,
    /// The file is this supplier's published list: give its name, domain or LEI
    #[arg(long, value_name = "SUPPLIER")]
    of: Option<String>,
    /// Read many published lists: a folder of files that are named after their suppliers, or one
    /// table of suppliers and their sub-processors
    #[arg(long)]
    lists: bool,
    /// Where the list comes from, such as its web address [default: as it says, or the file's name]
    #[arg(long, value_name = "TEXT", requires = "published")]
    source: Option<String>,
    /// The list's date [default: as it says, or today]
    #[arg(long, value_name = "YYYY-MM-DD", value_parser = date, requires = "published")]
    date: Option<Date>,
    /// The column of names, by its header or its number from 1
    #[arg(long)]
    column: Option<String>,
    /// Say what a column holds, such as "Sitz=location", or "Notes=none" to leave it out
    #[arg(long, value_name = "HEADER=ROLE", value_parser = role)]
    role: Vec<(String, Option<Role>)>,
    /// Do not ask before removing most of a stored list
    #[arg(long, short)]
    yes: bool,
    /// Show what the file holds and change nothing. Needs no home
    #[arg(long)]
    dry_run: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args, global: &Global) -> anyhow::Result<ExitCode> {
    let home = match global.path().map(|path| Home::open(&path)) {
        Err(_) | Ok(Err(home::Error::Missing(_))) if args.dry_run => None,
        opened => Some(opened??),
    };
    let catalogue =
        home.as_ref().map_or_else(|| Ok(Catalogue::built_in().clone()), actions::catalogue)?;
    catalogue.warnings().iter().for_each(|w| print::note(&format!("warning: catalogue.csv: {w}")));
    let mut options = Options::default();
    options.catalogue = &catalogue;
    options.column = args.column.as_deref();
    options.of = args.of.as_deref();
    options.roles = &args.role;
    let target = home.as_ref().filter(|_| !args.dry_run);
    if let Some(register) = DoraImport::read(&args.file, &catalogue)? {
        ensure!(
            !(args.lists
                || args.public
                || args.data_as_labels
                || args.of.is_some()
                || args.column.is_some())
                && args.role.is_empty(),
            "this is a DORA register, which gives your own providers and their lists at once: import it with no option about lists or columns"
        );
        dora::import(&register, target, args.json, global)?;
        return Ok(ExitCode::SUCCESS);
    }
    if args.lists {
        return many(&args, options, target, global);
    }
    ensure!(
        !args.file.is_dir(),
        "{} is a folder: add --lists to read each file in it as a supplier's published list",
        args.file.display()
    );

    let (list, file) = read(&args.file, options)?;
    list.warnings.iter().for_each(|warning| print::note(&format!("warning: {warning}")));
    match (target, &args.of) {
        (None, _) => {
            imported::list(&list, None, args.json, home.as_ref())?;
            print::note("This was a dry run: nothing was changed.");
        }
        (Some(home), Some(supplier)) => {
            let import = args.stated(ListImport::new(supplier, list, Some(file)));
            let outcome =
                asking(&args, |may_shrink| actions::import_list(home, &import, may_shrink))?;
            imported::list(&import.list, Some(&outcome.changes), args.json, Some(home))?;
            imported::published(&outcome, global);
        }
        (Some(home), None) => {
            let mut import = OwnImport::new(list, file);
            (import.public, import.data_as_labels) = (args.public, args.data_as_labels);
            let outcome = actions::import_own(home, global.service(), &import)?.outcome;
            imported::list(&import.list, Some(&outcome.changes), args.json, Some(home))?;
            imported::own(&import, &outcome, global);
        }
    }
    Ok(ExitCode::SUCCESS)
}

impl Args {
    /// What the user states about a list goes before what the list does.
    fn stated(&self, mut import: ListImport) -> ListImport {
        import.source = self.source.clone().or(import.source);
        import.date = self.date.or(import.date);
        import
    }
}

/// The list, and what to call its file.
fn read(path: &Path, options: Options) -> anyhow::Result<(List, String)> {
    if path == Path::new("-") {
        let list = List::parse(&files::read(path)?, None, options).context("standard input")?;
        return Ok((list, "pasted text".into()));
    }
    let list = List::read(path, options).with_context(|| path.display().to_string())?;
    Ok((list, path.file_name().unwrap_or_default().to_string_lossy().into_owned()))
}

/// A file that cannot be read does not hold up the others, but the command then fails.
fn many(
    args: &Args,
    options: Options,
    home: Option<&Home>,
    global: &Global,
) -> anyhow::Result<ExitCode> {
    let batch = actions::read_batch(&args.file, options)?;
    ensure!(batch.lists.len() + batch.failures.len() > 0, "{} holds no list", args.file.display());
    let imports: Vec<ListImport> =
        batch.lists.into_iter().map(|import| args.stated(import)).collect();
    let mut failures = batch.failures;
    let mut filed = None;
    if let Some(home) = home {
        let mut outcome =
            asking(args, |may_shrink| actions::import_lists(home, &imports, may_shrink))?;
        failures.append(&mut outcome.failures);
        filed = Some(outcome.lists);
    }
    imported::batch(&imports, filed.as_deref(), &failures, args.json, global)?;
    Ok(if failures.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// On a terminal, asks before most of a stored list is removed. Elsewhere there is only a warning.
fn asking<T>(
    args: &Args,
    import: impl Fn(bool) -> Result<Applied<T>, actions::Error>,
) -> anyhow::Result<T> {
    let can_ask = std::io::stdin().is_terminal() && std::io::stderr().is_terminal();
    let shrinks = match import(args.yes || !can_ask) {
        Err(actions::Error::Refused(Refusal::WouldShrink(shrinks))) => shrinks,
        outcome => return Ok(outcome?.outcome),
    };
    shrinks.iter().for_each(|shrink| print::note(&format!("warning: {shrink}.")));
    write!(std::io::stderr(), "Replace all the same? [y/N] ")?;
    let mut answer = String::new();
    std::io::stdin().read_line(&mut answer)?;
    if !matches!(answer.trim().to_lowercase().as_str(), "y" | "yes") {
        bail!("nothing was changed");
    }
    Ok(import(true)?.outcome)
}

fn role(text: &str) -> Result<(String, Option<Role>), String> {
    let (header, role) = text.rsplit_once('=').ok_or("write the header, then =, then the role")?;
    let role = Some(role.trim()).filter(|role| !role.eq_ignore_ascii_case("none"));
    Ok((
        header.trim().to_owned(),
        role.map(str::parse::<Role>).transpose().map_err(|error| error.to_string())?,
    ))
}
