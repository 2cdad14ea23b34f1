//! CSV and TSV, with whichever separator makes the best table.

use crate::delimited::{HEADER_SEARCH, Rows};
use crate::list::document::{Cell, Document, Row};
use crate::list::{ListError, Options, headers};

/// The last wins a tie. With one column that is the tab, which leaves "Box, Inc." whole.
const SEPARATORS: [u8; 4] = [b'|', b',', b';', b'\t'];

pub(super) fn read(text: &str, options: Options) -> Result<Document, ListError> {
    let fit = |separator: &u8| fit(text, *separator, options);
    let mut rows = Rows::new(text, SEPARATORS.into_iter().max_by_key(fit).unwrap_or(b','));
    let (mut document, mut table) = (Document::default(), Vec::new());
    while rows.advance()? {
        // Excel's hint at the separator is no row.
        if rows.line() == 1 && rows.cell(0).starts_with("sep=") {
            continue;
        }
        let mut cells = Vec::new();
        for (column, cell) in rows.cells().enumerate() {
            document.put(&mut cells, column, Cell::new(cell))?;
        }
        table.push(Row { place: format!("line {}", rows.line()), cells });
    }
    document.tables.push(table);
    Ok(document)
}

/// The best header's known cells and width, and failing a header the usual width of a row.
fn fit(text: &str, separator: u8, options: Options) -> ((usize, usize), usize) {
    let (mut rows, mut widths, mut best) = (Rows::new(text, separator), Vec::new(), (0, 0));
    while widths.len() < HEADER_SEARCH && rows.advance().unwrap_or(false) {
        let cells: Vec<&str> = rows.cells().take(1024).collect();
        if let Some(header) = headers::Header::of(&cells, options.column) {
            best = best.max((header.known, cells.len()));
        }
        widths.push(cells.len());
    }
    widths.sort_unstable();
    let usual = widths.get(widths.len() / 4).copied().unwrap_or(0);
    // A title such as "Vendors" fits every separator, so it must not outweigh the rows.
    (if best.1 > 1 { best } else { (0, 0) }, usual)
}
