//! The verdict, and the ranked table of shared providers with its filters.

use std::collections::BTreeSet;

use cusp_dpia::catalogue::Catalogue;
use cusp_dpia::countries;
use cusp_dpia::providers::Provider;
use cusp_dpia::text::fold;
use cusp_dpia::view::{AcrossServices, View};
use cusp_node::actions;
use serde_json::{Value, json};

use super::verdict;
use crate::fields::Fields;
use crate::paging;
use crate::visit::{Reply, Visit};

/// The value of the filter for countries that stands for every one outside the EEA.
const OUTSIDE_EEA: &str = "outside";
const MOST_UNSHARED: usize = 10;

/// A provider in the table.
struct Row<'a> {
    provider: &'a Provider,
    is_near: bool,
    /// When all activities are shown, each one that leads to it, with its entry there.
    activities: &'a [(&'a str, &'a Provider)],
}

pub(super) fn show(visit: &Visit) -> Reply {
    let catalogue = actions::catalogue(visit.home())?;
    if visit.query.has("service") && visit.query.filled("service").is_none() {
        return show_all_activities(visit, &catalogue);
    }
    let suppliers = visit.settings().subprocessors.len();
    let Some(view) = visit.view()? else {
        return visit
            .page("providers", json!({ "verdict": null, "across": null, "suppliers": suppliers }));
    };
    let (near, deep) = view.near_and_deep();
    let rows = near.into_iter().chain(deep);
    let rows = rows.map(|provider| Row { provider, is_near: provider.is_near(), activities: &[] });
    let search = Search::new(&visit.query, [&*view], &catalogue);
    visit.page(
        "providers",
        json!({
            "verdict": verdict::verdict(&view), "across": null,
            "table": table(visit, &rows.collect::<Vec<_>>(), &search),
            "unshared": unshared(visit, &view, &search),
            "beside": verdict::beside(&view, visit.query.has("full")),
            "in_full": visit.here_with("full", "1"),
        }),
    )
}

fn show_all_activities(visit: &Visit, catalogue: &Catalogue) -> Reply {
    let all = visit.snapshot.views()?;
    let (views, unassessed) = &*all;
    let across = AcrossServices::of(views);
    let rows = across.iter().map(|one| Row {
        provider: &one.provider,
        is_near: one.is_near(),
        activities: &one.services,
    });
    let verdicts: Vec<_> =
        views.iter().map(|view| (&view.report.service, verdict::verdict(view))).collect();
    visit.page(
        "providers",
        json!({
            "verdict": null, "unshared": null,
            "across": { "verdicts": verdicts, "unassessed": unassessed },
            "table": table(visit, &rows.collect::<Vec<_>>(), &Search::new(&visit.query, views, catalogue)),
        }),
    )
}

fn table(visit: &Visit, all: &[Row], search: &Search) -> Value {
    let query = &visit.query;
    let matching: Vec<&Row> =
        all.iter().filter(|row| search.finds(row.provider) && passes(row, query)).collect();
    // The deeper ones are folded away, unless the user is searching or there are no others.
    let folds = search.text.is_empty() && matching.iter().any(|row| row.is_near);
    let tier = query.text("tier");
    let is_shown = |row: &&Row| match tier {
        "" => row.is_near || !folds,
        "1" | "2" => row.provider.tier.is_some_and(|own| own.to_string() == tier),
        "deep" => row.provider.tier.is_none_or(|own| own > 2),
        _ => true,
    };
    let shown: Vec<&Row> = matching.iter().copied().filter(is_shown).collect();
    let (rows, pager) = paging::page(visit, &shown);

    let codes: BTreeSet<&String> = all.iter().flat_map(|row| &row.provider.countries).collect();
    let countries =
        codes.into_iter().map(|code| (code.as_str(), countries::name(code).unwrap_or(code)));
    let mut countries: Vec<_> = countries.collect();
    countries.sort_by_key(|&(_, name)| name);
    countries.insert(0, (OUTSIDE_EEA, "Outside the EEA"));
    let labels: BTreeSet<&String> = all.iter().flat_map(|row| &row.provider.data).collect();
    json!({
        "rows": rows.iter().map(|row| drawn(row)).collect::<Vec<_>>(), "pager": pager, "total": all.len(),
        "folded": if tier.is_empty() { matching.len() - shown.len() } else { 0 },
        "unfolded": visit.here_with("tier", "all"),
        "countries": countries, "labels": labels.into_iter().map(|label| [label, label]).collect::<Vec<_>>(),
        "is_filtered": (["q", "tier", "country", "data", "status"].iter()).any(|name| query.filled(name).is_some()),
    })
}

