//! One service's result and register as a document, or in another tool's format.

mod csv;
mod drawing;
mod html;
mod json;
mod markdown;
mod pia;
mod prose;
mod roster;
mod saved;
mod view;

use cusp_protocol::{Assessment, DEFAULT_SERVICE};
use jiff::Timestamp;
use jiff::tz::TimeZone;
use minijinja::syntax::SyntaxConfig;
use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior};

use crate::register::{Changes, Register};
use crate::rules::Policy;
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
}

/// Why no report was made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file to merge into is not what CNIL's PIA tool exports.
    #[error("this is not an export of CNIL's PIA tool: {0}. Export the PIA again, as JSON")]
    NotPia(String),
    /// The file to report on is not a result.
    #[error("this is not a result: {0}. Give what `cusp check --json` prints")]
    NotResult(String),
    /// The file gives outcomes of rules that its labels do not bear out.
    #[error(
        "this result lacks the labels that its rules were tested on. For a result of `cusp assess`, \
         run `cusp report` without --from"
    )]
    NoLabels,
    /// A template or a writer failed, which is a fault in cusp.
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
        }
    }

    fn changes(&self) -> Option<Changes> {
        self.previous.as_ref().map(|(_, before)| Changes::between(before, &self.result))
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

    fn time(&self, at: Timestamp) -> String {
        at.to_zoned_datetime(self.zone.clone()).strftime("%Y-%m-%d %H:%M %Z").to_string()
    }
}

/// Fills in a template. Every value but a macro's output, marked `safe`, goes through `escape`.
fn render(
    template: &str,
    context: impl serde::Serialize,
    escape: fn(&str) -> String,
) -> Result<String, Error> {
    let mut syntax = SyntaxConfig::builder();
    syntax.trim_blocks(true).lstrip_blocks(true).keep_trailing_newline(true);
    let mut engine = Environment::new();
    engine.set_syntax(syntax.build().map_err(Error::layout)?);
    engine.set_undefined_behavior(UndefinedBehavior::Strict);
    engine.set_formatter(move |out, _, value| {
        let text = value.to_string();
        Ok(out.write_str(&if value.is_safe() { text } else { escape(&printable(&text)) })?)
    });
    engine.render_named_str("report", template, Serde(context)).map_err(Error::layout)
}
