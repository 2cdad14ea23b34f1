//! `cusp import`

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Context;
use cusp_dpia::catalogue::Catalogue;
use cusp_dpia::list::{Entry, List, Options, Skipped};
use cusp_dpia::words::count;
use cusp_node::home::{Error, Home, Settings};
use cusp_node::import::{self, Changes};
use cusp_protocol::PublicId;

use crate::global::Global;
use crate::party::{change, next, note_new_service, service_or_new, table};
use crate::print;

/// More skipped rows than this would bury the rest.
const MOST_SKIPPED: usize = 30;

#[derive(clap::Args)]
pub struct Args {
    /// A list of sub-processors as CSV, TSV, XLSX, ODS, Markdown or HTML
    file: PathBuf,
    /// List each company that has an id as public, so that anyone upstream can recognise it
    #[arg(long)]
    public: bool,
    /// The file is this supplier's published list: give its name, domain or LEI
    #[arg(long, value_name = "SUPPLIER", conflicts_with = "public")]
    of: Option<String>,
    /// The column of names, by its header or its number from 1
    #[arg(long)]
    column: Option<String>,
    /// Show what the file holds and change nothing. Needs no home
    #[arg(long)]
    dry_run: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(serde::Serialize)]
struct Output<'a> {
    subprocessors: &'a [Entry],
    skipped: &'a [Skipped],
    unresolved: Vec<Unresolved<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    changes: Option<&'a Changes>,
}

#[derive(serde::Serialize)]
struct Unresolved<'a> {
    name: &'a str,
    reason: &'a str,
}

/// Where the list went, and what that changed.
struct Imported {
    changes: Changes,
    target: Target,
}

enum Target {
    Service { name: String, created: bool, confirmed: bool },
    Supplier(PublicId),
}

pub fn run(args: Args, global: &Global) -> anyhow::Result<ExitCode> {
    let home = match global.path().map(|path| Home::open(&path)) {
        Err(_) | Ok(Err(Error::Missing(_))) if args.dry_run => None,
        opened => Some(opened??),
    };
    let catalogue = match home.as_ref().map(Home::catalogue_path) {
        Some(path) => Catalogue::load(&path).with_context(|| path.display().to_string())?,
        None => Catalogue::built_in().clone(),
    };
    let mut options = Options::default();
    options.catalogue = &catalogue;
    options.column = args.column.as_deref();
    options.of = args.of.as_deref();
    let list = List::read(&args.file, options).with_context(|| args.file.display().to_string())?;
    catalogue.warnings().iter().for_each(|w| print::note(&format!("warning: catalogue.csv: {w}")));
    list.warnings.iter().for_each(|warning| print::note(&format!("warning: {warning}")));

    let imported = match home.as_ref().filter(|_| !args.dry_run) {
        Some(home) => Some(change(home, |s| apply(s, &list, &catalogue, &args, global))?.0),
        None => None,
    };
    let doubtful = list.subprocessors.iter().filter_map(|entry| {
        Some(Unresolved { name: &entry.name, reason: entry.doubt.as_deref()? })
    });
    let output = Output {
        subprocessors: &list.subprocessors,
        skipped: &list.skipped,
        unresolved: doubtful.collect(),
        changes: imported.as_ref().map(|imported| &imported.changes),
    };
    if args.json {
        print::json(&output)?;
    } else {
        print::out(&text(&output));
    }
    if !output.unresolved.is_empty() {
        print::note(&advice(output.unresolved.len(), home.as_ref()));
    }
    match imported {
        Some(imported) => report(&imported, global),
        None => print::note("This was a dry run: nothing was changed."),
    }
    Ok(ExitCode::SUCCESS)
}

fn apply(
    settings: &mut Settings,
    list: &List,
    catalogue: &Catalogue,
    args: &Args,
    global: &Global,
) -> anyhow::Result<Imported> {
    let entries = &list.subprocessors;
    if let Some(supplier) = &args.of {
        let (id, changes) = import::published(settings, supplier, entries, catalogue)?;
        return Ok(Imported { changes, target: Target::Supplier(id) });
    }
    let (name, created) = service_or_new(global, settings)?;
    let changes = import::own(settings, &name, entries, args.public, catalogue)?;
    let confirmed = settings.service(&name)?.confirmed;
    Ok(Imported { changes, target: Target::Service { name, created, confirmed } })
}

fn text(output: &Output) -> String {
    let id = |entry: &Entry| entry.id.as_ref().map_or("(none)", PublicId::as_str).to_owned();
    let rows = output.subprocessors.iter().map(|entry| vec![id(entry), entry.name.clone()]);
    let mut text = format!("{}\n", count(output.subprocessors.len() as u64, "sub-processor"));
    text += &table("  ", &["Id", "Name"], rows);
    if !output.unresolved.is_empty() {
        text += "\nKept with no id\n";
    }
    for Unresolved { name, reason } in &output.unresolved {
        text += &print::paragraph("  - ", &format!("{name}: {reason}"));
    }
    if !output.skipped.is_empty() {
        text += "\nSkipped\n";
    }
    for Skipped { place, text: row, reason, .. } in output.skipped.iter().take(MOST_SKIPPED) {
        text += &print::paragraph("  - ", &format!("{place}, \"{row}\": {reason}"));
    }
    if let Some(rest @ 1..) = output.skipped.len().checked_sub(MOST_SKIPPED) {
        text += &format!("  And {rest} more: --json lists all.\n");
    }
    text + "\n"
}

fn advice(unresolved: usize, home: Option<&Home>) -> String {
    let file = match home {
        Some(home) => home.catalogue_path().display().to_string(),
        None => "catalogue.csv in the party's folder".to_owned(),
    };
    let advice = format!(
        "{} with no id cannot be matched with any other list. To give one an id, put its domain \
         in its row, or add a row under the header \"id,name\" to {file}, and import again.",
        count(unresolved as u64, "sub-processor")
    );
    print::paragraph("", &advice)
}

fn report(Imported { changes, target }: &Imported, global: &Global) {
    changes.notes.iter().for_each(|note| print::note(&print::paragraph("note: ", note)));
    let counts =
        [("added", &changes.added), ("updated", &changes.updated), ("removed", &changes.removed)];
    let counts: Vec<String> = (counts.iter().filter(|(_, names)| !names.is_empty()))
        .map(|(verb, names)| format!("{} {verb}", names.len()))
        .collect();
    let summary = if counts.is_empty() { "nothing changed".to_owned() } else { counts.join(", ") };
    match target {
        Target::Supplier(id) => {
            print::note(&format!("The published list of {id}: {summary}."));
            print::note(&format!("Next: import other lists, or run {}.", next(global, "assess")));
        }
        Target::Service { name, created, confirmed } => {
            if *created {
                note_new_service(name);
            }
            print::note(&format!("The service {name:?}: {summary}."));
            print::note(&if *confirmed {
                format!("Next: {}.", next(global, "assess"))
            } else {
                format!("Next: once the list is complete, run {}.", next(global, "confirm"))
            });
        }
    }
}
