//! Every sheet of a workbook in Excel's old binary format.
//!
//! calamine reads all cells at once and tells nothing of fonts. So the records are first surveyed
//! here, for what they would unpack to and for struck-out cells. The format is Microsoft's MS-XLS.

use std::collections::HashSet;
use std::io::{Cursor, Read};

use calamine::{Reader, Xls, XlsError, XlsOptions};

use super::xlsx;
use crate::archive::damaged;
use crate::list::document::{Cell, Document, MAX_CELLS, MAX_TEXT, Row, too_much_text};
use crate::list::{ListError, MAX_BYTES};

const FORMULA: u16 = 0x0006;
const FONT: u16 = 0x0031;
const CONTINUE: u16 = 0x003C;
const SHEET: u16 = 0x0085;
const CELL_FORMAT: u16 = 0x00E0;
const SHARED_STRINGS: u16 = 0x00FC;
const SHARED_LABEL: u16 = 0x00FD;
const ARRAY_FORMULA: u16 = 0x0221;
const SHARED_FORMULA: u16 = 0x04BC;
const START: u16 = 0x0809;

/// Whether `bytes` are a compound file, as XLS, DOC and all encrypted office files are.
pub(super) fn is_compound(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0xD0, 0xCF, 0x11, 0xE0])
}

pub(super) fn read(bytes: &[u8]) -> Result<Document, ListError> {
    let survey = Survey::of(&workbook_stream(bytes)?)?;
    let mut options = XlsOptions::default();
    options.max_cells = MAX_CELLS;
    let mut book =
        Xls::new_with_options(Cursor::new(bytes), options).map_err(|error| match error {
            XlsError::CellLimitExceeded { .. } => too_much_text(),
            XlsError::Password => ListError::Password,
            other => damaged(other).into(),
        })?;
    let names = book.sheet_names();
    let mut document = Document::default();
    for (name, mut table) in xlsx::worksheets(book.sheets_metadata())? {
        let sheet = names.iter().position(|other| *other == name).unwrap_or(0);
        let range = book.worksheet_range(&name).map_err(damaged)?;
        let (top, left) = range.start().map_or((0, 0), |(row, at)| (row as usize, at as usize));
        for (row, values) in (top..).zip(range.rows()) {
            let mut cells = Vec::new();
            for (column, value) in (left..).zip(values) {
                let is_struck = survey.struck.contains(&(sheet, row, column));
                document.put(&mut cells, column, Cell { is_struck, ..xlsx::cell(value) })?;
            }
            table.rows.push(Row { place: table.place(row), cells });
        }
        document.add_table(table);
    }
    Ok(document)
}

fn workbook_stream(bytes: &[u8]) -> Result<Vec<u8>, ListError> {
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes)).map_err(damaged)?;
    let Some(name) = ["Workbook", "Book"].into_iter().find(|name| file.is_stream(name)) else {
        return Err(match () {
            () if file.is_stream("EncryptedPackage") => ListError::Password,
            () if file.is_stream("WordDocument") => ListError::Format("a Word 97 document"),
            () => ListError::Format("an office file with no workbook in it"),
        });
    };
    let (mut stream, limit) = (Vec::new(), MAX_BYTES as u64 + 1);
    file.open_stream(name).and_then(|s| s.take(limit).read_to_end(&mut stream)).map_err(damaged)?;
    crate::text::within(&stream, MAX_BYTES)?;
    Ok(stream)
}

#[derive(Default)]
struct Survey {
    /// The sheet, row and column of each struck-out cell.
    struck: HashSet<(usize, usize, usize)>,
}

impl Survey {
    fn of(stream: &[u8]) -> Result<Self, ListError> {
        let mut survey = Self::default();
        let (mut fonts, mut formats, mut sheets, mut lengths) = (vec![], vec![], vec![], vec![]);
        let (mut text, mut formulas, mut longest_formula) = (0, 0_usize, 0);
        let (mut starts, mut sheet) = (HashSet::new(), 0);
        let mut records = records(stream).peekable();
        while let Some((offset, kind, data)) = records.next() {
            match kind {
                // There is no font number 4.
                FONT => fonts.extend(
                    [number(data, 2, 1) & 8 != 0; 2].iter().take(1 + usize::from(fonts.len() == 3)),
                ),
                CELL_FORMAT => formats.push(fonts.get(number(data, 0, 2)) == Some(&true)),
                SHEET if sheets.len() < 1024 => sheets.push(number(data, 0, 4)),
                START => {
                    starts.insert(offset);
                    sheet = sheets.iter().position(|&start| start == offset).unwrap_or(sheet);
                }
                SHARED_STRINGS => {
                    let more = std::iter::from_fn(|| records.next_if(|next| next.1 == CONTINUE));
                    let first = data.get(8..).unwrap_or_default();
                    lengths = string_lengths([first].into_iter().chain(more.map(|more| more.2)));
                }
                SHARED_LABEL => {
                    text += lengths.get(number(data, 6, 4)).copied().unwrap_or(0);
                    if formats.get(number(data, 4, 2)) == Some(&true) {
                        survey.struck.insert((sheet, number(data, 0, 2), number(data, 2, 2)));
                    }
                }
                FORMULA => formulas += 1,
                SHARED_FORMULA | ARRAY_FORMULA => longest_formula = data.len().max(longest_formula),
                _ => {}
            }
        }
        if text + formulas.saturating_mul(longest_formula) > MAX_TEXT {
            return Err(too_much_text());
        }
        // Sheets that share their records would each unpack them again.
        if !sheets.iter().all(|start| starts.remove(start)) {
            return Err(damaged("its sheets are not where it says").into());
        }
        Ok(survey)
    }
}

/// Each record's offset, kind and data.
fn records(stream: &[u8]) -> impl Iterator<Item = (usize, u16, &[u8])> {
    let mut next = 0;
    std::iter::from_fn(move || {
        let (offset, head) = (next, stream.get(next..next + 4)?);
        next += 4 + number(head, 2, 2);
        Some((offset, number(head, 0, 2) as u16, stream.get(offset + 4..next)?))
    })
}

/// The little-endian number of `size` bytes at `at`, or 0 if the data is too short.
fn number(data: &[u8], at: usize, size: usize) -> usize {
    let bytes = data.get(at..at + size).unwrap_or_default();
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | usize::from(byte))
}

/// How many characters each shared string has. One may run on into the next record, which then
/// starts with a byte that says anew whether characters take one byte or two.
fn string_lengths<'a>(mut records: impl Iterator<Item = &'a [u8]>) -> Vec<usize> {
    let (mut lengths, mut data): (_, &[u8]) = (Vec::new(), &[]);
    loop {
        while data.is_empty() {
            let Some(next) = records.next() else { return lengths };
            data = next;
        }
        let (mut left, flags) = (number(data, 0, 2), number(data, 2, 1));
        let (runs, extra) =
            (if flags & 8 != 0 { 2 } else { 0 }, if flags & 4 != 0 { 4 } else { 0 });
        let mut trailing = 4 * number(data, 3, runs) + number(data, 3 + runs, extra);
        let mut width = 1 + (flags & 1);
        lengths.push(left);
        data = data.get(3 + runs + extra..).unwrap_or_default();
        while left * width > data.len() {
            left -= data.len() / width;
            let Some([flags, rest @ ..]) = records.next() else { return lengths };
            (width, data) = (1 + usize::from(flags & 1), rest);
        }
        data = &data[left * width..];
        while trailing > data.len() {
            trailing -= data.len();
            let Some(next) = records.next() else { return lengths };
            data = next;
        }
        data = &data[trailing..];
    }
}
