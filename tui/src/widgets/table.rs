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
}

impl Column {
    /// A column that is as wide as its widest cell.
    pub(crate) const fn whole(title: &'static str) -> Self {
        Self { title, least: None, optional: false }
    }

    /// A column that may be cut down to `least` columns.
    pub(crate) const fn elastic(title: &'static str, least: usize) -> Self {
        Self { title, least: Some(least), optional: false }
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
            line(&titles, &widths).render(place, screen);
        }
        for ((index, row), place) in self.rows.iter().enumerate().skip(self.top).zip(places) {
            line(row, &widths).render(place, screen);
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
}

fn line(cells: &[Cell], widths: &[usize]) -> Line<'static> {
    let shown = cells.iter().zip(widths).filter(|(_, width)| **width > 0);
    shown
        .map(|((words, style), width)| {
            Span::styled(text::pad(words, *width) + &" ".repeat(GAP), *style)
        })
        .collect()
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
