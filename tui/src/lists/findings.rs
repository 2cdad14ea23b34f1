//! What a result holds: findings, a loop, what it says of each rule, and blind spots.

use std::cmp::Reverse;

use cusp_dpia::register::{Presence, RiskEntry, Subject};
use cusp_dpia::rules::{Breach, Outcome, RuleCheck};
use cusp_dpia::words::{self, count};
use cusp_protocol::{Assessment, BlindSpots, Finding, Mode, Reason};

use super::{Detail, Row, risks};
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
    Column::elastic("Named", 12).optional(),
];

/// With no finding there is no `via` to put a title over.
pub(super) const UNTITLED: &[Column] =
    &[Column::elastic("", 20).marked(), Column::whole(""), Column::whole(""), Column::whole("")];

/// The counts by reason: "1 unreachable, 2 opaque".
pub(crate) fn blind_spots(spots: &BlindSpots) -> String {
    let each: Vec<_> = spots.iter().map(|(reason, n)| format!("{n} {}", reason.as_str())).collect();
    each.join(", ")
}

/// One result, read with the service's rules and register.
pub(super) struct Findings<'a> {
    app: &'a App,
    result: &'a Assessment,
    checks: Vec<RuleCheck>,
}

#[derive(Clone, Copy)]
enum Item<'a> {
    Finding(&'a Finding),
    Loop,
    Rule(&'a RuleCheck),
    Blind(Reason, u64),
}

impl<'a> Findings<'a> {
    pub(super) fn new(app: &'a App, result: &'a Assessment) -> Self {
        Self { app, result, checks: app.checks(result) }
    }

    pub(super) fn rows(&self) -> Vec<Row> {
        self.items().into_iter().enumerate().map(|(index, item)| self.row(index, item)).collect()
    }

    pub(super) fn detail(&self, index: usize) -> Option<Detail> {
        let item = *self.items().get(index)?;
        let mut detail = match item {
            Item::Finding(finding) => self.finding(finding),
            Item::Loop => looped(),
            Item::Rule(check) => rule(check),
            Item::Blind(reason, n) => self.blind(reason, n),
        };
        if let Some(entry) = self.entry(item) {
            detail.prose.gap().append(risks::standing(self.app, entry));
        }
        if let Item::Finding(finding) = item {
            detail.prose.aside("Data that is kept apart on purpose, such as a key and its ciphertext, can be linked where paths meet. This is a candidate risk, for you to judge.");
            if finding.named.is_empty() {
                detail.prose.aside("We see only pseudonyms: nobody handed over a supplier list.");
            }
        }
        Some(detail)
    }

    /// The weightiest first: possible breaches, then findings with the most focal points.
    fn items(&self) -> Vec<Item<'_>> {
        let mut findings: Vec<&Finding> = self.result.findings.iter().collect();
        findings.sort_by_cached_key(|finding| {
            (
                self.breaches(finding).next().is_none(),
                Reverse((finding.focal_points, finding.via.len())),
            )
        });
        (findings.into_iter().map(Item::Finding))
            .chain(self.result.looped.then_some(Item::Loop))
            .chain(self.checks.iter().map(Item::Rule))
            .chain(self.result.blind_spots.iter().map(|(reason, n)| Item::Blind(*reason, *n)))
            .collect()
    }

    fn row(&self, index: usize, item: Item<'_>) -> Row {
        let (mut focal, mut named) = (String::new(), String::new());
        let (mark, style, what) = match item {
            Item::Finding(finding) => {
                let bound = if self.is_bound() { "≤" } else { "" };
                focal = format!("{bound}{}", finding.focal_points);
                named = names(finding);
                let mark = if self.breaches(finding).next().is_some() { "!" } else { "◆" };
                // Long vias often start alike, and their size is what tells them apart.
                let size = if finding.via.len() > 3 {
                    format!("({}) ", finding.via.len())
                } else {
                    String::new()
                };
                (mark, BAD, size + &finding.via.join(", "))
            }
            Item::Loop => ("↻", BAD, "Loop back to us".into()),
            Item::Rule(check) => {
                let (mark, style) = outcome(check.outcome);
                let [a, b] = &check.rule.labels;
                let what = match check.outcome {
                    Outcome::Breached => format!("Possible breach: {a}, {b}"),
                    other => format!("Rule {}: {a}, {b}", other.phrase()),
                };
                (mark, style, what)
            }
            Item::Blind(reason, n) => {
                ("?", DOUBT, format!("{}: {}", count(n, "blind spot"), reason.as_str()))
            }
        };
        let entry = self.entry(item);
        let risk = entry.map_or_else(Cell::default, |entry| {
            let (status, style) = risks::status(entry);
            (format!("{} {status}", entry.id), style)
        });
        let key = match item {
            Item::Blind(reason, _) => format!("? {}", reason.as_str()),
            _ => what.clone(),
        };
        let cells = vec![
            (format!("{mark} {what}"), theme::bold(style)),
            (focal, PLAIN),
            risk,
            (named, PLAIN),
        ];
        Row { key, index, entry: entry.map(|entry| entry.id), cells }
    }

    fn finding(&self, finding: &Finding) -> Detail {
        let mut prose = Prose::default();
        for breach in self.breaches(finding) {
            prose.marked("!", BAD, format!("Possible breach: {breach}"));
        }
        prose.gap().say(words::meaning(finding)).gap().say(words::whom_to_ask(finding)).gap();
        if finding.published {
            prose.marked("?", DOUBT, "This rests on published lists, which may be out of date.");
        }
        prose.append(particulars(finding));
        let drawing = Drawing::new(&self.app.status.name, finding, self.is_bound());
        Detail { title: "Finding".into(), prose, drawing: Some(drawing) }
    }

    fn blind(&self, reason: Reason, n: u64) -> Detail {
        let mut prose = Prose::default();
        let places = count(n, "place");
        prose.say(format!(
            "The chain could not be followed in {places}: {}.",
            words::reason(reason)
        ));
        prose.gap().say(remedy(reason)).gap();
        if reason == Reason::Unconfirmed && !self.app.service.confirmed {
            prose.field("At", "our own list: once it is complete, run `cusp confirm`");
        }
        let mut below = Vec::new();
        for branch in self.result.branches.iter().filter(|b| b.blind_spots.contains_key(&reason)) {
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

    fn breaches<'s>(&'s self, finding: &'s Finding) -> impl Iterator<Item = &'s Breach> {
        let all = self.checks.iter().flat_map(|check| &check.breaches);
        all.filter(|breach| !breach.direct && breach.via == finding.via)
    }

    fn entry(&self, item: Item<'_>) -> Option<&'a RiskEntry> {
        let register = &self.app.register;
        let is_loop =
            |entry: &&RiskEntry| (entry.subject, entry.presence) == (Subject::Loop, Presence::Seen);
        match item {
            Item::Finding(finding) => register.entry_for(finding),
            Item::Loop => register.entries().iter().find(is_loop),
            Item::Rule(_) | Item::Blind(..) => None,
        }
    }

    fn is_bound(&self) -> bool {
        self.result.mode == Some(Mode::Paper)
    }
}

/// The known names of a finding's focal points or, if it has none, of its other parties.
pub(super) fn names(finding: &Finding) -> String {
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

fn looped() -> Detail {
    let mut prose = Prose::default();
    prose.say(
        "A sub-processor, at some depth, uses this organisation in turn. Data that we send out can \
         come back to us in another role.",
    );
    prose.gap().say("Compare the list of sub-processors with the list of customers (view 5).");
    Detail::new("Loop", prose)
}

fn rule(check: &RuleCheck) -> Detail {
    let (mark, style) = outcome(check.outcome);
    let mut prose = Prose::default();
    prose.marked(mark, style, sentence(&format!("{}: {}", check.outcome.phrase(), check.rule)));
    prose.gap().say(check.grounds());
    if check.outcome == Outcome::Breached {
        prose.gap().styled(QUIET, "cusp sees who uses whom, and not what they pass on: ask them.");
    }
    Detail::new("Rule", prose)
}

const fn remedy(reason: Reason) -> &'static str {
    match reason {
        Reason::Unreachable => {
            "Run again later. `cusp doctor` tests our own links; for one deeper down, ask the sub-processor that it lies below."
        }
        Reason::Refused => {
            "The peer may not list its customer, answer this mode or use the same epoch. `cusp doctor` tells which, for our own sub-processors."
        }
        Reason::Invalid => {
            "The peer may be faulty, or another version of cusp. Tell the sub-processor that it lies at or below."
        }
        Reason::Limit => "Try standing mode (press m), which copes with large and cyclic networks.",
        Reason::Unconfirmed => {
            "That party may have more sub-processors than it has entered. Ask it to run `cusp confirm`."
        }
        Reason::Opaque => {
            "Ask it to run a peer. Failing that, its customer can list it as public, so that it is matched."
        }
        Reason::Public => {
            "What lies below it is unseen. Ask it to run a peer, or follow its published list with `cusp import FILE --of NAME`."
        }
    }
}
