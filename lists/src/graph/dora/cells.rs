//! The values in a register's cells, as exporters and spreadsheets write them.

use jiff::ToSpan;
use jiff::civil::{Date, date};

use crate::text::{self, quoted};
use crate::{address, countries};

/// The longest name or code that is kept, in characters.
const MAX_CHARS: usize = 120;

/// What exporters write for a missing code, in upper case and without punctuation.
const PLACEHOLDERS: [&str; 11] = [
    "NA",
    "NULL",
    "NIL",
    "NONE",
    "UNKNOWN",
    "NOTAPPLICABLE",
    "NOTAVAILABLE",
    "NOLEI",
    "TBD",
    "TBC",
    "DUMMY",
];

/// The code by which a register refers to a company.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Code {
    /// In upper case and without spaces.
    pub(super) text: String,
    /// The type of code, such as `eba_qco:qx2003` or `gb_crn`. It may be empty.
    pub(super) kind: String,
}

impl Code {
    /// The code in a cell, unless that holds a placeholder.
    pub(super) fn read(cell: &str, kind: &str) -> Option<Self> {
        let text = name(cell)?.to_uppercase().replace(' ', "");
        let plain: String = text.chars().filter(|c| c.is_alphanumeric()).collect();
        let is_all = |filler: char| plain.chars().all(|c| c == filler);
        let is_filler = is_all('0') || (plain.len() > 2 && (is_all('9') || is_all('X')));
        if is_filler || PLACEHOLDERS.contains(&plain.as_str()) {
            return None;
        }
        let text = if address::lei(&plain).is_some() { plain } else { text };
        Some(Self { text, kind: text::fold(kind) })
    }

    /// Whether no other company in the world has it. A national number is unique in one country only.
    pub(super) fn is_global(&self) -> bool {
        address::lei(&self.text).is_some() || address::is_euid(&self.text)
    }

    /// Whether it would be an LEI but for its check digits.
    pub(super) fn is_mistyped_lei(&self) -> bool {
        address::is_lei_shaped(&self.text) && address::lei(&self.text).is_none()
    }
}

pub(super) fn name(cell: &str) -> Option<String> {
    (!cell.is_empty()).then(|| cell.chars().take(MAX_CHARS).collect())
}

pub(super) fn rank(cell: &str) -> Result<Option<u32>, String> {
    // A spreadsheet may have written 1 as "1,00" or "1E+00".
    match text::fold(cell).replace(',', ".").parse::<f64>() {
        _ if cell.is_empty() => Ok(None),
        Ok(rank) if rank >= 0.0 && rank.fract() == 0.0 => Ok(Some(rank as u32).filter(|&r| r > 0)),
        _ => Err(format!("the rank (c0050) is {}: write a whole number from 1", quoted(cell))),
    }
}

/// The country in `eba_GA:DE`, `DE` or `GERMANY`.
pub(super) fn country(cell: &str) -> Option<String> {
    let value = cell.rsplit(':').next().unwrap_or(cell);
    if countries::name(value).is_some() {
        return Some(value.to_ascii_uppercase());
    }
    <[String; 1]>::try_from(countries::find(value)).ok().map(|[code]| code)
}

/// The answer in a yes-or-no cell. "Assessment not performed" is neither.
pub(super) fn yes_or_no(cell: &str) -> Option<bool> {
    match text::fold(cell).split([' ', '.']).next()? {
        "eba_bt:x28" | "yes" | "y" | "true" | "1" | "ja" | "oui" | "si" | "sí" | "sì" => {
            Some(true)
        }
        "eba_bt:x29" | "no" | "n" | "false" | "2" | "nein" | "non" | "nee" => Some(false),
        _ => None,
    }
}

/// The earliest and the latest day that a cell can mean. They differ for `01/02/2025`.
pub(super) fn days(cell: &str) -> Option<(Date, Date)> {
    let written = ["%d %B %Y", "%d %b %Y", "%d-%b-%Y", "%B %d, %Y", "%b %d, %Y"];
    if let Some(day) = written.iter().find_map(|format| Date::strptime(format, cell).ok()) {
        return (day.year() >= 1000).then_some((day, day));
    }
    let day_part = cell.split([' ', 'T']).next()?;
    let numbers: Vec<i32> =
        day_part.split(['-', '/', '.']).map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let day = |year: i32, month: i32, day: i32| {
        Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()
    };
    let readings = match numbers[..] {
        [year @ (1000..), month, last] => [day(year, month, last), None],
        [first, month, year @ (1000..)] if day_part.contains('.') => {
            [day(year, month, first), None]
        }
        [one, other, year @ (1000..)] => [day(year, one, other), day(year, other, one)],
        [n @ (10_000_000..)] => [day(n / 10_000, n / 100 % 100, n % 100), None],
        // Excel counts days, and a cell that has lost its format shows that number.
        [n @ 10_000..3_000_000] => [date(1899, 12, 30).checked_add(n.days()).ok(), None],
        _ => return None,
    };
    Some((*readings.iter().flatten().min()?, *readings.iter().flatten().max()?))
}
