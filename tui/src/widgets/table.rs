//! A scrolling list with columns, which shrinks and drops them to fit.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Scrollbar, ScrollbarOrientation, ScrollbarState, StatefulWidget, Widget};

use crate::{text, theme};

const GAP: usize = 2;

/// One cell: its text and how it looks.
pub(crate) type Cell = (String, Style);

/// One column of a table.
#[derive(Clone, Copy)]
pub(crate) struct Column {
    title: &'static str,
    /// The width below which it is not cut. With none, it is never cut.
    least: Option<usize>,
    /// Whether it is left out when there is no room for it. The rightmost such column goes first.
    optional: bool,
    /// How a cell that is too wide is cut.
    cut: fn(&str, usize) -> String,
    /// Whether only a cell's first symbol takes its colour.
    marked: bool,
}

impl Column {
    /// A column that is as wide as its widest cell.
    pub(crate) const fn whole(title: &'static str) -> Self {
        Self { title, least: None, optional: false, cut: text::fit, marked: false }
    }

    /// A column that may be cut down to `least` columns.
    pub(crate) const fn elastic(title: &'static str, least: usize) -> Self {
        Self { title, least: Some(least), ..Self::whole(title) }
    }

    /// An elastic column of parties' names.
    pub(crate) const fn names(title: &'static str, least: usize) -> Self {
        Self { cut: text::abridge, ..Self::elastic(title, least) }
    }

    pub(crate) const fn marked(self) -> Self {
        Self { marked: true, ..self }
    }

    pub(crate) const fn optional(self) -> Self {
        Self { optional: true, ..self }
    }
}

/// The rows of a list, and which of them are on screen.
pub(crate) struct Table<'a> {
    pub(crate) columns: &'a [Column],
    pub(crate) rows: &'a [&'a [Cell]],
    pub(crate) top: usize,
    pub(crate) selected: Option<usize>,
}

impl Table<'_> {
    /// Whether there are column titles, and room for them in `area`.
    fn titled(columns: &[Column], area: Rect) -> bool {
        area.height >= 2 && columns.iter().any(|column| !column.title.is_empty())
    }

    /// How many rows a table in `area` shows.
    pub(crate) fn page(columns: &[Column], area: Rect) -> usize {
        usize::from(area.height - u16::from(Self::titled(columns, area)))
    }

    /// Draws the table in `area`, the inside of a panel. The selection bar takes the padding too.
    pub(crate) fn draw(&self, area: Rect, screen: &mut Buffer) {
        let widths = self.widths(usize::from(area.width));
        let mut places = area.rows();
        if Self::titled(self.columns, area)
            && let Some(place) = places.next()
        {
            let titles: Vec<Cell> =
                self.columns.iter().map(|column| (column.title.into(), theme::QUIET)).collect();
            self.line(&titles, &widths, area.width).style(theme::QUIET).render(place, screen);
        }
        for ((index, row), place) in self.rows.iter().enumerate().skip(self.top).zip(places) {
            self.line(row, &widths, area.width).render(place, screen);
            if self.selected == Some(index) {
                let bar = place.outer(Margin::new(1, 0));
                screen.set_string(bar.x, bar.y, "›", theme::PLAIN);
                screen.set_style(bar, Style::reset().patch(theme::SELECTED));
            }
        }
        scrollbar(self.rows.len(), Self::page(self.columns, area), self.top, area, screen);
    }

    /// The width of each column, or 0 for one that is left out.
    fn widths(&self, room: usize) -> Vec<usize> {
        let widest = |index: usize| self.rows.iter().map(|row| text::width(&row[index].0)).max();
        let mut widths: Vec<usize> = (self.columns.iter().enumerate())
            .map(|(index, column)| match widest(index) {
                None | Some(0) => 0,
                Some(widest) => widest.max(column.title.len()).min(room),
            })
            .collect();
        let least = |index: usize, width: usize| {
            self.columns[index].least.map_or(width, |least| least.min(width))
        };
        let total = |widths: &mut dyn Iterator<Item = usize>| {
            widths.filter(|width| *width > 0).map(|width| width + GAP).sum::<usize>()
        };
        for index in (0..widths.len()).rev().filter(|index| self.columns[*index].optional) {
            if total(&mut widths.iter().enumerate().map(|(i, width)| least(i, *width))) > room + GAP
            {
                widths[index] = 0;
            }
        }
        while total(&mut widths.iter().copied()) > room + GAP {
            let slack = |index: &usize| widths[*index] - least(*index, widths[*index]);
            let slackest = (0..widths.len()).max_by_key(slack).filter(|index| slack(index) > 0);
            let Some(index) = slackest.or_else(|| (0..widths.len()).max_by_key(|i| widths[*i]))
            else {
                break;
            };
            widths[index] -= 1;
        }
        widths
    }

    /// One row. Its last cell with any text may run on into the empty ones.
    fn line(&self, cells: &[Cell], widths: &[usize], room: u16) -> Line<'static> {
        let shown = |index: &usize| widths[*index] > 0;
        let last = (0..cells.len()).filter(shown).rfind(|index| !cells[*index].0.is_empty());
        let (mut line, mut room) = (Line::default(), usize::from(room));
        for index in (0..last.map_or(0, |last| last + 1)).filter(shown) {
            let (words, style) = &cells[index];
            let width = if Some(index) == last { room } else { widths[index] };
            let column = self.columns[index];
            let mut words = text::pad(&(column.cut)(words, width), width + GAP);
            let rest = words.split_off(if column.marked {
                words.ceil_char_boundary(1)
            } else {
                words.len()
            });
            line.extend([Span::styled(words, *style), Span::raw(rest)]);
            room = room.saturating_sub(width + GAP);
        }
        line
    }
}

/// Shows on a panel's right edge which `page` of `total` lines is in `inner`, unless all are.
pub(crate) fn scrollbar(total: usize, page: usize, top: usize, inner: Rect, screen: &mut Buffer) {
    if total <= page || inner.is_empty() {
        return;
    }
    let mut state =
        ScrollbarState::new(total - page + 1).viewport_content_length(page).position(top);
    Scrollbar::new(ScrollbarOrientation::VerticalRight)
        .begin_symbol(None)
        .end_symbol(None)
        .track_symbol(None)
        .render(inner.outer(Margin::new(2, 0)), screen, &mut state);
}
