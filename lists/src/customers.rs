//! A table of customers to allow: CSV with the columns `name` and `peer`, and optionally `dial`.

use std::path::Path;

use crate::delimited::{Rows, UnclosedQuote};
use crate::text::{self, DecodeError, FileError};

const MAX_BYTES: usize = 16 << 20;
/// The headers of the columns for the name, the peer id and the address to dial.
const HEADERS: [&[&str]; 3] = [&["name", "customer"], &["peer", "peer id", "peer_id"], &["dial"]];

/// The rows of a table of customers.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CustomerTable {
    /// At least one.
    pub rows: Vec<CustomerRow>,
    /// What was passed over or guessed in reading it.
    pub warnings: Vec<String>,
}

/// One customer as the table has it. Its cells have not been checked, and may be empty.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CustomerRow {
    /// The line that it starts on.
    pub line: usize,
    /// Its name.
    pub name: String,
    /// Its peer id.
    pub peer: String,
    /// The address at which to dial it.
    pub dial: String,
}

/// Why a file holds no table of customers.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CustomerTableError {
    /// It cannot be loaded.
    #[error(transparent)]
    File(#[from] FileError),
    /// It is no text.
    #[error(transparent)]
    Decode(#[from] DecodeError),
    /// A quote is not closed.
    #[error(transparent)]
    Quote(#[from] UnclosedQuote),
    /// No row names the columns.
    #[error("it has no header row with the columns name and peer")]
    NoHeader,
    /// There is nothing below the header.
    #[error("it lists no customer")]
    Empty,
    /// A row does not fit the table.
    #[error("line {line}: {cause}")]
    Row {
        /// The line.
        line: usize,
        /// What is wrong there.
        cause: String,
    },
}

impl CustomerTable {
    /// Reads the file at `path`.
    pub fn read(path: &Path) -> Result<Self, CustomerTableError> {
        Self::parse(&text::load(path, MAX_BYTES)?)
    }

    fn parse(bytes: &[u8]) -> Result<Self, CustomerTableError> {
        let mut table = Self::default();
        let text = text::decode_noting(bytes, &mut table.warnings)?;
        let header = |row: &Rows| {
            let mut roles: Vec<_> =
                row.cells().map(|cell| (text::fold(cell), role(cell))).collect();
            while roles.pop_if(|(header, _)| header.is_empty()).is_some() {}
            let has = |wanted| roles.iter().any(|(_, role)| *role == Some(wanted));
            (has(0) && has(1)).then_some(roles)
        };
        let (mut rows, headers) =
            Rows::after_header(&text, header).ok_or(CustomerTableError::NoHeader)?;
        let mut columns = [None; HEADERS.len()];
        for (column, (header, role)) in headers.iter().enumerate() {
            match role {
                Some(role) if columns[*role].replace(column).is_some() => {
                    let cause = format!("two columns give the {}: remove one", HEADERS[*role][0]);
                    return Err(CustomerTableError::Row { line: rows.line(), cause });
                }
                None if !header.is_empty() => {
                    table.warnings.push(format!("the column {} is ignored", text::quoted(header)));
                }
                _ => {}
            }
        }
        while rows.advance()? {
            let line = rows.line();
            rows.check_width(headers.len())
                .map_err(|cause| CustomerTableError::Row { line, cause })?;
            let cell = |column: Option<usize>| text::clean(column.map_or("", |at| rows.cell(at)));
            let [name, peer, dial] = columns.map(|column| cell(column).into_owned());
            table.rows.push(CustomerRow { line, name, peer, dial });
        }
        if table.rows.is_empty() { Err(CustomerTableError::Empty) } else { Ok(table) }
    }
}

/// Which of `HEADERS` a cell is.
fn role(cell: &str) -> Option<usize> {
    let folded = text::fold(cell);
    HEADERS.iter().position(|spellings| spellings.contains(&folded.as_str()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_is_read_as_a_spreadsheet_saves_it() {
        let text = "\u{feff}Our customers\r\nPeer ID;Contact;Name;\r\n\r\nid-1;Ann;\"A; B\";\r\nid-2;;C\r\n";
        let table = CustomerTable::parse(text.as_bytes()).unwrap();
        let rows: Vec<_> =
            table.rows.iter().map(|row| (row.line, &*row.name, &*row.peer)).collect();
        assert_eq!(rows, [(4, "A; B", "id-1"), (5, "C", "id-2")]);
        assert_eq!(table.warnings, ["the column \"contact\" is ignored"]);
    }

    #[test]
    fn a_table_that_could_be_misread_is_refused() {
        for (text, words) in [
            ("Shop,id-1\n", "no header"),
            ("name,peer\n", "no customer"),
            ("name,customer,peer\nA,B,id-1\n", "two columns give the name"),
            ("name,peer\nShop, Inc.,id-1\n", "line 2"),
            ("name,peer\n\"Shop,id-1\nMall,id-2\n", "line 2"),
        ] {
            let message = CustomerTable::parse(text.as_bytes()).unwrap_err().to_string();
            assert!(message.contains(words), "{text:?}: {message}");
        }
    }
}
