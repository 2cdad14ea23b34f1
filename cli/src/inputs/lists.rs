//! `cusp lists`

use std::process::ExitCode;

use anyhow::ensure;
use cusp_dpia::sources::{Coverage, LeftOut};
use cusp_dpia::words::{self, count};
use cusp_node::actions::{self, Whose};
use cusp_node::home::{Home, PublishedList};
use cusp_node::platform::quote;

use crate::global::Global;
use crate::party::{next, table};
use crate::print::{self, bullets, paragraph};

#[derive(clap::Args)]
#[command(
    after_help = "With no command, this shows for each supplier whether there is a peer or a \
    list to see below it, and how old the list is."
)]
pub struct Args {
    #[command(subcommand)]
    command: Option<Command>,
    /// Print one JSON object
    #[arg(long, global = true)]
    json: bool,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Show a list's rows, and what was left out of it
    Show {
        /// Whose published list [default: your own list]
        supplier: Option<String>,
    },
    /// Remove a supplier's published list, or only some of its rows
    Remove {
        /// Whose published list
        supplier: String,
        /// The rows to remove. They stay out when the list is next imported
        #[arg(value_name = "ROW")]
        rows: Vec<String>,
    },
    /// Count a row that was left out or doubted, now and after the next import
    Keep(Rows),
    /// Leave a row out, now and after the next import
    Drop(Rows),
    /// Say that a name with no id is one company on every list
    Confirm { name: String },
    /// Say that a name with no id is another company on each list
    Split { name: String },
}

#[derive(clap::Args)]
struct Rows {
    /// Whose published list, and then each row by its name or its place. With --own, only the rows
    #[arg(required = true, value_name = "SUPPLIER ROW")]
    words: Vec<String>,
    /// The rows are on your own list
    #[arg(long)]
    own: bool,
}

impl Rows {
    fn split<'a>(&'a self, global: &'a Global) -> anyhow::Result<(Whose<'a>, &'a [String])> {
        if self.own {
            return Ok((Whose::Own(global.service()), &self.words));
        }
        ensure!(
            self.words.len() > 1,
            "name the supplier and then the row, or add --own for a row of your own list"
        );
        Ok((Whose::Supplier(&self.words[0]), &self.words[1..]))
    }
}

pub fn run(args: Args, global: &Global) -> anyhow::Result<ExitCode> {
    let home = &global.open()?;
    let dropped = |whose, rows: &[String]| -> anyhow::Result<String> {
        Ok(format!(
            "No longer counted: {}.",
            words::all(&actions::drop_rows(home, whose, rows)?.outcome)
        ))
    };
    let done = match &args.command {
        None => return coverage(home, args.json, global),
        Some(Command::Show { supplier }) => {
            return show(home, supplier.as_deref(), args.json, global);
        }
        Some(Command::Remove { supplier, rows }) if rows.is_empty() => {
            format!(
                "Removed the published list of {}.",
                actions::remove_list(home, supplier)?.outcome
            )
        }
        Some(Command::Remove { supplier, rows }) => dropped(Whose::Supplier(supplier), rows)?,
        Some(Command::Drop(rows)) => {
            rows.split(global).and_then(|(whose, rows)| dropped(whose, rows))?
        }
        Some(Command::Keep(rows)) => {
            let (whose, rows) = rows.split(global)?;
            format!("Now counted: {}.", words::all(&actions::keep_rows(home, whose, rows)?.outcome))
        }
        Some(Command::Confirm { name }) => {
            actions::choose_name(home, name, true)?;
            format!("{name:?} counts as one company on every list.")
        }
        Some(Command::Split { name }) => {
            actions::choose_name(home, name, false)?;
            format!("{name:?} counts as another company on each list.")
        }
    };
    print::note(&format!("{done}\nNext: {}.", next(global, "assess")));
    if args.json { coverage(home, true, global) } else { Ok(ExitCode::SUCCESS) }
}

