//! Any of the lists, in its panel.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use crate::app::App;
use crate::lists::Pane;
use crate::theme::QUIET;
use crate::widgets::prose::Prose;
use crate::widgets::table::Table;
use crate::widgets::{Panel, cells, draw_lines};

/// The height at which the list's panel shows all its rows and their titles.
pub(super) fn height(app: &App, pane: Pane) -> u16 {
    cells(app.list(pane).rows().len().max(1) + 3)
}

pub(super) fn draw(app: &App, pane: Pane, area: Rect, screen: &mut Buffer) {
    let list = app.list(pane);
    let columns = pane.columns(app);
    let focused = app.pane() == pane;
    let rows: Vec<_> = list.shown().map(|row| row.cells.as_slice()).collect();
    let page = Table::page(columns, Panel::inner(area));
    let filter = list.filter.text();
    let note = match pane {
        _ if !filter.is_empty() => format!("/{filter}"),
        Pane::Findings if app.run().is_some() && !rows.is_empty() => "before this run".into(),
        _ => String::new(),
    };
    let foot = match (list.rows().len(), rows.len()) {
        (all, shown) if shown < all => format!("{shown} of {all} match"),
        (all, _) if all > page => format!("{} of {all}", list.place() + 1),
        _ => String::new(),
    };
    let panel = Panel::new(pane.title()).note(note).foot(foot);
    let inner = panel.focused(focused && app.popup.is_none()).draw(area, screen);
    if rows.is_empty() {
        let words = match pane {
            _ if !list.rows().is_empty() => "Nothing matches. Esc clears the filter.",
            Pane::Findings if app.result().is_none() => "No result yet.",
            _ => "None.",
        };
        return draw_lines(
            &Prose::default().styled(QUIET, words).lines(inner.width),
            inner,
            screen,
        );
    }
    let top = list.window.follow(list.place(), rows.len(), page);
    let selected = focused.then(|| list.place());
    Table { columns, rows: &rows, top, selected }.draw(inner, screen);
}
