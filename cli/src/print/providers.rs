//! Providers as plain text: the ranked table, and one provider in full.

use cusp_dpia::providers::{Group, Provider};
use cusp_dpia::view::View;
use cusp_dpia::words::{all, printable};

use super::{bullets, paragraph};
use crate::party::{self, local_time};

/// How many of a provider's users, contracts or functions its row names.
const MOST_NAMES: usize = 2;

/// One row for each provider. A column that none of them fills is left out.
pub fn table(indent: &str, providers: &[&Provider]) -> String {
    table_with(indent, providers, Vec::new())
}

/// As [`table`], with the services that lead to each provider, if `services` has any.
pub fn table_with(indent: &str, providers: &[&Provider], services: Vec<String>) -> String {
    let column =
        |cell: fn(&Provider) -> String| providers.iter().map(|one| cell(one)).collect::<Vec<_>>();
    let mut columns = vec![
        (
            "ID",
            column(|one| one.entry.as_ref().map(|entry| entry.id.to_string()).unwrap_or_default()),
        ),
        (
            "PROVIDER",
            column(|one| format!("{}{}", one.name, if one.matched_by_name { " ?" } else { "" })),
        ),
        ("TIER", column(|one| one.tier.map_or("-".into(), |tier| tier.to_string()))),
        ("LISTED BY", column(users)),
        ("VIA", column(|one| one.via.len().to_string())),
        ("COUNTRIES", column(countries)),
        ("DATA", column(|one| one.data.join(", "))),
        ("CONTRACTS", column(|one| in_brief(&one.contracts()))),
        ("CRITICAL", column(|one| in_brief(&one.critical_functions()))),
        ("SERVICES", services),
        ("STATUS", column(|one| one.entry.as_ref().map(ToString::to_string).unwrap_or_default())),
    ];
    columns.retain(|(_, cells)| cells.iter().any(|cell| !cell.is_empty()));
    let header: Vec<&str> = columns.iter().map(|(header, _)| *header).collect();
    let rows =
        (0..providers.len()).map(|at| columns.iter().map(|(_, cells)| cells[at].clone()).collect());
    let mut text = party::table(indent, &header, rows);
    if providers.iter().any(|one| !one.outside_eea().is_empty()) {
        text += &format!("{indent}* Outside the EEA.\n");
    }
    if providers.iter().any(|one| one.matched_by_name) {
        text += &format!("{indent}? Matched by its name alone.\n");
    }
    text
}

fn users(provider: &Provider) -> String {
    let own = provider.mine.then(|| "you".to_owned());
    in_brief(&own.into_iter().chain(provider.listed_by.iter().cloned()).collect::<Vec<_>>())
}

fn in_brief(names: &[String]) -> String {
    match names.len().checked_sub(MOST_NAMES) {
        Some(rest @ 1..) => format!("{} +{rest}", names[..MOST_NAMES].join(", ")),
        _ => names.join(", "),
    }
}

/// Countries outside the EEA come first, so that a long list never hides them all.
fn countries(provider: &Provider) -> String {
    let outside = provider.outside_eea();
    let inside = provider.countries.iter().filter(|code| !outside.contains(code)).cloned();
    let codes: Vec<String> = outside.iter().map(|code| format!("{code}*")).chain(inside).collect();
    match codes.len().checked_sub(3) {
        Some(rest @ 1..) => format!("{} +{rest}", codes[..3].join(" ")),
        _ => codes.join(" "),
    }
}

/// The companies that have one owner. Unless `deep` is set, only those within two tiers.
pub fn groups(view: &View, deep: bool, most: usize) -> String {
    let groups: Vec<String> =
        view.groups.iter().filter(|one| deep || one.near).map(Group::meaning).collect();
    if groups.is_empty() {
        String::new()
    } else {
        format!("\nOne owner\n{}", bullets(groups, most))
    }
}

/// All that is known of one company: whether it is reached, through whom, with what data, and on whose word.
pub fn in_full(view: &View, provider: &Provider, every_link: bool) -> String {
    let id = provider.real_id().map(|id| format!(" ({id})")).unwrap_or_default();
    let mut text = format!("{}{}\n", printable(&provider.name), printable(&id));
    text += &paragraph("", &provider.summary());
    text += "\n";
    let entry = provider.entry.as_ref();
    let status = entry.map(|entry| ("Status", format!("{entry} ({})", entry.id)));
    let decision = entry
        .and_then(|entry| entry.decision.as_ref())
        .map(|made| ("Decision", made.decision.to_string()));
    let breaches = provider.breaches.iter().map(|breach| ("Rule", breach.to_string()));
    for (label, value) in status.into_iter().chain(decision).chain(provider.facts()).chain(breaches)
    {
        text += &paragraph(&format!("{label:<11}"), &value);
    }
    text += "\nChains\n";
    text.extend(provider.chains.iter().map(|chain| paragraph("  - ", &chain.to_string())));
    if !provider.links.is_empty() {
        text += "\nEvidence\n";
    }
    let (mut links, mut others) = provider.links_on_chains();
    if every_link || others.len() <= 3 {
        links.append(&mut others);
    }
    for link in links {
        text += &paragraph("  - ", &format!("\"{}\" on {}", link.printed, link.origin()));
        for (label, value) in link.facts() {
            text += &paragraph(&format!("    {label}: "), &value);
        }
    }
    if !others.is_empty() {
        text +=
            &format!("  It is also on {} lists further down: --all shows them.\n", others.len());
    }
    if provider.chains.iter().any(|chain| chain.somewhere_below) {
        let peers = provider.chains.iter().filter(|chain| chain.somewhere_below);
        let peers: Vec<String> = peers.map(|chain| chain.steps[0].name.clone()).collect();
        text += "\n";
        text += &paragraph("", &format!("Below {}, the steps between are not known.", all(&peers)));
    }
    let register = &view.report.register;
    if let Some(entry) = provider.entry.as_ref().and_then(|entry| register.get(entry.id)) {
        text += &history(&register.summary(entry));
    }
    text
}

/// An entry's events and decisions.
pub fn history(summary: &cusp_dpia::register::Summary) -> String {
    let lines = summary.history().into_iter();
    lines.fold("\nHistory\n".into(), |text, (at, line)| {
        text + &paragraph(&format!("  {}  ", local_time(at)), &line)
    })
}
