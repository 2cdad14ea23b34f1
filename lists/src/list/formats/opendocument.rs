//! An OpenDocument spreadsheet or text.
//!
//! calamine reads the spreadsheets too, but it drops links and fills in repeated cells up to gigabytes.

use std::collections::{HashMap, HashSet};

use super::rich::{RichText, Style};
use super::xml::{self, Tag, Xml};
use crate::list::ListError;
use crate::list::document::{Cell, Document, Line, LineKind, Row, Table};

#[derive(Default)]
struct Reader {
    document: Document,
    is_text: bool,
    /// What the file's named styles set, and the one that is being defined.
    styles: HashMap<String, Style>,
    hidden_styles: HashSet<String>,
    defining: String,
    /// The style of each open cell, paragraph and span.
    open_styles: Vec<Style>,
    link: Option<String>,
    text: RichText,
    heading: Option<u8>,
    lists: usize,
    list_depth: usize,
    paragraphs: usize,
    tables: usize,
    /// A table within a cell is read as that cell's text.
    table_depth: usize,
    table: Table,
    /// The rows before this one, and how many this one stands for.
    row: usize,
    row_repeats: usize,
    cells: Vec<Cell>,
    column: usize,
    column_repeats: usize,
}

pub(super) fn read(content: &str) -> Result<Document, ListError> {
    let mut reader = Reader::default();
    xml::walk(content, &["annotation", "tracked-changes", "note"], |event| {
        match event {
            Xml::Open(name, tag) => reader.open(name, tag),
            Xml::Close(name) => reader.close(name)?,
            Xml::Text(text) => reader.push(&text.replace('\n', " ")),
        }
        Ok(())
    })?;
    Ok(reader.document)
}

impl Reader {
    fn push(&mut self, text: &str) {
        let style = self.open_styles.last().copied().unwrap_or_default();
        self.text.push(text, style, self.link.as_deref());
    }

    fn open(&mut self, name: &str, tag: Tag) {
        let repeats = |name| tag.number(name).unwrap_or(1).max(1);
        if matches!(name, "table-cell" | "p" | "h" | "span") {
            let own = tag.get("style-name").and_then(|name| self.styles.get(&name).copied());
            let [own, outer] =
                [own, self.open_styles.last().copied()].map(Option::unwrap_or_default);
            let (is_bold, is_struck) =
                (own.is_bold || outer.is_bold, own.is_struck || outer.is_struck);
            self.open_styles.push(Style { is_bold, is_struck });
        }
        self.table_depth += usize::from(name == "table");
        match name {
            "text" => self.is_text = true,
            "style" if self.styles.len() < 100_000 => {
                self.defining = tag.get("name").unwrap_or_default()
            }
            "text-properties" => {
                let is_bold = tag.get("font-weight").is_some_and(|weight| weight == "bold");
                let is_struck =
                    tag.get("text-line-through-style").is_some_and(|line| line != "none");
                self.styles.insert(self.defining.clone(), Style { is_bold, is_struck });
            }
            "table-properties" if tag.get("display").is_some_and(|shown| shown == "false") => {
                self.hidden_styles.insert(self.defining.clone());
            }
            "h" => self.heading = Some(tag.number("outline-level").unwrap_or(1).clamp(1, 6) as u8),
            "list" => {
                self.lists += usize::from(self.list_depth == 0);
                self.list_depth += 1;
            }
            "line-break" => self.text.break_line(),
            "s" | "tab" => self.push(" "),
            "a" => self.link = tag.get("href").filter(|target| target.len() <= 2048),
            _ if self.table_depth > 1 => {}
            "table" if self.is_text => (self.tables, self.row) = (self.tables + 1, 0),
            "table" => {
                let is_hidden =
                    tag.get("style-name").is_some_and(|s| self.hidden_styles.contains(&s));
                self.table = Table::sheet(&tag.get("name").unwrap_or_default(), is_hidden);
                self.row = 0;
            }
            "table-row" => (self.column, self.row_repeats) = (0, repeats("number-rows-repeated")),
            "table-cell" | "covered-table-cell" => {
                self.column_repeats = repeats("number-columns-repeated");
                self.text = RichText::default();
            }
            _ => {}
        }
    }

    fn close(&mut self, name: &str) -> Result<(), ListError> {
        if matches!(name, "table-cell" | "p" | "h" | "span") {
            self.open_styles.pop();
        }
        match name {
            "a" => self.link = None,
            "list" => self.list_depth = self.list_depth.saturating_sub(1),
            "p" | "h" if self.table_depth > 0 => self.text.break_line(),
            "p" | "h" => self.end_paragraph()?,
            _ if self.table_depth > 1 => {}
            "table-cell" | "covered-table-cell" => {
                let cell = std::mem::take(&mut self.text).into_cell();
                let end = self.column.saturating_add(self.column_repeats);
                for column in (self.column..end).take_while(|_| !cell.is_empty()) {
                    self.document.put(&mut self.cells, column, cell.clone())?;
                }
                self.column = end;
            }
            // The repeats of a row would name the same company again, so one stands for all.
            "table-row" => {
                if !self.cells.is_empty() {
                    let place = match self.is_text {
                        true => {
                            format!("table {}, row {}", self.tables, self.row.saturating_add(1))
                        }
                        false => self.table.place(self.row),
                    };
                    self.table.rows.push(Row { place, cells: std::mem::take(&mut self.cells) });
                }
                self.row = self.row.saturating_add(self.row_repeats);
            }
            "table" => self.document.add_table(std::mem::take(&mut self.table)),
            _ => {}
        }
        self.table_depth -= usize::from(name == "table" && self.table_depth > 0);
        Ok(())
    }

    fn end_paragraph(&mut self) -> Result<(), ListError> {
        let kind = match (self.heading.take(), self.list_depth) {
            (Some(level), _) => LineKind::Heading(level),
            (None, 0) => LineKind::Text,
            (None, depth) => LineKind::Bullet { list: self.lists, depth: depth - 1 },
        };
        self.paragraphs += 1;
        let cell = std::mem::take(&mut self.text).into_cell();
        self.document.add_paragraph(Line::new(format!("paragraph {}", self.paragraphs), cell, kind))
    }
}
