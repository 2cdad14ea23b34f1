//! The templates of a register, and the rows of one as a table. Columns go by code.

use crate::delimited::Rows;
use crate::graph::GraphError;
use crate::text;

/// A part of a register that cusp reads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Template {
    /// B_01.01, the entity that keeps the register.
    Entity,
    /// B_02.02, each contract's provider, functions and dates.
    Contracts,
    /// B_05.01, the providers.
    Providers,
    /// B_05.02, who provides to whom.
    Chains,
    /// B_06.01, the functions.
    Functions,
    /// The filing's `parameters.csv`, which has its reference date.
    Parameters,
}

impl Template {
    pub(super) const ALL: [Self; 6] = [
        Self::Chains,
        Self::Providers,
        Self::Entity,
        Self::Contracts,
        Self::Functions,
        Self::Parameters,
    ];

    /// The template in a file such as `reports/b_05.02.csv` or `Register-RT_05_02.CSV`.
    pub(super) fn of_file(path: &str) -> Option<Self> {
        let file = text::fold(path.rsplit(['/', '\\']).next().unwrap_or(path));
        let (stem, ending) = file.rsplit_once('.')?;
        match (stem, ending) {
            // macOS adds a "._" twin of every file.
            _ if stem.starts_with('.') => None,
            ("parameters", "csv") => Some(Self::Parameters),
            (_, "csv" | "tsv") => Self::of_sheet(stem),
            _ => None,
        }
    }

    /// The template on a sheet called `b_05.02`, `RT.05.02 Supply chains` or `05.02`.
    pub(super) fn of_sheet(name: &str) -> Option<Self> {
        let mut plain = text::fold(name);
        plain.retain(|c| c.is_ascii_alphanumeric());
        let is_named = |number: &str| {
            plain == number
                || ["b", "rt"].iter().any(|prefix| plain.contains(&format!("{prefix}{number}")))
        };
        let numbers = ["0502", "0501", "0101", "0202", "0601"];
        Self::ALL.into_iter().zip(numbers).find(|(_, number)| is_named(number)).map(|(it, _)| it)
    }

    /// Whether it only adds to what the chains say.
    pub(super) fn is_supplement(self) -> bool {
        matches!(self, Self::Contracts | Self::Functions | Self::Parameters)
    }
}

/// The highest column code of the templates that are read, divided by ten.
const COLUMNS: usize = 18;

/// The rows of data in one template.
#[derive(Default)]
pub(super) struct Table {
    codes: Vec<u16>,
    pub(super) rows: Vec<Row>,
}

/// One row of data.
pub(super) struct Row {
    pub(super) line: usize,
    /// The cells that hold anything, by column code.
    cells: Vec<(u16, Box<str>)>,
}

impl Table {
    /// The most rows in one template.
    const MAX_ROWS: usize = 200_000;

    /// Reads the rows below the first header that has all the `needed` codes.
    pub(super) fn parse(text: &str, needed: &[u16]) -> Result<Self, GraphError> {
        if text.trim().is_empty() {
            return Ok(Self::default());
        }
        let header = |row: &Rows| {
            let codes: Vec<Option<u16>> = row.cells().map(column_code).collect();
            needed.iter().all(|&code| codes.contains(&Some(code))).then_some(codes)
        };
        let (mut rows, codes) = Rows::after_header(text, header).ok_or_else(|| {
            let codes: Vec<String> = needed.iter().map(|code| format!("c{code:04}")).collect();
            GraphError::NoColumns(codes.join(", "))
        })?;
        let mut table = Self { codes: codes.iter().flatten().copied().collect(), rows: Vec::new() };
        let at = |line, cause| GraphError::Row { line, cause };
        let is_repeated = |code: &&u16| table.codes.iter().filter(|c| c == code).count() > 1;
        if let Some(code) = table.codes.iter().take(COLUMNS + 1).find(is_repeated) {
            return Err(at(
                rows.line(),
                format!("two columns have the code c{code:04}: remove one"),
            ));
        }
        while rows.advance()? {
            rows.check_width(codes.len()).map_err(|cause| at(rows.line(), cause))?;
            let filled = codes.iter().zip(rows.cells()).filter(|(_, cell)| !cell.is_empty());
            let cells =
                filled.filter_map(|(code, cell)| Some(((*code)?, text::clean(cell).into())));
            let row = Row { line: rows.line(), cells: cells.collect() };
            let repeats_header = needed.iter().all(|&code| row.names_column(code));
            if row.is_blank() || repeats_header || (table.rows.is_empty() && row.is_caption(needed))
            {
                continue;
            }
            if table.rows.len() == Self::MAX_ROWS {
                let cause = format!("a template may have {} rows at most", Self::MAX_ROWS);
                return Err(at(row.line, cause));
            }
            table.rows.push(row);
        }
        Ok(table)
    }

    pub(super) fn has_column(&self, code: u16) -> bool {
        self.codes.contains(&code)
    }
}

impl Row {
    /// The cell in the column with this code, such as 30 for c0030. It is empty if there is none.
    pub(super) fn cell(&self, code: u16) -> &str {
        self.cells.iter().find(|(own, _)| *own == code).map_or("", |(_, cell)| cell)
    }

    fn names_column(&self, code: u16) -> bool {
        let cell = self.cell(code);
        cell.starts_with(char::is_alphabetic) && column_code(cell) == Some(code)
    }

    /// A workbook's formulas show 0 where the cell that they copy is empty.
    fn is_blank(&self) -> bool {
        matches!(&self.cells[..], [(_, only)] if &**only == "0") || self.cells.is_empty()
    }

    /// Whether this is one of the two rows that the workbook has under the codes: the columns'
    /// titles, such as "Identification code of the provider", or their types, such as "Pattern".
    fn is_caption(&self, needed: &[u16]) -> bool {
        let first = text::fold(self.cell(needed[0]));
        let is_title = first.contains(' ') && !first.contains(char::is_numeric);
        let is_type = matches!(first.as_str(), "alphanumerical" | "alphanumeric" | "pattern");
        let is_value = |cell: &str| cell.starts_with(char::is_numeric) || cell.starts_with("eba_");
        (is_title || is_type)
            && needed.iter().all(|&code| !self.cell(code).is_empty())
            && !self.cells.iter().any(|(_, cell)| is_value(cell))
    }
}

/// The number in `c0030`, `0030` or `B_05.02.0030`.
fn column_code(header: &str) -> Option<u16> {
    // A whole row of tab-separated codes, read as if commas parted them, is no header.
    if header.contains('\t') {
        return None;
    }
    let header = text::fold(header);
    let last = header.split_whitespace().next()?.rsplit(['.', '_']).next()?;
    let code: u16 = Some(last.trim_start_matches('c')).filter(|it| it.len() == 4)?.parse().ok()?;
    (code.is_multiple_of(10) && (1..=COLUMNS).contains(&usize::from(code / 10))).then_some(code)
}
