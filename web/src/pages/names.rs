//! Names that may be one company, to confirm or split.

use cusp_node::actions::{self, NamePlace, Namesakes};
use serde_json::json;

use crate::failure::Failure;
use crate::paging;
use crate::visit::{Reply, Visit};

const MOST_PLACES: usize = 8;

pub(super) fn show(visit: &Visit) -> Reply {
    let all = visit.snapshot.namesakes()?;
    let (rows, pager) = paging::page(visit, &all);
    let place = |one: &NamePlace| json!({ "list": one.list, "printed": one.printed, "details": one.details });
    let row = |one: &Namesakes| {
        let places = paging::first(MOST_PLACES, &one.places, place);
        json!({ "name": one.name, "id": one.id, "is_one": one.is_one_company, "places": places })
    };
    let rows: Vec<_> = rows.iter().map(row).collect();
    visit.page("names", json!({ "rows": rows, "pager": pager, "names": waiting(visit)? }))
}

pub(super) fn act(visit: &Visit) -> Reply {
    let name = visit.form.text("name");
    let (is_one, text) = match visit.form.text("do") {
        "confirm" => (true, format!("{name} is one company, wherever it stands.")),
        "split" => (false, format!("{name} is another company on each list.")),
        _ => return Err(Failure::unknown_form()),
    };
    actions::choose_name(&visit.home_as_seen(), name, is_one)?;
    visit.done(text)
}

/// How many names wait for the user.
pub(super) fn waiting(visit: &Visit) -> Result<usize, Failure> {
    Ok(visit.snapshot.namesakes()?.iter().filter(|one| one.is_one_company.is_none()).count())
}
