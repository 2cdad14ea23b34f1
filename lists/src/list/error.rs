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
    #[error("this is {0}: save the list as a spreadsheet, DOCX, PDF, HTML or text")]
    Format(&'static str),
    /// It is not valid in the format that it seems to have.
    #[error("the file is not valid {format}: {cause}")]
    Syntax {
        /// JSON or YAML.
        format: &'static str,
        /// The first fault, with its line.
        cause: String,
    },
    /// It opens only with a password.
    #[error("the file has a password: save a copy that has none")]
    Password,
    /// It is a PDF with no text that can be read.
    #[error(
        "this PDF has no text in it, only pictures or outlines, as a scanned one has: ask for the \
         original, run text recognition (OCR) on it, or type the names into a text file"
    )]
    Scanned,
    /// The parser of its format gave up in a way that it cannot explain.
    #[error(
        "the file is damaged in a way that its reader did not expect: save or download it again"
    )]
    ReaderFailed,
    /// It holds more than a list of sub-processors would.
    #[error("the file has more than the limit of {0}: split it, or remove what is not needed")]
    TooMuch(String),
    /// No header is a usual one for names. Holds the headers that there are.
    #[error("cannot tell which column holds the names, among {0}")]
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
    /// Every company that it names is left out. Holds the reason for the first.
    #[error("found no company that is a current sub-processor: {0}")]
    NoneCurrent(String),
    /// It is a web page with scripts and next to no text.
    #[error(
        "found no company: this page seems to build its list by script, so save it from the browser \
         once it has loaded, or copy the list into a text file"
    )]
    BuiltByScript,
    /// Nothing in it reads as a company.
    #[error("found no company: no table, heading, bullet or line in the file names one")]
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
