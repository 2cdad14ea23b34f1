//! The service's earlier results, and what changed with each.

use cusp_dpia::words;
use cusp_protocol::Mode;

use super::{Detail, Row, blind_spots};
use crate::app::{App, Past};
use crate::text::sentence;
use crate::theme::{self, BAD, DOUBT, PLAIN, QUIET};
use crate::widgets::prose::Prose;
use crate::widgets::table::Column;

pub(super) const COLUMNS: &[Column] = &[
    Column::whole("When"),
    Column::whole("Verdict"),
    Column::whole("Mode").optional(),
    Column::whole("Focal").optional(),
    Column::whole("Blind").optional(),
    Column::elastic("What changed", 14).optional(),
];

pub(super) fn rows(app: &App) -> Vec<Row> {
    let row = |(index, past): (usize, &Past)| {
        let result = &past.record.assessment;
        let (symbol, style) = theme::verdict(result.verdict);
        let bound =
            if result.mode == Some(Mode::Paper) && result.focal_points > 0 { "≤" } else { "" };
        let changes = match &past.changes {
            None => ("–".into(), QUIET),
            Some(changes) if changes.is_empty() => ("nothing".into(), QUIET),
            Some(changes) => (changes.join(" "), PLAIN),
        };
        let cells = vec![
            (app.time(past.record.at), PLAIN),
            (format!("{symbol} {}", result.verdict.as_str()), style),
            (result.mode.map(Mode::as_str).unwrap_or_default().into(), PLAIN),
            (format!("{bound}{}", result.focal_points), PLAIN),
            (result.blind_spots.values().sum::<u64>().to_string(), PLAIN),
            changes,
        ];
        Row { key: past.record.id.to_string(), index, entry: None, cells }
    };
    app.history.iter().enumerate().map(row).collect()
}

pub(super) fn detail(app: &App, index: usize) -> Option<Detail> {
    let Past { record, changes } = app.history.get(index)?;
    let result = &record.assessment;
    let (symbol, style) = theme::verdict(result.verdict);
    let mut prose = Prose::default();
    prose.marked(symbol, style, format!("{} {}", words::headline(result), words::trust(result)));
    if let Some(note) = &record.note {
        prose.marked("!", DOUBT, sentence(note));
    }
    match changes {
        None => prose.gap().say("No earlier result is listed to compare it with."),
        Some(changes) if changes.is_empty() => {
            prose.gap().say("Nothing changed since the result before.")
        }
        Some(changes) => {
            prose.heading("What changed");
            changes.iter().fold(&mut prose, |prose, change| prose.marked("•", PLAIN, change))
        }
    };
    for breach in record.policy().breaches(result) {
        prose.gap().marked("!", BAD, format!("Possible breach: {breach}"));
    }
    if !result.findings.is_empty() {
        prose.heading("Findings");
    }
    for finding in &result.findings {
        prose.marked("•", PLAIN, words::meaning(finding));
    }
    if !result.blind_spots.is_empty() {
        prose.heading("Blind spots").say(blind_spots(&result.blind_spots));
    }
    Some(Detail::new(format!("Result of {}", app.time(record.at)), prose))
}
