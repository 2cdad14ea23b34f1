//! The panel about the selected row: a drawing if it has one, and beside it what it means.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::text::Line;

use super::guide;
use crate::app::{App, View, Window};
use crate::lists::Detail;
use crate::widgets::table::scrollbar;
use crate::widgets::{Panel, cells, draw_lines};

/// The longest line of prose. Longer ones are hard to read.
const MEASURE: u16 = 100;

pub(super) fn draw(app: &App, area: Rect, screen: &mut Buffer) {
    if area.height < 3 {
        return;
    }
    let mut detail = current(app);
    // The register is read for its decisions, which need the room more.
    detail.drawing.take_if(|_| app.view == View::Risks && area.width < MEASURE);
    let (picture, words) = places(&detail, Panel::inner(area));
    let lines = detail.prose.within(words.width, words.height);
    let foot = if lines.len() > usize::from(words.height) { "Enter for more" } else { "" };
    Panel::new(&detail.title).foot(foot).draw(area, screen);
    draw_lines(&lines, words, screen);
    if let Some(drawing) = &detail.drawing {
        drawing.draw(picture, screen);
    }
}

/// The same over the whole view, where it scrolls.
pub(super) fn draw_full(app: &App, window: &Window, area: Rect, screen: &mut Buffer) {
    let detail = current(app);
    let inner = Panel::new(&detail.title).focused(true).draw(area, screen);
    let width = inner.width.min(MEASURE);
    let mut lines = Vec::new();
    if let Some(drawing) = &detail.drawing {
        lines = drawing.lines(width, inner.height / 2);
        lines.push(Line::default());
    }
    lines.extend(detail.prose.lines(width));
    scroll(&lines, window, inner, screen);
}

/// Draws the part of `lines` that `window` is on, in a panel's `inner`.
pub(super) fn scroll(lines: &[Line<'_>], window: &Window, inner: Rect, screen: &mut Buffer) {
    let page = usize::from(inner.height);
    let top = window.top.get().min(lines.len().saturating_sub(page));
    window.top.set(top);
    window.page.set(page);
    draw_lines(&lines[top..], inner, screen);
    scrollbar(lines.len(), page, top, inner, screen);
}

fn current(app: &App) -> Detail {
    guide::urgent(app).or_else(|| app.pane().detail(app)).unwrap_or_else(|| guide::idle(app))
}

/// Where the drawing and the words go.
fn places(detail: &Detail, inner: Rect) -> (Rect, Rect) {
    let words = |area: Rect| Rect { width: area.width.min(MEASURE), ..area };
    let Some(drawing) = &detail.drawing else { return (Rect::ZERO, words(inner)) };
    if inner.width >= 68 {
        let mut width = (inner.width - 2) / 2;
        if inner.width < MEASURE {
            // Room is short, so the words get whatever the drawing can spare.
            let lines = drawing.lines(width, inner.height);
            width = width.min(cells(lines.iter().map(Line::width).max().unwrap_or(0) + 2));
        }
        let [left, right] = Layout::horizontal([Length(width), Fill(1)]).spacing(2).areas(inner);
        // In a tall panel the drawing stays up with the words.
        let height = left.height.min(cells(drawing.lines(width, left.height).len() + 2));
        return (Rect { height, ..left }, words(right));
    }
    if inner.height < 10 {
        return (Rect::ZERO, inner);
    }
    let needed = cells(detail.prose.within(inner.width, 0).len() + 3);
    let most = inner.height.saturating_sub(needed).max(6);
    let height = cells(drawing.lines(inner.width, most).len());
    let [upper, lower] = Layout::vertical([Length(height), Fill(1)]).spacing(1).areas(inner);
    (upper, lower)
}
