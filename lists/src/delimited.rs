//! Rows of CSV and its relatives, each with the line that an editor would show it on.

use csv::StringRecord;

use crate::text;

/// The separators that spreadsheets and databases write.
pub(crate) const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];

/// How many rows of title and notes may stand above a header.
pub(crate) const HEADER_SEARCH: usize = 50;

/// A quoted cell that would swallow the rows after it.
#[derive(Debug, thiserror::Error)]
#[error("line {line}: a cell opens a quote (\") that is not closed: close it, or remove it")]
pub struct UnclosedQuote {
    line: usize,
}

/// Reads rows one at a time into one buffer, leaving out those with nothing in them.
pub(crate) struct Rows<'a> {
    text: &'a [u8],
    reader: csv::Reader<&'a [u8]>,
    record: StringRecord,
    separator: u8,
    counted: usize,
    line: usize,
}

impl<'a> Rows<'a> {
    pub(crate) fn new(text: &'a str, separator: u8) -> Self {
        let reader = csv::ReaderBuilder::new()
            .delimiter(separator)
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes());
        let record = StringRecord::new();
        Self { text: text.as_bytes(), reader, record, separator, counted: 0, line: 1 }
    }

    /// Reads up to the first row that `header` recognises, under whichever separator gives one.
    pub(crate) fn after_header<T>(
        text: &'a str,
        header: impl Fn(&Self) -> Option<T>,
    ) -> Option<(Self, T)> {
        SEPARATORS.into_iter().find_map(|separator| {
            let mut rows = Self::new(text, separator);
            for _ in 0..HEADER_SEARCH {
                rows.advance().ok().filter(|&more| more)?;
                if let Some(found) = header(&rows) {
                    return Some((rows, found));
                }
            }
            None
        })
    }

    /// Moves to the next row, if there is one.
    pub(crate) fn advance(&mut self) -> Result<bool, UnclosedQuote> {
        loop {
            let mut start = self.reader.position().byte() as usize;
            // The text is valid UTF-8 in memory and rows may be ragged, so reading cannot fail.
            if !self.reader.read_record(&mut self.record).unwrap_or(false) {
                return Ok(false);
            }
            let end = self.reader.position().byte() as usize;
            while start < end && matches!(self.text[start], b'\r' | b'\n') {
                start += 1;
            }
            self.count_lines_to(start);
            if swallows_rows(&self.text[start..end], self.separator) {
                return Err(UnclosedQuote { line: self.line });
            }
            // A table that was copied from a chat or a wiki brings its code fence along.
            let is_fence = self.record.len() == 1 && matches!(self.cell(0), "```" | "```csv");
            if !is_fence && self.record.iter().any(|cell| !text::clean(cell).is_empty()) {
                return Ok(true);
            }
        }
    }

    /// The line on which the row starts.
    pub(crate) fn line(&self) -> usize {
        self.line
    }

    /// One cell, trimmed. It is empty if the row is too short.
    pub(crate) fn cell(&self, column: usize) -> &str {
        self.record.get(column).map_or("", unpadded)
    }

    /// All cells, trimmed.
    pub(crate) fn cells(&self) -> impl Iterator<Item = &str> {
        self.record.iter().map(unpadded)
    }

    /// Refuses a cell beyond the header's last column, which means that the cells have shifted.
    pub(crate) fn check_width(&self, columns: usize) -> Result<(), String> {
        let Some(extra) = self.cells().skip(columns).find(|cell| !cell.is_empty()) else {
            return Ok(());
        };
        Err(format!(
            "{} stands beyond the last column: put a cell that holds the separator in quotes",
            text::quoted(extra)
        ))
    }

    // The csv crate's own count is off after CRLF and after empty lines.
    fn count_lines_to(&mut self, end: usize) {
        for at in self.counted..end {
            let lone_return = self.text[at] == b'\r' && self.text.get(at + 1) != Some(&b'\n');
            self.line += usize::from(self.text[at] == b'\n' || lone_return);
        }
        self.counted = end;
    }
}

/// After a space, the csv crate takes a cell's quotes for part of its text.
fn unpadded(cell: &str) -> &str {
    let trimmed = cell.trim();
    match trimmed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(inner) if cell.starts_with(' ') && !inner.contains('"') => inner.trim(),
        _ => trimmed,
    }
}

/// Whether a quote runs to the end of the file, or over a line's end and into the middle of a cell.
///
/// The csv crate accepts both, and the rows in between would vanish.
fn swallows_rows(row: &[u8], separator: u8) -> bool {
    if !row.contains(&b'"') {
        return false;
    }
    let ends_cell = |byte: u8| byte == separator || matches!(byte, b'\r' | b'\n');
    let (mut quoted, mut spans_lines, mut at_start) = (false, false, true);
    let mut bytes = row.iter().copied().peekable();
    while let Some(byte) = bytes.next() {
        if !quoted {
            (quoted, spans_lines) = (at_start && byte == b'"', false);
            at_start = ends_cell(byte);
        } else if byte != b'"' {
            spans_lines |= matches!(byte, b'\r' | b'\n');
        } else if bytes.next_if_eq(&b'"').is_none() {
            quoted = false;
            if spans_lines && bytes.peek().is_some_and(|&next| !ends_cell(next) && next != b' ') {
                return true;
            }
        }
    }
    quoted
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines(text: &str) -> Result<Vec<usize>, usize> {
        let (mut rows, mut lines) = (Rows::new(text, b','), Vec::new());
        while rows.advance().map_err(|error| error.line)? {
            lines.push(rows.line());
        }
        Ok(lines)
    }

    #[test]
    fn lines_are_those_of_an_editor() {
        for end in ["\n", "\r\n", "\r"] {
            let text = "a,b\n\n , \n\"c\nd\",e\nf,\"g\"\"\"".replace('\n', end);
            assert_eq!(lines(&text), Ok(vec![1, 4, 6]));
        }
    }

    #[test]
    fn a_stray_quote_swallows_no_rows() {
        assert_eq!(lines("a,b\nc,\"d\ne,f\n"), Err(2));
        assert_eq!(lines("a,b\nc,\"d\ne,f\ng,\"h, i\"\n"), Err(2));
        assert_eq!(lines("a,5\" disk\nc,d\n"), Ok(vec![1, 2]));
    }
}
