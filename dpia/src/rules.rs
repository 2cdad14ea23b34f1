//! Rules that two data labels must never meet. Labels and rules never leave the party.
//!
//! cusp sees who uses whom, and not what they pass on. So it assumes that whatever goes to a direct
//! sub-processor may reach every party below it, and calls each breach a possible one.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt;

use cusp_protocol::{Assessment, Finding};
use serde::{Deserialize, Serialize};

use crate::visibility::Visibility;
use crate::words::{count, list};

/// A label in the one spelling that is compared: lower case, with single spaces.
pub fn label(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase()
}

/// Two labels that no one party may receive both of.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "[String; 2]", into = "[String; 2]")]
#[non_exhaustive]
pub struct Rule {
    /// The labels, sorted.
    pub labels: [String; 2],
}

/// Two labels that make no [`Rule`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum InvalidRule {
    /// A label is blank or holds a control character.
    #[error("{0:?} is not a label: it must have some text and no control characters")]
    Label(String),
    /// Both labels are the same.
    #[error("a rule needs two different labels, but both are {0:?}")]
    Same(String),
}

impl Rule {
    /// The rule that `a` and `b` must never meet. Their order and letter case do not matter.
    pub fn new(a: &str, b: &str) -> Result<Self, InvalidRule> {
        let mut labels = [label(a), label(b)];
        labels.sort();
        if let Some(bad) = labels.iter().find(|l| l.is_empty() || l.contains(char::is_control)) {
            return Err(InvalidRule::Label(bad.clone()));
        }
        if labels[0] == labels[1] {
            return Err(InvalidRule::Same(label(a)));
        }
        Ok(Self { labels })
    }
}

impl TryFrom<[String; 2]> for Rule {
    type Error = InvalidRule;

    fn try_from([a, b]: [String; 2]) -> Result<Self, InvalidRule> {
        Self::new(&a, &b)
    }
}

impl From<Rule> for [String; 2] {
    fn from(rule: Rule) -> Self {
        rule.labels
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{}\" must never meet \"{}\"", self.labels[0], self.labels[1])
    }
}

/// A place where the two labels of a rule may meet.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Breach {
    /// The rule at stake.
    pub rule: Rule,
    /// The `via` of the finding, or the one sub-processor that is given both labels.
    pub via: Vec<String>,
    /// For each of the rule's labels, the names in `via` that are given it.
    pub carriers: [Vec<String>; 2],
    /// How many parties both labels may reach.
    pub parties: u64,
    /// Those of them whose names are known.
    pub named: Vec<String>,
    /// Whether one direct sub-processor is given both labels, which takes no finding.
    pub direct: bool,
}

impl fmt::Display for Breach {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [a, b] = &self.rule.labels;
        if self.direct {
            return write!(f, "{} is given both \"{a}\" and \"{b}\".", list(&self.via));
        }
        let place = match self.named.len() as u64 {
            0 if self.parties == 1 => "a party that they share".into(),
            0 => format!("{} parties that they share", self.parties),
            n if n >= self.parties => list(&self.named),
            _ => format!("{}, among them {}", count(self.parties, "party"), list(&self.named)),
        };
        let [from_a, from_b] = self.carriers.each_ref().map(|names| list(names));
        write!(f, "\"{a}\" (through {from_a}) and \"{b}\" (through {from_b}) may meet at {place}.")
    }
}

/// What one result says about one rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Outcome {
    /// Some party is reached through both labels.
    Breached,
    /// None was seen, but one could be hidden.
    Unverified,
    /// No sub-processor is given one of the labels, so there was nothing to test.
    Unused,
    /// Every labelled branch was seen in full, and no party is reached through both labels.
    Kept,
}

impl Outcome {
    /// The words to show.
    pub const fn phrase(self) -> &'static str {
        match self {
            Self::Breached => "possible breach",
            Self::Unverified => "not verified",
            Self::Unused => "not tested",
            Self::Kept => "kept",
        }
    }
}

