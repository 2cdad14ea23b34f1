//! The review of a DORA register before it is saved.

use cusp_dpia::graph::Concentration;
use cusp_node::actions::{self, DoraImport, DoraImported};
use serde_json::json;

use super::import::own_changes;
use super::uploads;
use crate::drafts::Target;
use crate::failure::{Failure, sentence};
use crate::paging;
use crate::visit::{Notice, Reply, Visit, go_to};

pub(super) fn show(visit: &Visit) -> Reply {
    let register = register(visit)?;
    let outcome = actions::preview_dora(visit.home(), visit.service(), &register)?;
    let (rows, pager) = paging::page(visit, &register.supply.own);
    let rows = rows.iter().map(|one| {
        let below = register.supply.lists.get(&one.id).into_iter().flatten();
        json!({
            "name": one.name, "contracts": one.details.contracts,
            "functions": one.details.critical_functions,
            "below": below.map(|row| &row.name).collect::<Vec<_>>(),
        })
    });
    let concentrations = register.concentrations.iter().map(Concentration::sentence);
    visit.page(
        "dora",
        json!({
            "rows": rows.collect::<Vec<_>>(), "pager": pager,
            "changes": changes(&outcome, "will be"), "notes": register.notes,
            "doubts": register.doubts, "concentrations": concentrations.collect::<Vec<_>>(),
        }),
    )
}

pub(super) fn act(visit: &Visit) -> Reply {
    let suppliers = visit.link("/suppliers", &[]);
    match visit.form.text("do") {
        "save" => {
            let register = register(visit)?;
            let saved = actions::import_dora(&visit.home_as_seen(), visit.service(), &register)?;
            uploads::forget(visit);
            let details = changes(&saved.outcome, "");
            visit.done_at(
                &suppliers,
                Notice { text: "The register is saved.".into(), details, line: None },
            )
        }
        "discard" => {
            uploads::forget(visit);
            go_to(&suppliers)
        }
        _ => Err(Failure::unknown_form()),
    }
}

fn register(visit: &Visit) -> Result<DoraImport, Failure> {
    match uploads::draft(visit)?.target {
        Target::Register(register) => Ok(*register),
        _ => Err(Failure::missing("This upload is no DORA register.")),
    }
}

fn changes(outcome: &DoraImported, tense: &str) -> Vec<String> {
    let mut lines = own_changes(&outcome.changes, tense);
    for (name, changes) in &outcome.lists {
        lines.extend(changes.sentences(name));
        lines.extend(changes.notes.iter().map(|note| sentence(note)));
    }
    lines
}
