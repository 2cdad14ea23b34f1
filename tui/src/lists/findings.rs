//! What a result holds: providers, other findings, what it says of each rule, and blind spots.

use cusp_dpia::providers::{Group, Provider};
use cusp_dpia::register::{RiskEntry, Subject};
use cusp_dpia::rules::{Outcome, RuleCheck};
use cusp_dpia::view::{BlindSpot, FindingRow, View};
use cusp_dpia::words::{self, count};
use cusp_protocol::{BlindSpots, Finding, Mode, Reason};

use super::{Detail, Row, providers, risks};
use crate::app::App;
use crate::text::sentence;
use crate::theme::{self, BAD, DOUBT, GOOD, PLAIN, QUIET};
use crate::widgets::drawing::Drawing;
use crate::widgets::prose::Prose;
use crate::widgets::table::{Cell, Column};

pub(super) const COLUMNS: &[Column] = &[
    Column::elastic("  Via", 29).marked(),
    Column::whole("Focal"),
    Column::whole("Risk").optional(),
    Column::whole("").optional(),
];

/// Providers lead, so the first column says what is shared, and the last through whom.
pub(super) const WITH_PROVIDERS: &[Column] = &[
    Column::elastic("  Shared", 18).marked(),
    Column::whole("Via"),
    Column::whole("Risk").optional(),
    Column::elastic("Through", 12).optional(),
];

/// With no finding there is no `via` to put a title over.
pub(super) const UNTITLED: &[Column] =
    &[Column::elastic("", 20).marked(), Column::whole(""), Column::whole(""), Column::whole("")];

/// The counts by reason: "1 unreachable, 2 opaque".
pub(crate) fn blind_spots(spots: &BlindSpots) -> String {
    let each: Vec<_> = spots.iter().map(|(reason, n)| format!("{n} {}", reason.as_str())).collect();
    each.join(", ")
}

/// The view of one result.
pub(super) struct Findings<'a> {
    pub(super) app: &'a App,
    pub(super) view: &'a View,
}

