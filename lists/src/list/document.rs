//! What every format is read into: tables and lines of text in their order, within limits.

use super::ListError;
use crate::text;

pub(super) const MAX_ROWS: usize = 50_000;
pub(super) const MAX_CELLS: usize = 2_000_000;
pub(super) const MAX_SHEETS: usize = 256;
/// A workbook can repeat one long text a million times at no cost in size.
pub(super) const MAX_TEXT: usize = 32 << 20;
const MAX_COLUMNS: usize = 1024;
/// The most text in one cell or paragraph.
const MAX_CELL_TEXT: usize = 1 << 20;

#[derive(Default)]
pub(super) struct Document {
    pub(super) blocks: Vec<Block>,
    /// The title that the file has apart from its content, such as a web page's.
    pub(super) title: String,
    /// The address that the file says it came from.
    pub(super) source: Option<String>,
    /// The parts that could not be read, each as its place and the reason.
    pub(super) unread: Vec<(String, &'static str)>,
    /// Whether it is a web page with scripts, which may add content that the file lacks.
    pub(super) has_scripts: bool,
    rows: usize,
    cells: usize,
    text: usize,
}

pub(super) enum Block {
    Line(Line),
    Table(Table),
}

/// A heading, paragraph or bullet, or the part of one that follows a line break.
pub(super) struct Line {
    pub(super) place: String,
    pub(super) cell: Cell,
    pub(super) kind: LineKind,
    /// The same for lines that are set alike, such as the titles of a page's cards.
    pub(super) shape: u64,
    /// Whether it carries on the paragraph or bullet of the line before.
    pub(super) continues: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum LineKind {
    /// A heading, with its level from 1.
    Heading(u8),
    /// A bullet. Those of one list share `list`, however deeply they are nested.
    Bullet {
        list: usize,
        depth: usize,
    },
    Text,
    /// A page's menu, footer or the like.
    Margin,
}

#[derive(Default)]
pub(super) struct Table {
    /// None of them is empty.
    pub(super) rows: Vec<Row>,
    /// Its caption, or the name of its sheet.
    pub(super) title: String,
    /// Whether the file marks the first row as a header.
    pub(super) has_head: bool,
    pub(super) is_sheet: bool,
    pub(super) is_hidden: bool,
}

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
    /// The parts of `text` that are in bold.
    pub(super) bold: Vec<String>,
    /// Words that were struck out, and are therefore not in `text`.
    pub(super) erased: String,
    /// Whether `text` itself is struck out.
    pub(super) is_struck: bool,
    /// Whether it is merged with the cells to its right.
    pub(super) spans: bool,
}

#[derive(Clone)]
pub(super) struct Link {
    pub(super) text: String,
    pub(super) target: String,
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
        self.count(cells.is_empty(), (column + 1).saturating_sub(cells.len()).max(1), &cell)?;
        if cells.len() <= column {
            cells.resize_with(column + 1, Cell::default);
        }
        cells[column] = cell;
        Ok(())
    }

    /// Adds a table whose cells have been [`put`](Self::put), unless it is empty.
    pub(super) fn add_table(&mut self, mut table: Table) {
        table.rows.retain(|row| !row.cells.is_empty());
        if !table.rows.is_empty() {
            self.blocks.push(Block::Table(table));
        }
    }

    /// Adds a line unless it is empty, and counts it against the limits as a row.
    pub(super) fn add_line(&mut self, line: Line) -> Result<(), ListError> {
        if !line.cell.text.is_empty() {
            self.count(true, 1, &line.cell)?;
            self.blocks.push(Block::Line(line));
        }
        Ok(())
    }

    /// Adds `text` to the end of the last line, of which it is the rest.
    pub(super) fn lengthen_last_line(&mut self, text: &str) -> Result<(), ListError> {
        let more = Cell::new(text);
        self.count(true, 1, &more)?;
        if let Some(Block::Line(line)) = self.blocks.last_mut() {
            line.cell.text += " ";
            line.cell.text += &more.text;
        }
        Ok(())
    }

    /// Adds the blocks of a document that stands within this one at `place`.
    pub(super) fn embed(&mut self, inner: Self, place: &str) -> Result<(), ListError> {
        (self.rows, self.cells, self.text) =
            (self.rows + inner.rows, self.cells + inner.cells, self.text + inner.text);
        self.count(false, 0, &Cell::default())?;
        for mut block in inner.blocks {
            let within = |own: &mut String| *own = format!("{place}, {own}");
            match &mut block {
                Block::Line(line) => within(&mut line.place),
                Block::Table(table) => table.rows.iter_mut().for_each(|row| within(&mut row.place)),
            }
            self.blocks.push(block);
        }
        Ok(())
    }

