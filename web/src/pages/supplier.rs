//! One supplier: its labels, its published list, and the way to its peer.

use cusp_dpia::sources::{Coverage, LeftOut, ListRow, RowReview, is_stand_in};
use cusp_dpia::words::all;
use cusp_node::actions::{self, NewSupplier, Whose};
use cusp_node::home::{Listing, SubProcessor};
use serde_json::{Value, json};

use super::{suppliers, uploads};
use crate::drafts::Target;
use crate::failure::{Failure, sentence};
use crate::render::mail;
use crate::visit::{Notice, Reply, Visit};
use crate::{fields, paging};

/// The most rows that are shown as left out. Those in doubt come first.
const MOST_LEFT_OUT: usize = 100;

pub(super) fn show(visit: &Visit) -> Reply {
    let coverage = coverage(visit)?;
    let child = visit.settings().subprocessors.get(&coverage.name).filter(|_| coverage.direct);
    let list = coverage.list.is_some().then(|| visit.snapshot.list(key(&coverage)));
    let list = list.transpose()?.unwrap_or_default();
    let mut rows: Vec<&ListRow> = list.rows.iter().collect();
    rows.sort_by_key(|row| row.suspicion.is_none());
    let (rows, pager) = paging::page(visit, &rows);
    let letter = actions::letter(&visit.snapshot.settings.name, visit.home().id());
    let (subject, body) = letter.split_once("\n\n").unwrap_or_default();
    let links = suppliers::links(visit, coverage.peer);
    visit.page(
        "supplier",
        json!({
            "coverage": suppliers::drawn(&coverage, links.get(&coverage.name)),
            "own": child.map(own),
            "rows": rows, "pager": pager, "left_out": left_out(&list.review),
            "letter": letter, "mail": mail(subject.trim_start_matches("Subject: "), body),
        }),
    )
}

pub(super) fn act(visit: &Visit) -> Reply {
    let (form, home, coverage) = (&visit.form, visit.home_as_seen(), coverage(visit)?);
    let name = &coverage.name;
    let back = || visit.link("/suppliers", &[]);
    match form.text("do") {
        "upload" => uploads::receive(visit, Target::Supplier(name.clone())),
        "rows" => choose_row(visit, Whose::Supplier(key(&coverage))),
        "remove-list" => {
            let text = format!(
                "The list of {} is removed.",
                actions::remove_list(&home, key(&coverage))?.outcome
            );
            if coverage.direct { visit.done(text) } else { visit.done_at(&back(), text) }
        }
        "remove" => {
            actions::remove_supplier(&home, visit.service(), name)?;
            visit.done_at(&back(), format!("{name} is off your list."))
        }
        "labels" => {
            let labels = [(name.clone(), fields::labels(form.text("labels")))];
            actions::set_labels(&home, visit.service(), &labels)?;
            visit.done("The labels are saved.")
        }
        "listing" => {
            let old = visit.settings().subprocessors.get(name).map(|child| &child.listing);
            let listing = match (form.text("listing"), old) {
                ("public", _) => Listing::Public,
                ("peer", Some(peer @ Listing::Peer { .. })) => peer.clone(),
                _ => Listing::Opaque,
            };
            let mut new = NewSupplier::new(name, listing);
            new.id = form.filled("id").map(str::to_owned);
            relist(visit, new, "The change is saved.".into())
        }
        "pair" => {
            visit.refuse_in_example()?;
            let mut new = actions::parse_add_line(form.text("line"))?;
            // The name that the supplier gives itself could be that of another supplier here.
            let text = match std::mem::replace(&mut new.name, name.clone()) {
                own if own.is_empty() || own == *name => format!("{name} is now asked as a peer."),
                own => format!("{name} is now asked as a peer. Its line calls it \"{own}\"."),
            };
            new.replace = form.has("replace");
            relist(visit, new, text)
        }
        _ => Err(Failure::unknown_form()),
    }
}

/// Takes a button that keeps or drops one row of a list.
pub(super) fn choose_row(visit: &Visit, whose: Whose) -> Reply {
    let (home, keep) = (visit.home_as_seen(), visit.form.all("keep"));
    if keep.is_empty() {
        let names = actions::drop_rows(&home, whose, visit.form.all("drop"))?.outcome;
        return visit
            .done(format!("{} does not count, now or after the next import.", all(&names)));
    }
    let names = actions::keep_rows(&home, whose, keep)?.outcome;
    visit.done(format!("{} counts, now and after the next import.", all(&names)))
}

/// The rows of a file that do not count, for the template's macro of that name.
pub(super) fn left_out(review: &RowReview) -> Value {
    let mut rows: Vec<&LeftOut> = review.left_out.iter().collect();
    rows.sort_by_key(|row| !row.doubtful);
    let mut values = paging::first(MOST_LEFT_OUT, &rows, |row| {
        json!({
            "name": row.name(), "place": row.place, "reason": row.reason, "doubtful": row.doubtful,
            "can_count": row.doubtful || row.row.is_some(),
        })
    });
    values["doubts"] = json!(rows.iter().filter(|row| row.doubtful).count());
    values
}

fn relist(visit: &Visit, new: NewSupplier, text: String) -> Reply {
    let added = actions::add_supplier(&visit.home_as_seen(), visit.service(), new)?.outcome;
    let mut details: Vec<String> = added.losses.iter().map(|loss| sentence(loss)).collect();
    details.extend(
        added.replaced.map(|old| format!("It had the peer id {old}, which is no longer asked.")),
    );
    if added.has_no_way_in {
        details.push(
            "Its line has no address, so its peer is to dial yours, which listens nowhere. Ask your \
             administrator to set `listen`, and to give the supplier that address."
                .into(),
        );
    }
    visit.done(Notice { text, details, line: None })
}

fn own(child: &SubProcessor) -> Value {
    let peer = match &child.listing {
        Listing::Peer { peer, address, .. } => Some(
            json!({ "id": peer.to_string(), "address": address.as_ref().map(ToString::to_string) }),
        ),
        Listing::Public | Listing::Opaque => None,
    };
    json!({
        "labels": child.data.join(", "), "listing": child.listing.as_str(), "peer": peer,
        "id": child.id.as_ref().filter(|id| !is_stand_in(id)), "details": child.details,
    })
}

/// The company that the address names. A direct supplier goes before a namesake further down.
fn coverage(visit: &Visit) -> Result<Coverage, Failure> {
    let (name, id) = (visit.query.text("name"), visit.query.filled("id"));
    let is_meant = |one: &&Coverage| match id {
        Some(id) => one.id.as_ref().is_some_and(|own| own.as_str() == id),
        None => one.name == name,
    };
    let found = visit.snapshot.coverage(&visit.service)?.iter().find(is_meant).cloned();
    found.ok_or_else(|| Failure::missing(format!("You have no supplier called \"{name}\".")))
}

/// What names the company's list beyond doubt.
fn key(coverage: &Coverage) -> &str {
    coverage.id.as_ref().map_or(&coverage.name, |id| id.as_str())
}
