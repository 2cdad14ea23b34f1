//! The three templates of a register that describe its supply chains. Columns go by code.

use std::collections::HashMap;

use crate::delimited::Rows;
use crate::graph::GraphError;
use crate::text::{self, quoted};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Template {
    /// B_01.01, the entity that keeps the register.
    Entity,
    /// B_05.01, the providers.
    Providers,
    /// B_05.02, who provides to whom.
    Chain,
}

/// What the templates say. Codes are in upper case.
#[derive(Default)]
pub(super) struct Register {
    pub(super) entity_code: Option<String>,
    pub(super) entity_name: Option<String>,
    pub(super) providers: HashMap<String, Provider>,
    pub(super) links: Vec<Link>,
    pub(super) warnings: Vec<String>,
}

#[derive(Default)]
pub(super) struct Provider {
    pub(super) name: Option<String>,
    pub(super) other_code: Option<String>,
    pub(super) parent: Option<String>,
}

/// A row of B_05.02.
pub(super) struct Link {
    pub(super) line: usize,
    pub(super) contract: String,
    pub(super) rank: Option<u32>,
    pub(super) provider: Option<String>,
    pub(super) recipient: Option<String>,
}

impl Template {
    pub(super) const ALL: [Self; 3] = [Self::Chain, Self::Providers, Self::Entity];

    /// Whether `path` is this template's file, as in `reports/b_05.02.csv` or `RT_05_02.CSV`.
    pub(super) fn is_named(self, path: &str) -> bool {
        let number = match self {
            Self::Entity => "0101",
            Self::Providers => "0501",
            Self::Chain => "0502",
        };
        let file = path.rsplit(['/', '\\']).next().unwrap_or(path).to_ascii_lowercase();
        let plain: String = file.chars().filter(char::is_ascii_alphanumeric).collect();
        // macOS adds a "._" twin of every file.
        !file.starts_with('.')
            && file.ends_with(".csv")
            && ["b", "rt"].iter().any(|prefix| plain.contains(&format!("{prefix}{number}")))
    }

    /// The columns to read, and how many of them, from the first, must be there.
    fn columns(self) -> (&'static [u16], usize) {
        match self {
            Self::Entity => (&[10, 20], 1),
            Self::Providers => (&[10, 50, 30, 110], 2),
            Self::Chain => (&[30, 60, 50, 10], 3),
        }
    }
}

impl Register {
    pub(super) fn read(&mut self, template: Template, bytes: &[u8]) -> Result<(), GraphError> {
        let text = text::decode_noting(bytes, &mut self.warnings)?;
        if text.trim().is_empty() {
            return Ok(());
        }
        let (codes, needed) = template.columns();
        let header = |row: &Rows| {
            let at = |code: &u16| row.cells().position(|cell| column_code(cell) == Some(*code));
            let columns: Vec<Option<usize>> = codes.iter().map(at).collect();
            columns[..needed].iter().all(Option::is_some).then(|| (columns, row.cells().count()))
        };
        let (mut rows, (columns, width)) = Rows::after_header(&text, header).ok_or_else(|| {
            let codes: Vec<String> = codes[..needed].iter().map(|c| format!("c{c:04}")).collect();
            GraphError::NoColumns(codes.join(", "))
        })?;
        while rows.advance()? {
            let at = |cause| GraphError::Row { line: rows.line(), cause };
            rows.check_width(width).map_err(at)?;
            let cell = |index: usize| columns[index].map_or("", |column| rows.cell(column));
            match template {
                Template::Entity if self.entity_code.is_none() => {
                    (self.entity_code, self.entity_name) = (code(cell(0)), name(cell(1)));
                }
                Template::Entity => {}
                Template::Providers => {
                    let Some(own) = code(cell(0)) else {
                        let line = rows.line();
                        self.warnings.push(format!("B_05.01, line {line}: skipped: no code"));
                        continue;
                    };
                    let known = self.providers.entry(own).or_default();
                    known.name = known.name.take().or(name(cell(1)));
                    known.other_code = known.other_code.take().or(code(cell(2)));
                    known.parent = known.parent.take().or(code(cell(3)));
                }
                Template::Chain => self.links.push(Link {
                    line: rows.line(),
                    provider: code(cell(0)),
                    recipient: code(cell(1)),
                    rank: rank(cell(2)).map_err(at)?,
                    contract: text::fold(cell(3)),
                }),
            }
        }
        Ok(())
    }
}

/// The number in `c0030`, `0030` or `B_05.02.0030`.
fn column_code(header: &str) -> Option<u16> {
    let header = text::fold(header);
    let last = header.split_whitespace().next()?.rsplit(['.', '_']).next()?;
    Some(last.trim_start_matches('c')).filter(|digits| digits.len() == 4)?.parse().ok()
}

fn name(cell: &str) -> Option<String> {
    Some(text::clean(cell).chars().take(120).collect()).filter(|name: &String| !name.is_empty())
}

/// A code, unless the cell holds what exporters write for a missing one.
fn code(cell: &str) -> Option<String> {
    let code = name(cell)?.to_uppercase();
    let plain: String = code.chars().filter(|c| c.is_alphanumeric()).collect();
    let missing = plain.bytes().all(|byte| byte == b'0')
        || ["NA", "NULL", "NONE", "UNKNOWN", "NOTAPPLICABLE", "NOTAVAILABLE", "TBD"]
            .contains(&plain.as_str());
    (!missing).then_some(code)
}

fn rank(cell: &str) -> Result<Option<u32>, String> {
    let cell = text::fold(cell);
    // A spreadsheet may have written 1 as "1,00" or "1E+00".
    match cell.replace(',', ".").parse::<f64>() {
        _ if cell.is_empty() => Ok(None),
        Ok(rank) if rank >= 0.0 && rank.fract() == 0.0 => Ok(Some(rank as u32).filter(|&r| r > 0)),
        _ => Err(format!("the rank (c0050) is {}: write a whole number from 1", quoted(&cell))),
    }
}
