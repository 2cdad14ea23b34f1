//! Why a list could not be read.

use crate::archive::ArchiveError;
use crate::delimited::UnclosedQuote;
use crate::text::{DecodeError, FileError};

/// A list file that cannot be used. The caller adds the file's name.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ListError {
    /// It could not be loaded.
    #[error(transparent)]
    File(#[from] FileError),
    /// Its text is damaged.
    #[error(transparent)]
    Decode(DecodeError),
    /// A quote swallows rows.
    #[error(transparent)]
    Quote(#[from] UnclosedQuote),
    /// A workbook cannot be unpacked.
    #[error(transparent)]
    Archive(#[from] ArchiveError),
    /// It is in another format.
    #[error("this is {0}: save the list as CSV, TSV, XLSX, ODS, Markdown or HTML")]
    Format(&'static str),
    /// It holds more than a list of sub-processors would.
    #[error("the file has more than the limit of {0}: split it, or remove what is not needed")]
    TooMuch(String),
    /// No header is a usual one for names. Holds the headers that there are.
    #[error("cannot tell which column holds the names, among {0}: name it with --column")]
    NoNameColumn(String),
    /// The column that the user named is not there.
    #[error("there is no column {wanted}: the file has {found}")]
    NoSuchColumn {
        /// What the user asked for, in quotes.
        wanted: String,
        /// The headers that there are.
        found: String,
    },
    /// Lists for several suppliers were asked for, but the file holds one list.
    #[error("found no table with a column of suppliers and a column of their sub-processors")]
    NotBySupplier,
    /// No row names a company.
    #[error(
        "found no company: a list needs a table with a column of names, or bullets with links. \
         A page that builds its list by script must be saved from the browser once it has loaded"
    )]
    Empty,
}

impl From<DecodeError> for ListError {
    fn from(error: DecodeError) -> Self {
        match error {
            DecodeError::NotText(format) if format != "UTF-32" => Self::Format(format),
            other => Self::Decode(other),
        }
    }
}
