//! `cusp import` of a DORA register, and what is printed of one.

use cusp_dpia::graph::Concentration;
use cusp_dpia::words::count;
use cusp_node::actions::{self, DoraImport};
use cusp_node::home::Home;
use serde_json::json;

use super::imported::{MOST_ROWS, counts, notes};
use crate::global::Global;
use crate::party::{next, note_new_service, table};
use crate::print::{self, bullets};

/// Imports a register that has been read, or with no home only shows it.
pub(super) fn import(
    import: &DoraImport,
    home: Option<&Home>,
    as_json: bool,
    global: &Global,
) -> anyhow::Result<()> {
    import.notes.iter().for_each(|note| print::note(&format!("warning: {note}")));
    let applied =
        home.map(|home| actions::import_dora(home, global.service(), import)).transpose()?;
    let outcome = applied.map(|applied| applied.outcome);
    if as_json {
        let DoraImport { supply, doubts, concentrations, .. } = import;
        let mut object = json!({
            "subprocessors": supply.own, "lists": supply.lists,
            "doubts": doubts, "concentrations": concentrations,
        });
        outcome.iter().for_each(|outcome| object["changes"] = json!(outcome.changes));
        print::json(&object)?;
    } else {
        print::out(&text(import));
    }
    let Some(outcome) = outcome else {
        print::note("This was a dry run: nothing was changed.");
        return Ok(());
    };
    notes(&outcome.changes);
    note_new_service(&outcome.service);
    print::note(&format!("The service {:?}: {}.", outcome.service.name, counts(&outcome.changes)));
    outcome.lists.iter().for_each(|(_, changes)| notes(changes));
    let news = outcome.lists.iter().flat_map(|(name, changes)| changes.sentences(name));
    print::note(&bullets(news.collect(), MOST_ROWS));
    print::note(&if outcome.service.confirmed {
        format!("Next: {}.", next(global, "assess"))
    } else {
        format!("Next: {}, and then {}.", next(global, "confirm"), next(global, "assess"))
    });
    Ok(())
}

fn text(import: &DoraImport) -> String {
    let supply = &import.supply;
    let mut text = format!(
        "A DORA register with {}, and subcontractors below {}\n",
        count(supply.own.len() as u64, "direct provider"),
        count(supply.lists.len() as u64, "provider"),
    );
    let rows = supply.own.iter().map(|one| {
        let (contracts, functions) = (&one.details.contracts, &one.details.critical_functions);
        vec![
            one.name.clone(),
            one.id.to_string(),
            contracts.len().to_string(),
            functions.join(", "),
        ]
    });
    text += &table("  ", &["NAME", "ID", "CONTRACTS", "CRITICAL FUNCTIONS"], rows);
    text += &concentrations(&import.concentrations, MOST_ROWS);
    if !import.doubts.is_empty() {
        text += &format!("\nLeft out or in doubt\n{}", bullets(import.doubts.clone(), MOST_ROWS));
    }
    text
}

/// The first `most` of them, under a heading.
pub(super) fn concentrations(all: &[Concentration], most: usize) -> String {
    if all.is_empty() || most == 0 {
        return String::new();
    }
    let sentences = bullets(all.iter().map(Concentration::sentence).collect(), most);
    format!("\nConcentration: several contracts or critical functions on one provider\n{sentences}")
}
