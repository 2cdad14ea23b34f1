//! A party's own result in full, as `cusp assess` and `cusp history` print it.

use cusp_dpia::rules::Outcome;
use cusp_dpia::view::{Task, View};
use cusp_dpia::words::{count, list};

use super::{assessment, bullets, paragraph, providers};
use crate::global::Global;
use crate::party::{local_time, next};

/// More than this of any one thing would push the verdict off the screen.
const MOST_LINES: usize = 8;

/// The verdict, the providers, all else that is shared, and then blind spots, rules and changes.
pub fn view(view: &View, global: &Global) -> String {
    let result = &view.report.result;
    let mut text = assessment::verdict(result, &format!("{} {}", view.headline, view.trust));
    if let Some(lead) = &view.lead {
        let (near, deep) = view.near_and_deep();
        let shown: Vec<_> =
            if near.is_empty() { deep } else { near }.into_iter().take(MOST_LINES).collect();
        text += &format!("\n{}\n{}", paragraph("", lead), providers::table("  ", &shown));
        if let rest @ 1.. = view.providers.shared().len() - shown.len() {
            text += &format!("  And {rest} more: {} ranks all.\n", next(global, "providers --all"));
        }
    }
    text += &providers::groups(view, false, MOST_LINES);
    text += &assessment::findings(&view.findings);
    text += &assessment::blind_spots(result, &view.blind_spots);
    for check in &view.rules {
        let outcome = check.outcome.phrase().to_uppercase();
        text += &format!("\n{}", paragraph("Rule: ", &format!("{}: {outcome}", check.rule)));
        let grounds = match check.outcome {
            Outcome::Breached => view.breaches(check),
            _ => vec![check.grounds()],
        };
        text += &bullets(grounds, MOST_LINES);
    }
    if let Some((at, changes)) = view.changes.as_ref().filter(|(_, changes)| !changes.is_empty()) {
        text += &format!(
            "\nChanges since {}\n{}",
            local_time(*at),
            bullets(changes.by_name(), MOST_LINES)
        );
    }
    text + &to_decide(&view.to_decide, global)
}

fn to_decide(tasks: &[Task], global: &Global) -> String {
    let (providers, others): (Vec<&Task>, Vec<&Task>) =
        tasks.iter().partition(|task| task.id.is_provider());
    let mut text = String::from(if tasks.is_empty() { "" } else { "\n" });
    if let Some(first) = providers.first() {
        let names: Vec<String> = providers
            .iter()
            .filter(|task| task.deep == first.deep)
            .map(|task| task.title.clone())
            .collect();
        let waiting = count(names.len() as u64, "provider");
        let further = match providers.len() - names.len() {
            0 => String::new(),
            n => format!(" Beyond two tiers, {n} more."),
        };
        text += &paragraph("", &format!("{waiting} to decide on: {}.{further}", list(&names)));
        text += &format!("See {}.\n", next(global, &format!("providers {}", first.id)));
    }
    if !others.is_empty() {
        let ids: Vec<String> = others.iter().map(|task| task.id.to_string()).collect();
        text += &format!("To decide: {}. See {}.\n", list(&ids), next(global, "risks"));
    }
    text
}
