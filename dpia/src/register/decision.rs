//! What the user decided about an entry. The ratings are the user's own: cusp suggests none.

use std::fmt;

use jiff::Timestamp;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::{EntryId, Error};

/// The most characters in a decision's owner, reason or author.
pub(super) const MAX_TEXT: usize = 10_000;

/// A decision as the user enters it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Decision {
    /// What is to be done about the risk.
    #[serde(flatten)]
    pub treatment: Treatment,
    /// Who answers for it.
    pub owner: String,
    /// Why.
    pub reason: String,
    /// When to look at it again.
    pub review: Option<Date>,
    /// How bad it would be for data subjects.
    pub severity: Option<Level>,
    /// How likely it is.
    pub likelihood: Option<Level>,
    /// Who made the decision.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub author: Option<String>,
    /// Whether the place was inspected, and the data that meets there cannot be linked. That leaves
    /// nothing to treat, so `treatment` is then [`Treatment::Accept`].
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub inspected: bool,
}

impl Decision {
    /// A decision with no review date and no rating.
    pub fn new(treatment: Treatment, owner: impl Into<String>, reason: impl Into<String>) -> Self {
        let (owner, reason) = (owner.into(), reason.into());
        Self {
            treatment,
            owner,
            reason,
            review: None,
            severity: None,
            likelihood: None,
            author: None,
            inspected: false,
        }
    }

    /// The decision that the data which meets at a place cannot be linked.
    pub fn inspected(owner: impl Into<String>, reason: impl Into<String>) -> Self {
        Self { inspected: true, ..Self::new(Treatment::Accept, owner, reason) }
    }

    /// What was decided, in the words to show.
    pub fn outcome(&self) -> String {
        if self.inspected {
            return "Inspected: the data cannot be linked".into();
        }
        self.treatment.to_string()
    }

    /// Refuses a decision that the register would not take on the day `today`.
    pub fn check(&self, today: Date) -> Result<(), Error> {
        self.clone().tidied()?;
        self.review
            .filter(|review| *review < today)
            .map_or(Ok(()), |day| Err(Error::ReviewPassed(day)))
    }

    /// The decision with its texts trimmed, unless one of them is blank or too long.
    pub(super) fn tidied(mut self) -> Result<Self, Error> {
        self.author.take_if(|author| author.trim().is_empty());
        self.inspected &= self.treatment == Treatment::Accept;
        let texts = [("owner", &mut self.owner), ("reason", &mut self.reason)];
        for (field, text) in texts.into_iter().chain(self.author.as_mut().map(|a| ("author", a))) {
            *text = text.trim().to_owned();
            match text.chars().count() {
                0 => return Err(Error::Blank(field)),
                1..=MAX_TEXT => {}
                _ => return Err(Error::TooLong(field)),
            }
        }
        Ok(self)
    }

    /// Whether the review date has come.
    pub fn due(&self, today: Date) -> bool {
        self.review.is_some_and(|review| review <= today)
    }
}

impl fmt::Display for Decision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}. Owner: {}.", self.outcome(), self.owner.trim_end_matches('.'))?;
        if let Some(author) = &self.author {
            write!(f, " Decided by {}.", author.trim_end_matches('.'))?;
        }
        for (scale, level) in [("Severity", self.severity), ("Likelihood", self.likelihood)] {
            if let Some(level) = level {
                write!(f, " {scale}: {}.", level.as_str())?;
            }
        }
        if let Some(review) = self.review {
            write!(f, " Review by {review}.")?;
        }
        write!(f, " Reason: {}", self.reason)
    }
}

/// A decision in the register. A later one takes its place, but it is never changed or removed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Recorded {
    /// Its place among the service's decisions, from 1.
    pub number: u32,
    /// The entry that it was made for. Others may have inherited it since.
    pub entry: EntryId,
    /// When it was recorded.
    pub at: Timestamp,
    /// What the entry said at that time.
    pub about: String,
    /// What was decided.
    #[serde(flatten)]
    pub decision: Decision,
}

/// The paper's three ways to handle a compositional risk.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "treatment", content = "way", rename_all = "lowercase")]
pub enum Treatment {
    /// Know of the risk, and take no action.
    Accept,
    /// Make it less likely or less harmful.
    Mitigate,
    /// Take it away.
    Eliminate(Way),
}

impl Treatment {
    /// Every choice, with each way to eliminate.
    pub const ALL: [Self; 6] = [
        Self::Accept,
        Self::Mitigate,
        Self::Eliminate(Way::ChangeProvider),
        Self::Eliminate(Way::RemoveFlow),
        Self::Eliminate(Way::ApplyPet),
        Self::Eliminate(Way::RemoveProcessing),
    ];

    /// The word used in commands and JSON.
    pub const fn as_str(self) -> &'static str {
        match self {
            Self::Accept => "accept",
            Self::Mitigate => "mitigate",
            Self::Eliminate(_) => "eliminate",
        }
    }
}

impl fmt::Display for Treatment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Accept => f.pad("Accept"),
            Self::Mitigate => f.pad("Mitigate"),
            Self::Eliminate(way) => f.pad(&format!("Eliminate: {}", way.phrase())),
        }
    }
}

/// The paper's four ways to eliminate a risk.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Way {
    /// Someone on the way to the focal point chooses a different sub-processor.
    ChangeProvider,
    /// The data that could be linked no longer goes there.
    RemoveFlow,
    /// Another privacy-enhancing technology makes the data useless in combination.
    ApplyPet,
    /// That part of the processing ends.
    RemoveProcessing,
}

impl Way {
    /// Every way.
    pub const ALL: [Self; 4] =
        [Self::ChangeProvider, Self::RemoveFlow, Self::ApplyPet, Self::RemoveProcessing];

    /// The word used in commands and JSON.
    pub const fn as_str(self) -> &'static str {
        match self {
            Self::ChangeProvider => "change-provider",
            Self::RemoveFlow => "remove-flow",
            Self::ApplyPet => "apply-pet",
            Self::RemoveProcessing => "remove-processing",
        }
    }

    /// The words to show.
    pub const fn phrase(self) -> &'static str {
        match self {
            Self::ChangeProvider => "choose a different sub-processor",
            Self::RemoveFlow => "remove a data flow",
            Self::ApplyPet => "apply a privacy-enhancing technology",
            Self::RemoveProcessing => "remove part of the processing",
        }
    }
}

/// A severity or a likelihood, on CNIL's scale of 1 to 4.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    /// 1.
    Negligible = 1,
    /// 2.
    Limited,
    /// 3.
    Significant,
    /// 4.
    Maximum,
}

impl Level {
    /// Every level, from the lowest.
    pub const ALL: [Self; 4] = [Self::Negligible, Self::Limited, Self::Significant, Self::Maximum];

    /// The word used in commands, JSON and reports.
    pub const fn as_str(self) -> &'static str {
        match self {
            Self::Negligible => "negligible",
            Self::Limited => "limited",
            Self::Significant => "significant",
            Self::Maximum => "maximum",
        }
    }
}
