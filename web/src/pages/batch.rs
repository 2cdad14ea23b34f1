//! The review of many published lists before they are saved.

use std::collections::HashSet;

use cusp_dpia::words::count;
use cusp_node::actions::{self, Batch, ListImported, Refusal};
use serde_json::{Value, json};

use super::uploads;
use crate::drafts::Draft;
use crate::failure::{Failure, sentence};
use crate::paging;
use crate::visit::{Notice, Reply, Visit, go_to};

/// The most suppliers that a field offers as it is typed in.
const MOST_OFFERED: usize = 500;

pub(super) fn show(visit: &Visit) -> Reply {
    let draft = uploads::draft(visit)?;
    let batch = read(visit, &draft)?;
    let outcome = actions::preview_lists(visit.home(), &batch.lists)?;
    let (unknown, failures): (Vec<&Refusal>, Vec<&Refusal>) =
        (outcome.failures.iter().chain(&batch.failures))
            .partition(|failure| matches!(failure, Refusal::UnknownSupplier(_)));
    let unknown = unknown.into_iter().filter_map(|failure| match failure {
        Refusal::UnknownSupplier(unknown) => Some(unknown.name()),
        _ => None,
    });
    let (rows, pager) = paging::page(visit, &outcome.lists);
    let row = |one: &ListImported| {
        let import = &batch.lists[one.position];
        let names = import.list.subprocessors.iter().map(|company| &company.name);
        let skipped = import.list.skipped.iter().filter(|row| !row.doubtful);
        json!({
            "name": one.name, "source": import.source, "rows": one.rows, "news": news(one),
            "doubts": one.doubts, "warnings": import.list.warnings,
            "companies": names.collect::<Vec<_>>(), "skipped": skipped.collect::<Vec<_>>(),
        })
    };
    let shrinks = outcome.lists.iter().filter_map(|one| Some(one.shrink.as_ref()?.to_string()));
    visit.page(
        "batch",
        json!({
            "lists": rows.iter().map(row).collect::<Vec<Value>>(), "pager": pager,
            "unknown": unknown.collect::<Vec<_>>(),
            "failures": failures.iter().map(ToString::to_string).collect::<Vec<_>>(),
            "shrinks": shrinks.collect::<Vec<_>>(),
            "suppliers": visit.settings().subprocessors.keys().take(MOST_OFFERED).collect::<Vec<_>>(),
        }),
    )
}

pub(super) fn act(visit: &Visit) -> Reply {
    let form = &visit.form;
    match form.text("do") {
        "assign" => {
            uploads::corrected(visit, |draft| {
                assign(draft, form.all("called"), form.all("supplier"))
            })?;
            visit.done("The files were read again. Nothing is saved yet.")
        }
        "save" => {
            let batch = read(visit, &uploads::draft(visit)?)?;
            let saved =
                actions::import_lists(&visit.home_as_seen(), &batch.lists, form.has("may-shrink"))?
                    .outcome;
            uploads::forget(visit);
            let failures = saved.failures.iter().chain(&batch.failures);
            let details =
                failures.map(|failure| sentence(&format!("Not saved: {failure}"))).collect();
            let text = format!("Saved {}.", count(saved.lists.len() as u64, "list"));
            visit.done_at(&visit.link("/suppliers", &[]), Notice { text, details, line: None })
        }
        "discard" => {
            uploads::forget(visit);
            go_to(&visit.link("/suppliers", &[]))
        }
        _ => Err(Failure::unknown_form()),
    }
}

/// What a list says differently from the one that it replaces, and any notes on it.
pub(super) fn news(list: &ListImported) -> Vec<String> {
    let mut news = if list.replaced { list.changes.sentences(&list.name) } else { Vec::new() };
    news.extend(list.changes.notes.iter().map(|note| sentence(note)));
    news
}

fn assign(draft: &mut Draft, called: &[String], meant: &[String]) {
    for (called, meant) in called.iter().zip(meant).filter(|(_, meant)| !meant.trim().is_empty()) {
        // It may be a correction of an earlier correction.
        let earlier: HashSet<String> = draft
            .suppliers
            .iter()
            .filter(|(_, name)| *name == called)
            .map(|(first, _)| first.clone())
            .collect();
        for first in earlier.into_iter().chain([called.clone()]) {
            draft.suppliers.insert(first, meant.trim().to_owned());
        }
    }
}

fn read(visit: &Visit, draft: &Draft) -> Result<Batch, Failure> {
    let files: Vec<(&str, &[u8])> =
        draft.files.iter().map(|file| (&*file.name, &*file.bytes)).collect();
    let mut batch = uploads::read(visit, draft, |options| actions::parse_batch(&files, options))?;
    for import in &mut batch.lists {
        if let Some(meant) = draft.suppliers.get(&import.supplier) {
            import.supplier.clone_from(meant);
        }
    }
    Ok(batch)
}
