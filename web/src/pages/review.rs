//! What calls for the user: changes, reviews that are due, old and missing lists, and rules.

use std::collections::BTreeSet;

use cusp_dpia::report::Format;
use cusp_dpia::rules::{Outcome, Rule};
use cusp_dpia::view::{Task, View};
use cusp_node::actions::{self, Edition};
use serde_json::{Value, json};

use super::{download, suppliers};
use crate::failure::Failure;
use crate::paging::first;
use crate::render::time;
use crate::visit::{Notice, Reply, Visit};

/// The most lines in one section. The address can ask for all.
const MOST_LINES: usize = 10;

pub(super) fn show(visit: &Visit) -> Reply {
    let most = if visit.query.has("full") { usize::MAX } else { MOST_LINES };
    let (view, coverage) = (visit.view()?, visit.snapshot.coverage(&visit.service)?);
    let lists = coverage.iter().filter(|one| one.needs_list());
    let labels: BTreeSet<&String> =
        visit.settings().subprocessors.values().flat_map(|one| &one.data).collect();
    let formats = Format::ALL.iter().map(|format| {
        json!({
            "name": format.name(), "ending": format.ending(), "description": format.description(),
            "can_merge": format.can_merge(),
        })
    });
    visit.page(
        "review",
        json!({
            "result": view.as_ref().map(|view| result(visit, view, most)).transpose()?,
            "suppliers": visit.settings().subprocessors.len(),
            "lists": first(MOST_LINES, lists, |one| suppliers::drawn(one, None)),
            "rules": rules(visit, view.as_deref(), most)?,
            "labels": labels.into_iter().map(|label| [label, label]).collect::<Vec<_>>(),
            "formats": formats.collect::<Vec<_>>(),
            "in_full": visit.here_with("full", "1"),
        }),
    )
}

pub(super) fn act(visit: &Visit) -> Reply {
    let (form, home) = (&visit.form, visit.home_as_seen());
    match form.text("do") {
        "add-rule" => {
            let rule = Rule::new(form.text("first"), form.text("second"))?;
            let added = actions::add_rule(&home, visit.service(), &rule)?.outcome;
            let details =
                added.unused.iter().map(|label| format!("No supplier has the label \"{label}\"."));
            visit.done(Notice {
                text: format!("You now have the rule that {rule}."),
                details: details.collect(),
                line: None,
            })
        }
        "remove-rule" => {
            let rule = Rule::new(form.text("one"), form.text("other"))?;
            actions::remove_rule(&home, visit.service(), &rule)?;
            visit.done(format!("The rule that {rule} is removed."))
        }
        "merge" => download::merged(visit),
        _ => Err(Failure::unknown_form()),
    }
}

fn result(visit: &Visit, view: &View, most: usize) -> Result<Value, Failure> {
    let task = |task: &Task| {
        let state = view.report.register.get(task.id).map(|entry| view.state(entry));
        let review = state.as_ref().and_then(|state| state.decision.as_ref()?.decision.review);
        json!({ "title": task.title, "state": state.as_ref().map(super::verdict::state), "review": review })
    };
    let edition = |one: &Edition| json!({ "number": one.number, "made": time(one.made), "decisions": one.decisions });
    let changes =
        view.latest_changes().map(|(heading, lines)| (heading, first(most, lines, Value::from)));
    let (deep, near): (Vec<&Task>, Vec<&Task>) = view.to_decide.iter().partition(|task| task.deep);
    Ok(json!({
        "cautions": view.report.cautions, "changes": changes, "is_first": view.changes.is_none(),
        "due": first(most, &view.due, task), "to_decide": first(most, near, task), "deep": deep.len(),
        "has_blind_spots": !view.blind_spots.is_empty(),
        "editions": first(most, &actions::editions(visit.home(), visit.service())?, edition),
    }))
}

/// The present rules, each tested against the latest result if there is one.
fn rules(visit: &Visit, view: Option<&View>, most: usize) -> Result<Vec<Value>, Failure> {
    let rules = visit.snapshot.rules(&visit.service)?;
    // A view knows the labels and rules that its result had.
    let view = view.filter(|view| view.report.policy == rules.policy);
    let drawn = |rule: &Rule| {
        let check = rules.checks.iter().find(|check| check.rule == *rule);
        let grounds = check.map(|check| match (check.outcome, view) {
            (Outcome::Breached, Some(view)) => view.breaches(check),
            (Outcome::Breached, None) => check.breaches.iter().map(ToString::to_string).collect(),
            _ => vec![check.grounds()],
        });
        json!({
            "labels": rule.labels, "outcome": check.map(|check| check.outcome),
            "phrase": check.map(|check| check.outcome.phrase()),
            "grounds": first(most, grounds.unwrap_or_default(), Value::from),
        })
    };
    Ok(rules.policy.rules.iter().map(drawn).collect())
}
