//! The suppliers of one service, each with its labels and with what can be seen below it.

use std::collections::{BTreeSet, HashMap};

use cusp_dpia::sources::Coverage;
use cusp_dpia::text::fold;
use cusp_dpia::words::count;
use cusp_node::actions::{self, NewSupplier, Whose};
use cusp_node::control::LinkStatus;
use cusp_node::home::Listing;
use serde_json::{Value, json};

use super::{supplier, uploads};
use crate::drafts::Target;
use crate::failure::Failure;
use crate::fields::{self, Fields};
use crate::paging;
use crate::visit::{Notice, Reply, Visit};

/// The most labels that are shown as being in use.
const MOST_LABELS: usize = 20;

pub(super) fn show(visit: &Visit) -> Reply {
    let (settings, coverage) = (visit.settings(), visit.snapshot.coverage(&visit.service)?);
    let (search, kind) = (fold(visit.query.text("q")), visit.query.text("show"));
    let labels_of = |one: &Coverage| {
        let child = settings.subprocessors.get(&one.name).filter(|_| one.direct);
        child.map(|child| child.data.join(", "))
    };
    let is_wanted = |one: &&Coverage| {
        let is_of_kind = match kind {
            "further" => !one.direct,
            "needs-list" => one.needs_list(),
            "doubts" => one.list.as_ref().is_some_and(|list| list.doubts > 0),
            "unlabelled" => labels_of(one).is_some_and(|labels| labels.is_empty()),
            "peers" => one.peer,
            _ => one.direct,
        };
        let id = one.id.as_ref().map_or("", |id| id.as_str());
        is_of_kind && (search.is_empty() || fold(&format!("{} {id}", one.name)).contains(&search))
    };
    let wanted: Vec<&Coverage> = coverage.iter().filter(is_wanted).collect();
    let (rows, pager) = paging::page(visit, &wanted);
    let links = links(visit, rows.iter().any(|one| one.peer));
    let typed: HashMap<_, _> = edited_labels(&visit.form).collect();
    let row = |one: &&Coverage| {
        let details = settings.subprocessors.get(&one.name).map(|child| &child.details);
        json!({
            "coverage": drawn(one, links.get(&one.name)),
            "purpose": details.and_then(|details| details.purpose.as_ref()),
            "labels": labels_of(one), "typed": typed.get(&one.name),
        })
    };
    let direct = || coverage.iter().filter(|one| one.direct);
    let labels: BTreeSet<&String> =
        settings.subprocessors.values().flat_map(|one| &one.data).collect();
    visit.page(
        "suppliers",
        json!({
            "rows": rows.iter().map(row).collect::<Vec<_>>(), "pager": pager,
            "total": direct().count(),
            "covered": direct().filter(|one| one.peer || one.list.is_some()).count(),
            "labelled": settings.subprocessors.values().filter(|one| !one.data.is_empty()).count(),
            "further": coverage.len() - direct().count(),
            "labels": labels.into_iter().take(MOST_LABELS).collect::<Vec<_>>(),
            "confirmed": settings.confirmed,
            "left_out": supplier::left_out(&settings.review),
            "names": super::names::waiting(visit)?,
            "result": visit.view()?.map(|view| json!({ "outdated": view.report.outdated })),
        }),
    )
}

pub(super) fn act(visit: &Visit) -> Reply {
    let (form, home) = (&visit.form, visit.home_as_seen());
    match form.text("do") {
        "upload" => uploads::receive(visit, Target::Own),
        "upload-lists" => uploads::receive(visit, Target::Batch),
        "add" => {
            let name = form.text("new-name");
            if visit.settings().subprocessors.keys().any(|known| fold(known) == fold(name)) {
                return Err(Failure::refused(format!(
                    "{name} is on your list already. Open it there to change it."
                )));
            }
            let mut new = NewSupplier::new(name, Listing::Opaque);
            new.id = form.filled("new-id").map(str::to_owned);
            new.data = fields::labels(form.text("new-labels"));
            let added = actions::add_supplier(&home, visit.service(), new)?.outcome;
            visit.done(format!("{} is on your list.", added.name))
        }
        "labels" => {
            let edited =
                edited_labels(form).map(|(name, text)| (name.clone(), fields::labels(text)));
            let edited: Vec<_> = edited.collect();
            actions::set_labels(&home, visit.service(), &edited)?;
            visit.done(format!("Saved the labels of {}.", count(edited.len() as u64, "supplier")))
        }
        "confirm" => {
            let confirmed = actions::confirm(&home, visit.service())?.outcome;
            let suppliers = count(confirmed.suppliers as u64, "supplier");
            let text = format!("You have confirmed that your list of {suppliers} is complete.");
            visit.done(Notice { text, details: confirmed.doubts, line: None })
        }
        "rows" => supplier::choose_row(visit, Whose::Own(visit.service())),
        _ => Err(Failure::unknown_form()),
    }
}

/// A supplier's coverage, for the template's macro of that name.
pub(super) fn drawn(coverage: &Coverage, link: Option<&LinkStatus>) -> Value {
    let mut values = json!(coverage);
    values["phrase"] = json!(coverage.phrase());
    values["link"] = json!(link);
    values
}

/// The running peer's connection to each supplier. It is asked only if `any_peer` is shown.
pub(super) fn links(visit: &Visit, any_peer: bool) -> HashMap<String, LinkStatus> {
    let status = any_peer.then(|| actions::running_peer(visit.home())).flatten();
    let services = status.into_iter().flat_map(|status| status.services);
    let children =
        services.filter(|one| one.name == visit.service).flat_map(|one| one.subprocessors);
    children.filter_map(|child| Some((child.name, child.link?))).collect()
}

/// The suppliers whose labels the user has edited. The other rows of a stale form say nothing.
fn edited_labels(form: &Fields) -> impl Iterator<Item = (&String, &String)> {
    let rows = form.all("supplier").iter().zip(form.all("labels")).zip(form.all("labels-were"));
    rows.filter(|((_, now), before)| now != before).map(|(row, _)| row)
}
