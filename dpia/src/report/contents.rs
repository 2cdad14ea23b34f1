//! A report as the plain text that the templates lay out. Nothing here is escaped yet.

use cusp_protocol::{Branch, Mode};
use serde::Serialize;

use super::roster::{self, Roster};
use super::{Report, prose};
use crate::register::{Level, Presence, Recorded, Status, Subject, Summary};
use crate::rules::{Outcome, RuleCheck};
use crate::words::{self, count};

/// An entry that a flapping peer has touched for years must not fill pages.
const MOST_HISTORY: usize = 12;

#[derive(Serialize)]
pub(super) struct View {
    subject: String,
    facts: Vec<(&'static str, String)>,
    verdict: &'static str,
    headline: String,
    trust: String,
    cautions: Vec<String>,
    figures: Vec<(String, &'static str)>,
    to_do: Vec<String>,
    candidates: &'static str,
    findings: Vec<FindingView>,
    former: Vec<FindingView>,
    rules: Vec<RuleView>,
    blind_spots: Vec<BlindSpotView>,
    branches: Vec<BranchView>,
    labelled: bool,
    decisions: Vec<DecisionView>,
    since: Option<String>,
    changes: Vec<String>,
    /// When, and what, if nothing changed in the latest run.
    last_change: Option<(String, Vec<String>)>,
    rosters: Vec<Roster>,
    method: Vec<&'static str>,
    limits: Vec<&'static str>,
    terms: [(&'static str, &'static str); 5],
}

#[derive(Serialize)]
pub(super) struct FindingView {
    pub(super) title: String,
    id: String,
    status: &'static str,
    live: bool,
    needs_decision: bool,
    pub(super) meaning: String,
    /// Label and text.
    pub(super) details: Vec<(&'static str, String)>,
    pub(super) breaches: Vec<String>,
    history: Vec<(String, String)>,
}

#[derive(Serialize)]
struct RuleView {
    rule: String,
    outcome: Outcome,
    phrase: &'static str,
    grounds: Vec<String>,
}

#[derive(Serialize)]
struct BlindSpotView {
    count: u64,
    reason: &'static str,
    meaning: &'static str,
    via: String,
}

#[derive(Serialize)]
struct BranchView {
    name: String,
    labels: String,
    parties: u64,
    blind: bool,
    sight: String,
}

#[derive(Serialize)]
struct DecisionView {
    number: u32,
    date: String,
    entry: String,
    about: String,
    treatment: String,
    owner: String,
    reason: String,
    severity: &'static str,
    likelihood: &'static str,
    review: String,
    standing: &'static str,
}

impl Report {
    pub(super) fn view(&self) -> View {
        let result = &self.result;
        let checks = crate::view::View::of(self.clone()).rules;
        let summaries = self.register.summaries();
        let (live, former): (Vec<_>, Vec<_>) = summaries.iter().partition(|s| s.entry.is_live());
        let findings = |summaries: &[&Summary]| summaries.iter().map(|s| self.finding(s)).collect();
        View {
            subject: self.subject(),
            facts: self.facts(),
            verdict: result.verdict.as_str(),
            headline: words::headline(result),
            trust: prose::trust(result),
            cautions: self.result.doubts.iter().chain(&self.cautions).cloned().collect(),
            figures: self.figures(&checks),
            to_do: self.to_do(&live, &checks),
            candidates: prose::CANDIDATES,
            findings: findings(&live),
            former: findings(&former),
            rules: checks.iter().map(|check| self.rule(check)).collect(),
            blind_spots: self.blind_spots(),
            branches: result.branches.iter().map(|branch| self.branch(branch)).collect(),
            labelled: self.policy.labels.values().any(|labels| !labels.is_empty()),
            decisions: self.register.log().iter().map(|d| self.decision(d, &summaries)).collect(),
            since: self.previous.as_ref().map(|(at, before)| match before.mode {
                Some(mode) => format!("{} ({mode} mode)", self.time(*at)),
                None => self.time(*at),
            }),
            changes: self.changes().map(|(_, changes)| changes.by_name()).unwrap_or_default(),
            last_change: self
                .last_change
                .as_ref()
                .map(|(at, changes)| (self.time(*at), changes.sentences())),
            rosters: live.iter().flat_map(|summary| roster::long(summary.entry)).collect(),
            method: prose::method(result),
            limits: prose::limits(result, !checks.is_empty()),
            terms: prose::TERMS,
        }
    }

    fn facts(&self) -> Vec<(&'static str, String)> {
        let basis = match self.result.mode {
            Some(mode) => format!("Suppliers' answers and own lists ({mode} mode)"),
            None => "A supplier graph that the organisation holds".into(),
        };
        let made = format!("{} by cusp {}", self.date(self.generated), env!("CARGO_PKG_VERSION"));
        let assessed = self.assessed.map(|at| ("Assessed", self.time(at)));
        assessed.into_iter().chain([("Basis", basis), ("Report made", made)]).collect()
    }

    fn figures(&self, checks: &[RuleCheck]) -> Vec<(String, &'static str)> {
        let result = &self.result;
        let bound = result.mode == Some(Mode::Paper) && result.focal_points > 0;
        let blind = result.blind_spots.values().fold(0u64, |sum, n| sum.saturating_add(*n));
        let breaches: usize = checks.iter().map(|check| check.breaches.len()).sum();
        let mut figures = vec![
            (result.branches.len().to_string(), "Direct sub-processors"),
            (result.parties.to_string(), "Parties reached"),
            (format!("{}{}", if bound { "≤ " } else { "" }, result.focal_points), "Focal points"),
            (blind.to_string(), "Blind spots"),
        ];
        figures.extend((!checks.is_empty()).then(|| (breaches.to_string(), "Possible breaches")));
        figures
    }

    fn to_do(&self, live: &[&Summary], checks: &[RuleCheck]) -> Vec<String> {
        let today = self.generated.to_zoned_datetime(self.zone.clone()).date();
        let ids = |pick: &dyn Fn(&Summary) -> bool| {
            let mut ids: Vec<_> = live.iter().filter(|s| pick(s)).map(|s| s.entry.id).collect();
            ids.sort();
            ids.iter().map(ToString::to_string).collect::<Vec<_>>()
        };
        let lines = [
            ("Awaiting a decision", ids(&|s| s.entry.status().needs_decision())),
            ("Due for review", ids(&|s| s.decision.is_some_and(|made| made.decision.due(today)))),
            ("Not seen, but may be hidden", ids(&|s| s.entry.presence == Presence::Hidden)),
        ];
        let rules = checks.iter().filter(|check| check.outcome != Outcome::Kept);
        let rules =
            rules.map(|check| format!("Rule that {}: {}.", check.rule, check.outcome.phrase()));
        let lines = lines.into_iter().filter(|(_, ids)| !ids.is_empty());
        rules.chain(lines.map(|(what, ids)| format!("{what}: {}.", words::list(&ids)))).collect()
    }

    pub(super) fn finding(&self, summary: &Summary) -> FindingView {
        let (entry, finding) = (summary.entry, &summary.entry.finding);
        let status = entry.status();
        let mut details = Vec::new();
        if let Some(counts) = entry.counts() {
            details.push(("Extent", counts));
            details.push(("Via", finding.via.join(", ")));
        }
        details.extend(roster::inline(finding));
        if finding.published {
            details.push(("Basis", "Published lists, which may be partial or out of date.".into()));
        }
        match entry.presence {
            Presence::Hidden => details.push((
                "Not seen",
                format!("A blind spot may hide it. Last seen {}.", self.date(entry.last_seen)),
            )),
            Presence::Merged(id) => details.push(("Merged into", id.to_string())),
            _ => {}
        }
        match summary.decision {
            Some(made) => details.push(("Decision", made.decision.to_string())),
            None if status.needs_decision() && entry.subject == Subject::Finding => {
                let step = match finding.via.len() {
                    1 => words::whom_to_ask(finding),
                    _ => "Ask these sub-processors what data they pass on, and to whom.".into(),
                };
                details.push(("Next step", step));
            }
            None => {}
        }
        let breaches = entry.breaches.iter().filter(|_| entry.is_live());
        FindingView {
            id: entry.id.to_string(),
            title: entry.title(),
            status: status.as_str(),
            live: entry.is_live(),
            needs_decision: status.needs_decision(),
            meaning: entry.meaning(),
            details,
            breaches: breaches.map(ToString::to_string).collect(),
            history: self.history(summary),
        }
    }

    fn history(&self, summary: &Summary) -> Vec<(String, String)> {
        if self.assessed.is_none() {
            return Vec::new();
        }
        let history = summary.brief_history().into_iter();
        let mut history: Vec<_> = history.map(|(at, text)| (self.date(at), text)).collect();
        if let Some(surplus @ 2..) = history.len().checked_sub(MOST_HISTORY) {
            let gap = format!("{} left out.", count(surplus as u64, "further event"));
            history.splice(1..=surplus, [("…".into(), gap)]);
        }
        history
    }

    fn rule(&self, check: &RuleCheck) -> RuleView {
        let entry_of = |breach| {
            let mut seen = self.register.entries().iter().filter(|e| e.presence == Presence::Seen);
            let entry = seen.find(|entry| entry.breaches.contains(breach));
            entry.map_or_else(String::new, |entry| format!("{}: ", entry.id))
        };
        let mut grounds: Vec<String> =
            check.breaches.iter().map(|breach| format!("{}{breach}", entry_of(breach))).collect();
        if grounds.is_empty() {
            grounds.push(check.grounds());
        } else if !check.doubts.is_empty() {
            grounds.push(format!("There may be more: {}.", check.doubts.join("; ")));
        }
        let (outcome, phrase) = (check.outcome, check.outcome.phrase());
        RuleView { rule: check.rule.to_string(), outcome, phrase, grounds }
    }

    fn blind_spots(&self) -> Vec<BlindSpotView> {
        let spots = self.result.blind_spots.iter().map(|(&reason, &count)| {
            let branches = self.result.branches.iter();
            let via = branches.filter(|branch| branch.blind_spots.contains_key(&reason));
            let via: Vec<String> = via.map(|branch| branch.name.clone()).collect();
            let via = if via.is_empty() {
                "The organisation's own list".into()
            } else {
                words::list(&via)
            };
            BlindSpotView { count, reason: reason.as_str(), meaning: words::reason(reason), via }
        });
        spots.collect()
    }

    /// A failure's detail is left out: it is for the operator, and can hold network addresses.
    fn branch(&self, branch: &Branch) -> BranchView {
        let spots = branch.blind_spots.iter().map(|(reason, n)| format!("{n} {}", reason.as_str()));
        let spots = spots.collect::<Vec<_>>().join(", ");
        BranchView {
            name: branch.name.clone(),
            labels: self.policy.labels.get(&branch.name).map(|l| l.join(", ")).unwrap_or_default(),
            parties: branch.parties,
            blind: !spots.is_empty(),
            sight: if spots.is_empty() { "none".into() } else { spots },
        }
    }

    fn decision(&self, made: &Recorded, summaries: &[Summary]) -> DecisionView {
        let holds =
            |live| summaries.iter().any(|s| s.decision == Some(made) && s.entry.is_live() == live);
        let reopened = summaries.iter().any(|summary| {
            summary.entry.status() == Status::Reopened && summary.decisions.last() == Some(&made)
        });
        let level = |level: Option<Level>| level.map_or("not rated", Level::as_str);
        let decision = &made.decision;
        DecisionView {
            number: made.number,
            date: self.date(made.at),
            entry: made.entry.to_string(),
            about: made.about.clone(),
            treatment: decision.treatment.to_string(),
            owner: decision.owner.clone(),
            reason: decision.reason.clone(),
            severity: level(decision.severity),
            likelihood: level(decision.likelihood),
            review: decision.review.map_or("not set".into(), |date| date.to_string()),
            standing: match (holds(true), reopened, holds(false)) {
                (true, ..) => "in force",
                (_, true, _) => "reopened",
                (.., true) => "entry ended",
                _ => "superseded",
            },
        }
    }
}
