//! One service's result and register as a document, or in another tool's format.

mod annex;
mod card;
mod chains;
mod csv;
mod document;
mod docx;
mod format;
mod html;
mod json;
mod markdown;
mod method;
mod pia;
mod saved;
mod xlsx;

use std::sync::Arc;

use cusp_protocol::{Assessment, DEFAULT_SERVICE};
use jiff::Timestamp;
use jiff::civil::Date;
use jiff::tz::TimeZone;

pub use self::chains::chains_svg;
pub use self::format::{Format, Rendered};
use crate::register::{Changes, Register};
use crate::rules::Policy;
use crate::sources::Sources;
use crate::words::printable;

/// All that a report says. Start from [`Report::new`], and set what else is known.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// Whose result it is.
    pub organisation: String,
    /// The service assessed.
    pub service: String,
    /// The result.
    pub result: Assessment,
    /// When the network gave it, if that is known.
    pub assessed: Option<Timestamp>,
    /// The result before it, with its time.
    pub previous: Option<(Timestamp, Assessment)>,
    /// The latest run that differed from the one before it, and how.
    pub last_change: Option<(Timestamp, Changes)>,
    /// The labels and rules that it was tested against.
    pub policy: Policy,
    /// The register, which must have observed `result` last.
    pub register: Register,
    /// What the reader must know before relying on it, as sentences.
    pub cautions: Vec<String>,
    /// When the report was made.
    pub generated: Timestamp,
    /// The zone in which to show times.
    pub zone: TimeZone,
    /// The party's own lists and the published ones, as they were for `result`.
    pub sources: Arc<Sources>,
    /// The same for the result before it, if they are known.
    pub previous_sources: Option<Arc<Sources>>,
    /// Whether the settings have changed since the result. `cautions` then says so.
    pub outdated: bool,
    /// The number under which the party keeps this report, to print it again.
    pub edition: Option<u32>,
}

/// Why no report was made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file to merge into is not what CNIL's PIA tool exports.
    #[error("this is not an export of CNIL's PIA tool: {0}. Export the PIA again, as JSON")]
    NotPia(String),
    /// The file to report on is not a result.
    #[error("this is not a result: {0}")]
    NotResult(String),
    /// The file gives outcomes of rules that its labels do not bear out.
    #[error("this result lacks the labels that its rules were tested on")]
    NoLabels,
    /// The file's ending names a format that cusp does not write.
    #[error("cusp writes no {}: {}", .0.to_uppercase(), format::instead_of(.0))]
    UnwrittenEnding(String),
    /// The file's ending names another format than the one that was asked for.
    #[error("a .{ending} file cannot hold the format {format}: end its name in .{}", format.ending())]
    WrongEnding {
        /// The ending, with no dot.
        ending: String,
        /// The format that was asked for.
        format: Format,
    },
    /// A file to merge into was given for a format that is always written afresh.
    #[error("the format {0} cannot be merged into a file")]
    CannotMerge(Format),
    /// A writer failed, which is a fault in cusp.
    #[error("cannot lay out the report: {0}")]
    Layout(String),
}

impl Error {
    fn layout(cause: impl std::fmt::Display) -> Self {
        Self::Layout(cause.to_string())
    }
}

impl Report {
    /// A report on a result alone: it has no date, no rules, no decisions and no run before it.
    pub fn new(organisation: impl Into<String>, result: Assessment, generated: Timestamp) -> Self {
        let mut register = Register::default();
        register.observe(&result, &Policy::default(), generated);
        Self::with_register(organisation, result, register, generated)
    }

    /// As [`Report::new`], with a register that has observed `result` last, or an empty one.
    pub fn with_register(
        organisation: impl Into<String>,
        result: Assessment,
        register: Register,
        generated: Timestamp,
    ) -> Self {
        Self {
            organisation: organisation.into(),
            service: DEFAULT_SERVICE.into(),
            result,
            assessed: None,
            previous: None,
            last_change: None,
            policy: Policy::default(),
            register,
            cautions: Vec::new(),
            generated,
            zone: TimeZone::UTC,
            sources: Arc::default(),
            previous_sources: None,
            outdated: false,
            edition: None,
        }
    }

    /// Says that the settings have changed since the result.
    pub fn mark_outdated(&mut self) {
        if !std::mem::replace(&mut self.outdated, true) {
            self.cautions.push(crate::view::OUTDATED.into());
        }
    }

    /// The annex as one self-contained HTML page.
    pub fn html(&self) -> Result<String, Error> {
        self.text(Format::Html, None)
    }

    /// The annex as CommonMark with tables.
    pub fn markdown(&self) -> Result<String, Error> {
        self.text(Format::Markdown, None)
    }

    /// The result, providers, rules, register and changes as JSON.
    pub fn json(&self) -> Result<String, Error> {
        self.text(Format::Json, None)
    }

    /// The register as findings for CISO Assistant, one row for each entry.
    pub fn csv(&self) -> Result<String, Error> {
        self.text(Format::Csv, None)
    }

    /// A PIA that holds this report: `into`, the bytes of the user's own export, or else a new one.
    ///
    /// [`Report::render`] also tells what the user should know about the merge.
    pub fn pia(&self, into: Option<&[u8]>) -> Result<String, Error> {
        self.text(Format::Pia, into)
    }

    fn text(&self, format: Format, merge_into: Option<&[u8]>) -> Result<String, Error> {
        String::from_utf8(self.render(format, merge_into)?.bytes).map_err(Error::layout)
    }

    /// The time of the result before, and what has changed since.
    pub(crate) fn changes(&self) -> Option<(Timestamp, Changes)> {
        let (at, before) = self.previous.as_ref()?;
        let changes = Changes::between(before, &self.result);
        Some(match &self.previous_sources {
            Some(sources) => (*at, changes.with_lists(sources, &self.sources)),
            None => (*at, changes),
        })
    }

    pub(crate) fn today(&self) -> Date {
        self.zone.to_datetime(self.generated).date()
    }

    /// The organisation, and the service unless it is the only one that most parties have.
    fn subject(&self) -> String {
        if self.service == DEFAULT_SERVICE {
            return self.organisation.clone();
        }
        format!("{}: {}", self.organisation, self.service)
    }

    fn date(&self, at: Timestamp) -> String {
        at.to_zoned_datetime(self.zone.clone()).date().to_string()
    }

    pub(crate) fn time(&self, at: Timestamp) -> String {
        at.to_zoned_datetime(self.zone.clone()).strftime("%Y-%m-%d %H:%M %Z").to_string()
    }
}

/// `text` with only the characters that XML allows, and none that would act on a reader's screen.
fn xml_text(text: &str) -> String {
    printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}
