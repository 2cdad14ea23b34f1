//! Every sheet of an Excel workbook, with its hyperlinks and struck-out cells.

use std::collections::BTreeMap;
use std::io::Cursor;

use calamine::{Data, DataRef, Reader, Sheet, SheetType, SheetVisible, Xlsx};

use crate::archive::damaged;
use crate::list::ListError;
use crate::list::document::{Cell, Document, Link, MAX_SHEETS, Row, Table};

pub(super) fn read(bytes: &[u8]) -> Result<Document, ListError> {
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut document = Document::default();
    for (name, mut table) in worksheets(book.sheets_metadata())? {
        let mut links = BTreeMap::new();
        for link in book.hyperlinks_by_sheet_name(&name).map_err(damaged)? {
            links.extend(link.target.map(|target| (link.range.start, target)));
        }
        // Cell by cell: a range would be filled in up to the furthest cell, however far that is.
        let mut reader = book.worksheet_cells_reader(&name).map_err(damaged)?;
        let mut rows: BTreeMap<u32, Vec<Cell>> = BTreeMap::new();
        while let Some((found, style)) = reader.next_cell_with_style_id().map_err(damaged)? {
            let (row, column) = found.get_position();
            let mut cell = match found.get_value() {
                DataRef::SharedString(text) => Cell::new(text),
                other => cell(&Data::from(other.clone())),
            };
            let font = reader.styles().get(style).and_then(|style| style.font.as_ref());
            cell.is_struck = font.is_some_and(|font| font.has_strikethrough());
            if let Some(target) = links.remove(&(row, column)) {
                cell.links.push(Link { text: cell.text.clone(), target });
            }
            if !cell.is_empty() {
                document.put(rows.entry(row).or_default(), column as usize, cell)?;
            }
        }
        for (row, cells) in rows {
            table.rows.push(Row { place: table.place(row as usize), cells });
        }
        document.add_table(table);
    }
    Ok(document)
}

/// The name of each sheet that has cells, with an empty table for it.
pub(super) fn worksheets(sheets: &[Sheet]) -> Result<Vec<(String, Table)>, ListError> {
    if sheets.len() > MAX_SHEETS {
        return Err(ListError::TooMuch(format!("{MAX_SHEETS} sheets")));
    }
    let table = |sheet: &Sheet| Table::sheet(&sheet.name, sheet.visible != SheetVisible::Visible);
    let sheets = sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    Ok(sheets.map(|sheet| (sheet.name.clone(), table(sheet))).collect())
}

pub(super) fn cell(value: &Data) -> Cell {
    match value {
        Data::Empty | Data::Error(_) => Cell::default(),
        Data::DateTime(time) if (1.0..3e6).contains(&time.as_f64()) => {
            let (year, month, day, ..) = time.to_ymd_hms_milli();
            Cell::new(&format!("{year:04}-{month:02}-{day:02}"))
        }
        other => Cell::new(&other.to_string()),
    }
}
