//! The sheets of an Excel workbook as CSV, so that one reader serves both forms of a register.

use std::collections::BTreeMap;
use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{Data, DataRef, Reader, Xlsx};

use crate::archive::{ArchiveError, damaged};
use crate::graph::{GraphError, MAX_BYTES};
use crate::text;

/// No template is nearly this wide. What stands further right is a user's own note.
const MAX_COLUMNS: u32 = 64;
/// The rows of an Excel sheet.
const MAX_ROWS: u32 = 1 << 20;

pub(super) struct Workbook<'a>(Xlsx<Cursor<&'a [u8]>>);

impl<'a> Workbook<'a> {
    /// Opens a zip whose unpacked size has been checked.
    pub(super) fn open(bytes: &'a [u8]) -> Result<Self, GraphError> {
        guarded(|| Xlsx::new(Cursor::new(bytes)).map(Self).map_err(damaged))
    }

    pub(super) fn sheets(&self) -> Vec<String> {
        self.0.sheet_names()
    }

    /// One sheet, with each row on the line of its number.
    pub(super) fn csv(&mut self, sheet: &str) -> Result<Vec<u8>, GraphError> {
        let cells = guarded(|| self.cells(sheet))?;
        let width = cells.keys().map(|&(_, column)| column).max().unwrap_or(0);
        let (mut csv, mut line) = (String::new(), 0);
        let mut cells = cells.into_iter().peekable();
        while let Some(&((row, _), _)) = cells.peek() {
            csv.extend((line..row).map(|_| '\n'));
            line = row;
            for column in 0..=width {
                if let Some((_, cell)) = cells.next_if(|(place, _)| *place == (row, column)) {
                    csv.extend(["\"", &cell.replace('"', "\"\""), "\""]);
                }
                csv.push(',');
            }
        }
        Ok(csv.into_bytes())
    }

    /// Cell by cell: a range would be filled in up to the furthest cell, however far that is.
    fn cells(&mut self, sheet: &str) -> Result<BTreeMap<(u32, u32), String>, ArchiveError> {
        let mut reader = self.0.worksheet_cells_reader(sheet).map_err(damaged)?;
        let (mut cells, mut room) = (BTreeMap::new(), MAX_BYTES);
        while let Some(cell) = reader.next_cell().map_err(damaged)? {
            let (row, column) = cell.get_position();
            if row >= MAX_ROWS {
                return Err(damaged("a cell lies below a sheet's last row"));
            }
            let value = match cell.get_value() {
                _ if column >= MAX_COLUMNS => continue,
                DataRef::Empty => continue,
                DataRef::Error(_) => "#N/A".to_owned(),
                DataRef::DateTime(date) => {
                    let (year, month, day, ..) = date.to_ymd_hms_milli();
                    format!("{year:04}-{month:02}-{day:02}")
                }
                other => Data::from(other.clone()).to_string(),
            };
            // Many cells can share one long text, so the zip's own limit does not bound this.
            room = room.checked_sub(value.len() + 16).ok_or(ArchiveError::TooLarge)?;
            cells.insert((row, column), text::clean(&value).into_owned());
        }
        Ok(cells)
    }
}

/// Turns a panic of the spreadsheet library into an error.
fn guarded<T>(read: impl FnOnce() -> Result<T, ArchiveError>) -> Result<T, GraphError> {
    let outcome = catch_unwind(AssertUnwindSafe(read));
    Ok(outcome.unwrap_or_else(|_| Err(damaged("a sheet cannot be read")))?)
}
