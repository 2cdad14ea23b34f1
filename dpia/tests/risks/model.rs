//! Results to test with: written out by hand, or worked out from a small graph.

use std::collections::{BTreeMap, BTreeSet};

use cusp_dpia::register::{Decision, Register, Treatment};
use cusp_dpia::rules::{Policy, Rule};
use cusp_protocol::{Assessment, Branch, Finding, Mode, Reason};
use jiff::Timestamp;
use rand::RngExt;
use rand::rngs::StdRng;

/// Each letter is a direct sub-processor.
pub fn letters(text: &str) -> Vec<String> {
    text.chars().map(String::from).collect()
}

/// A `blinded` result with these branches and findings (via, focal points, downstream).
pub fn result(branches: &str, findings: &[(&str, u64, u64)]) -> Assessment {
    let mut result = Assessment::new(Some(Mode::Blinded));
    result.branches = letters(branches).into_iter().map(|name| Branch::new(name, 3)).collect();
    result.findings = findings
        .iter()
        .map(|&(via, focal, down)| Finding::new(letters(via), focal, down))
        .collect();
    result.parties = 9;
    result.concluded()
}

/// Adds a blind spot on a branch or, if there is no such branch, on the party itself.
pub fn blind(mut result: Assessment, branch: &str, reason: Reason) -> Assessment {
    *result.blind_spots.entry(reason).or_default() += 1;
    if let Some(branch) = result.branches.iter_mut().find(|b| b.name == branch) {
        *branch.blind_spots.entry(reason).or_default() += 1;
    }
    result.concluded()
}

/// The same parties as `paper` mode counts them.
pub fn on_paper(mut result: Assessment) -> Assessment {
    result.mode = Some(Mode::Paper);
    for finding in &mut result.findings {
        finding.focal_points += std::mem::take(&mut finding.downstream);
    }
    result.concluded()
}

/// The rule that key and ciphertext never meet, with the sub-processors that are given each.
pub fn policy(key: &str, ciphertext: &str) -> Policy {
    let mut labels: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for (names, label) in [(key, "Key"), (ciphertext, "ciphertext")] {
        for name in letters(names) {
            labels.entry(name).or_default().push(label.into());
        }
    }
    Policy::new(labels, vec![Rule::new("key", "ciphertext").unwrap()])
}

pub fn day(n: i64) -> Timestamp {
    Timestamp::from_second(1_767_225_600 + n * 86_400).unwrap()
}

pub fn observe(register: &mut Register, result: &Assessment) {
    register.observe(result, &Policy::default(), day(0));
}

pub fn decide(register: &mut Register, id: &str, treatment: Treatment) {
    let decision = Decision::new(treatment, "DPO", format!("weighed {id}"));
    register.decide(id.parse().unwrap(), decision, day(0)).unwrap();
}

/// A graph without cycles in which party 0 assesses.
#[derive(Clone, Debug)]
pub struct Network {
    size: usize,
    pub edges: BTreeSet<(usize, usize)>,
    pub down: Option<usize>,
}

impl Network {
    pub fn random(rng: &mut StdRng) -> Self {
        let mut network = Self { size: rng.random_range(6..14), edges: [].into(), down: None };
        network.edges.extend((1..rng.random_range(3..6)).map(|child| (0, child)));
        for _ in 0..network.size * 3 / 2 {
            network.edges.insert(network.random_edge(rng));
        }
        network
    }

    pub fn random_party(&self, rng: &mut StdRng) -> usize {
        rng.random_range(1..self.size)
    }

    pub fn random_edge(&self, rng: &mut StdRng) -> (usize, usize) {
        let supplier = self.random_party(rng);
        (rng.random_range(0..supplier), supplier)
    }

    fn suppliers(&self, party: usize) -> impl Iterator<Item = usize> {
        self.edges.range((party, 0)..(party + 1, 0)).map(|edge| edge.1)
    }

    /// The parties at or below `top`, the one that is down included, but nothing through it.
    pub fn reach(&self, top: usize) -> BTreeSet<usize> {
        let below = self.suppliers(top).filter(|_| self.down != Some(top));
        below.flat_map(|supplier| self.reach(supplier)).chain([top]).collect()
    }

    pub fn name(party: usize) -> String {
        char::from(b'@' + party as u8).into()
    }

    pub fn assess(&self) -> Assessment {
        let mut result = Assessment::new(Some(Mode::Blinded));
        let mut seen = self.reach(0);
        if self.down.is_some_and(|down| seen.remove(&down)) {
            result.blind_spots.insert(Reason::Unreachable, 1);
        }
        let mut via: BTreeMap<usize, Vec<String>> = BTreeMap::new();
        for child in self.suppliers(0) {
            let mut reach = self.reach(child);
            let mut branch = Branch::new(Self::name(child), reach.len() as u64);
            if self.down.is_some_and(|down| reach.remove(&down)) {
                branch.blind_spots.insert(Reason::Unreachable, 1);
            }
            for party in reach {
                via.entry(party).or_default().push(Self::name(child));
            }
            result.branches.push(branch);
        }
        result.parties = via.len() as u64;
        let mut findings: BTreeMap<Vec<String>, Finding> = BTreeMap::new();
        for (party, via) in via {
            let focal = seen.iter().filter(|&&u| self.edges.contains(&(u, party))).count() > 1;
            if focal || via.len() > 1 {
                let finding = findings.entry(via.clone()).or_insert(Finding::new(via, 0, 0));
                *if focal { &mut finding.focal_points } else { &mut finding.downstream } += 1;
            }
        }
        result.findings = findings.into_values().collect();
        result.concluded()
    }
}
