//! The bottom line: the keys that are of use now, the filter as it is typed, or a notice.

use cusp_protocol::Mode;
use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Clear, Widget};

use crate::app::{App, Peer, Popup, View};
use crate::text::width;
use crate::theme::{self, ACCENT, BAD, GOOD};
use crate::widgets::prose::Prose;
use crate::widgets::{cells, draw_lines, typed};

/// A key, and what it does.
type Hint = (&'static str, String);

pub(super) fn draw(app: &App, area: Rect, screen: &mut Buffer) {
    let inner = area.inner(Margin::new(1, 0));
    let room = usize::from(inner.width);
    if let Some(notice) = &app.notice {
        let (mark, style) = if notice.is_fault { ("✗", BAD) } else { ("•", GOOD) };
        let mut lines =
            Prose::default().marked(mark, theme::bold(style), &notice.text).lines(inner.width);
        lines.truncate(5);
        let height = cells(lines.len());
        let place = Rect { y: area.bottom() - height, height, ..area };
        Clear.render(place, screen);
        return draw_lines(&lines, place.inner(Margin::new(1, 0)), screen);
    }
    let (mut left, right) = hints(app);
    let right = line(&right);
    let room = room.saturating_sub(right.width() + 2);
    if app.filtering {
        let filter = &app.list(app.pane()).filter;
        let typed = typed(&filter.before, &filter.after, room.saturating_sub(1));
        Line::from_iter([Span::styled("/", theme::bold(ACCENT))].into_iter().chain(typed))
            .render(inner, screen);
    }
    while left.iter().map(|(key, what)| width(key) + width(what) + 3).sum::<usize>() > room + 2 {
        left.pop();
    }
    line(&left).render(inner, screen);
    right.right_aligned().render(inner, screen);
}

/// The hints that may be dropped from the end, and those that always show.
fn hints(app: &App) -> (Vec<Hint>, Vec<Hint>) {
    let some = |hints: &[(&'static str, &str)]| -> Vec<Hint> {
        hints.iter().map(|(key, what)| (*key, (*what).to_owned())).collect()
    };
    let close = some(&[("Esc", "close")]);
    match &app.popup {
        Some(Popup::Help(_) | Popup::Details(_)) => return (some(&[("↑↓", "scroll")]), close),
        Some(Popup::Mode(..)) => {
            return (some(&[("↑↓", "select"), ("Enter", "pick"), ("r", "pick and run")]), close);
        }
        Some(Popup::Service(..)) => {
            return (some(&[("↑↓", "select"), ("Enter", "pick")]), close);
        }
        Some(Popup::Decision(_)) => {
            let keys = some(&[("↑↓", "field"), ("←→", "choose"), ("Enter", "next")]);
            return (keys, some(&[("Esc", "discard")]));
        }
        None if app.filtering => return (Vec::new(), some(&[("Enter", "keep"), ("Esc", "clear")])),
        None => {}
    }
    let list = app.list(app.pane());
    let running = app.run().is_some();
    let can_run = app.peer == Peer::Running && !running;
    let mode = format!("mode: {}", app.mode.map_or("auto", Mode::as_str));
    let hints = [
        (running, "c", "cancel"),
        (running, "f", "finish now"),
        (can_run, "r", "run"),
        (can_run, "m", &mode),
        (app.status.services.len() > 1, "s", "service"),
        (app.entry().is_some(), "d", "decide"),
        (!list.filter.text().is_empty(), "Esc", "clear filter"),
        (app.view == View::Overview && !app.service.subprocessors.is_empty(), "←→", "list"),
        (list.rows().len() > 1, "/", "filter"),
        (app.peer != Peer::NoHome, "Tab", "view"),
        (list.selected().is_some(), "Enter", "details"),
    ];
    let useful = hints.into_iter().filter(|(useful, ..)| *useful);
    (
        useful.map(|(_, key, what)| (key, what.to_owned())).collect(),
        some(&[("?", "help"), ("q", "quit")]),
    )
}

fn line(hints: &[Hint]) -> Line<'static> {
    let mut line = Line::default();
    for (index, (key, what)) in hints.iter().enumerate() {
        line.push_span(if index == 0 { "" } else { "  " });
        line.push_span(Span::styled(*key, theme::bold(ACCENT)));
        line.push_span(format!(" {what}"));
    }
    line
}
