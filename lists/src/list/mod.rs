//! A list of sub-processors, from a spreadsheet or a published page.

mod bullets;
mod column;
mod companies;
mod company;
mod document;
mod error;
mod export;
mod formats;
mod headers;
mod identify;
mod tables;

use std::path::Path;

use jiff::civil::Date;

pub use self::column::{Column, Role, UnknownRole};
pub use self::company::{Company, Details, Skipped};
pub use self::error::ListError;
pub use self::export::export;
use crate::catalogue::Catalogue;
use crate::text;

/// The largest list file, in bytes.
pub const MAX_BYTES: usize = 16 << 20;

/// The companies on a list, and an account of every other row.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct List {
    /// One entry for each company, in the order of the file. No two have the same name or id.
    pub subprocessors: Vec<Company>,
    /// The rows that gave no entry of their own.
    pub skipped: Vec<Skipped>,
    /// What was assumed or passed over in reading the file, one sentence each.
    pub warnings: Vec<String>,
    /// How each column was understood, in the tables that gave companies.
    pub columns: Vec<Column>,
    /// The day on which the list was last changed, if the file states it.
    pub date: Option<Date>,
    /// Where the list comes from, such as the address of a saved page, if the file states it.
    pub source: Option<String>,
}

/// The former name of [`Company`].
#[deprecated(note = "use `Company`")]
pub type Entry = Company;

/// How to read a list. Start from the default and set what differs.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options<'a> {
    /// The companies that are known by name.
    pub catalogue: &'a Catalogue,
    /// The header of the column of names, or its number from 1.
    pub column: Option<&'a str>,
    /// Whose list this is. In a register of vendors with a column for their sub-processors, it
    /// picks that vendor's.
    pub of: Option<&'a str>,
    /// Corrections to [`List::columns`]: a header, and the role of its column. `None` leaves it out.
    pub roles: &'a [(String, Option<Role>)],
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self { catalogue: Catalogue::built_in(), column: None, of: None, roles: &[] }
    }
}

impl List {
    /// Reads a list as CSV, TSV, XLSX, ODS, Markdown or HTML.
    pub fn read(path: &Path, options: Options) -> Result<Self, ListError> {
        let extension = path.extension().and_then(|extension| extension.to_str());
        Self::parse(&text::load(path, MAX_BYTES)?, extension, options)
    }

    /// Reads the bytes of a list. The content tells the format where the file's `extension` does not.
    pub fn parse(
        bytes: &[u8],
        extension: Option<&str>,
        options: Options,
    ) -> Result<Self, ListError> {
        text::within(bytes, MAX_BYTES)?;
        let mut list = Self::default();
        let document = formats::read(bytes, extension, options, &mut list.warnings)?;
        if let Some(exported) = export::read(&document, options.catalogue) {
            return Ok(exported);
        }
        let mut mentions = tables::mentions(&document.tables, options, &mut list);
        if options.column.is_none() {
            bullets::add_mentions(&document.bullets, options.catalogue, &mut mentions, &mut list);
        }
        if mentions.is_empty() {
            return Err(tables::why_none(&document.tables, options));
        }
        if mentions.len() > document::MAX_ROWS {
            return Err(ListError::TooMuch(format!("{} companies", document::MAX_ROWS)));
        }
        companies::collect(&mentions, options.catalogue, &mut list);
        Ok(list)
    }

    /// As [`List::parse_by_supplier`], from a file.
    pub fn read_by_supplier(
        path: &Path,
        options: Options,
    ) -> Result<Vec<(Company, Self)>, ListError> {
        let extension = path.extension().and_then(|extension| extension.to_str());
        Self::parse_by_supplier(&text::load(path, MAX_BYTES)?, extension, options)
    }

    /// Reads one table of suppliers and their sub-processors, as one list for each supplier.
    ///
    /// The table may have a row for each pair, or a row for each supplier with its sub-processors
    /// in one cell. A supplier for which it names none is left out.
    pub fn parse_by_supplier(
        bytes: &[u8],
        extension: Option<&str>,
        options: Options,
    ) -> Result<Vec<(Company, Self)>, ListError> {
        let suppliers = Self::parse(bytes, extension, Options { of: None, ..options })?;
        if !suppliers.columns.iter().any(|column| column.role == Some(Role::SubProcessors)) {
            return Err(ListError::NotBySupplier);
        }
        let own_list = |supplier: Company| {
            let options = Options { of: Some(&supplier.name), ..options };
            let list = Self::parse(bytes, extension, options).ok()?;
            Some((supplier, list))
        };
        Ok(suppliers.subprocessors.into_iter().filter_map(own_list).collect())
    }

    /// The headers of the columns whose content was not kept.
    pub fn unused_columns(&self) -> Vec<&str> {
        let unused = self.columns.iter().filter(|column| column.role.is_none());
        unused.map(|column| column.header.as_str()).collect()
    }

    fn skip(&mut self, place: &str, text: &str, reason: impl Into<String>) {
        let text = text::shortened(&text::clean(text), 200);
        let (place, reason) = (place.to_owned(), reason.into());
        self.skipped.push(Skipped { place, text, reason, company: None, doubtful: false });
    }
}
