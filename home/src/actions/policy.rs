//! Data labels, and the rules that two of them must never meet.

use cusp_dpia::rules::{self, Policy, Rule, RuleCheck};

use super::{Error, edit_service};
use crate::change::{find, unknown};
use crate::store::Store;
use crate::{Home, Problem, ProblemKind, SubProcessor};

/// A sub-processor's labels after a change.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Labelled {
    /// Its name.
    pub name: String,
    /// All its labels.
    pub labels: Vec<String>,
}

/// What adding a rule did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RuleAdded {
    /// Whether the service did not have it yet.
    pub is_new: bool,
    /// Those of its labels that no sub-processor has.
    pub unused: Vec<String>,
}

/// A service's labels and rules as they are now.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rules {
    /// The labels and rules.
    pub policy: Policy,
    /// Each rule tested against the latest result, if there is one.
    pub checks: Vec<RuleCheck>,
}

/// Takes the labels in `remove` from a sub-processor, and gives it those in `add`.
pub fn label(
    home: &Home,
    service: Option<&str>,
    name: &str,
    add: &[String],
    remove: &[String],
) -> Result<Labelled, Error> {
    edit_service(home, service, |_, service| {
        let children = &mut service.subprocessors;
        let found = find(children, name).and_then(|name| children.remove_entry(&name));
        let (name, mut child) = found.ok_or_else(|| unknown("sub-processor", name, children))?;
        for unwanted in remove.iter().map(|text| rules::label(text)) {
            if child.data.extract_if(.., |text| rules::label(text) == unwanted).count() == 0 {
                let problem =
                    Problem::new(format!("{name:?} does not have the label {unwanted:?}"));
                return Err(crate::Error::from(problem).into());
            }
        }
        child.add_labels(add);
        let labelled = Labelled { name: name.clone(), labels: child.data.clone() };
        children.insert(name, child);
        Ok(labelled)
    })
}

/// Gives each of these sub-processors exactly the labels beside its name.
pub fn set_labels(
    home: &Home,
    service: Option<&str>,
    labels: &[(String, Vec<String>)],
) -> Result<(), Error> {
    edit_service(home, service, |_, service| {
        for (name, labels) in labels {
            let Some(child) = service.subprocessor_mut(name) else {
                return Err(unknown("sub-processor", name, &service.subprocessors).into());
            };
            child.data.clear();
            child.add_labels(labels);
        }
        Ok(())
    })
}

/// Adds a rule, unless the service has it.
pub fn add_rule(home: &Home, service: Option<&str>, rule: &Rule) -> Result<RuleAdded, Error> {
    edit_service(home, service, |_, service| {
        let policy = service.policy();
        let is_new = !policy.rules.contains(rule);
        service.rules.extend(is_new.then(|| rule.labels.clone()));
        let unused = rule.labels.iter().filter(|label| policy.carriers(label).is_empty());
        Ok(RuleAdded { is_new, unused: unused.cloned().collect() })
    })
}

/// Withdraws a rule.
pub fn remove_rule(home: &Home, service: Option<&str>, rule: &Rule) -> Result<(), Error> {
    edit_service(home, service, |_, service| {
        let is_it = |[a, b]: &mut [String; 2]| Rule::new(a, b).is_ok_and(|known| known == *rule);
        match service.rules.extract_if(.., is_it).count() {
            0 => {
                Err(ProblemKind::UnknownRule.error(format!("there is no rule that {rule}")).into())
            }
            _ => Ok(()),
        }
    })
}

/// The present rules, tested against the latest result. A new rule thus needs no new run.
pub fn rules(home: &Home, service: Option<&str>) -> Result<Rules, Error> {
    let settings = home.settings()?;
    let service = settings.pick_service(service)?;
    let policy = settings.service(&service)?.policy();
    let mut checks = Vec::new();
    if let Some(latest) = Store::open(home)?.freshest(&service)? {
        checks = policy.check(&latest.assessment);
        if latest.is_outdated(&settings) {
            checks = checks.into_iter().map(RuleCheck::outdated).collect();
        }
    }
    Ok(Rules { policy, checks })
}

impl SubProcessor {
    /// Adds the labels that it does not have yet, and says whether there were any.
    pub(super) fn add_labels(&mut self, labels: &[String]) -> bool {
        let before = self.data.len();
        for wanted in labels.iter().map(|text| rules::label(text)) {
            if self.data.iter().all(|text| rules::label(text) != wanted) {
                self.data.push(wanted);
            }
        }
        self.data.len() > before
    }
}
