//! Which of the recorded decisions still count.

use std::collections::HashMap;

use super::View;
use crate::register::{Presence, Recorded, RiskEntry, Status};

/// Whether a decision still counts. Where it covers several entries, the first that applies does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Force {
    /// It covers a live entry.
    InForce,
    /// Its entry has grown or come back since, and waits for a new one.
    Reopened,
    /// It held until its entry closed.
    Ended,
    /// A later one has taken its place.
    Superseded,
}

impl Force {
    /// The words to show.
    pub const fn phrase(self) -> &'static str {
        match self {
            Self::InForce => "in force",
            Self::Reopened => "reopened",
            Self::Ended => "entry ended",
            Self::Superseded => "superseded",
        }
    }
}

impl View {
    /// Every decision that there has ever been, oldest first, and whether it still counts.
    pub fn decisions(&self) -> Vec<(&Recorded, Force)> {
        let register = &self.report.register;
        let providers = register.by_provider();
        let latest = |entry: &RiskEntry| register.decisions(entry).last().map(|made| made.number);
        // "Mitigate" on a finding that holds only Hetzner gives way to a later "Accept" on Hetzner.
        let is_overtaken = |entry: &RiskEntry, number: u32| {
            let mut held = entry.finding.named.iter().map(|party| providers.get(&party.id));
            entry.is_all_named() && held.all(|one| one.and_then(|one| latest(one)) > Some(number))
        };
        let mut forces = HashMap::<u32, Force>::new();
        for entry in register.providers().iter().chain(register.entries()) {
            let (number, force) = match (register.decision(entry), entry.presence) {
                (_, Presence::Merged(_)) => continue,
                (Some(made), Presence::Closed) => (Some(made.number), Force::Ended),
                (Some(made), _) => (Some(made.number), Force::InForce),
                _ if entry.status() == Status::Reopened => (latest(entry), Force::Reopened),
                _ => continue,
            };
            if let Some(number) = number.filter(|&number| !is_overtaken(entry, number)) {
                forces.entry(number).and_modify(|was| *was = force.min(*was)).or_insert(force);
            }
        }
        let force = |made: &Recorded| forces.get(&made.number).copied();
        register.log().iter().map(|made| (made, force(made).unwrap_or(Force::Superseded))).collect()
    }
}
