//! The decision form, for one entry of the register or for several at once.

use cusp_dpia::register::{self, Decision, EntryId, Level, RiskEntry, Treatment, Way};
use cusp_dpia::view::View;
use cusp_dpia::words::list;
use cusp_node::actions;
use cusp_node::home::Revision;
use serde_json::{Value, json};

use super::verdict;
use crate::failure::Failure;
use crate::fields::Fields;
use crate::render::time;
use crate::visit::{Reply, Visit, go_to};

const INSPECTED: &str = "inspected";

pub(super) fn show(visit: &Visit) -> Reply {
    let view = visit.needed_view()?;
    let mut entries: Vec<&RiskEntry> = Vec::new();
    for text in visit.query.all("entry") {
        let entry = view.report.register.get(text.parse()?);
        let entry =
            entry.ok_or_else(|| Failure::missing(register::Error::NoSuchEntry(text.clone())))?;
        entries
            .extend(Some(entry).filter(|entry| entries.iter().all(|known| known.id != entry.id)));
    }
    let shared = |entry: &RiskEntry| {
        view.providers.get(&entry.provider()?.id).filter(|one| one.entry.is_some())
    };
    if entries.is_empty() {
        return visit.done_at(
            &visit.link("/providers", &[]),
            "Tick the providers that you want to decide on first.",
        );
    }
    if let ([only], None) = (&entries[..], &visit.refused)
        && let Some(provider) = shared(only)
    {
        return go_to(&visit.link("/provider", &[("id", provider.id.as_str())]));
    }
    let drawn = |entry: &&RiskEntry| {
        let finding = view
            .findings
            .iter()
            .find(|row| row.entry.as_ref().is_some_and(|one| one.id == entry.id));
        json!({
            "title": entry.title(), "meaning": entry.meaning(), "state": verdict::state(&view.state(entry)),
            "next_step": finding.map(|row| &row.next_step), "provider": shared(entry).map(|one| &one.id),
            "breaches": entry.breaches.iter().map(ToString::to_string).collect::<Vec<_>>(),
        })
    };
    let ids: Vec<EntryId> = entries.iter().map(|entry| entry.id).collect();
    let entries: Vec<Value> = entries.iter().map(drawn).collect();
    let decision = form(visit, &view, &ids);
    visit.page(
        "decide",
        json!({ "entries": entries, "decision": decision, "cautions": view.report.cautions }),
    )
}

pub(super) fn act(visit: &Visit) -> Reply {
    let entries = visit.form.all("entry");
    if visit.form.text("do") != "decide" || entries.is_empty() {
        return Err(Failure::unknown_form());
    }
    let (ids, view) =
        actions::decide(&visit.home_as_seen(), visit.service(), entries, &decision(&visit.form)?)?;
    let titles: Vec<String> =
        ids.iter().filter_map(|&id| Some(view.report.register.get(id)?.title())).collect();
    let text = format!("The decision on {} is recorded.", list(&titles));
    if ids.len() > 1 {
        visit.done_at(&visit.link("/providers", &[]), text)
    } else {
        visit.done(text)
    }
}

/// The values of the template `decision`. For one entry, they hold its history too.
pub(super) fn form(visit: &Visit, view: &View, ids: &[EntryId]) -> Value {
    let register = &view.report.register;
    let only = register.get(ids[0]).filter(|_| ids.len() == 1).map(|entry| register.summary(entry));
    let history = only.iter().flat_map(|summary| summary.history()).rev();
    let in_force = only.as_ref().and_then(|summary| summary.decision).map(|made| {
        let decision = &made.decision;
        json!({
            "outcome": decision.outcome(), "at": time(made.at), "reason": decision.reason,
            "owner": decision.owner, "author": decision.author, "review": decision.review,
            "severity": decision.severity, "likelihood": decision.likelihood,
        })
    });
    let next = view.to_decide.iter().chain(&view.due).find(|task| !ids.contains(&task.id));
    json!({
        "entries": ids, "revision": Revision::of_entries(register, ids).to_string(),
        "in_force": in_force, "history": history.map(|(at, text)| (time(at), text)).collect::<Vec<_>>(),
        "ways": Way::ALL.map(|way| (way.as_str(), way.phrase())),
        "levels": Level::ALL.map(|level| [level.as_str(); 2]),
        "today": view.today(),
        "last_owner": register.log().last().map(|made| &made.decision.owner),
        "next": next.map(|task| (&task.title, visit.link("/decide", &[("entry", &task.id.to_string())]))),
    })
}

fn decision(form: &Fields) -> Result<Decision, Failure> {
    let way = Way::ALL.into_iter().find(|way| way.as_str() == form.text("way"));
    let treatment = match (form.text("treatment"), way) {
        ("accept" | INSPECTED, _) => Treatment::Accept,
        ("mitigate", _) => Treatment::Mitigate,
        ("eliminate", Some(way)) => Treatment::Eliminate(way),
        ("eliminate", None) => {
            return Err(Failure::refused("Choose how the risk is to be eliminated."));
        }
        _ => return Err(Failure::refused("Choose what is to be done.")),
    };
    let level = |name| Level::ALL.into_iter().find(|level| level.as_str() == form.text(name));
    let mut decision = Decision::new(treatment, form.text("owner"), form.text("reason"));
    decision.inspected = form.text("treatment") == INSPECTED;
    decision.review = form.date("review")?;
    (decision.severity, decision.likelihood) = (level("severity"), level("likelihood"));
    decision.author = form.filled("author").map(str::to_owned);
    Ok(decision)
}
