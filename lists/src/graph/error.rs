//! Why a graph could not be read, or a name not found in it.

use crate::archive::ArchiveError;
use crate::delimited::UnclosedQuote;
use crate::text::{self, DecodeError, FileError};

/// A graph file that cannot be used. The caller adds the file's name.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum GraphError {
    /// It could not be loaded.
    #[error(transparent)]
    File(#[from] FileError),
    /// It is not text.
    #[error(transparent)]
    Decode(#[from] DecodeError),
    /// A quote swallows rows.
    #[error(transparent)]
    Quote(#[from] UnclosedQuote),
    /// No row names the two columns.
    #[error(
        "line {line}: expected a header with the columns customer and supplier, but found {found}: \
         put the line \"customer,supplier\" above the rows"
    )]
    NoHeader {
        /// The first line with anything on it.
        line: usize,
        /// The start of that line, in quotes.
        found: String,
    },
    /// One row is wrong.
    #[error("line {line}: {cause}")]
    Row {
        /// Its line, counted from 1.
        line: usize,
        /// What is wrong, and what to do.
        cause: String,
    },
    /// A zip that cannot be unpacked.
    #[error(transparent)]
    Archive(#[from] ArchiveError),
    /// A workbook that is not a register in Excel's format.
    #[error(
        "this is a spreadsheet, but no XLSX with a DORA register's sheet b_05.02: save a graph as CSV, \
         and a register as XLSX"
    )]
    Spreadsheet,
    /// One CSV of a DORA register, in place of all of it.
    #[error("this is one template of a DORA register: give its zip or its folder")]
    OneTemplate,
    /// A zip or folder with no supply chains in it.
    #[error(
        "found no row of a DORA register's supply chains: it needs the sheet b_05.02 or the file \
         b_05.02.csv, with at least one row"
    )]
    NoRegister,
    /// A zip or folder with a template twice.
    #[error("{0} are the same template: give one register at a time")]
    TwoRegisters(String),
    /// A template lacks a column.
    #[error("no header has the columns {0}: export the template with its column codes")]
    NoColumns(String),
    /// A register's rows cannot be joined.
    #[error("the register cannot be used: {0}")]
    Register(String),
    /// One file of a register is wrong.
    #[error("{file}: {error}")]
    In {
        /// Its name, in quotes.
        file: String,
        /// What is wrong with it.
        error: Box<GraphError>,
    },
    /// There is nothing to assess.
    #[error(
        "the file has no row that joins two parties: it needs the header \"customer,supplier\" and \
         a row such as \"Shop,Billing\""
    )]
    Empty,
}

/// A name that is not one service of the graph.
#[derive(Debug, thiserror::Error)]
#[error("the graph has no service called {name}: {advice}")]
pub struct UnknownName {
    name: String,
    advice: String,
}

impl UnknownName {
    pub(super) fn new<'a>(name: &str, similar: impl Iterator<Item = &'a str>) -> Self {
        let similar: Vec<String> = similar.take(5).map(text::quoted).collect();
        let advice = if similar.is_empty() {
            "give a name as the file writes it".to_owned()
        } else {
            format!("did you mean {}?", similar.join(" or "))
        };
        Self { name: text::quoted(name), advice }
    }
}
