//! A Word document: its headings, bullets and tables, with tracked changes taken as accepted.

use std::collections::HashMap;

use super::rich::{RichText, Style};
use super::xml::{self, Tag, Xml};
use crate::archive::Archive;
use crate::list::ListError;
use crate::list::document::{Cell, Document, Line, LineKind, Row, Table};
use crate::text;

pub(super) const MAIN_PART: &str = "word/document.xml";

/// Deleted text, earlier formatting, field codes, and the second copy of each text box.
const PASSED_OVER: [&str; 7] =
    ["delText", "moveFrom", "rPrChange", "pPrChange", "instrText", "Fallback", "tabs"];

/// The most styles, and the most links, that are kept.
const MAX_DEFINITIONS: usize = 100_000;

/// What a named style, or a paragraph by itself, makes of its text.
#[derive(Clone, Copy, Default)]
struct Format {
    heading: Option<u8>,
    bullet_depth: Option<usize>,
    style: Style,
    is_hidden: bool,
}

#[derive(Default)]
struct Reader {
    document: Document,
    styles: HashMap<String, Format>,
    links: HashMap<String, String>,
    paragraph: Format,
    /// The run of text that is open.
    run: Option<Format>,
    is_in_text: bool,
    link: Option<String>,
    text: RichText,
    paragraphs: usize,
    /// The paragraph before the present run of bullets, which stands for their list.
    list: usize,
    tables: usize,
    /// A table within a cell is read as that cell's text.
    table_depth: usize,
    table: Table,
    rows: usize,
    cells: Vec<Cell>,
    column: usize,
    span: usize,
    /// Whether the cell is merged with the one above it.
    hangs: bool,
}

pub(super) fn read(archive: &mut Archive) -> Result<Document, ListError> {
    let names = archive.names();
    let mut part = |name: &str| match names.iter().any(|present| present == name) {
        true => Ok::<_, ListError>(text::decode(&archive.read(name)?)?),
        false => Ok(String::new()),
    };
    let mut reader = Reader::default();
    reader.read_styles(&part("word/styles.xml")?)?;
    xml::walk(&part("word/_rels/document.xml.rels")?, &[], |event| {
        if let Xml::Open("Relationship", tag) = event
            && reader.links.len() < MAX_DEFINITIONS
        {
            reader.links.extend(tag.get("Id").zip(tag.get("Target").filter(|t| t.len() <= 2048)));
        }
        Ok(())
    })?;
    xml::walk(&part(MAIN_PART)?, &PASSED_OVER, |event| {
        match event {
            Xml::Open(name, tag) => reader.open(name, tag),
            Xml::Close(name) => reader.close(name)?,
            Xml::Text(text) if reader.is_in_text => reader.push(text),
            Xml::Text(_) => {}
        }
        Ok(())
    })?;
    Ok(reader.document)
}

impl Format {
    /// Takes in one of the tags that set a property.
    fn set(&mut self, name: &str, tag: Tag) {
        let is_on = || !matches!(tag.get("val").as_deref(), Some("0" | "false" | "off"));
        match name {
            "b" => self.style.is_bold = is_on(),
            "strike" | "dstrike" => self.style.is_struck = is_on(),
            "vanish" => self.is_hidden = is_on(),
            // A footnote mark would make "Stripe" into "Stripe1".
            "vertAlign" => self.is_hidden |= tag.get("val").is_some_and(|at| at == "superscript"),
            "outlineLvl" => {
                self.heading = tag.number("val").filter(|&n| n < 6).map(|n| n as u8 + 1)
            }
            "ilvl" => self.bullet_depth = tag.number("val"),
            "numId" => self.bullet_depth = is_on().then_some(self.bullet_depth.unwrap_or(0)),
            _ => {}
        }
    }
}

