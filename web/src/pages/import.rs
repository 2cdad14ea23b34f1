//! The review of one file before it is saved: its columns, and what was read, doubted and skipped.

use std::collections::HashSet;

use cusp_dpia::list::{Company, List, Role, Skipped};
use cusp_dpia::words::{all, count};
use cusp_node::actions::{self, ListImport, OwnImport, Whose};
use cusp_node::import::Changes;
use serde_json::{Value, json};

use super::uploads;
use crate::drafts::{Draft, Target};
use crate::failure::{Failure, sentence};
use crate::fields::Fields;
use crate::visit::{Notice, Reply, Visit, go_to};

pub(super) fn show(visit: &Visit) -> Reply {
    let draft = uploads::draft(visit)?;
    let review = read(visit, &draft).and_then(|list| review(visit, &draft, &list));
    visit.page(
        "import",
        json!({
            "file": draft.files[0].name,
            "supplier": supplier(&draft),
            "column": draft.column,
            "is_corrected": !draft.roles.is_empty() || draft.column.is_some(),
            "unreadable": review.as_ref().err().map(|failure| &failure.text),
            "review": review.ok(),
        }),
    )
}

pub(super) fn act(visit: &Visit) -> Reply {
    let form = &visit.form;
    let before = uploads::draft(visit)?;
    let draft = uploads::corrected(visit, |draft| correct(draft, form))?;
    match form.text("do") {
        "discard" => {
            uploads::forget(visit);
            go_to(&origin(visit, &draft))
        }
        "save" if draft.roles == before.roles => save(visit, &draft),
        // What the new columns give has not been seen yet.
        "save" | "read" | "reset" => visit.done("The file was read again. Nothing is saved yet."),
        _ => Err(Failure::unknown_form()),
    }
}

fn correct(draft: &mut Draft, form: &Fields) {
    if form.text("do") == "reset" {
        (draft.column, draft.roles) = Default::default();
    } else if form.has("column") {
        draft.column = form.filled("column").map(str::to_owned);
    }
    let columns = form.all("header").iter().zip(form.all("role-was")).zip(form.all("role"));
    for ((header, _), role) in columns.filter(|((_, was), role)| was != role) {
        draft.roles.retain(|(known, _)| known != header);
        draft.roles.push((header.clone(), role.parse().ok()));
    }
    for choice in form.all("choice") {
        match choice.split_once(':') {
            Some(("keep", name)) => draft.choices.insert(name.to_owned(), true),
            Some(("drop", name)) => draft.choices.insert(name.to_owned(), false),
            _ => None,
        };
    }
}

fn read(visit: &Visit, draft: &Draft) -> Result<List, Failure> {
    let file = &draft.files[0];
    Ok(uploads::read(visit, draft, |options| List::parse(&file.bytes, file.ending(), options))??)
}

fn review(visit: &Visit, draft: &Draft, list: &List) -> Result<Value, Failure> {
    let (whose, changes, shrink, stated) = match supplier(draft) {
        None => {
            let outcome = actions::preview_own(visit.home(), visit.service(), &own(draft, list))?;
            (Whose::Own(visit.service()), own_changes(&outcome.changes, "will be"), None, None)
        }
        Some(name) => {
            let import = published(name, draft, list);
            let mut outcome = actions::preview_lists(visit.home(), std::slice::from_ref(&import))?;
            let one = outcome.lists.pop().ok_or_else(|| outcome.failures.remove(0))?;
            let shrink = one.shrink.as_ref().map(ToString::to_string);
            let stated = json!({ "source": import.source, "date": import.date });
            (Whose::Supplier(name), super::batch::news(&one), shrink, Some(stated))
        }
    };
    let counted = actions::counted_rows(visit.home(), whose, list, &draft.choices);
    let company = |one: &Company| {
        json!({
            "name": one.name, "id": one.id, "details": one.details, "place": one.place,
            "reason": one.suspicion, "no_id": one.doubt, "counts": counted.contains(&one.name),
            "is_chosen": draft.choices.contains_key(&one.name),
        })
    };
    let read_names: HashSet<&String> = list.subprocessors.iter().map(|one| &one.name).collect();
    let skipped = |row: &Skipped| {
        let name = row.company.as_ref().map_or(&row.text, |one| &one.name);
        // A choice goes by the name, and so would be about the row that was read.
        let is_repeat = !row.doubtful && read_names.contains(name);
        json!({
            "name": name, "place": row.place, "reason": row.reason,
            "can_count": !is_repeat && (row.doubtful || row.company.is_some()),
            "counts": !is_repeat && counted.contains(name),
            "is_chosen": draft.choices.contains_key(name),
        })
    };
    let companies = |suspected: bool| {
        let rows = list.subprocessors.iter();
        rows.filter(move |one| one.suspicion.is_some() == suspected).map(company)
    };
    let skips = |doubtful: bool| {
        list.skipped.iter().filter(move |row| row.doubtful == doubtful).map(skipped)
    };
    let mut columns: Vec<_> = Vec::new();
    // Tables may repeat a header, and a correction goes by the header.
    for column in &list.columns {
        columns.extend(Some(column).filter(|column| !columns.contains(column)));
    }
    Ok(json!({
        "counted": counted.len(),
        "read": companies(false).collect::<Vec<_>>(),
        "doubted": companies(true).chain(skips(true)).collect::<Vec<_>>(),
        "skipped": skips(false).collect::<Vec<_>>(),
        "columns": columns,
        "roles": Role::ALL.iter().map(|&role| (role.as_str(), meaning(role))).collect::<Vec<_>>(),
        "has_data": list.subprocessors.iter().any(|one| !one.details.data.is_empty()),
        "warnings": list.warnings,
        "changes": changes, "shrink": shrink, "stated": stated,
    }))
}