fn passes(row: &Row, query: &Fields) -> bool {
    let one = row.provider;
    let is_in = |country: &str| match country {
        OUTSIDE_EEA => !one.outside_eea().is_empty(),
        _ => one.countries.iter().any(|code| code == country),
    };
    let all = row.activities.iter().map(|(_, one)| *one).chain([one]);
    let mut entries = all.filter_map(|one| one.entry.as_ref());
    let has_status = match query.text("status") {
        "open" => entries.any(|entry| entry.status.needs_decision()),
        "decided" => entries.any(|entry| !entry.status.needs_decision()),
        "breach" => !one.breaches.is_empty(),
        _ => true,
    };
    has_status
        && query.filled("country").is_none_or(is_in)
        && query.filled("data").is_none_or(|label| one.data.iter().any(|own| own == label))
}

fn drawn(row: &Row) -> Value {
    let one = row.provider;
    let state = |one: &Provider| one.entry.as_ref().map(verdict::state);
    let users = one.mine.then(|| "you".to_owned()).into_iter().chain(one.listed_by.iter().cloned());
    json!({
        "id": one.id, "name": one.name, "tier": one.tier,
        "users": cusp_dpia::words::list(&users.collect::<Vec<_>>()),
        "direct": one.direct_users(), "via": one.via.len(),
        "countries": one.countries.iter().map(|code| json!({
            "code": code, "name": countries::name(code), "outside": !countries::is_in_eea(code),
        })).collect::<Vec<_>>(),
        "data": paging::first(3, &one.data, |label| json!(label)),
        "breach": !one.breaches.is_empty(), "matched_by_name": one.matched_by_name,
        "state": state(one),
        "activities": row.activities.iter().map(|(name, one)| (name, state(one))).collect::<Vec<_>>(),
    })
}

/// What a search finds outside the table, or why finding nothing proves nothing.
fn unshared(visit: &Visit, view: &View, search: &Search) -> Option<Value> {
    let text = visit.query.filled("q")?;
    let found: Vec<&Provider> =
        view.providers.all().iter().filter(|one| search.finds(one)).collect();
    let unshared = found.iter().filter(|one| !one.shared);
    let mut values =
        paging::first(MOST_UNSHARED, unshared, |one| json!({ "id": one.id, "name": one.name }));
    values["not_reached"] = json!(found.is_empty().then(|| view.not_reached(text)));
    Some(values)
}

/// Finds a company by a part of its name or id, or by any name that the view knows for it.
struct Search<'a> {
    text: String,
    meant: Vec<&'a Provider>,
}

impl<'a> Search<'a> {
    fn new(
        query: &Fields,
        views: impl IntoIterator<Item = &'a View>,
        catalogue: &Catalogue,
    ) -> Self {
        let text = query.text("q");
        let views = views.into_iter().filter(|_| !text.is_empty());
        Self {
            text: fold(text),
            meant: views.flat_map(|view| view.find_providers(text, catalogue)).collect(),
        }
    }

    fn finds(&self, provider: &Provider) -> bool {
        self.text.is_empty()
            || fold(&format!("{} {}", provider.name, provider.id)).contains(&self.text)
            || self.meant.iter().any(|one| one.id == provider.id)
    }
}
