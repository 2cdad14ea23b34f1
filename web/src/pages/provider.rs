//! One provider: its chains and their evidence, the data that meets there, and what to do about it.

use cusp_dpia::countries;
use cusp_dpia::providers::Link;
use cusp_dpia::report::chains_svg;
use cusp_protocol::PublicId;
use minijinja::{Value, context};
use serde_json::json;

use super::{decide, verdict};
use crate::failure::Failure;
use crate::paging;
use crate::render::mail;
use crate::visit::{Reply, Visit};

const MOST_LABELS: usize = 30;

pub(super) fn show(visit: &Visit) -> Reply {
    let (view, asked) = (visit.needed_view()?, visit.query.text("id"));
    let provider = PublicId::new(asked).ok().and_then(|id| view.providers.get(&id));
    let provider = provider.ok_or_else(|| Failure::missing(view.not_reached(asked)))?;
    let mut links: Vec<&Link> = provider.links.iter().collect();
    // The party's own list comes first, and then those of its own suppliers.
    let is_deep = |name: &String| provider.listed_by.binary_search(name).is_err();
    links.sort_by_key(|link| link.user.as_ref().map(|user| is_deep(&user.name)));
    let (links, pager) = paging::page(visit, &links);
    let link = |link: &&Link| {
        json!({
            "user": link.user.as_ref().map(|user| &user.name), "printed": link.printed,
            "source": link.source.as_deref(), "date": link.date, "facts": link.facts(),
        })
    };
    let meeting = paging::first(MOST_LABELS, &provider.data, |label| {
        let mut carriers = view.report.policy.carriers(label);
        carriers.retain(|name| provider.via.binary_search(name).is_ok());
        json!([label, carriers])
    });
    let questions = provider.questions(&view.report.organisation);
    let question =
        questions.iter().find(|one| one.to == visit.query.text("to")).or(questions.first());
    let mut facts = provider.facts();
    // These have a place of their own on the page.
    facts.retain(|(label, _)| {
        !matches!(*label, "Status" | "Decision" | "Data" | "Rule" | "Countries")
    });
    let country = |code: &String| {
        (countries::name(code).unwrap_or(code).to_owned(), !countries::is_in_eea(code))
    };
    let entry = provider.entry.as_ref();
    let values = json!({
        "id": provider.id, "real_id": provider.real_id(), "name": provider.name,
        "summary": provider.summary(), "facts": facts, "matched_by_name": provider.matched_by_name,
        "countries": provider.countries.iter().map(country).collect::<Vec<_>>(),
        "state": entry.map(verdict::state), "cautions": view.report.cautions,
        "breaches": provider.breaches.iter().map(ToString::to_string).collect::<Vec<_>>(),
        "meeting": meeting,
        "links": links.iter().map(link).collect::<Vec<_>>(), "pager": pager,
        "question": question, "mail": question.map(|one| mail(&one.subject, &one.body)),
        "recipients": questions.iter().map(|one| [&one.to, &one.to]).collect::<Vec<_>>(),
        "decision": entry.map(|entry| decide::form(visit, &view, &[entry.id])),
    });
    let drawing = Value::from_safe_string(chains_svg(&view, &[provider]));
    visit.page_with("provider", values, context! { drawing })
}