/// One rule, tested against one result.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RuleCheck {
    /// The rule.
    pub rule: Rule,
    /// The answer in one word.
    pub outcome: Outcome,
    /// Where its labels may meet.
    pub breaches: Vec<Breach>,
    /// Why a breach could have gone unseen, as clauses.
    pub doubts: Vec<String>,
}

impl RuleCheck {
    /// The check as it must be shown if its result is out of date, when no rule counts as kept.
    #[must_use]
    pub fn outdated(mut self) -> Self {
        if self.outcome == Outcome::Kept {
            self.outcome = Outcome::Unverified;
            self.doubts.push("the result is out of date".into());
        }
        self
    }

    /// Why the outcome is what it is, in one or more sentences.
    pub fn grounds(&self) -> String {
        let doubts = self.doubts.join("; ");
        match self.outcome {
            Outcome::Breached => {
                self.breaches.iter().map(Breach::to_string).collect::<Vec<_>>().join(" ")
            }
            Outcome::Unverified => format!("No breach was seen, but {doubts}."),
            Outcome::Unused => format!("There is nothing to test: {doubts}."),
            Outcome::Kept => "No party is reached through both labels.".into(),
        }
    }
}

impl fmt::Display for RuleCheck {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}. {}", self.rule, self.outcome.phrase(), self.grounds())
    }
}

/// One service's labels and rules.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Policy {
    /// The labels of the data that each direct sub-processor is given.
    pub labels: BTreeMap<String, Vec<String>>,
    /// The pairs of labels that must never meet.
    pub rules: Vec<Rule>,
}

impl Policy {
    /// A policy from the labels of each direct sub-processor, by name, and the rules.
    pub fn new(labels: BTreeMap<String, Vec<String>>, rules: Vec<Rule>) -> Self {
        Self { labels, rules }
    }

    /// Tests each rule. Show this, and not only the breaches: to see none is not to keep the rule.
    pub fn check(&self, result: &Assessment) -> Vec<RuleCheck> {
        let visibility = Visibility::of(result);
        self.rules.iter().map(|rule| self.check_one(rule, result, &visibility)).collect()
    }

    /// The possible breaches of all rules.
    pub fn breaches(&self, result: &Assessment) -> Vec<Breach> {
        self.check(result).into_iter().flat_map(|check| check.breaches).collect()
    }

    /// The direct sub-processors that are given `wanted`.
    pub fn carriers(&self, wanted: &str) -> Vec<String> {
        let wanted = label(wanted);
        let given = |labels: &[String]| labels.iter().any(|text| label(text) == wanted);
        self.labels.iter().filter(|(_, labels)| given(labels)).map(|(n, _)| n.clone()).collect()
    }

    /// The labels in their one spelling, ready to be looked up for many providers.
    pub(crate) fn sorted_labels(&self) -> SortedLabels<'_> {
        let folded = |labels: &Vec<String>| labels.iter().map(|text| label(text)).collect();
        SortedLabels {
            given: self.labels.iter().map(|(name, labels)| (name, folded(labels))).collect(),
            rules: self.rules.iter().map(|rule| (rule, self.carriers_of(rule))).collect(),
        }
    }

    fn carriers_of(&self, rule: &Rule) -> [Vec<String>; 2] {
        rule.labels.each_ref().map(|label| self.carriers(label))
    }

    fn check_one(&self, rule: &Rule, result: &Assessment, visibility: &Visibility) -> RuleCheck {
        let carriers = self.carriers_of(rule);
        let check =
            |outcome, breaches, doubts| RuleCheck { rule: rule.clone(), outcome, breaches, doubts };
        let unused: Vec<String> = (rule.labels.iter().zip(&carriers))
            .filter(|(_, names)| names.is_empty())
            .map(|(label, _)| format!("no sub-processor has the label \"{label}\""))
            .collect();
        if !unused.is_empty() {
            return check(Outcome::Unused, Vec::new(), unused);
        }
        let given_both = carriers[0].iter().filter(|name| carriers[1].binary_search(name).is_ok());
        let breaches: Vec<Breach> = given_both
            .map(|name| direct(rule, name, result))
            .chain(result.findings.iter().filter_map(|finding| meeting(rule, &carriers, finding)))
            .collect();
        let doubts = doubts(&carriers, result, visibility);
        let outcome = match (breaches.is_empty(), doubts.is_empty()) {
            (false, _) => Outcome::Breached,
            (true, false) => Outcome::Unverified,
            (true, true) => Outcome::Kept,
        };
        check(outcome, breaches, doubts)
    }
}

