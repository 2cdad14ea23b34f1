//! Every sheet of an Excel workbook, with its hyperlinks.

use std::collections::BTreeMap;
use std::io::Cursor;

use calamine::{Data, DataRef, Reader, SheetType, Xlsx};

use crate::archive::damaged;
use crate::list::ListError;
use crate::list::document::{Cell, Document, Link, Row};
use crate::text::quoted;

pub(super) fn read(bytes: &[u8]) -> Result<Document, ListError> {
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let sheets = book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let sheets: Vec<String> = sheets.map(|sheet| sheet.name.clone()).collect();
    if sheets.len() > 256 {
        return Err(ListError::TooMuch("256 sheets".to_owned()));
    }
    let mut document = Document::default();
    for sheet in sheets {
        let mut links = BTreeMap::new();
        for link in book.hyperlinks_by_sheet_name(&sheet).map_err(damaged)? {
            links.extend(link.target.map(|target| (link.range.start, target)));
        }
        // Cell by cell: a range would be filled in up to the furthest cell, however far that is.
        let mut reader = book.worksheet_cells_reader(&sheet).map_err(damaged)?;
        let mut rows: BTreeMap<u32, Vec<Cell>> = BTreeMap::new();
        while let Some(found) = reader.next_cell().map_err(damaged)? {
            let (row, column) = found.get_position();
            let mut cell = match found.get_value() {
                DataRef::Empty | DataRef::Error(_) => continue,
                DataRef::SharedString(text) => Cell::new(text),
                other => Cell::new(&Data::from(other.clone()).to_string()),
            };
            if let Some(target) = links.remove(&(row, column)) {
                cell.links.push(Link { text: cell.text.clone(), target });
            }
            if !cell.is_empty() {
                document.put(rows.entry(row).or_default(), column as usize, cell)?;
            }
        }
        let place = |row: u32| format!("sheet {}, row {}", quoted(&sheet), u64::from(row) + 1);
        let table = rows.into_iter().map(|(row, cells)| Row { place: place(row), cells });
        document.tables.push(table.collect());
    }
    Ok(document)
}
