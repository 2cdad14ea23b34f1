//! The sections on the user's own records: rules, decisions and changes.

use super::Annex;
use crate::register::{Level, Recorded};
use crate::report::document::{Block, Cell, Column, Table, Tone, or_blank};
use crate::rules::{Outcome, RuleCheck};
use crate::view::Force;

/// The most places that are given beside one rule.
const MOST_BREACHES: usize = 6;
const MOST_CHANGES: usize = 20;

impl Annex<'_> {
    pub(super) fn rules(&mut self) {
        self.push(Block::Heading("Data rules and possible breaches"));
        let view = self.view;
        if view.rules.is_empty() {
            return self.say("No rule was set, so none was tested.");
        }
        self.lead(
            "A rule names two kinds of data that must never meet. A party that is reached through \
             both is a possible breach.",
        );
        let columns =
            [Column::text("Rule", 26), Column::text("Outcome", 17), Column::text("Grounds", 57)];
        let rows: Vec<_> = view.rules.iter().map(|check| self.rule(check)).collect();
        self.push(Block::Table(Table::of(columns, rows)));
    }

    fn rule(&mut self, check: &RuleCheck) -> [Cell; 3] {
        let title = format!("Possible breaches of the rule that {}", check.rule);
        let mut grounds = self.cut(&title, self.view.breaches(check), MOST_BREACHES);
        if grounds.is_empty() {
            grounds.push(check.grounds());
        } else if !check.doubts.is_empty() {
            grounds.push(format!("There may be more: {}.", check.doubts.join("; ")));
        }
        let tone = match check.outcome {
            Outcome::Breached => Tone::Alarm,
            Outcome::Kept => Tone::Good,
            _ => Tone::Waiting,
        };
        [check.rule.to_string().into(), tone.on(check.outcome.phrase()), grounds.into()]
    }

    pub(super) fn decisions(&mut self) {
        self.push(Block::Heading("Decisions"));
        let decisions = self.view.decisions();
        if decisions.is_empty() {
            return self.say("No decision has been recorded.");
        }
        self.lead("Every decision is listed, oldest first. None is ever changed or removed.");
        let columns = [
            Column::number("No.", 7),
            Column::text("Entry, as it was then", 24),
            Column::text("Outcome and reason", 33),
            Column::text("Who and when", 23),
            Column::text("Standing", 13),
        ];
        let rows = decisions.into_iter().map(|(made, force)| self.decision(made, force));
        self.push(Block::Table(Table::of(columns, rows)));
    }

    fn decision(&self, made: &Recorded, force: Force) -> [Cell; 5] {
        let decision = &made.decision;
        let rating = |scale: &str, level: Option<Level>| {
            or_blank(level.map(|level| format!("{scale}: {}", level.as_str())))
        };
        let what = vec![
            decision.outcome(),
            decision.reason.clone(),
            rating("Severity", decision.severity),
            rating("Likelihood", decision.likelihood),
        ];
        let who = vec![
            format!("Owner: {}", decision.owner),
            or_blank(decision.author.as_ref().map(|author| format!("Decided by: {author}"))),
            format!("Recorded: {}", self.view.report.date(made.at)),
            or_blank(decision.review.map(|date| format!("Review: {date}"))),
        ];
        let tone = match force {
            Force::InForce => Tone::Good,
            Force::Reopened => Tone::Waiting,
            _ => Tone::Plain,
        };
        [
            made.number.to_string().into(),
            format!("{}: {}", made.entry, made.about).into(),
            Tone::Strong.on(what),
            who.into(),
            tone.on(force.phrase()),
        ]
    }

    pub(super) fn changes(&mut self) {
        self.push(Block::Heading("Changes"));
        let view = self.view;
        match &view.changes {
            None => self.say("There is no earlier run to compare with."),
            Some((at, changes)) if changes.is_empty() => {
                self.say(format!("Nothing has changed since {}.", view.report.time(*at)));
            }
            Some(_) => {}
        }
        if let Some((heading, changes)) = view.latest_changes() {
            self.lead(format!("{heading}:"));
            let changes = self.cut(&heading, changes, MOST_CHANGES);
            self.push(Block::List(changes));
        }
    }
}
