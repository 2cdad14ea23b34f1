//! A list's rows, filter, selection and scroll position.

use std::cell::Cell;

use ratatui::crossterm::event::KeyCode;

use super::Input;
use crate::lists::Row;

/// The state of one list.
#[derive(Default)]
pub(crate) struct List {
    rows: Vec<Row>,
    /// The rows that the filter lets through.
    shown: Vec<usize>,
    /// A place in `shown`.
    selected: usize,
    pub(crate) filter: Input,
    pub(crate) window: Window,
}

/// The part of something long that was on screen last. Only drawing knows the size, so it sets this.
#[derive(Default)]
pub(crate) struct Window {
    pub(crate) top: Cell<usize>,
    pub(crate) page: Cell<usize>,
}

impl Window {
    /// Where `key` leads from `from`, if it is one that moves.
    pub(crate) fn step(&self, key: KeyCode, from: usize, last: usize) -> Option<usize> {
        let page = self.page.get().max(1);
        let to = match key {
            KeyCode::Up | KeyCode::Char('k') => from.saturating_sub(1),
            KeyCode::Down | KeyCode::Char('j') => from.saturating_add(1),
            KeyCode::PageUp => from.saturating_sub(page),
            KeyCode::PageDown | KeyCode::Char(' ') => from.saturating_add(page),
            KeyCode::Home | KeyCode::Char('g') => 0,
            KeyCode::End | KeyCode::Char('G') => last,
            _ => return None,
        };
        Some(to.min(last))
    }

    /// Scrolls as little as it takes to show row `selected` of `total`, and returns the top row.
    pub(crate) fn follow(&self, selected: usize, total: usize, page: usize) -> usize {
        let top = self.top.get().max((selected + 1).saturating_sub(page)).min(selected);
        self.page.set(page);
        self.top.set(top.min(total.saturating_sub(page)));
        self.top.get()
    }
}

impl List {
    /// Replaces the rows. The selection stays with its row, unless it is at the top.
    pub(crate) fn set(&mut self, rows: Vec<Row>) {
        let key = self.selected().filter(|_| self.selected > 0).map(|row| row.key.clone());
        self.rows = rows;
        self.sift();
        let moved = self.shown().position(|row| Some(&row.key) == key.as_ref());
        self.selected = moved.unwrap_or(self.selected);
    }

    /// Applies the filter: every word of it must be somewhere in a row.
    pub(crate) fn sift(&mut self) {
        let filter = self.filter.text().to_lowercase();
        let passes = |row: &Row| {
            filter
                .split_whitespace()
                .all(|word| row.cells.iter().any(|(text, _)| text.to_lowercase().contains(word)))
        };
        self.shown = (0..self.rows.len()).filter(|index| passes(&self.rows[*index])).collect();
        self.selected = self.selected.min(self.shown.len().saturating_sub(1));
    }

    /// Takes the filter away, and keeps the selection on the row that it found.
    pub(crate) fn clear_filter(&mut self) {
        self.selected = self.shown.get(self.selected).copied().unwrap_or(0);
        self.filter = Input::default();
        self.sift();
    }

    pub(crate) fn step(&mut self, key: KeyCode) {
        let last = self.shown.len().saturating_sub(1);
        self.selected = self.window.step(key, self.selected, last).unwrap_or(self.selected);
    }

    pub(crate) fn rows(&self) -> &[Row] {
        &self.rows
    }

    pub(crate) fn shown(&self) -> impl Iterator<Item = &Row> {
        self.shown.iter().map(|index| &self.rows[*index])
    }

    /// The selection's place among the rows that are shown.
    pub(crate) fn place(&self) -> usize {
        self.selected
    }

    pub(crate) fn selected(&self) -> Option<&Row> {
        self.shown.get(self.selected).map(|index| &self.rows[*index])
    }
}
