//! The form in which a decision is entered.

use cusp_dpia::register::{Decision, Error, Level, RiskEntry, Treatment};
use jiff::civil::Date;
use ratatui::crossterm::event::{KeyCode, KeyEvent};

use super::Input;
use crate::text::sentence;

/// The lines of the form, from the top.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Field {
    Author,
    Treatment,
    Owner,
    Reason,
    Review,
    Severity,
    Likelihood,
    Record,
}

impl Field {
    pub(crate) const ALL: [Self; 8] = [
        Self::Author,
        Self::Treatment,
        Self::Owner,
        Self::Reason,
        Self::Review,
        Self::Severity,
        Self::Likelihood,
        Self::Record,
    ];
}

/// What can be decided about an entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Choice {
    Treat(Treatment),
    Inspected,
}

impl Choice {
    fn all() -> Vec<Self> {
        Treatment::ALL.map(Self::Treat).into_iter().chain([Self::Inspected]).collect()
    }

    pub(crate) fn decision(self, owner: String, reason: String) -> Decision {
        match self {
            Self::Treat(treatment) => Decision::new(treatment, owner, reason),
            Self::Inspected => Decision::inspected(owner, reason),
        }
    }
}

/// A decision in the making. Nothing is chosen in advance, as cusp suggests no treatment or rating.
pub(crate) struct Form {
    pub(crate) service: String,
    /// The entry as the user has seen it.
    pub(crate) entry: RiskEntry,
    pub(crate) field: Field,
    pub(crate) treatment: Option<Choice>,
    pub(crate) author: Input,
    pub(crate) owner: Input,
    pub(crate) reason: Input,
    pub(crate) review: Input,
    pub(crate) severity: Option<Level>,
    pub(crate) likelihood: Option<Level>,
    pub(crate) problem: Option<String>,
    /// Whether the store has the decision in hand. A second Enter must not record it twice.
    pub(crate) sent: bool,
}

impl Form {
    /// The owner starts as that of the entry's last decision, and the author as that of the last of all.
    pub(crate) fn new(service: String, entry: RiskEntry, owner: &str, author: &str) -> Self {
        Self {
            service,
            entry,
            field: Field::Treatment,
            treatment: None,
            owner: Input { before: owner.to_owned(), after: String::new() },
            author: Input { before: author.to_owned(), after: String::new() },
            reason: Input::default(),
            review: Input::default(),
            severity: None,
            likelihood: None,
            problem: None,
            sent: false,
        }
    }

    /// The text that keys go to, if the current field has one.
    pub(crate) fn input(&mut self) -> Option<&mut Input> {
        match self.field {
            Field::Author => Some(&mut self.author),
            Field::Owner => Some(&mut self.owner),
            Field::Reason => Some(&mut self.reason),
            Field::Review => Some(&mut self.review),
            _ => None,
        }
    }

    /// Takes a key, and returns the decision once it is complete and the user says so.
    pub(crate) fn key(&mut self, key: KeyEvent, today: Date) -> Option<Decision> {
        if self.sent {
            return None;
        }
        let at = self.field as usize;
        match key.code {
            KeyCode::Enter if self.field == Field::Record => return self.send(today),
            KeyCode::Enter | KeyCode::Down | KeyCode::Tab => {
                self.field = Field::ALL[(at + 1).min(Field::ALL.len() - 1)];
            }
            KeyCode::Up | KeyCode::BackTab => self.field = Field::ALL[at.saturating_sub(1)],
            code => {
                self.problem = None;
                match self.field {
                    Field::Treatment => choose(&mut self.treatment, &Choice::all(), code),
                    Field::Severity => choose(&mut self.severity, &Level::ALL, code),
                    Field::Likelihood => choose(&mut self.likelihood, &Level::ALL, code),
                    _ => self.input()?.key(key),
                }
            }
        }
        None
    }

    /// Takes in the entry as it is now. A decision covers it as it is, so a change must be noticed.
    pub(crate) fn follow(&mut self, entry: &RiskEntry) {
        if (&entry.finding, &entry.breaches) != (&self.entry.finding, &self.entry.breaches) {
            self.problem = Some("A new result has changed this risk. Read it again first.".into());
            if self.field == Field::Record {
                self.field = Field::Treatment;
            }
        }
        self.entry = entry.clone();
    }

    fn send(&mut self, today: Date) -> Option<Decision> {
        match self.decision(today) {
            Ok(decision) => {
                (self.sent, self.problem) = (true, None);
                Some(decision)
            }
            Err((field, problem)) => {
                (self.field, self.problem) = (field, Some(problem));
                None
            }
        }
    }

    fn decision(&self, today: Date) -> Result<Decision, (Field, String)> {
        let choice =
            self.treatment.ok_or((Field::Treatment, "Choose what to do, with ← and →.".into()))?;
        let mut decision = choice.decision(self.owner.text(), self.reason.text());
        let filled = |input: &Input| Some(input.text().trim().to_owned()).filter(|t| !t.is_empty());
        let review = filled(&self.review).map(|date| date.parse::<Date>()).transpose();
        decision.review = review.as_ref().ok().copied().flatten();
        (decision.severity, decision.likelihood) = (self.severity, self.likelihood);
        decision.author = filled(&self.author);
        decision.check(today).map_err(|error| {
            let field = match error {
                Error::Blank("owner") | Error::TooLong("owner") => Field::Owner,
                Error::TooLong("author") => Field::Author,
                Error::ReviewPassed(_) => Field::Review,
                _ => Field::Reason,
            };
            (field, sentence(&error.to_string()))
        })?;
        review.map_err(|_| {
            (Field::Review, "Write the date as YYYY-MM-DD, or leave it out.".into())
        })?;
        Ok(decision)
    }
}

/// Moves through `choices` and "none", in a ring. A digit picks one outright.
fn choose<T: Copy + PartialEq>(chosen: &mut Option<T>, choices: &[T], key: KeyCode) {
    let ring = choices.len() + 1;
    let at =
        choices.iter().position(|choice| Some(*choice) == *chosen).map_or(0, |index| index + 1);
    let to = match key {
        KeyCode::Right | KeyCode::Char(' ') => (at + 1) % ring,
        KeyCode::Left => (at + ring - 1) % ring,
        KeyCode::Backspace | KeyCode::Delete => 0,
        KeyCode::Char(digit) => {
            digit.to_digit(10).map(|n| n as usize).filter(|n| *n < ring).unwrap_or(at)
        }
        _ => at,
    };
    *chosen = to.checked_sub(1).map(|index| choices[index]);
}
