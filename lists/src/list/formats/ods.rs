//! Every sheet of an OpenDocument spreadsheet.
//!
//! calamine reads this format too, but it drops links and fills in repeated cells up to gigabytes.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion, escape};

use crate::archive::damaged;
use crate::list::ListError;
use crate::list::document::{Cell, Document, Link, Row};
use crate::text::quoted;

#[derive(Default)]
struct Sheets {
    document: Document,
    sheet: String,
    /// The rows before this one, and how many this one stands for.
    row: usize,
    row_repeats: usize,
    cells: Vec<Cell>,
    column: usize,
    column_repeats: usize,
    text: String,
    links: Vec<Link>,
}

pub(super) fn read(xml: &str) -> Result<Document, ListError> {
    let mut reader = Reader::from_str(xml);
    reader.config_mut().expand_empty_elements = true;
    let (mut sheets, mut depth) = (Sheets::default(), 0_usize);
    loop {
        match reader.read_event().map_err(damaged)? {
            // A comment on a cell is not its text.
            Event::Start(tag) if tag.local_name().as_ref() == "annotation" => {
                reader.read_to_end(tag.name()).map_err(damaged)?;
            }
            Event::Start(tag) => {
                depth += 1;
                sheets.open(&tag);
            }
            Event::End(tag) => {
                depth = depth.saturating_sub(1);
                sheets.close(tag.local_name().as_ref())?;
            }
            Event::Text(text) => sheets.text.push_str(&text),
            Event::CData(text) => sheets.text.push_str(&text),
            Event::GeneralRef(name) => {
                sheets.text.push_str(&escape::unescape(&format!("&{};", &*name)).map_err(damaged)?);
            }
            Event::Eof if depth > 0 => return Err(damaged("its content is cut short").into()),
            Event::Eof => return Ok(sheets.document),
            _ => {}
        }
    }
}

impl Sheets {
    fn open(&mut self, tag: &BytesStart) {
        let repeats = |name| attribute(tag, name).and_then(|n| n.parse().ok()).unwrap_or(1).max(1);
        match tag.local_name().as_ref() {
            "table" => {
                (self.sheet, self.row) = (quoted(&attribute(tag, "name").unwrap_or_default()), 0);
                self.document.tables.push(Vec::new());
            }
            "table-row" => (self.column, self.row_repeats) = (0, repeats("number-rows-repeated")),
            "table-cell" | "covered-table-cell" => {
                self.column_repeats = repeats("number-columns-repeated");
                self.text.clear();
                self.links.clear();
            }
            "p" | "line-break" => self.text.push('\n'),
            "s" | "tab" => self.text.push(' '),
            "a" => self
                .links
                .extend(attribute(tag, "href").map(|target| Link { text: String::new(), target })),
            _ => {}
        }
    }

    fn close(&mut self, tag: &str) -> Result<(), ListError> {
        match tag {
            "table-cell" | "covered-table-cell" => {
                let mut cell = Cell::new(&std::mem::take(&mut self.text));
                cell.links = std::mem::take(&mut self.links);
                let end = self.column.saturating_add(self.column_repeats);
                for column in (self.column..end).take_while(|_| !cell.is_empty()) {
                    self.document.put(&mut self.cells, column, cell.clone())?;
                }
                self.column = end;
            }
            // The repeats of a row would name the same company again, so one stands for all.
            "table-row" => {
                let cells = std::mem::take(&mut self.cells);
                if let Some(table) = self.document.tables.last_mut().filter(|_| !cells.is_empty()) {
                    let place = format!("sheet {}, row {}", self.sheet, self.row.saturating_add(1));
                    table.push(Row { place, cells });
                }
                self.row = self.row.saturating_add(self.row_repeats);
            }
            _ => {}
        }
        Ok(())
    }
}

fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let mut attributes = tag.attributes();
    let mut attributes = attributes.with_checks(false).map_while(Result::ok);
    let found = attributes.find(|attribute| attribute.key.local_name().as_ref() == name)?;
    Some(found.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned())
}