    /// Adds a paragraph that may have line breaks in it, as one line for each.
    pub(super) fn add_paragraph(&mut self, paragraph: Line) -> Result<(), ListError> {
        if !paragraph.cell.text.contains('\n') || paragraph.cell.text.len() > MAX_CELL_TEXT {
            return self.add_line(paragraph);
        }
        for (index, text) in paragraph.cell.text.lines().enumerate() {
            let mut cell = paragraph.cell.part(text);
            cell.bold =
                paragraph.cell.bold.iter().filter(|part| text.contains(*part)).cloned().collect();
            let kind = if index == 0 { paragraph.kind } else { LineKind::Text };
            let line = Line::new(paragraph.place.clone(), cell, kind);
            self.add_line(Line { shape: paragraph.shape, continues: index > 0, ..line })?;
        }
        Ok(())
    }

    /// Every line, with the number of its block.
    pub(super) fn lines(&self) -> impl Iterator<Item = (usize, &Line)> {
        self.blocks.iter().enumerate().filter_map(|(at, block)| Some((at, block.line()?)))
    }

    /// Every table, with the number of its block.
    pub(super) fn tables(&self) -> impl Iterator<Item = (usize, &Table)> {
        self.blocks.iter().enumerate().filter_map(|(at, block)| match block {
            Block::Table(table) => Some((at, table)),
            Block::Line(_) => None,
        })
    }

    fn count(&mut self, starts_row: bool, cells: usize, cell: &Cell) -> Result<(), ListError> {
        let links = cell.links.iter().map(|link| link.text.len() + link.target.len() + 32);
        let bold = cell.bold.iter().map(|part| part.len() + 32);
        self.rows += usize::from(starts_row);
        self.cells += cells;
        self.text += cell.text.len() + cell.erased.len() + links.chain(bold).sum::<usize>();
        if self.rows > MAX_ROWS {
            Err(ListError::TooMuch(format!("{MAX_ROWS} rows or lines")))
        } else if cell.text.len() > MAX_CELL_TEXT {
            Err(ListError::TooMuch(format!("{} MiB in one cell or paragraph", MAX_CELL_TEXT >> 20)))
        } else if self.cells > MAX_CELLS || self.text > MAX_TEXT {
            Err(too_much_text())
        } else {
            Ok(())
        }
    }
}

pub(super) fn too_much_text() -> ListError {
    ListError::TooMuch(format!("{MAX_CELLS} cells or {} MiB of text", MAX_TEXT >> 20))
}

impl Block {
    pub(super) fn line(&self) -> Option<&Line> {
        match self {
            Self::Line(line) => Some(line),
            Self::Table(_) => None,
        }
    }
}

impl Line {
    pub(super) fn new(place: String, cell: Cell, kind: LineKind) -> Self {
        Self { place, cell, kind, shape: 0, continues: false }
    }
}

impl Table {
    /// An empty table for the sheet called `name`.
    pub(super) fn sheet(name: &str, is_hidden: bool) -> Self {
        Self { title: text::shortened(name, 200), is_sheet: true, is_hidden, ..Self::default() }
    }

    /// The place of a sheet's row, which is counted from 0.
    pub(super) fn place(&self, row: usize) -> String {
        format!("sheet {}, row {}", text::quoted(&self.title), row.saturating_add(1))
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
        // No document takes so long a cell, so the time to clean it is saved.
        if text.len() > MAX_CELL_TEXT {
            return Self { text: text.to_owned(), ..Self::default() };
        }
        let lines = text.split(['\n', '\r']).map(text::clean).filter(|line| !line.is_empty());
        Self { text: lines.collect::<Vec<_>>().join("\n"), ..Self::default() }
    }

    /// A cell of `text`, which is a part of this one's, with the links that stand on that part.
    pub(super) fn part(&self, text: &str) -> Self {
        let is_on_it = |link: &&Link| {
            !link.text.is_empty() && (text.contains(&link.text) || link.text.starts_with(text))
        };
        let links = self.links.iter().filter(is_on_it).cloned().collect();
        Self { links, is_struck: self.is_struck, ..Self::new(text) }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.text.is_empty() && self.links.is_empty()
    }
}
