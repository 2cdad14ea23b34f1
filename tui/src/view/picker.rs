//! The boxes in which a mode or a service is chosen.

use cusp_dpia::words::count;
use cusp_protocol::Mode;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use crate::app::{App, MODES, Window};
use crate::theme::{self, PLAIN, QUIET, STRONG};
use crate::widgets::table::{Cell, Column, Table};
use crate::widgets::{Panel, cells, centred};

const MODE: &[Column] = &[Column::whole("Mode"), Column::elastic("What you get", 10)];
const SERVICE: &[Column] =
    &[Column::names("Service", 16), Column::whole("Result"), Column::whole("Lists").optional()];

pub(super) fn modes(app: &App, at: usize, window: &Window, area: Rect, screen: &mut Buffer) {
    let row = |mode: Option<Mode>| {
        let effect = match (mode, app.service.default_mode) {
            (None, Some(default)) => format!("This service's default, which is {default}"),
            (None, None) => "Blinded, or standing if the network is large".into(),
            (Some(Mode::Blinded), _) => "A fresh, exact answer; slow on large networks".into(),
            (Some(Mode::Standing), _) => "The last epoch's exact answer; sends nothing".into(),
            (Some(Mode::Paper), _) => "An upper bound, by queries that can be linked".into(),
        };
        vec![(mode.map_or("auto", Mode::as_str).into(), STRONG), (effect, PLAIN)]
    };
    draw(("Mode of the next run", MODE), &MODES.map(row), at, window, area, screen);
}

pub(super) fn services(app: &App, at: usize, window: &Window, area: Rect, screen: &mut Buffer) {
    let rows: Vec<_> = (app.status.services.iter())
        .map(|service| {
            let verdict = service.result().map_or(("– none".into(), QUIET), |record| {
                let (symbol, style) = theme::verdict(record.assessment.verdict);
                (format!("{symbol} {}", record.assessment.verdict.as_str()), style)
            });
            let lists = count(service.subprocessors.len() as u64, "sub-processor");
            vec![(service.name.clone(), STRONG), verdict, (lists, PLAIN)]
        })
        .collect();
    draw(("Service", SERVICE), &rows, at, window, area, screen);
}

fn draw(
    (title, columns): (&str, &[Column]),
    rows: &[Vec<Cell>],
    at: usize,
    window: &Window,
    area: Rect,
    screen: &mut Buffer,
) {
    let place = centred(area, 62, cells(rows.len() + 3));
    let inner = Panel::new(title).focused(true).draw(place, screen);
    let top = window.follow(at, rows.len(), Table::page(columns, inner));
    let rows: Vec<_> = rows.iter().map(Vec::as_slice).collect();
    Table { columns, rows: &rows, top, selected: Some(at) }.draw(inner, screen);
}
