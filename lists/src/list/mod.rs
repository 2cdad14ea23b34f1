//! A list of sub-processors, from a spreadsheet or a published page.

mod bullets;
mod companies;
mod document;
mod error;
mod formats;
mod headers;
mod identify;
mod tables;

use std::path::Path;

use cusp_protocol::PublicId;
use serde::Serialize;

pub use self::error::ListError;
use crate::catalogue::Catalogue;
use crate::text;

/// The largest list file, in bytes.
pub const MAX_BYTES: usize = 16 << 20;

/// The companies on a list, and an account of every other row.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct List {
    /// One entry for each company, in the order of the file. No two have the same name or id.
    pub subprocessors: Vec<Entry>,
    /// The rows that gave no entry of their own.
    pub skipped: Vec<Skipped>,
    /// What was assumed or passed over in reading the file, one sentence each.
    pub warnings: Vec<String>,
}

/// One company.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Entry {
    /// Its name as the list prints it, without a postal address.
    pub name: String,
    /// Its id, unless the row leaves a doubt.
    pub id: Option<PublicId>,
    /// Why it has no id.
    #[serde(skip)]
    pub doubt: Option<String>,
}

/// A row that gave no entry of its own.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Skipped {
    /// Where it is, such as "line 12".
    pub place: String,
    /// How it starts.
    pub text: String,
    /// Why it gave no entry.
    pub reason: String,
}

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
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self { catalogue: Catalogue::built_in(), column: None, of: None }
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

    fn skip(&mut self, place: &str, text: &str, reason: impl Into<String>) {
        let text = text::shortened(&text::clean(text), 200);
        self.skipped.push(Skipped { place: place.to_owned(), text, reason: reason.into() });
    }
}
