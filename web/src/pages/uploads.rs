//! From an upload to a draft, and back to it from the pages that review one.

use cusp_dpia::list::Options;
use cusp_node::actions::{DoraImport, catalogue};

use crate::app::locked;
use crate::drafts::{Draft, Target};
use crate::failure::Failure;
use crate::fields::Upload;
use crate::visit::{Reply, Visit, go_to};

/// Keeps the files or the pasted text of a form, and leads to their review.
pub(super) fn receive(visit: &Visit, target: Target) -> Reply {
    let mut files = visit.form.files.clone();
    if files.is_empty() && visit.form.filled("pasted").is_some() {
        // It is not trimmed, since a table may start with an empty cell.
        let bytes = visit.form.all("pasted").concat().into();
        files.push(Upload { name: "pasted text".into(), bytes });
    }
    if let ([file], Target::Own | Target::Batch) = (&files[..], &target)
        && let Some(register) =
            DoraImport::parse(&file.name, &file.bytes, &catalogue(visit.home())?)?
    {
        return go_to(&keep(visit, Draft::new(Target::Register(register.into()), files)));
    }
    match (files.len(), &target) {
        (0, _) => Err(Failure::refused("Choose a file first, or paste a list.")),
        (1, _) | (_, Target::Batch) => go_to(&keep(visit, Draft::new(target, files))),
        _ => Err(Failure::refused("Choose one file at a time here.")),
    }
}

/// Keeps a draft, and returns the address of its review.
pub(super) fn keep(visit: &Visit, draft: Draft) -> String {
    let path = match draft.target {
        Target::Own | Target::Supplier(_) => "/import",
        Target::Batch => "/import-lists",
        Target::Register(_) => "/import-register",
    };
    visit.link(path, &[("draft", &locked(&visit.app.drafts).add(draft).to_string())])
}

/// The draft that the address names, after `correct` has had its turn.
pub(super) fn corrected(visit: &Visit, correct: impl FnOnce(&mut Draft)) -> Result<Draft, Failure> {
    let mut drafts = locked(&visit.app.drafts);
    let gone = || {
        Failure::missing(
            "This upload has been saved, or is no longer open. If you need it, choose the file again.",
        )
    };
    let draft = drafts.get(number(visit)).ok_or_else(gone)?;
    correct(draft);
    Ok(draft.clone())
}

pub(super) fn draft(visit: &Visit) -> Result<Draft, Failure> {
    corrected(visit, |_| {})
}

pub(super) fn forget(visit: &Visit) {
    locked(&visit.app.drafts).remove(number(visit));
}

/// Runs a reader with the user's catalogue and corrections.
pub(super) fn read<T>(
    visit: &Visit,
    draft: &Draft,
    reader: impl FnOnce(Options) -> T,
) -> Result<T, Failure> {
    let catalogue = catalogue(visit.home())?;
    let mut options = Options::default();
    (options.catalogue, options.column, options.roles) =
        (&catalogue, draft.column.as_deref(), &draft.roles);
    if let Target::Supplier(name) = &draft.target {
        options.of = Some(name);
    }
    Ok(reader(options))
}

fn number(visit: &Visit) -> u64 {
    visit.query.text("draft").parse().unwrap_or_default()
}
