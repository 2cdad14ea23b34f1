//! Faults that bear on every view.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};

use crate::app::{App, Peer};
use crate::text::sentence;
use crate::theme::{self, BAD};
use crate::widgets::prose::Prose;
use crate::widgets::{cells, draw_lines};

/// The most lines that faults take from the view.
const MOST: usize = 5;

/// Draws any faults at the top of `area`, and returns the room that is left.
pub(super) fn draw(app: &App, area: Rect, screen: &mut Buffer) -> Rect {
    let peer = match &app.peer {
        Peer::Absent => {
            Some("No peer is running. Start it with `cusp run`, and this will connect.".into())
        }
        Peer::Lost => {
            Some("The peer has gone away. This reconnects as soon as `cusp run` is back.".into())
        }
        Peer::Faulty(fault) => Some(sentence(fault) + " Still trying."),
        Peer::Sought | Peer::NoHome | Peer::Running => None,
    };
    let settings = app.status.settings_error.as_ref().map(|fault| match app.status.running {
        true => format!("The last good settings stay in force, as the file is broken: {fault}"),
        false => format!("The settings are broken: {fault}"),
    });
    let store = app.status.store_error.as_ref().or(app.store_fault.as_ref());
    let mut prose = Prose::default();
    for fault in [
        peer,
        app.status.twin_warning().map(|fault| sentence(&fault)),
        settings,
        store.map(|fault| sentence(fault)),
    ]
    .into_iter()
    .flatten()
    {
        prose.marked("✗", theme::bold(BAD), fault);
    }
    let inner = area.inner(Margin::new(1, 0));
    let mut lines = prose.lines(inner.width);
    lines.truncate(MOST);
    draw_lines(&lines, inner, screen);
    below(area, cells(lines.len()))
}

/// `area` without its first `rows`.
pub(super) fn below(area: Rect, rows: u16) -> Rect {
    let rows = rows.min(area.height);
    Rect { y: area.y + rows, height: area.height - rows, ..area }
}
