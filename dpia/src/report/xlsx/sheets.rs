//! The workbook's sheets, and the columns of each.

use cusp_lists::countries;
use rust_xlsxwriter::XlsxError;

use super::Value::{Date, Number, Text};
use super::{Book, Value};
use crate::providers::{Chain, Link, Provider};
use crate::register::{Decision, Level, Summary};
use crate::report::document::{Fact, or_blank};
use crate::report::{annex, method};
use crate::sources::Coverage;
use crate::view::View;

pub(super) const SUMMARY: &str = "Summary";

type Written = Result<(), XlsxError>;

pub(super) fn add_all(book: &mut Book, view: &View) -> Written {
    let (near, deep) = view.near_and_deep();
    let shared: Vec<&Provider> = near.into_iter().chain(deep).collect();
    providers(book, &shared)?;
    links(book, view)?;
    action_plan(book, view)?;
    chains(book, &shared)?;
    if !view.is_of_graph() {
        coverage(book, view)?;
    }
    summary(book, view)
}

fn text(value: Option<impl ToString>) -> Value {
    Text(or_blank(value))
}

/// Names can have commas in them.
fn joined(values: &[String]) -> Value {
    Text(values.join("; "))
}

fn sentences(all: &[impl ToString]) -> Value {
    Text(all.iter().map(ToString::to_string).collect::<Vec<_>>().join(" "))
}

fn yes_or_no(holds: bool) -> Value {
    Text(if holds { "yes" } else { "no" }.into())
}

fn entry_of(provider: &Provider) -> Value {
    text(provider.entry.as_ref().map(|entry| entry.id))
}

fn providers(book: &mut Book, shared: &[&Provider]) -> Written {
    book.add::<&Provider>(
        "Providers",
        shared,
        &[
            ("Entry", 8, &|one| entry_of(one)),
            ("Provider", 26, &|one| Text(one.name.clone())),
            ("Id", 22, &|one| text(one.real_id())),
            ("Status", 12, &|one| text(one.entry.as_ref().map(|entry| entry.status.as_str()))),
            ("Tier", 7, &|one| Number(one.tier)),
            ("Shared within two tiers", 14, &|one| match one.is_near() {
                true if one.direct_users() < 2 => Text("not known".into()),
                near => yes_or_no(near),
            }),
            ("On own list", 10, &|one| yes_or_no(one.mine)),
            ("Listed by (number)", 12, &|one| Number(Some(one.listed_by.len()))),
            ("Listed by", 50, &|one| joined(&one.listed_by)),
            ("Via (number)", 12, &|one| Number(Some(one.via.len()))),
            ("Via", 60, &|one| joined(&one.via)),
            ("Countries", 18, &|one| joined(&one.countries)),
            ("Outside the EEA", 18, &|one| joined(&one.outside_eea())),
            ("Based in", 9, &|one| text(one.home_country.as_ref())),
            ("Owner", 18, &|one| text(one.owner.as_ref())),
            ("Data", 24, &|one| joined(&one.data)),
            ("Purposes", 60, &|one| joined(&one.purposes())),
            ("Contracts", 20, &|one| joined(&one.contracts())),
            ("Critical functions", 24, &|one| joined(&one.critical_functions())),
            ("Matched by name", 12, &|one| yes_or_no(one.matched_by_name)),
            ("Possible breaches", 70, &|one| sentences(&one.breaches)),
        ],
    )
}

/// Every row of every list that the result rests on, whether or not its company is shared.
fn links(book: &mut Book, view: &View) -> Written {
    let companies = view.providers.all().iter();
    let rows: Vec<(&Provider, &Link)> =
        companies.flat_map(|one| one.links.iter().map(move |link| (one, link))).collect();
    let outside_eea = |link: &Link| {
        let codes = link.details.countries.iter().filter(|code| !countries::is_in_eea(code));
        joined(&codes.cloned().collect::<Vec<_>>())
    };
    book.add::<(&Provider, &Link)>(
        "Links",
        &rows,
        &[
            ("On the list of", 26, &|(_, link)| {
                Text(
                    link.user.as_ref().map_or(&view.report.organisation, |user| &user.name).clone(),
                )
            }),
            ("Company", 26, &|(one, _)| Text(one.name.clone())),
            ("Entry", 8, &|(one, _)| entry_of(one)),
            ("Id", 22, &|(one, _)| text(one.real_id())),
            ("Shared", 10, &|(one, _)| yes_or_no(one.shared)),
            ("Name as printed", 32, &|(_, link)| Text(link.printed.clone())),
            ("Source", 36, &|(_, link)| match link.user {
                Some(_) => text(link.source.as_ref()),
                None => Text("own list".into()),
            }),
            ("Date", 12, &|(_, link)| Date(link.date)),
            ("Purpose", 40, &|(_, link)| text(link.details.purpose.as_ref())),
            ("Location as printed", 24, &|(_, link)| text(link.details.location.as_ref())),
            ("Countries", 14, &|(_, link)| joined(&link.details.countries)),
            ("Outside the EEA", 14, &|(_, link)| outside_eea(link)),
            ("Data", 24, &|(_, link)| joined(&link.details.data)),
            ("Criticality", 13, &|(_, link)| text(link.details.criticality.as_ref())),
            ("Transfer basis", 20, &|(_, link)| text(link.details.transfer_basis.as_ref())),
            ("Contracts", 20, &|(_, link)| joined(&link.details.contracts)),
            ("Critical functions", 24, &|(_, link)| joined(&link.details.critical_functions)),
        ],
    )
}

