//! CSV and TSV, with whichever separator makes the best table.

use crate::delimited::{HEADER_SEARCH, Rows};
use crate::list::document::{Cell, Document, Row, Table};
use crate::list::{ListError, Options, headers};

/// The last wins a tie. With one column that is the tab, which leaves "Box, Inc." whole.
const SEPARATORS: [u8; 4] = [b'|', b',', b';', b'\t'];

/// How well a separator suits a text. The better fit compares as the greater.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    /// The known cells and the width of the best header of several columns.
    header: (usize, usize),
    usual_width: usize,
    has_header: bool,
    /// Whether fewer than half of the rows have the commonest width of two cells or more.
    is_ragged: bool,
}

/// Whether `text` is a table, and not names or sentences with the odd comma in them.
///
/// A file that `is_declared` a table by its name needs less to show for it.
pub(super) fn is_likely(text: &str, options: Options, is_declared: bool) -> bool {
    let (separator, fit) = best(text, options);
    let is_regular = fit.usual_width > 1 && text.trim().contains(['\n', '\r']);
    // A policy lists "name, address, purpose" in its sentences, and no two of those are alike.
    if options.column.is_none() && !is_declared && b",;".contains(&separator) && fit.is_ragged {
        return false;
    }
    options.column.is_some()
        || fit.header.0 > 1
        || (is_regular
            && (is_declared || separator != b',' || fit.header.0 > 0 || !text.contains(", ")))
        || (is_declared && fit.has_header)
}

pub(super) fn read(text: &str, options: Options) -> Result<Document, ListError> {
    let mut rows = Rows::new(text, best(text, options).0);
    let (mut document, mut table) = (Document::default(), Table::default());
    while rows.advance()? {
        // Excel's hint at the separator is no row.
        if rows.line() == 1 && rows.cell(0).starts_with("sep=") {
            continue;
        }
        let mut cells = Vec::new();
        for (column, cell) in rows.cells().enumerate() {
            document.put(&mut cells, column, Cell::new(cell))?;
        }
        table.rows.push(Row { place: format!("line {}", rows.line()), cells });
    }
    document.add_table(table);
    Ok(document)
}

fn best(text: &str, options: Options) -> (u8, Fit) {
    let used = SEPARATORS.into_iter().filter(|&s| s == b'\t' || text.as_bytes().contains(&s));
    let fits = used.map(|separator| (separator, fit(text, separator, options)));
    fits.max_by_key(|&(_, fit)| fit).unwrap_or_default()
}

fn fit(text: &str, separator: u8, options: Options) -> Fit {
    let (mut rows, mut widths, mut best) = (Rows::new(text, separator), Vec::new(), (0, 0));
    while widths.len() < HEADER_SEARCH && rows.advance().unwrap_or(false) {
        let cells: Vec<&str> = rows.cells().take(1024).collect();
        // The first sure header will do, and rows that are no wider cannot better it.
        // A lone cell is looked at only near the top, as every row is one under the wrong separator.
        if (best.0 < 2 || cells.len() > best.1) && (cells.len() > 1 || widths.len() < 6) {
            best = best
                .max(headers::count(&cells, options.column).map_or((0, 0), |n| (n, cells.len())));
        }
        widths.push(cells.len());
    }
    widths.sort_unstable();
    let usual_width = widths.get(widths.len() / 4).copied().unwrap_or(0);
    let alike = widths.chunk_by(usize::eq).filter(|same| same[0] > 1).map(<[_]>::len).max();
    Fit {
        is_ragged: widths.len() > 6 && 2 * alike.unwrap_or(0) < widths.len(),
        // A title such as "Vendors" fits every separator, so it must not outweigh the rows.
        header: if best.1 > 1 && (best.0 > 1 || usual_width > 1) { best } else { (0, 0) },
        usual_width,
        has_header: best.0 > 0,
    }
}
