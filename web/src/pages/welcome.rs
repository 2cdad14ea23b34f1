//! The first page: setting up a party, and going into and out of the example.

use cusp_node::actions::{self, NewParty};
use minijinja::context;
use serde_json::json;

use crate::failure::Failure;
use crate::visit::{Reply, Request, Visit, go_to};

pub(crate) fn show(request: &Request) -> Reply {
    let folder = request.app.folder.display().to_string();
    request.draw("welcome", &json!({ "party": null, "folder": folder }), context! {})
}

pub(crate) fn act(request: &Request) -> Reply {
    match request.form.text("do") {
        "set-up" => {
            actions::init(&request.app.folder, NewParty::new(request.form.text("name")))?;
        }
        "example" => request.app.enter_example()?,
        "leave-example" => {}
        _ => return Err(Failure::unknown_form()),
    }
    go_to("/")
}

/// Once there is a party, the first page is its result, or else its suppliers.
pub(super) fn lead_on(visit: &Visit) -> Reply {
    go_to(&visit.link(if visit.view()?.is_some() { "/providers" } else { "/suppliers" }, &[]))
}

pub(super) fn leave_example(visit: &Visit) -> Reply {
    match visit.form.text("do") {
        "leave-example" if visit.snapshot.is_example => visit.app.leave_example(),
        "leave-example" => {}
        _ => {
            return Err(Failure::refused(
                "An organisation has been opened in the meantime, and is left as it is.",
            ));
        }
    }
    go_to("/")
}
