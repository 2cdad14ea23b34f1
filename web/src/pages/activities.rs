//! The party's services, which stand for its processing activities.

use cusp_node::actions::{self, ServiceChange};
use serde_json::json;

use crate::failure::Failure;
use crate::render::address;
use crate::visit::{Reply, Visit};

pub(super) fn show(visit: &Visit) -> Reply {
    let rows = visit.snapshot.settings.services.iter().map(|(name, one)| {
        json!({ "name": name, "suppliers": one.subprocessors.len(), "customers": one.customers.len() })
    });
    let rows: Vec<_> = rows.collect();
    visit.page("activities", json!({ "rows": rows, "names": super::names::waiting(visit)? }))
}

pub(super) fn act(visit: &Visit) -> Reply {
    let (form, home) = (&visit.form, visit.home_as_seen());
    match form.text("do") {
        "create" => {
            let name =
                actions::create_service(&home, form.text("name"), &ServiceChange::default())?
                    .outcome;
            let suppliers = address("/suppliers", [("service", name.as_str())]);
            visit
                .done_at(&suppliers, format!("The activity \"{name}\" is ready for its suppliers."))
        }
        "delete" => {
            let name = actions::delete_service(&home, form.text("activity"), true)?.outcome;
            visit.done_at(
                "/activities",
                format!("The activity \"{name}\" is deleted. Its decisions are kept."),
            )
        }
        _ => Err(Failure::unknown_form()),
    }
}
