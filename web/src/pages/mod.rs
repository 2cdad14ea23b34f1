//! The pages. Each has a file that turns forms into actions and a view into a template's values.

mod activities;
mod batch;
mod customers;
mod decide;
mod dora;
mod download;
mod import;
mod names;
mod provider;
mod providers;
mod review;
mod run;
mod supplier;
mod suppliers;
mod uploads;
mod verdict;
pub(crate) mod welcome;

use axum::response::IntoResponse;

use crate::failure::Failure;
use crate::visit::{Reply, Visit};

/// What is served at one path.
pub(crate) struct Page {
    pub(crate) path: &'static str,
    /// Draws it. It changes nothing, except that a download is kept as an edition.
    pub(crate) show: fn(&Visit) -> Reply,
    /// Takes one of its forms, which says in its field `do` which it is.
    pub(crate) act: fn(&Visit) -> Reply,
}

pub(crate) const PAGES: &[Page] = &[
    Page { path: "/", show: welcome::lead_on, act: welcome::leave_example },
    Page { path: "/suppliers", show: suppliers::show, act: suppliers::act },
    Page { path: "/supplier", show: supplier::show, act: supplier::act },
    Page { path: "/import", show: import::show, act: import::act },
    Page { path: "/import-lists", show: batch::show, act: batch::act },
    Page { path: "/import-register", show: dora::show, act: dora::act },
    Page { path: "/names", show: names::show, act: names::act },
    Page { path: "/customers", show: customers::show, act: customers::act },
    Page { path: "/activities", show: activities::show, act: activities::act },
    Page { path: "/providers", show: providers::show, act: no_form },
    Page { path: "/provider", show: provider::show, act: decide::act },
    Page { path: "/decide", show: decide::show, act: decide::act },
    Page { path: "/assess", show: run::show, act: run::act },
    Page { path: "/review", show: review::show, act: review::act },
    Page { path: "/download", show: download::report, act: no_form },
    Page { path: "/download-own-list", show: download::own_list, act: no_form },
    Page { path: "/revision", show: revision, act: no_form },
];

/// An open page asks for this now and then, to learn of a change that was made elsewhere.
fn revision(visit: &Visit) -> Reply {
    Ok(visit.snapshot.view_revision.to_string().into_response())
}

fn no_form(_: &Visit) -> Reply {
    Err(Failure::unknown_form())
}