fn coverage(home: &Home, json: bool, global: &Global) -> anyhow::Result<ExitCode> {
    let coverage = actions::coverage(home, global.service())?;
    let (direct, further): (Vec<&Coverage>, Vec<&Coverage>) =
        coverage.iter().partition(|one| one.direct);
    if json {
        print::json(&serde_json::json!({"suppliers": direct, "other_lists": further}))?;
        return Ok(ExitCode::SUCCESS);
    }
    let row = |one: &&Coverage| {
        let list = one.list.as_ref();
        let doubts =
            list.filter(|list| list.doubts > 0).map(|list| format!(" ({} in doubt)", list.doubts));
        vec![
            one.name.clone(),
            one.phrase(),
            list.map(|list| format!("{}{}", list.rows, doubts.unwrap_or_default()))
                .unwrap_or_default(),
            list.and_then(|list| list.date).map(|date| date.to_string()).unwrap_or_default(),
            list.and_then(|list| list.source.clone()).unwrap_or_default(),
        ]
    };
    let parts = [("SUPPLIER", &direct), ("FURTHER DOWN", &further)]
        .into_iter()
        .filter(|(_, rows)| !rows.is_empty());
    let tables = parts.map(|(first, rows)| {
        table("", &[first, "COVERAGE", "ROWS", "DATE", "SOURCE"], rows.iter().map(row))
    });
    print::out(&tables.collect::<Vec<_>>().join("\n"));
    let covered = direct.iter().filter(|one| one.peer || one.list.is_some()).count();
    print::note(&format!(
        "There is a peer or a list for {covered} of {}.",
        count(direct.len() as u64, "supplier")
    ));
    if let Some(first) = direct.iter().find(|one| one.needs_list()) {
        let import = next(global, &format!("import FILE --of {}", quote(&first.name)));
        print::note(&format!(
            "Next: fetch the lists that are missing or over a year old, as in {import}."
        ));
    }
    Ok(ExitCode::SUCCESS)
}

fn show(
    home: &Home,
    supplier: Option<&str>,
    json: bool,
    global: &Global,
) -> anyhow::Result<ExitCode> {
    let list =
        actions::held_list(home, supplier.map_or(Whose::Own(global.service()), Whose::Supplier))?;
    if json {
        print::json(&list)?;
        return Ok(ExitCode::SUCCESS);
    }
    print::out(&text(&list));
    if list.doubts().len() > list.review.register_doubts.len() {
        let whose = supplier.map_or("--own".into(), |name| quote(name).to_string());
        let [keep, drop] =
            ["keep", "drop"].map(|verb| next(global, &format!("lists {verb} {whose} ROW")));
        print::note(&format!("Next: settle each doubt with {keep} or {drop}."));
    }
    Ok(ExitCode::SUCCESS)
}

fn text(list: &PublishedList) -> String {
    let origin: Vec<String> =
        list.source.clone().into_iter().chain(list.date.map(|date| date.to_string())).collect();
    let origin =
        if origin.is_empty() { String::new() } else { format!(" ({})", origin.join(", ")) };
    let mut text = paragraph(
        "",
        &format!("The list of {}{origin}: {}", list.name, count(list.rows.len() as u64, "row")),
    );
    let rows = list.rows.iter().map(|row| {
        let id = row.id.as_ref().map_or("(none)".into(), ToString::to_string);
        vec![
            row.name.clone(),
            id,
            row.details.countries.join(" "),
            row.details.purpose.clone().unwrap_or_default(),
        ]
    });
    text += &table("  ", &["NAME", "ID", "COUNTRIES", "PURPOSE"], rows);
    let line = |row: &LeftOut| match row.place.as_str() {
        "" => format!("\"{}\": {}", row.name(), row.reason),
        place => format!("{place}, \"{}\": {}", row.name(), row.reason),
    };
    let (doubtful, plain): (Vec<_>, Vec<_>) =
        list.review.left_out.iter().partition(|row| row.doubtful);
    let suspected = list
        .rows
        .iter()
        .filter_map(|row| Some(format!("\"{}\": {}", row.name, row.suspicion.as_ref()?)));
    let sections: [(&str, Vec<String>); 4] = [
        (
            "In doubt until the DORA register is mended and imported again",
            list.review.register_doubts.clone(),
        ),
        ("Counted, but in doubt", suspected.collect()),
        ("Left out, but may be a sub-processor", doubtful.into_iter().map(line).collect()),
        ("Left out", plain.into_iter().map(line).collect()),
    ];
    for (heading, rows) in sections.into_iter().filter(|(_, rows)| !rows.is_empty()) {
        text += &format!("\n{heading}\n{}", bullets(rows, usize::MAX));
    }
    text
}
