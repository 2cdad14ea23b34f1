//! How far a finding reaches, for telling whether it has grown.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use cusp_protocol::{Assessment, Finding, Mode, PublicId};
use serde::{Deserialize, Serialize};

use crate::rules::{Breach, Rule};
use crate::words::{count, list};

/// The most names of a `via` that a title spells out.
pub(super) const MOST_VIA: usize = 4;

/// All that a decision about a finding can have weighed.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Extent {
    pub(super) via: BTreeSet<String>,
    pub(super) focal_points: u64,
    /// Focal points and downstream parties together.
    pub(super) parties: u64,
    pub(super) named: BTreeMap<PublicId, String>,
    pub(super) rules: BTreeSet<Rule>,
    pub(super) upper_bound: bool,
}

impl Extent {
    pub(super) fn of(finding: &Finding, breaches: &[Breach], upper_bound: bool) -> Self {
        Self {
            via: finding.via.iter().cloned().collect(),
            focal_points: finding.focal_points,
            parties: parties(finding),
            named: finding.named.iter().map(|n| (n.id.clone(), n.name.clone())).collect(),
            rules: breaches.iter().map(|breach| breach.rule.clone()).collect(),
            upper_bound,
        }
    }

    /// Counts the parties of `other` as well. `via` is left alone: that two findings were each
    /// weighed does not mean that the meeting of all their branches was.
    pub(super) fn add(&mut self, other: &Self) {
        self.focal_points = self.focal_points.saturating_add(other.focal_points);
        self.parties = self.parties.saturating_add(other.parties);
        self.named.extend(other.named.clone());
        self.rules.extend(other.rules.iter().cloned());
    }

    /// What is left once the parties in `shown` are counted.
    pub(super) fn less(&self, shown: Option<&Finding>) -> Self {
        Self {
            focal_points: self.focal_points.saturating_sub(shown.map_or(0, |f| f.focal_points)),
            parties: self.parties.saturating_sub(shown.map_or(0, parties)),
            ..self.clone()
        }
    }

    /// Grows to hold `other`, a view of the same parties.
    pub(super) fn widen(&mut self, other: &Self) {
        self.via.extend(other.via.iter().cloned());
        if self.comparable(other) {
            self.focal_points = self.focal_points.max(other.focal_points);
        }
        if self.comparable(other) || other.via.len() > 1 {
            self.parties = self.parties.max(other.parties);
            self.named.extend(other.named.clone());
        }
        self.rules.extend(other.rules.iter().cloned());
    }

    /// Whether the counts in `now` can be set against these. `paper` mode counts what lies below a
    /// focal point as focal too, so its being above an exact count shows nothing.
    pub(super) fn comparable(&self, now: &Self) -> bool {
        self.upper_bound || !now.upper_bound
    }

    /// How the parties in `now` go beyond these, as a clause.
    pub(super) fn outnumbered_by(&self, now: &Self) -> Option<String> {
        // All modes agree on which parties two or more branches reach.
        let same_parties = self.comparable(now) || now.via.len() > 1;
        let more = |noun, was, is| Some(format!("{}, up from {was}", count(is, noun)));
        if self.comparable(now) && now.focal_points > self.focal_points {
            return more("focal point", self.focal_points, now.focal_points);
        }
        if same_parties && now.parties > self.parties {
            return more("shared party", self.parties, now.parties);
        }
        // A name for a party that was there unnamed is no growth, but one party in place of another is.
        let unnamed = self.parties.saturating_sub(self.named.len() as u64);
        let fresh = now.named.iter().filter(|(id, _)| !self.named.contains_key(id));
        let fresh: Vec<String> = fresh.map(|(_, name)| name.clone()).collect();
        (same_parties && fresh.len() as u64 > unnamed)
            .then(|| format!("it now takes in {}", list(&fresh)))
    }

    /// How the branches or rules in `now` go beyond these, as a clause.
    pub(super) fn outreached_by(&self, now: &Self) -> Option<String> {
        let joined: Vec<String> = now.via.difference(&self.via).cloned().collect();
        if !joined.is_empty() {
            return Some(format!("it is now also reached through {}", list(&joined)));
        }
        let rule = now.rules.difference(&self.rules).next()?;
        Some(format!("it may now breach the rule that {rule}"))
    }
}

pub(super) fn parties(finding: &Finding) -> u64 {
    finding.focal_points.saturating_add(finding.downstream)
}

/// Short titles for the findings of one result.
pub(super) struct Titles<'a> {
    /// In how many findings each direct sub-processor is.
    uses: HashMap<&'a String, usize>,
    upper_bound: bool,
}

impl<'a> Titles<'a> {
    pub(super) fn of(result: &'a Assessment) -> Self {
        let mut uses = HashMap::new();
        for name in result.findings.iter().flat_map(|finding| &finding.via) {
            *uses.entry(name).or_default() += 1;
        }
        Self { uses, upper_bound: result.mode == Some(Mode::Paper) }
    }

    /// A finding's `via` in few words. In a real chain most findings have a long run of names in
    /// common, so a long one is told by those that the fewest other findings have.
    pub(super) fn short_via(&self, finding: &Finding) -> String {
        if finding.via.len() <= MOST_VIA {
            return list(&finding.via);
        }
        let rarest = finding.via.iter().map(|name| self.uses.get(name)).min();
        let telling = finding.via.iter().filter(|name| Some(self.uses.get(name)) == rarest);
        let telling: Vec<&str> = telling.take(2).map(String::as_str).collect();
        format!("{} and {} others", telling.join(", "), finding.via.len() - telling.len())
    }

    /// A finding's counts and `via`, as a clause.
    pub(super) fn describe(&self, finding: &Finding) -> String {
        format!("{} via {}", counts(finding, self.upper_bound), self.short_via(finding))
    }
}

pub(super) fn counts(finding: &Finding, upper_bound: bool) -> String {
    let bound = if upper_bound { "up to " } else { "" };
    let focal = count(finding.focal_points, "focal point");
    match (finding.focal_points, finding.downstream) {
        (_, 0) => format!("{bound}{focal}"),
        (0, n) => count(n, "shared party"),
        (_, n) => format!("{bound}{focal} and {n} downstream"),
    }
}
