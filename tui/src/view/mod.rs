//! Drawing the state. A file for each panel; this one shares out the room.

mod banner;
mod decision;
mod detail;
mod footer;
mod guide;
mod header;
mod help;
mod list;
mod picker;
mod totals;
mod verdict;

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::style::Style;
use ratatui::text::Line;

use crate::app::{App, Peer, Popup, View};
use crate::lists::Pane;
use crate::widgets::{cells, centred, draw_lines};
use crate::{text, theme};

/// The smallest screen, in columns and rows. Three of these fit side by side in 120 columns.
const LEAST: (u16, u16) = (38, 20);
/// The width from which two panels stand side by side.
const WIDE: u16 = 76;
/// The height of a detail panel that holds the drawing with boxes.
const TALL_DETAIL: u16 = 17;

/// Whether the dashboard fits in `area`.
pub(crate) fn fits(area: Rect) -> bool {
    area.width >= LEAST.0 && area.height >= LEAST.1
}

/// Draws the whole screen.
pub(crate) fn draw(app: &App, screen: &mut Buffer) {
    let area = screen.area;
    if !fits(area) {
        return too_small(area, screen);
    }
    let [top, body, bottom] = Layout::vertical([Length(2), Fill(1), Length(1)]).areas(area);
    header::draw(app, top, screen);
    let room = banner::draw(app, body, screen);
    match (&app.peer, app.view) {
        (Peer::Sought, _) => {}
        (Peer::NoHome, _) => detail::draw(app, room, screen),
        (_, View::Overview) => overview(app, verdict::own(app, room, screen), screen),
        (_, View::Overheard) => single(app, verdict::overheard(app, room, screen), screen),
        (_, View::Customers) => single(app, totals::draw(app, room, screen), screen),
        (_, View::Risks | View::History) => single(app, room, screen),
    }
    if app.popup.is_some() {
        screen.set_style(body, Style::reset().patch(theme::QUIET));
    }
    match &app.popup {
        None => {}
        Some(Popup::Help(window)) => help::draw(window, body, screen),
        Some(Popup::Details(window)) => detail::draw_full(app, window, body, screen),
        Some(Popup::Mode(at, window)) => picker::modes(app, *at, window, body, screen),
        Some(Popup::Service(at, window)) => picker::services(app, *at, window, body, screen),
        Some(Popup::Decision(form)) => decision::draw(form, body, screen),
    }
    footer::draw(app, bottom, screen);
}

fn overview(app: &App, mut area: Rect, screen: &mut Buffer) {
    if app.service.subprocessors.is_empty() && app.list(Pane::Findings).rows().is_empty() {
        return detail::draw(app, area, screen);
    }
    let [suppliers, findings] =
        [Pane::Suppliers, Pane::Findings].map(|pane| list::height(app, pane));
    if area.width < WIDE {
        // In a narrow, low window the details are a press of Enter away.
        let lists = match area.height {
            ..18 => area.height,
            height => (height / 2).max(12).min(height - 8),
        };
        let upper = suppliers.min(lists.saturating_sub(findings).max(lists / 2));
        let lower = if lists == area.height { lists - upper } else { findings.min(lists - upper) };
        let [upper, lower, rest] =
            Layout::vertical([Length(upper), Length(lower), Fill(1)]).areas(area);
        list::draw(app, Pane::Suppliers, upper, screen);
        list::draw(app, Pane::Findings, lower, screen);
        return detail::draw(app, rest, screen);
    }
    let needed = suppliers.max(findings);
    let spare = area.height.saturating_sub(needed.max(10).saturating_add(TALL_DETAIL));
    if spare >= 6 {
        let [rest, recent] = Layout::vertical([Fill(1), Length(spare.min(10))]).areas(area);
        list::draw(app, Pane::History, recent, screen);
        area = rest;
    }
    let [lists, rest] = split(area, needed, TALL_DETAIL + 2);
    let [left, right] = Layout::horizontal([Fill(1), Fill(1)]).areas(lists);
    list::draw(app, Pane::Suppliers, left, screen);
    list::draw(app, Pane::Findings, right, screen);
    detail::draw(app, rest, screen);
}

/// A view of one list, with the details of its selected row.
fn single(app: &App, area: Rect, screen: &mut Buffer) {
    if app.list(app.pane()).rows().is_empty() {
        return detail::draw(app, area, screen);
    }
    let needed = list::height(app, app.pane());
    let [upper, lower] = split(area, needed.max(area.height / 4), area.height);
    list::draw(app, app.pane(), upper, screen);
    detail::draw(app, lower, screen);
}

/// Room for a list that would like `needed` rows, and up to `most` for the details below it.
fn split(area: Rect, needed: u16, most: u16) -> [Rect; 2] {
    let least = match area.height {
        ..10 => return [area, Rect::ZERO],
        28.. => TALL_DETAIL,
        height => height.div_ceil(2),
    };
    let details = area.height.saturating_sub(needed).min(most).max(least);
    Layout::vertical([Fill(1), Length(details)]).areas(area)
}

fn too_small(area: Rect, screen: &mut Buffer) {
    let sentences = [
        "This window is too small.".to_owned(),
        format!("It is {}×{}; cusp needs {}×{}.", area.width, area.height, LEAST.0, LEAST.1),
        "Enlarge it, or press q.".to_owned(),
    ];
    let wrapped = sentences.iter().flat_map(|sentence| text::wrap(sentence, area.width.into()));
    let lines: Vec<Line<'_>> = wrapped.map(|line| Line::from(line).centered()).collect();
    draw_lines(&lines, centred(area, area.width, cells(lines.len())), screen);
}
