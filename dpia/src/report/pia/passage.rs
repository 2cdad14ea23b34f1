//! The text that goes into the PIA's answer on processors, in the plain HTML of the tool's editor.

use crate::report::card::Card;
use crate::report::document::or_blank;
use crate::report::{annex, html, method};
use crate::view::View;
use crate::words::list;

/// How many providers are described. The others are only named.
const DESCRIBED: usize = 15;

/// No name may pass for one of the markers around the passage, which are in square brackets.
fn escape(text: &str) -> String {
    html::escape(text).replace('[', "&#91;")
}

pub(super) fn of(view: &View) -> String {
    let (report, result) = (&view.report, &view.report.result);
    let facts = annex::facts(view).into_iter().map(|(label, text)| format!("{label}: {text}. "));
    let mut passage = format!(
        "<p><strong>Shared sub-processors of {}</strong><br />\n{}\
         The next merge rewrites this passage, so put your own notes outside it.</p>\n",
        escape(&report.subject()),
        escape(&facts.collect::<String>()),
    );
    for caution in &report.cautions {
        passage += &format!("<p><strong>{}</strong></p>\n", escape(caution));
    }
    let sentences = view.lead.iter().chain([&view.headline, &view.trust]);
    let sentences = escape(&sentences.cloned().collect::<Vec<_>>().join(" "));
    passage +=
        &format!("<p><strong>Verdict: {}.</strong> {sentences}</p>\n", result.verdict.as_str());
    let items = [shared(view), limits_of_sight(view)].concat();
    if !items.is_empty() {
        passage += &format!("<ul>\n{}</ul>\n", items.concat());
    }
    passage + &format!("<p>{}</p>\n", escape(&method::limits(view).join(" ")))
}

/// An item with a bold title, and then lines of text.
fn item(title: &str, lines: impl IntoIterator<Item = String>) -> String {
    let lines: Vec<String> = lines.into_iter().map(|line| escape(&line)).collect();
    format!("<li><strong>{}.</strong> {}</li>\n", escape(title), lines.join("\n<br />"))
}

fn card(card: Card) -> String {
    let status = or_blank(card.id.map(|_| format!(" ({})", card.status)));
    let breaches = card.breaches.iter().map(|breach| format!("Possible breach: {breach}"));
    let facts = card.facts.iter().map(|(label, text)| format!("{label}: {text}"));
    item(&(card.name() + &status), [card.meaning.clone()].into_iter().chain(breaches).chain(facts))
}

/// The providers first, and then all else that is shared.
fn shared(view: &View) -> Vec<String> {
    let (near, deep) = view.near_and_deep();
    let mut providers = near.into_iter().chain(deep);
    let mut items: Vec<String> =
        providers.by_ref().take(DESCRIBED).map(Card::of_provider).map(card).collect();
    let others = providers.map(|one| match &one.entry {
        Some(entry) => format!("{} ({}, {entry})", one.name, entry.id),
        None => one.name.clone(),
    });
    let others = others.collect::<Vec<_>>().join("; ");
    items.extend((!others.is_empty()).then(|| item("Further shared providers", [others])));

    let register = &view.report.register;
    let hidden = register.providers().iter().filter(|entry| view.state(entry).hidden);
    items.extend(hidden.map(|entry| card(Card::of_entry(view, entry))));
    items.extend(view.findings.iter().map(|row| card(Card::of_finding(view, row))));
    // Measures from earlier merges can refer to these findings by their ids.
    for entry in register.entries().iter().filter(|entry| entry.is_live() && entry.is_all_named()) {
        let names: Vec<String> = entry.finding.named.iter().map(|one| one.name.clone()).collect();
        let text = format!("It holds only providers that are named above: {}.", list(&names));
        items.push(item(&format!("Candidate {}: {}", entry.id, entry.title()), [text]));
    }
    items.extend(view.groups.iter().map(|group| item("One owner", [group.meaning()])));
    items
}

/// The rules, blind spots and doubts.
fn limits_of_sight(view: &View) -> Vec<String> {
    let rules = view.rules.iter().map(|check| {
        item(&format!("Rule that {}: {}", check.rule, check.outcome.phrase()), [check.grounds()])
    });
    let spots = view.blind_spots.iter().map(|spot| {
        let title = format!("Blind spots, {}: {}", spot.reason.as_str(), spot.count);
        item(&title, [format!("Here {}. {}", spot.meaning, spot.remedy)])
    });
    let doubts = view.report.result.doubts.iter().map(|doubt| item("In doubt", [doubt.clone()]));
    rules.chain(spots).chain(doubts).collect()
}