fn save(visit: &Visit, draft: &Draft) -> Reply {
    let (form, list) = (&visit.form, read(visit, draft)?);
    let mut next = origin(visit, draft);
    let notice = if let Some(name) = supplier(draft) {
        let mut import = published(name, draft, &list);
        (import.source, import.date) =
            (form.filled("source").map(str::to_owned), form.date("date")?);
        let saved =
            actions::import_list(&visit.home_as_seen(), &import, form.has("may-shrink"))?.outcome;
        let text = format!(
            "The list of {} is saved, with {}.",
            saved.name,
            count(saved.rows as u64, "company")
        );
        Notice { text, details: super::batch::news(&saved), line: None }
    } else {
        let mut import = own(draft, &list);
        (import.public, import.data_as_labels) = (form.has("public"), form.has("data-as-labels"));
        let saved = actions::import_own(&visit.home_as_seen(), visit.service(), &import)?.outcome;
        let mut details = own_changes(&saved.changes, "");
        if list.columns.iter().any(|column| column.role == Some(Role::SubProcessors)) {
            details
                .push("The file also names their sub-processors, which you can now check.".into());
            next = uploads::keep(visit, Draft { target: Target::Batch, ..draft.clone() });
        }
        Notice { text: "Your suppliers are saved.".into(), details, line: None }
    };
    uploads::forget(visit);
    visit.done_at(&next, notice)
}

fn own(draft: &Draft, list: &List) -> OwnImport {
    let mut import = OwnImport::new(list.clone(), &draft.files[0].name);
    import.choices.clone_from(&draft.choices);
    import
}

fn published(supplier: &str, draft: &Draft, list: &List) -> ListImport {
    let mut import = ListImport::new(supplier, list.clone(), Some(draft.files[0].name.clone()));
    import.choices.clone_from(&draft.choices);
    import
}

/// What an import does to the party's own list, as sentences.
pub(super) fn own_changes(changes: &Changes, tense: &str) -> Vec<String> {
    let kinds = [(&changes.added, "added"), (&changes.updated, "updated")];
    let clause = |(names, verb): (&Vec<String>, &str)| {
        let verb = format!("{tense} {verb}");
        (!names.is_empty())
            .then(|| format!("{} {}", count(names.len() as u64, "supplier"), verb.trim()))
    };
    let clauses: Vec<String> = kinds.into_iter().filter_map(clause).collect();
    let summary =
        if clauses.is_empty() { "no supplier is new or different".into() } else { all(&clauses) };
    [&summary].into_iter().chain(&changes.notes).map(|clause| sentence(clause)).collect()
}

fn supplier(draft: &Draft) -> Option<&str> {
    match &draft.target {
        Target::Supplier(name) => Some(name),
        Target::Own | Target::Batch | Target::Register(_) => None,
    }
}

/// The page on which the file was chosen.
fn origin(visit: &Visit, draft: &Draft) -> String {
    match supplier(draft) {
        Some(name) => visit.link("/supplier", &[("name", name)]),
        None => visit.link("/suppliers", &[]),
    }
}

fn meaning(role: Role) -> &'static str {
    match role {
        Role::Name => "Company name",
        Role::Id => "Website or LEI",
        Role::Purpose => "Purpose",
        Role::Location => "Country or address",
        Role::Data => "Categories of data",
        Role::Criticality => "Criticality",
        Role::TransferBasis => "Basis of transfer",
        Role::Status => "Still in use or not",
        Role::EndDate => "End of use",
        Role::Contracts => "Contracts",
        Role::CriticalFunctions => "Critical functions",
        Role::Supplier => "Supplier's name",
        Role::SubProcessors => "Its sub-processors",
        _ => role.as_str(),
    }
}
