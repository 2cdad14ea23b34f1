//! What `cusp import` prints.

use cusp_dpia::list::{Company, List, Skipped};
use cusp_dpia::words::{self, count};
use cusp_node::actions::{ListImport, ListImported, OwnImport, OwnImported, Refusal};
use cusp_node::home::Home;
use cusp_node::import::Changes;
use cusp_node::platform::quote;
use cusp_protocol::PublicId;
use serde_json::{Value, json};

use crate::global::Global;
use crate::party::{next, note_new_service, table};
use crate::print::{self, bullets, paragraph};

/// More rows than this of one kind would bury the rest.
pub(super) const MOST_ROWS: usize = 30;

/// What was read from one file.
pub(super) fn list(
    list: &List,
    changes: Option<&Changes>,
    as_json: bool,
    home: Option<&Home>,
) -> anyhow::Result<()> {
    if as_json {
        print::json(&json(list, changes))?;
    } else {
        print::out(&text(list));
    }
    if let unused @ [_, ..] = &list
        .unused_columns()
        .into_iter()
        .map(|header| format!("{header:?}"))
        .collect::<Vec<_>>()[..]
    {
        let note = format!(
            "These columns were not kept: {}. --role says what one holds.",
            words::all(unused)
        );
        print::note(&paragraph("", &note));
    }
    if let unresolved @ 1.. = list.subprocessors.iter().filter(|one| one.doubt.is_some()).count() {
        let file = home.map_or("catalogue.csv in the party's folder".into(), |home| {
            home.catalogue_path().display().to_string()
        });
        let advice = format!(
            "{} with no id will be matched by name alone. To give one an id, put its domain in its \
             row, or add a row under the header \"id,name\" to {file}, and import again.",
            count(unresolved as u64, "sub-processor")
        );
        print::note(&paragraph("", &advice));
    }
    Ok(())
}

fn json(list: &List, changes: Option<&Changes>) -> Value {
    let companies = || list.subprocessors.iter();
    let unresolved = companies()
        .filter_map(|one| Some(json!({"name": one.name, "reason": one.doubt.as_ref()?})));
    let suspected = companies().filter_map(|one| {
        Some(json!({"name": one.name, "place": one.place, "reason": one.suspicion.as_ref()?}))
    });
    let details = companies()
        .filter(|one| !one.details.is_empty())
        .map(|one| (one.name.clone(), json!(one.details)));
    let mut output = json!({
        "subprocessors": list.subprocessors,
        "skipped": list.skipped,
        "unresolved": unresolved.collect::<Vec<_>>(),
        "suspected": suspected.collect::<Vec<_>>(),
        "details": details.collect::<serde_json::Map<_, _>>(),
        "unused_columns": list.unused_columns(),
        "warnings": list.warnings,
    });
    if let Some(changes) = changes {
        output["changes"] = json!(changes);
    }
    output
}

fn text(list: &List) -> String {
    let companies = || list.subprocessors.iter();
    let id = |one: &Company| one.id.as_ref().map_or("(none)", PublicId::as_str).to_owned();
    let mut text = format!("{}\n", count(list.subprocessors.len() as u64, "sub-processor"));
    text += &table("  ", &["Id", "Name"], companies().map(|one| vec![id(one), one.name.clone()]));
    let skipped =
        |Skipped { place, text, reason, .. }: &Skipped| format!("{place}, \"{text}\": {reason}");
    let (doubtful, plain): (Vec<_>, Vec<_>) = list.skipped.iter().partition(|row| row.doubtful);
    let sections: [(&str, Vec<String>); 4] = [
        (
            "Kept with no id",
            companies()
                .filter_map(|one| Some(format!("{}: {}", one.name, one.doubt.as_ref()?)))
                .collect(),
        ),
        (
            "Kept, but in doubt",
            companies()
                .filter_map(|one| {
                    Some(format!("{}, \"{}\": {}", one.place, one.name, one.suspicion.as_ref()?))
                })
                .collect(),
        ),
        ("Skipped, but may be a sub-processor", doubtful.into_iter().map(skipped).collect()),
        ("Skipped", plain.into_iter().map(skipped).collect()),
    ];
    for (heading, rows) in sections.into_iter().filter(|(_, rows)| !rows.is_empty()) {
        text += &format!("\n{heading}\n{}", bullets(rows, MOST_ROWS));
    }
    text + "\n"
}

