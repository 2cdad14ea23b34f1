//! The risk register: each finding from run to run, and what was decided about it.

use cusp_dpia::register::{Level, Presence, Recorded, RiskEntry, Subject};

use super::{Detail, Row, findings};
use crate::app::App;
use crate::theme::{self, BAD, DOUBT, GOOD, PLAIN, QUIET};
use crate::widgets::drawing::Drawing;
use crate::widgets::prose::Prose;
use crate::widgets::table::{Cell, Column};

pub(super) const COLUMNS: &[Column] = &[
    Column::whole("Id"),
    Column::elastic("Risk", 24),
    Column::whole("Status"),
    Column::whole("Flag").optional(),
    Column::whole("Review").optional(),
    Column::elastic("Owner", 10).optional(),
    Column::whole("Severity").optional(),
    Column::whole("Likelihood").optional(),
    Column::elastic("Named", 20).optional(),
];

/// Live entries come first. A decision does not move its row, so the selection stays put.
pub(super) fn rows(app: &App) -> Vec<Row> {
    let mut entries: Vec<_> = app.register.entries().iter().enumerate().collect();
    entries.sort_by_key(|(_, entry)| (!entry.is_live(), entry.breaches.is_empty()));
    let row = |(index, entry): (usize, &RiskEntry)| {
        let decision = app.register.decision(entry).map(|made| &made.decision);
        let look = if entry.is_live() { PLAIN } else { QUIET };
        let flag = match entry.presence {
            Presence::Hidden => ("? hidden".into(), DOUBT),
            Presence::Seen if !entry.breaches.is_empty() => ("! possible breach".into(), BAD),
            _ => Cell::default(),
        };
        let review = match decision.and_then(|decision| decision.review) {
            Some(date) if is_due(app, entry) => (format!("{date} due"), DOUBT),
            date => (date.map(|date| date.to_string()).unwrap_or_default(), look),
        };
        let level =
            |level: Option<Level>| (level.map(Level::as_str).unwrap_or_default().into(), look);
        let cells = vec![
            (entry.id.to_string(), look),
            (entry.title(), look),
            status(entry),
            flag,
            review,
            (decision.map(|decision| decision.owner.clone()).unwrap_or_default(), look),
            level(decision.and_then(|decision| decision.severity)),
            level(decision.and_then(|decision| decision.likelihood)),
            (findings::names(&entry.finding), look),
        ];
        Row { key: entry.id.to_string(), index, entry: Some(entry.id), cells }
    };
    entries.into_iter().map(row).collect()
}

pub(super) fn detail(app: &App, index: usize) -> Option<Detail> {
    let entry = app.register.entries().get(index)?;
    let mut prose = standing(app, entry);
    if entry.presence == Presence::Hidden {
        prose.marked("?", DOUBT, "The latest run did not show it, but a blind spot may hide it.");
    }
    prose.gap().styled(if entry.is_live() { PLAIN } else { QUIET }, entry.meaning());
    for breach in entry.breaches.iter().filter(|_| entry.is_live()) {
        prose.marked("!", BAD, format!("Possible breach: {breach}"));
    }
    prose.append(findings::particulars(&entry.finding));
    let decisions = app.register.decisions(entry);
    let mut log: Vec<_> = (entry.events.iter().map(|event| (event.at, event.kind.to_string())))
        .chain(decisions.iter().map(|made| (made.at, format!("Decided. {}", summary(made)))))
        .collect();
    log.sort_by_key(|(at, _)| *at);
    prose.heading("History");
    for (at, what) in log.into_iter().rev() {
        prose.field(&app.date(at).to_string(), what);
    }
    let drawing = (entry.subject == Subject::Finding)
        .then(|| Drawing::new(&app.status.name, &entry.finding, entry.upper_bound));
    Some(Detail { title: format!("{} · {}", entry.id, entry.title()), prose, drawing })
}

/// The entry's status as a word.
pub(super) fn status(entry: &RiskEntry) -> Cell {
    let style = match entry.status() {
        status if status.needs_decision() => DOUBT,
        _ if entry.is_live() => GOOD,
        _ => QUIET,
    };
    (entry.status().as_str().into(), style)
}

/// Where the entry stands, and the decision in force.
pub(super) fn standing(app: &App, entry: &RiskEntry) -> Prose {
    let mut prose = Prose::default();
    let (word, style) = status(entry);
    let lead = ratatui::text::Span::styled(format!("{} {word}:", entry.id), theme::bold(style));
    match (app.register.decision(entry), entry.presence) {
        (_, Presence::Merged(into)) => prose.led(lead, PLAIN, format!("it lives on in {into}.")),
        (_, Presence::Closed) => prose.led(lead, PLAIN, "a run showed it gone."),
        (None, _) => prose.led(lead, PLAIN, "press d to decide."),
        (Some(made), _) => prose.led(lead, PLAIN, &made.decision.reason),
    };
    if is_due(app, entry) {
        prose.marked("!", theme::bold(DOUBT), "Its review is due.");
    }
    prose
}

fn is_due(app: &App, entry: &RiskEntry) -> bool {
    let decision = app.register.decision(entry);
    entry.is_live() && decision.is_some_and(|made| made.decision.due(app.today()))
}

fn summary(Recorded { decision, .. }: &Recorded) -> String {
    let level = |name: &str, level: Option<Level>| level.map(|l| format!("{name} {}", l.as_str()));
    let facts = [
        Some(format!("owner {}", decision.owner)),
        level("severity", decision.severity),
        level("likelihood", decision.likelihood),
        decision.review.map(|date| format!("review {date}")),
    ];
    let facts: Vec<_> = facts.into_iter().flatten().collect();
    format!("{} ({}): {}", decision.treatment, facts.join(", "), decision.reason)
}
