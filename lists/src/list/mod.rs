//! A list of sub-processors, from a spreadsheet, a published page or a contract.
//!
//! A file is read in four steps:
//!
//! 1. `formats` turns its bytes into a `document` of tables and lines.
//! 2. `layouts` finds the places in that which name a company, each as a `mention`.
//! 3. `companies` gives each mention an id, and makes one company of those that share it.
//! 4. `unclaimed` reports whatever else the file names, so that nothing is lost unseen.

mod afterthoughts;
mod column;
mod companies;
mod company;
mod dates;
mod document;
mod error;
mod export;
mod facts;
mod formats;
mod headers;
mod identify;
mod layouts;
mod mention;
mod outline;
mod publisher;
mod reading;
mod sentences;
mod signs;
mod split;
mod spotting;
mod topic;
mod unclaimed;
mod vocabulary;

use std::path::Path;

use jiff::civil::Date;

pub use self::column::{Column, Role, UnknownRole};
pub use self::company::{Company, Details, Skipped};
use self::document::Document;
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
    /// Reads a list as CSV, TSV, XLSX, XLS, ODS, DOCX, ODT, PDF, HTML, Markdown, JSON, YAML or text.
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
        let (document, list) = Self::begin(bytes, extension, options)?;
        match export::read(&document, options.catalogue) {
            Some(exported) => Ok(exported),
            None => reading::one_list(&document, options, list),
        }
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
        let (document, list) = Self::begin(bytes, extension, options)?;
        reading::by_supplier(&document, options, list)
    }

    /// The headers of the columns whose content was not kept.
    pub fn unused_columns(&self) -> Vec<&str> {
        let unused = self.columns.iter().filter(|column| column.role.is_none());
        unused.map(|column| column.header.as_str()).collect()
    }

    /// A file's document, and an empty list with the warnings from reading it.
    fn begin(
        bytes: &[u8],
        extension: Option<&str>,
        options: Options,
    ) -> Result<(Document, Self), ListError> {
        text::within(bytes, MAX_BYTES)?;
        let mut list = Self::default();
        Ok((formats::read(bytes, extension, options, &mut list.warnings)?, list))
    }

    /// Adds a skipped row with no company and no doubt, and hands it back for those to be set.
    fn skip(&mut self, place: &str, text: &str, reason: impl Into<String>) -> &mut Skipped {
        let text = text::shortened(&text::clean(text), 200);
        let (place, reason) = (place.to_owned(), reason.into());
        self.skipped.push_mut(Skipped { place, text, reason, company: None, doubtful: false })
    }
}