pub(super) fn own(import: &OwnImport, outcome: &OwnImported, global: &Global) {
    let service = &outcome.service;
    notes(&outcome.changes);
    note_new_service(service);
    print::note(&format!("The service {:?}: {}.", service.name, counts(&outcome.changes)));
    if !import.data_as_labels
        && import.list.subprocessors.iter().any(|one| !one.details.data.is_empty())
    {
        print::note(
            "The file names categories of data: --data-as-labels makes them labels, for rules.",
        );
    }
    if import.list.skipped.iter().any(|row| row.doubtful) {
        print::note(&format!("To settle a doubt, see {}.", next(global, "lists show")));
    }
    let lists = next(global, "import FOLDER --lists");
    print::note(&if service.confirmed {
        format!(
            "Next: add your suppliers' published lists with {lists}, or run {}.",
            next(global, "assess")
        )
    } else {
        format!(
            "Next: once the list is complete, run {}.\nThen add your suppliers' published lists with {lists}.",
            next(global, "confirm")
        )
    });
}

pub(super) fn published(outcome: &ListImported, global: &Global) {
    notes(&outcome.changes);
    print::note(&format!("The published list of {}: {}.", outcome.name, counts(&outcome.changes)));
    print::note(&bullets(news(outcome), MOST_ROWS));
    outcome.shrink.iter().for_each(|shrink| print::note(&format!("warning: {shrink}.")));
    if !outcome.doubts.is_empty() {
        let show = next(global, &format!("lists show {}", quote(&outcome.name)));
        print::note(&format!("To settle a doubt, see {show}."));
    }
    print::note(&format!("Next: import other lists, or run {}.", next(global, "assess")));
}

/// What was read from a folder or a table. `filed` is none for a dry run.
pub(super) fn batch(
    imports: &[ListImport],
    filed: Option<&[ListImported]>,
    failures: &[Refusal],
    as_json: bool,
    global: &Global,
) -> anyhow::Result<()> {
    let lists = filed.unwrap_or_default();
    if as_json {
        let read = imports.iter().map(|one| {
            let mut read = json(&one.list, None);
            read["supplier"] = json!(one.supplier);
            read
        });
        let filed = lists.iter().map(|one| json!({"name": one.name, "id": one.id, "rows": one.rows, "changes": one.changes, "doubts": one.doubts}));
        let failures: Vec<String> = failures.iter().map(ToString::to_string).collect();
        print::json(
            &json!({"read": read.collect::<Vec<_>>(), "lists": filed.collect::<Vec<_>>(), "failures": failures}),
        )?;
    } else {
        let rows: Vec<Vec<String>> = match filed {
            Some(lists) => lists
                .iter()
                .map(|one| vec![one.name.clone(), one.rows.to_string(), counts(&one.changes)])
                .collect(),
            None => imports
                .iter()
                .map(|one| {
                    vec![one.supplier.clone(), one.list.subprocessors.len().to_string(), "-".into()]
                })
                .collect(),
        };
        let mut text = format!("{}\n", count(rows.len() as u64, "published list"));
        if rows.len() <= 2 * MOST_ROWS {
            text += &table("  ", &["Supplier", "Rows", "Changes"], rows);
        }
        let warnings = imports.iter().flat_map(|one| {
            one.list.warnings.iter().map(move |w| format!("{}: {w}", one.supplier))
        });
        let sections: [(&str, Vec<String>); 3] = [
            ("What changed", lists.iter().flat_map(news).collect()),
            ("Left out or in doubt", lists.iter().flat_map(|one| one.doubts.clone()).collect()),
            (
                "Notes",
                warnings.chain(lists.iter().flat_map(|one| one.changes.notes.clone())).collect(),
            ),
        ];
        for (heading, lines) in sections.into_iter().filter(|(_, lines)| !lines.is_empty()) {
            text += &format!("\n{heading}\n{}", bullets(lines, MOST_ROWS));
        }
        print::out(&text);
    }
    lists
        .iter()
        .flat_map(|one| &one.shrink)
        .for_each(|shrink| print::note(&format!("warning: {shrink}.")));
    failures.iter().for_each(|failure| print::note(&format!("error: {failure}")));
    print::note(&match (filed, failures.len()) {
        (None, _) => "This was a dry run: nothing was changed.".into(),
        (_, 0) => format!(
            "Next: {}. {} shows who has no list yet.",
            next(global, "assess"),
            next(global, "lists")
        ),
        (_, n) => format!("{} could not be imported. The others were.", count(n as u64, "list")),
    });
    Ok(())
}

/// What a list says differently from the one that it replaced, by name.
fn news(outcome: &ListImported) -> Vec<String> {
    if outcome.replaced { outcome.changes.sentences(&outcome.name) } else { Vec::new() }
}

pub(super) fn notes(changes: &Changes) {
    changes.notes.iter().for_each(|note| print::note(&paragraph("note: ", note)));
}

pub(super) fn counts(changes: &Changes) -> String {
    let counts = [
        ("added", changes.added.len()),
        ("updated", changes.updated.len()),
        ("removed", changes.removed.len()),
        ("moved", changes.moved.len()),
    ];
    let counts: Vec<String> =
        counts.iter().filter(|(_, n)| *n > 0).map(|(verb, n)| format!("{n} {verb}")).collect();
    if counts.is_empty() { "nothing changed".to_owned() } else { counts.join(", ") }
}
