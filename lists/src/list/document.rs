//! What all formats are read into: tables and bullet lists, within limits.

use super::ListError;
use crate::text;

pub(super) const MAX_ROWS: usize = 50_000;
const MAX_COLUMNS: usize = 1024;
const MAX_CELLS: usize = 2_000_000;
/// A workbook can repeat one long text a million times at no cost in size.
const MAX_TEXT: usize = 32 << 20;

#[derive(Default)]
pub(super) struct Document {
    pub(super) tables: Vec<Table>,
    pub(super) bullets: Vec<Bullets>,
    rows: usize,
    cells: usize,
    text: usize,
}

/// A table's rows, none of them empty.
pub(super) type Table = Vec<Row>;

pub(super) struct Row {
    /// Where a user finds it, such as "line 12".
    pub(super) place: String,
    pub(super) cells: Vec<Cell>,
}

#[derive(Clone, Default)]
pub(super) struct Cell {
    /// Clean lines, none of them empty.
    pub(super) text: String,
    pub(super) links: Vec<Link>,
    /// Whether it is merged with the cells to its right.
    pub(super) spans: bool,
}

#[derive(Clone)]
pub(super) struct Link {
    pub(super) text: String,
    pub(super) target: String,
}

/// One bullet list. Each item is a row of one cell.
pub(super) struct Bullets {
    /// The last heading above it.
    pub(super) heading: String,
    pub(super) items: Vec<Row>,
}

/// A row that a company is read from.
pub(super) struct Mention<'a> {
    pub(super) place: &'a str,
    pub(super) name: Cell,
    /// The row's other cells, each with whether its header says that it holds an id.
    pub(super) others: Vec<(&'a Cell, bool)>,
}

impl Document {
    /// Puts `cell` into a row in the making, and counts it against the limits.
    pub(super) fn put(
        &mut self,
        cells: &mut Vec<Cell>,
        column: usize,
        cell: Cell,
    ) -> Result<(), ListError> {
        if cell.is_empty() {
            return Ok(());
        }
        if column >= MAX_COLUMNS {
            return Err(ListError::TooMuch(format!("{MAX_COLUMNS} columns")));
        }
        self.rows += usize::from(cells.is_empty());
        self.cells += (column + 1).saturating_sub(cells.len()).max(1);
        self.text += cell.text.len();
        self.text += cell.links.iter().map(|l| l.text.len() + l.target.len() + 32).sum::<usize>();
        if self.rows > MAX_ROWS {
            return Err(ListError::TooMuch(format!("{MAX_ROWS} rows")));
        } else if self.cells > MAX_CELLS || self.text > MAX_TEXT {
            let limit = format!("{MAX_CELLS} cells or {} MiB of text", MAX_TEXT >> 20);
            return Err(ListError::TooMuch(limit));
        }
        if cells.len() <= column {
            cells.resize_with(column + 1, Cell::default);
        }
        cells[column] = cell;
        Ok(())
    }
}

impl Row {
    /// The cells that hold something.
    pub(super) fn filled(&self) -> impl Iterator<Item = &Cell> {
        self.cells.iter().filter(|cell| !cell.is_empty())
    }

    /// The text of one cell, which is empty if the row is too short.
    pub(super) fn text(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| &cell.text)
    }

    /// The whole row, for a message.
    pub(super) fn summary(&self) -> String {
        let shown = |cell: &Cell| match cell.links.first() {
            Some(link) if cell.text.is_empty() => link.target.clone(),
            _ => text::shortened(&cell.text, 200),
        };
        self.filled().take(12).map(shown).collect::<Vec<_>>().join(", ")
    }
}

impl Cell {
    pub(super) fn new(text: &str) -> Self {
        let lines = text.split(['\n', '\r']).map(text::clean).filter(|line| !line.is_empty());
        Self { text: lines.collect::<Vec<_>>().join("\n"), ..Self::default() }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.text.is_empty() && self.links.is_empty()
    }
}
