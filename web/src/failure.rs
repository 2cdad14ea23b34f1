//! Why a request failed, with the page's own next step. The libraries name no screen or button.

use axum::http::StatusCode;
use cusp_dpia::list::ListError;
use cusp_dpia::{register, report, rules};
use cusp_node::actions::{self, Refusal};
use cusp_node::home;

/// What to tell the user, as whole sentences.
#[derive(Clone, Debug)]
pub(crate) struct Failure {
    pub(crate) status: StatusCode,
    pub(crate) text: String,
}

impl Failure {
    pub(crate) fn new(status: StatusCode, text: impl ToString) -> Self {
        Self { status, text: sentence(&text.to_string()) }
    }

    /// What was entered cannot be taken.
    pub(crate) fn refused(text: impl ToString) -> Self {
        Self::new(StatusCode::UNPROCESSABLE_ENTITY, text)
    }

    /// The address leads to nothing, or no longer does.
    pub(crate) fn missing(text: impl ToString) -> Self {
        Self::new(StatusCode::NOT_FOUND, text)
    }

    /// The fault is not in what was entered.
    pub(crate) fn broken(text: impl ToString) -> Self {
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, text)
    }

    /// The form asks for something that its page does not do.
    pub(crate) fn unknown_form() -> Self {
        Self::new(StatusCode::BAD_REQUEST, "This page has no such form.")
    }

    fn then(mut self, next_step: &str) -> Self {
        self.text = format!("{} {next_step}", self.text);
        self
    }
}

/// A library's clause as a sentence. One that starts with a file's name keeps its spelling.
pub(crate) fn sentence(clause: &str) -> String {
    let mut text = clause.trim().to_owned();
    let first_word = text.split(' ').next().unwrap_or_default();
    if !first_word.contains(['.', '/', ':'])
        && let Some(letter) = text.get_mut(..1)
    {
        letter.make_ascii_uppercase();
    }
    if !text.ends_with(['.', '?', '!']) {
        text.push('.');
    }
    text
}

impl From<actions::Error> for Failure {
    fn from(error: actions::Error) -> Self {
        match error {
            actions::Error::Refused(error) => error.into(),
            actions::Error::StandingOff | actions::Error::NoStanding => {
                Self::broken(error).then("Assess again, and choose to ask every peer now.")
            }
            _ => Self::broken(error),
        }
    }
}

impl From<Refusal> for Failure {
    fn from(error: Refusal) -> Self {
        match error {
            Refusal::Home(error) => error.into(),
            Refusal::Store(_) | Refusal::Catalogue { .. } => Self::broken(error),
            Refusal::NoResult => Self::missing(error).then("Assess your suppliers first."),
            Refusal::NoSuchEdition(_) | Refusal::NoSuchResult(_) => Self::missing(error),
            Refusal::WouldShrink(_) => {
                Self::refused(error).then("If this is the right file, tick the box that says so.")
            }
            _ => Self::refused(error),
        }
    }
}

impl From<home::Error> for Failure {
    fn from(error: home::Error) -> Self {
        match error {
            home::Error::Stale => Self::new(StatusCode::CONFLICT, error)
                .then("The page now shows that change. Check it, and send the form again if it still applies."),
            home::Error::Refused(_) | home::Error::Exists(_) => Self::refused(error),
            _ => Self::broken(error),
        }
    }
}

impl From<ListError> for Failure {
    fn from(error: ListError) -> Self {
        match error {
            ListError::NoNameColumn(headers) => Self::refused(format!(
                "It is not clear which column holds the names, among {headers}"
            )),
            _ => Self::refused(error),
        }
    }
}

macro_rules! refusals {
    ($($error:ty),*) => {$(
        impl From<$error> for Failure {
            fn from(error: $error) -> Self {
                Self::refused(error)
            }
        }
    )*};
}

refusals!(home::Problem, register::Error, report::Error, rules::InvalidRule);