#[derive(Clone, Copy)]
enum Item<'a> {
    Provider(&'a Provider),
    Finding(&'a FindingRow, &'a Finding),
    Loop(&'a FindingRow),
    Group(&'a Group),
    Rule(&'a RuleCheck),
    Blind(&'a BlindSpot),
}

impl<'a> Findings<'a> {
    pub(super) fn rows(&self) -> Vec<Row> {
        self.items().into_iter().enumerate().map(|(index, item)| self.row(index, item)).collect()
    }

    pub(super) fn detail(&self, index: usize) -> Option<Detail> {
        let item = *self.items().get(index)?;
        let standing = self.entry(item).map(|entry| risks::standing(self.app, entry));
        let mut detail = match item {
            Item::Provider(one) => {
                return Some(providers::detail(self.app, one, standing.unwrap_or_default()));
            }
            Item::Finding(row, finding) => self.finding(row, finding),
            Item::Loop(row) => said("Loop", [&row.meaning, &row.next_step]),
            Item::Group(group) => said("One owner", [&group.meaning()]),
            Item::Rule(check) => self.rule(check),
            Item::Blind(spot) => self.blind(spot),
        };
        if let Some(standing) = standing {
            detail.prose.gap().append(standing);
        }
        if let Item::Finding(_, finding) = item {
            detail.prose.aside("Data that is kept apart on purpose, such as a key and its ciphertext, can be linked where paths meet. This is a candidate risk, for you to judge.");
            if finding.named.is_empty() {
                detail.prose.aside("We see only pseudonyms: nobody handed over a supplier list.");
            }
        }
        Some(detail)
    }

    /// The providers that are shared only beyond two tiers come last, since there can be hundreds.
    fn items(&self) -> Vec<Item<'a>> {
        let view = self.view;
        let (near, deep) = view.near_and_deep();
        // What this result does not show is in the list of risks.
        let findings = view.findings.iter().filter_map(|row| match (&row.finding, row.subject) {
            (Some(finding), _) => Some(Item::Finding(row, finding)),
            (None, Subject::Loop) if view.report.result.looped => Some(Item::Loop(row)),
            _ => None,
        });
        (near.into_iter().map(Item::Provider))
            .chain(findings)
            .chain(view.groups.iter().filter(|group| group.near).map(Item::Group))
            .chain(view.rules.iter().map(Item::Rule))
            .chain(view.blind_spots.iter().map(Item::Blind))
            .chain(deep.into_iter().map(Item::Provider))
            .collect()
    }

    fn row(&self, index: usize, item: Item<'_>) -> Row {
        let mark = |is_breach| if is_breach { "!" } else { "◆" };
        let through = |via: &[String]| (via.len().to_string(), via.join(", "));
        let (mark, style, what, (number, names)) = match item {
            Item::Provider(one) => {
                let style = if one.is_near() { BAD } else { QUIET };
                (mark(!one.breaches.is_empty()), style, one.name.clone(), through(&one.via))
            }
            Item::Finding(row, finding) if self.view.lead.is_some() => {
                let what = count(words::unnamed(finding), "unnamed party");
                (mark(!row.breaches.is_empty()), BAD, what, through(&row.via))
            }
            Item::Finding(row, finding) => {
                let focal =
                    format!("{}{}", if self.is_bound() { "≤" } else { "" }, finding.focal_points);
                // Long vias often start alike, and their size is what tells them apart.
                let size =
                    if row.via.len() > 3 { format!("({}) ", row.via.len()) } else { String::new() };
                (
                    mark(!row.breaches.is_empty()),
                    BAD,
                    size + &row.via.join(", "),
                    (focal, String::new()),
                )
            }
            Item::Loop(_) => ("↻", BAD, "Loop back to us".into(), Default::default()),
            Item::Group(group) => {
                ("◇", DOUBT, format!("One owner: {}", group.owner), Default::default())
            }
            Item::Rule(check) => {
                let (mark, style) = outcome(check.outcome);
                let [a, b] = &check.rule.labels;
                let what = match check.outcome {
                    Outcome::Breached => format!("Possible breach: {a}, {b}"),
                    other => format!("Rule {}: {a}, {b}", other.phrase()),
                };
                (mark, style, what, Default::default())
            }
            Item::Blind(spot) => {
                let what = format!("{}: {}", count(spot.count, "blind spot"), spot.reason.as_str());
                ("?", DOUBT, what, Default::default())
            }
        };
        let entry = self.entry(item);
        let risk = entry.map_or_else(Cell::default, |entry| {
            let (status, style) = risks::status(entry);
            (format!("{} {status}", entry.id), style)
        });
        let key = match item {
            Item::Blind(spot) => format!("? {}", spot.reason.as_str()),
            Item::Finding(row, _) => row.via.join(", "),
            Item::Provider(one) => format!("◆ {}", one.id),
            _ => what.clone(),
        };
        let cells = vec![
            (format!("{mark} {what}"), theme::bold(style)),
            (number, PLAIN),
            risk,
            (names, PLAIN),
        ];
        Row { key, index, entry: entry.map(|entry| entry.id), cells }
    }

    fn finding(&self, row: &FindingRow, finding: &Finding) -> Detail {
        let mut prose = Prose::default();
        for breach in &row.breaches {
            prose.marked("!", BAD, format!("Possible breach: {breach}"));
        }
        prose.gap().say(&row.meaning).gap().say(&row.next_step).gap();
        if finding.published {
            prose.marked("?", DOUBT, "This rests on published lists, which may be out of date.");
        }
        prose.append(particulars(finding));
        let drawing = Drawing::new(&self.app.status.name, finding, self.is_bound());
        Detail { title: "Finding".into(), prose, drawing: Some(drawing) }
    }

    fn rule(&self, check: &RuleCheck) -> Detail {
        let (mark, style) = outcome(check.outcome);
        let mut prose = Prose::default();
        prose
            .marked(mark, style, sentence(&format!("{}: {}", check.outcome.phrase(), check.rule)))
            .gap();
        if check.outcome == Outcome::Breached {
            self.view.breaches(check).into_iter().fold(&mut prose, Prose::say);
            prose
                .gap()
                .styled(QUIET, "cusp sees who uses whom, and not what they pass on: ask them.");
        } else {
            prose.say(check.grounds());
        }
        Detail::new("Rule", prose)
    }

    fn blind(&self, spot: &BlindSpot) -> Detail {
        let (mut prose, reason) = (Prose::default(), spot.reason);
        let places = count(spot.count, "place");
        prose.say(format!("The chain could not be followed in {places}: {}.", spot.meaning));
        prose.gap().say(format!("{}{}", spot.remedy, way_there(reason))).gap();
        if reason == Reason::Unconfirmed && !self.app.service.confirmed {
            prose.field("At", "our own list: once it is complete, run `cusp confirm`");
        }
        let (branches, mut below) = (self.view.report.result.branches.iter(), Vec::new());
        for branch in branches.filter(|branch| branch.blind_spots.contains_key(&reason)) {
            match branch.failure.as_ref().filter(|failure| failure.reason == reason) {
                Some(failure) => {
                    prose.field("At", format!("{}: {}", branch.name, failure.detail));
                }
                None => below.push(branch.name.as_str()),
            }
        }
        prose.field("At or below", below.join(", "));
        Detail::new(format!("Blind spot: {}", reason.as_str()), prose)
    }

    fn entry(&self, item: Item<'_>) -> Option<&'a RiskEntry> {
        let state = match item {
            Item::Provider(provider) => &provider.entry,
            Item::Finding(row, _) | Item::Loop(row) => &row.entry,
            Item::Group(_) | Item::Rule(_) | Item::Blind(_) => return None,
        };
        self.app.register.get(state.as_ref()?.id)
    }

    fn is_bound(&self) -> bool {
        self.view.report.result.mode == Some(Mode::Paper)
    }
}

/// The known names of a finding's focal points or, if it has none, of its other parties.
fn names(finding: &Finding) -> String {
    named(finding, finding.focal_points > 0)
}

fn named(finding: &Finding, focal: bool) -> String {
    let chosen = finding.named.iter().filter(|named| named.focal == focal);
    chosen.map(|named| named.name.as_str()).collect::<Vec<_>>().join(", ")
}

/// What the sentences about a finding leave out.
pub(super) fn particulars(finding: &Finding) -> Prose {
    let mut prose = Prose::default();
    prose.field("Named", names(finding));
    if finding.downstream > 0 && finding.focal_points > 0 {
        let more = count(finding.downstream, "more party");
        match named(finding, false) {
            names if names.is_empty() => {
                prose.field("Downstream", format!("{more}, reached the same way"))
            }
            names => prose.field("Downstream", format!("{more}, including {names}")),
        };
    }
    if finding.via.len() > 5 {
        prose.field("Via", finding.via.join(", "));
    }
    prose
}

fn outcome(outcome: Outcome) -> (&'static str, ratatui::style::Style) {
    match outcome {
        Outcome::Breached => ("!", BAD),
        Outcome::Kept => ("✓", GOOD),
        Outcome::Unused => ("–", QUIET),
        _ => ("?", DOUBT),
    }
}

fn said<const N: usize>(title: &str, paragraphs: [&String; N]) -> Detail {
    let mut prose = Prose::default();
    paragraphs.into_iter().fold(&mut prose, |prose, paragraph| prose.gap().say(paragraph));
    Detail::new(title, prose)
}

/// The key or command that goes with the view's remedy.
const fn way_there(reason: Reason) -> &'static str {
    match reason {
        Reason::Unreachable | Reason::Refused => " `cusp doctor` tests our own links.",
        Reason::Limit => " Press m to pick the mode.",
        Reason::Opaque | Reason::Public => " `cusp lists` shows which lists we hold.",
        Reason::Invalid | Reason::Unconfirmed => "",
    }
}
