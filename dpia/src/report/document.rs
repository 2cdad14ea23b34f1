//! A document as headings, paragraphs and tables of plain text.
//!
//! The annex is put together once in these terms, and HTML, Markdown and Word each draw it. Nothing
//! here is escaped yet.

use super::card::Card;
use super::chains::Panel;
use crate::register::EntryState;

/// The title of every annex.
pub(super) const TITLE: &str = "Shared sub-processors";
/// What stands above the title.
pub(super) const KICKER: &str = "Annex to the data protection impact assessment";

/// A label and its text.
pub(super) type Fact = (&'static str, String);

pub(super) struct Document {
    /// Whose it is.
    pub(super) subject: String,
    /// What stands below the title.
    pub(super) facts: Vec<Fact>,
    pub(super) blocks: Vec<Block>,
}

pub(super) enum Block {
    Heading(&'static str),
    /// A heading that starts a new page.
    PageHeading(&'static str),
    Subheading(String),
    Paragraph(String),
    /// A paragraph that introduces the next block, and stays on one page with it.
    Lead(String),
    Caution(String),
    Verdict {
        word: &'static str,
        headline: String,
        text: String,
    },
    /// Numbers, each with what it counts.
    Figures(Vec<Fact>),
    List(Vec<String>),
    Facts(Vec<Fact>),
    Table(Table),
    /// A table with room to write in by hand.
    Form(Table),
    Card(Card),
    Drawing {
        panels: Vec<Panel>,
        caption: String,
    },
}

pub(super) struct Table {
    pub(super) columns: Vec<Column>,
    pub(super) rows: Vec<Vec<Cell>>,
}

#[derive(Clone, Copy)]
pub(super) struct Column {
    pub(super) title: &'static str,
    /// Its width, in proportion to the others.
    weight: usize,
    pub(super) numeric: bool,
}

#[derive(Default)]
pub(super) struct Cell {
    pub(super) lines: Vec<String>,
    /// The tone of its first line.
    pub(super) tone: Tone,
}

/// How a piece of text stands out. The words must say the same without it.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Tone {
    #[default]
    Plain,
    Strong,
    Good,
    Waiting,
    Alarm,
}

impl Tone {
    pub(super) fn of(state: Option<&EntryState>) -> Self {
        match state {
            Some(state) if state.breached => Self::Alarm,
            Some(state) if state.status.needs_decision() || state.due => Self::Waiting,
            _ => Self::Plain,
        }
    }

    pub(super) fn on(self, cell: impl Into<Cell>) -> Cell {
        Cell { tone: self, ..cell.into() }
    }
}

impl Column {
    pub(super) const fn text(title: &'static str, weight: usize) -> Self {
        Self { title, weight, numeric: false }
    }

    pub(super) const fn number(title: &'static str, weight: usize) -> Self {
        Self { title, weight, numeric: true }
    }
}

impl Table {
    /// A table of `rows`, less the columns in which no row has anything.
    pub(super) fn of<const N: usize>(
        columns: [Column; N],
        rows: impl IntoIterator<Item = [Cell; N]>,
    ) -> Self {
        let rows: Vec<[Cell; N]> = rows.into_iter().collect();
        let used: [bool; N] =
            std::array::from_fn(|at| rows.iter().any(|row| !row[at].lines.is_empty()));
        fn kept<T, const N: usize>(all: [T; N], used: [bool; N]) -> Vec<T> {
            all.into_iter().zip(used).filter_map(|(one, used)| used.then_some(one)).collect()
        }
        Self {
            columns: kept(columns, used),
            rows: rows.into_iter().map(|row| kept(row, used)).collect(),
        }
    }

    /// About how many lines of print it takes, on a page that is `letters` wide.
    pub(super) fn lines(&self, letters: usize) -> usize {
        let widths = self.widths(letters);
        let lines = |(cell, width): (&Cell, &usize)| -> usize {
            let room = width.saturating_sub(3).max(1);
            cell.lines.iter().map(|line| line.chars().count().div_ceil(room)).sum()
        };
        self.rows.iter().filter_map(|row| row.iter().zip(&widths).map(lines).max()).sum()
    }

    /// The width of each column, if the table's is `whole`.
    pub(super) fn widths(&self, whole: usize) -> Vec<usize> {
        let total: usize = self.columns.iter().map(|column| column.weight).sum();
        self.columns.iter().map(|column| column.weight * whole / total).collect()
    }
}

impl From<Vec<String>> for Cell {
    fn from(mut lines: Vec<String>) -> Self {
        lines.retain(|line| !line.is_empty());
        Self { lines, tone: Tone::Plain }
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        vec![text].into()
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

/// A value as text, or no text if there is none.
pub(super) fn or_blank(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// Names in a row. Semicolons set them apart if one has a comma, as "Formspree, Inc." does.
pub(super) fn series(names: &[impl AsRef<str>]) -> String {
    let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
    names.join(if names.iter().any(|name| name.contains(',')) { "; " } else { ", " })
}

/// The first `most` names in a row, and a count of the rest.
pub(super) fn first(names: &[String], most: usize) -> String {
    match names.len().saturating_sub(most) {
        0 | 1 => series(names),
        rest => format!("{} and {rest} others", series(&names[..most])),
    }
}
