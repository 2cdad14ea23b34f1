//! The risk register: each finding from run to run, and what was decided about it.

use cusp_dpia::register::{Level, Presence, Recorded, RiskEntry, Subject};
use cusp_dpia::view::View;

use super::{Detail, Row, findings, providers};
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
    Column::elastic("Via", 20).optional(),
];

/// The entries in the view's order. A decision does not move its row, so the selection stays put.
fn entries(app: &App) -> Vec<&RiskEntry> {
    let summaries = app.shown.own.as_ref().map(View::entries).unwrap_or_default();
    summaries.into_iter().map(|summary| summary.entry).collect()
}

pub(super) fn rows(app: &App) -> Vec<Row> {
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
            (entry.finding.via.join(", "), look),
        ];
        Row { key: entry.id.to_string(), index, entry: Some(entry.id), cells }
    };
    entries(app).into_iter().enumerate().map(row).collect()
}

pub(super) fn detail(app: &App, index: usize) -> Option<Detail> {
    let entry = *entries(app).get(index)?;
    let provider =
        entry.provider().and_then(|named| app.shown.own.as_ref()?.providers.get(&named.id));
    let mut prose = standing(app, entry);
    if entry.presence == Presence::Hidden {
        prose.marked("?", DOUBT, "The latest run did not show it, but a blind spot may hide it.");
    }
    prose.gap().styled(if entry.is_live() { PLAIN } else { QUIET }, entry.meaning());
    for breach in entry.breaches.iter().filter(|_| entry.is_live()) {
        prose.marked("!", BAD, format!("Possible breach: {breach}"));
    }
    prose.append(
        provider.map_or_else(|| findings::particulars(&entry.finding), providers::particulars),
    );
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
        .then(|| Drawing::new(&app.status.name, &entry.finding, entry.upper_bound))
        .or(provider.map(|provider| Drawing::of_provider(&app.status.name, provider)));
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
    app.register.state(entry, app.today()).due
}

fn summary(Recorded { decision, .. }: &Recorded) -> String {
    let level = |name: &str, level: Option<Level>| level.map(|l| format!("{name} {}", l.as_str()));
    let facts = [
        Some(format!("owner {}", decision.owner)),
        decision.author.as_ref().map(|author| format!("by {author}")),
        level("severity", decision.severity),
        level("likelihood", decision.likelihood),
        decision.review.map(|date| format!("review {date}")),
    ];
    let facts: Vec<_> = facts.into_iter().flatten().collect();
    format!("{} ({}): {}", decision.outcome(), facts.join(", "), decision.reason)
}