/// A policy, indexed by direct sub-processor and by rule.
pub(crate) struct SortedLabels<'a> {
    given: HashMap<&'a String, Vec<String>>,
    rules: Vec<(&'a Rule, [Vec<String>; 2])>,
}

impl SortedLabels<'_> {
    /// The labels of all the data that the sub-processors in `via` are given, sorted.
    pub(crate) fn of(&self, via: &[String]) -> Vec<String> {
        let labels: BTreeSet<&String> =
            via.iter().filter_map(|name| self.given.get(name)).flatten().collect();
        labels.into_iter().cloned().collect()
    }

    /// The rules whose labels can meet at the company `name`, to which `via` leads.
    pub(crate) fn breaches_at(&self, name: &str, via: &[String]) -> Vec<Breach> {
        if self.rules.is_empty() {
            return Vec::new();
        }
        let place = Finding::new(via.to_vec(), 1, 0);
        let breaches =
            self.rules.iter().filter_map(|(rule, carriers)| meeting(rule, carriers, &place));
        breaches.map(|breach| Breach { named: vec![name.to_owned()], ..breach }).collect()
    }
}

fn direct(rule: &Rule, name: &str, result: &Assessment) -> Breach {
    let via = vec![name.to_owned()];
    let branch = result.branches.iter().find(|branch| branch.name == name);
    Breach {
        rule: rule.clone(),
        carriers: [via.clone(), via.clone()],
        parties: branch.map_or(1, |branch| branch.parties.max(1)),
        named: via.clone(),
        via,
        direct: true,
    }
}

/// Downstream parties count like focal points here: both labels reach them just the same.
fn meeting(rule: &Rule, carriers: &[Vec<String>; 2], finding: &Finding) -> Option<Breach> {
    let carriers = carriers.each_ref().map(|names| -> Vec<String> {
        finding.via.iter().filter(|name| names.binary_search(name).is_ok()).cloned().collect()
    });
    let two_ways = carriers[0].iter().any(|a| carriers[1].iter().any(|b| a != b));
    two_ways.then(|| Breach {
        rule: rule.clone(),
        via: finding.via.clone(),
        carriers,
        parties: finding.focal_points.saturating_add(finding.downstream),
        named: finding.named.iter().map(|named| named.name.clone()).collect(),
        direct: false,
    })
}

fn doubts(
    carriers: &[Vec<String>; 2],
    result: &Assessment,
    visibility: &Visibility,
) -> Vec<String> {
    let mut labelled = carriers.concat();
    labelled.sort();
    labelled.dedup();
    let (mut blind, absent): (Vec<_>, Vec<_>) =
        labelled.into_iter().partition(|name| visibility.lists(name));
    blind.retain(|name| visibility.blind(name));
    let mut doubts = Vec::new();
    if !blind.is_empty() {
        doubts.push(format!("the chain is partly hidden at or below {}", list(&blind)));
    }
    if !absent.is_empty() {
        doubts.push(format!("this result does not cover {}", list(&absent)));
    }
    if visibility.unconfirmed() {
        doubts.push("a list of sub-processors is not confirmed as complete".into());
    }
    if !result.doubts.is_empty() {
        doubts.push("part of a file was left out or is in doubt".into());
    }
    // What comes back along a loop can go out again through any other branch.
    if result.looped {
        doubts.push("the chain leads back to this organisation".into());
    }
    doubts
}
