//! The plain graph: the truth to score attacks against, and the lists that an attacker may know.

use std::collections::BTreeMap;

use cusp_dpia::graph::Graph;

/// Each party's direct sub-processors.
#[derive(Clone)]
pub struct Lists(Vec<Vec<usize>>);

/// What is new at one distance from a supplier, or in one layer of its answer.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Step {
    pub services: usize,
    pub focal_points: usize,
}

/// A supplier's chain as its customer would see it if no layer were held.
pub struct Shape {
    /// The supplier and all below it, nearest first.
    pub reached: Vec<usize>,
    pub steps: Vec<Step>,
    pub looped: bool,
}

impl Lists {
    pub fn of(graph: &Graph) -> Self {
        let list = |vertex| graph.edges_from(vertex).iter().map(|edge| edge.supplier()).collect();
        Self((0..graph.vertices().len()).map(list).collect())
    }

    /// The same lists, after `supplier` has added one sub-processor.
    pub fn with(&self, supplier: usize, added: usize) -> Self {
        let mut lists = self.clone();
        lists.0[supplier].push(added);
        lists
    }

    /// The parties that have a sub-processor.
    pub fn suppliers(&self) -> Vec<usize> {
        (0..self.0.len()).filter(|&party| !self.0[party].is_empty()).collect()
    }

    pub fn direct(&self, party: usize) -> &[usize] {
        &self.0[party]
    }

    /// The chain below `supplier`, if it also used `added`.
    pub fn shape(&self, supplier: usize, added: Option<usize>) -> Shape {
        // The customer counts as the supplier's first user.
        let mut users = BTreeMap::from([(supplier, 1)]);
        let mut reached = vec![supplier];
        let mut steps = vec![Step { services: 1, focal_points: 0 }];
        let mut expanded = 0;
        while expanded < reached.len() {
            let mut step = Step::default();
            for index in std::mem::replace(&mut expanded, reached.len())..expanded {
                let customer = reached[index];
                let secret = added.filter(|_| customer == supplier);
                for party in self.0[customer].iter().copied().chain(secret) {
                    let count = users.entry(party).or_insert(0);
                    *count += 1;
                    step.focal_points += usize::from(*count == 2);
                    if *count == 1 {
                        step.services += 1;
                        reached.push(party);
                    }
                }
            }
            steps.push(step);
        }
        Shape { reached, steps: trimmed(steps), looped: users[&supplier] > 1 }
    }
}

impl Shape {
    /// The parties, the supplier included, and the focal points among them.
    pub fn totals(&self) -> (usize, usize) {
        (self.reached.len(), self.steps.iter().map(|step| step.focal_points).sum())
    }
}

/// `steps` less the empty ones at the end.
pub fn trimmed(mut steps: Vec<Step>) -> Vec<Step> {
    while steps.pop_if(|step| *step == Step::default()).is_some() {}
    steps
}