impl Reader {
    fn read_styles(&mut self, styles: &str) -> Result<(), ListError> {
        let (mut id, mut format) = (None, Format::default());
        xml::walk(styles, &["tblStylePr"], |event| {
            match event {
                Xml::Open("style", tag) => (id, format) = (tag.get("styleId"), Format::default()),
                Xml::Open("name", tag) if tag.get("val").is_some_and(|name| name == "Title") => {
                    format.heading = Some(1);
                }
                Xml::Open(name, tag) => format.set(name, tag),
                Xml::Close("style") if self.styles.len() < MAX_DEFINITIONS => {
                    self.styles.extend(id.take().map(|id| (id, format)));
                }
                _ => {}
            }
            Ok(())
        })
    }

    fn push(&mut self, text: &str) {
        if let Some(run) = self.run.filter(|run| !run.is_hidden) {
            self.text.push(text, run.style, self.link.as_deref());
        }
    }

    fn open(&mut self, name: &str, tag: Tag) {
        let named_style = || tag.get("val").and_then(|id| self.styles.get(&id).copied());
        self.table_depth += usize::from(name == "tbl");
        match name {
            "p" => self.paragraph = Format::default(),
            "pStyle" => self.paragraph = named_style().unwrap_or_default(),
            "outlineLvl" | "ilvl" | "numId" => self.paragraph.set(name, tag),
            "r" => self.run = Some(self.paragraph),
            "rStyle" if self.run.is_some() => self.run = named_style().or(self.run),
            "t" => self.is_in_text = true,
            "tab" => self.push(" "),
            "noBreakHyphen" => self.push("-"),
            "br" | "cr" => self.text.break_line(),
            "hyperlink" => self.link = tag.get("id").and_then(|id| self.links.get(&id).cloned()),
            "tbl" if self.table_depth == 1 => (self.tables, self.rows) = (self.tables + 1, 0),
            "tr" if self.table_depth == 1 => (self.rows, self.column) = (self.rows + 1, 0),
            "tc" if self.table_depth == 1 => (self.span, self.hangs) = (1, false),
            "gridBefore" if self.table_depth == 1 => {
                self.column = tag.number("val").unwrap_or(0).min(64)
            }
            "gridSpan" if self.table_depth == 1 => {
                self.span = tag.number("val").unwrap_or(1).clamp(1, 64)
            }
            "vMerge" if self.table_depth == 1 => {
                self.hangs = tag.get("val").is_none_or(|v| v != "restart")
            }
            _ => self.run.iter_mut().for_each(|run| run.set(name, tag)),
        }
    }

    fn close(&mut self, name: &str) -> Result<(), ListError> {
        match name {
            "t" => self.is_in_text = false,
            "r" => self.run = None,
            "hyperlink" => self.link = None,
            "p" if self.table_depth > 0 => self.text.break_line(),
            "p" => self.end_paragraph()?,
            _ if self.table_depth != 1 => {}
            "tc" => {
                let own = std::mem::take(&mut self.text).into_cell();
                let above = self.table.rows.last().and_then(|row| row.cells.get(self.column));
                let cell = above.filter(|_| self.hangs && own.is_empty()).cloned().unwrap_or(own);
                self.document.put(
                    &mut self.cells,
                    self.column,
                    Cell { spans: self.span > 1, ..cell },
                )?;
                self.column += self.span;
            }
            "tr" if !self.cells.is_empty() => {
                let place = format!("table {}, row {}", self.tables, self.rows);
                self.table.rows.push(Row { place, cells: std::mem::take(&mut self.cells) });
            }
            "tbl" => self.document.add_table(std::mem::take(&mut self.table)),
            _ => {}
        }
        self.table_depth -= usize::from(name == "tbl" && self.table_depth > 0);
        Ok(())
    }

    fn end_paragraph(&mut self) -> Result<(), ListError> {
        let text = std::mem::take(&mut self.text);
        if text.is_blank() {
            return Ok(());
        }
        self.paragraphs += 1;
        let kind = match (self.paragraph.heading, self.paragraph.bullet_depth) {
            (None, Some(depth)) => LineKind::Bullet { list: self.list, depth },
            (heading, _) => {
                self.list = self.paragraphs;
                heading.map_or(LineKind::Text, LineKind::Heading)
            }
        };
        let place = format!("paragraph {}", self.paragraphs);
        self.document.add_paragraph(Line::new(place, text.into_cell(), kind))
    }
}