fn decision<'a>(summary: &Summary<'a>) -> Option<&'a Decision> {
    summary.decision.map(|made| &made.decision)
}

/// Every entry of the register, with or without a name, and the decision in force on it.
fn action_plan(book: &mut Book, view: &View) -> Written {
    let to_do = |one: &Summary| match view.state(one.entry) {
        state if state.status.needs_decision() => "decide",
        state if state.due => "review",
        _ => "",
    };
    let level = |level: Option<Level>| text(level.map(Level::as_str));
    let zone = &view.report.zone;
    book.add::<Summary>(
        "Action plan",
        &view.entries(),
        &[
            ("Entry", 8, &|one| Text(one.entry.id.to_string())),
            ("Provider or finding", 30, &|one| Text(one.entry.title())),
            ("Status", 12, &|one| Text(one.entry.status().as_str().into())),
            ("To do", 9, &|one| Text(to_do(one).into())),
            ("Outcome", 34, &|one| text(decision(one).map(Decision::outcome))),
            ("Reason", 46, &|one| text(decision(one).map(|made| &made.reason))),
            ("Owner", 18, &|one| text(decision(one).map(|made| &made.owner))),
            ("Decided by", 18, &|one| text(decision(one).and_then(|made| made.author.as_ref()))),
            ("Decided on", 13, &|one| {
                Date(one.decision.map(|made| zone.to_datetime(made.at).date()))
            }),
            ("Review by", 13, &|one| Date(decision(one).and_then(|made| made.review))),
            ("Severity", 12, &|one| level(decision(one).and_then(|made| made.severity))),
            ("Likelihood", 13, &|one| level(decision(one).and_then(|made| made.likelihood))),
            ("Possible breach", 11, &|one| yes_or_no(view.state(one.entry).breached)),
            ("Hidden", 10, &|one| yes_or_no(view.state(one.entry).hidden)),
            ("Extent", 70, &|one| Text(view.extent(one.entry))),
            ("Via", 60, &|one| joined(&one.entry.finding.via)),
        ],
    )
}

fn chains(book: &mut Book, shared: &[&Provider]) -> Written {
    let rows: Vec<(&Provider, &Chain)> =
        shared.iter().flat_map(|&one| one.chains.iter().map(move |chain| (one, chain))).collect();
    book.add::<(&Provider, &Chain)>(
        "Chains",
        &rows,
        &[
            ("Entry", 8, &|(one, _)| entry_of(one)),
            ("Provider", 26, &|(one, _)| Text(one.name.clone())),
            ("Direct sub-processor", 26, &|(_, chain)| text(chain.names().first())),
            ("Tier", 7, &|(_, chain)| {
                Number((!chain.somewhere_below).then_some(chain.steps.len()))
            }),
            ("Shortest chain", 90, &|(_, chain)| Text(chain.to_string())),
        ],
    )
}

fn coverage(book: &mut Book, view: &View) -> Written {
    let direct: Vec<&Coverage> = view.coverage.iter().filter(|one| one.direct).collect();
    book.add::<&Coverage>(
        "Coverage",
        &direct,
        &[
            ("Direct sub-processor", 28, &|one| Text(one.name.clone())),
            ("Id", 24, &|one| text(one.id.as_ref())),
            ("Runs a peer", 10, &|one| yes_or_no(one.peer)),
            ("List held", 10, &|one| yes_or_no(one.list.is_some())),
            ("Source", 40, &|one| text(one.list.as_ref().and_then(|list| list.source.as_ref()))),
            ("Date", 12, &|one| Date(one.list.as_ref().and_then(|list| list.date))),
            ("Rows", 8, &|one| Number(one.list.as_ref().map(|list| list.rows))),
            ("Needs a current list", 14, &|one| yes_or_no(one.needs_list())),
        ],
    )
}

/// All that the tables have no column for, the verdict first.
fn summary(book: &mut Book, view: &View) -> Written {
    let (report, result) = (&view.report, &view.report.result);
    let mut rows: Vec<Fact> = vec![("Shared sub-processors of", report.subject())];
    rows.extend(report.cautions.iter().map(|caution| ("Caution", caution.clone())));
    rows.push(("Verdict", result.verdict.as_str().into()));
    rows.extend(view.lead.clone().map(|lead| ("Providers", lead)));
    rows.push(("Result", format!("{} {}", view.headline, view.trust)));
    rows.extend(annex::facts(view));
    rows.extend(
        view.findings.iter().map(|row| ("Finding", format!("{}. {}", row.title, row.meaning))),
    );
    rows.extend(view.groups.iter().map(|group| ("One owner", group.meaning())));
    rows.extend(
        view.rules
            .iter()
            .map(|check| ("Rule", format!("{}: {}", check.rule, check.outcome.phrase()))),
    );
    rows.extend(view.blind_spots.iter().map(|spot| {
        ("Blind spots", format!("{} where {}. {}", spot.count, spot.meaning, spot.remedy))
    }));
    rows.extend(result.doubts.iter().map(|doubt| ("Doubt", doubt.clone())));
    rows.extend(method::limits(view).into_iter().map(|limit| ("Limit", limit.into())));
    book.add::<Fact>(
        SUMMARY,
        &rows,
        &[("Item", 26, &|fact| Text(fact.0.into())), ("Text", 120, &|fact| Text(fact.1.clone()))],
    )
}
