//! The plain graph of who uses whom, as it changes over time. It shares no code with the product.

use std::collections::{BTreeMap, BTreeSet};

use jiff::Timestamp;

/// The party whose results are judged. Nobody uses it.
pub const TOP: usize = 0;

/// Pairs of a customer and its supplier.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Graph(pub BTreeSet<(usize, usize)>);

impl Graph {
    pub fn suppliers(&self, of: usize) -> Vec<usize> {
        self.0.iter().filter(|link| link.0 == of).map(|link| link.1).collect()
    }

    pub fn customers(&self, of: usize) -> Vec<usize> {
        self.0.iter().filter(|link| link.1 == of).map(|link| link.0).collect()
    }

    /// For each party below the top, the top's own suppliers that are it or lead to it.
    pub fn via(&self) -> BTreeMap<usize, BTreeSet<usize>> {
        let mut via = BTreeMap::<_, BTreeSet<_>>::new();
        for branch in self.suppliers(TOP) {
            let mut next = vec![branch];
            while let Some(party) = next.pop() {
                if via.entry(party).or_default().insert(branch) {
                    next.extend(self.suppliers(party));
                }
            }
        }
        via
    }

    /// The parties below the top that have two or more customers in its chain.
    pub fn focal_points(&self) -> Vec<usize> {
        let via = self.via();
        let in_chain = |party: &usize| *party == TOP || via.contains_key(party);
        let is_focal =
            |party: &usize| self.customers(*party).into_iter().filter(in_chain).count() > 1;
        via.keys().copied().filter(is_focal).collect()
    }
}

/// Each version of the graph, with the times between which it may have been in force.
#[derive(Default)]
pub struct Timeline(Vec<(Timestamp, Timestamp, Graph)>);

impl Timeline {
    /// Notes an edit that began at `began` and has just ended. In between, either version may hold.
    pub fn note(&mut self, began: Timestamp, graph: &Graph) {
        if let Some(previous) = self.0.last_mut() {
            previous.1 = Timestamp::now();
        }
        self.0.push((began, Timestamp::MAX, graph.clone()));
    }

    /// The links that held throughout a span of time, and those that held at any time in it.
    pub fn always_and_ever(&self, from: Timestamp, to: Timestamp) -> (Graph, Graph) {
        let within = self.0.iter().filter(|(first, last, _)| *first <= to && *last >= from);
        let versions = within.map(|(.., graph)| graph.0.clone());
        let always = versions.clone().reduce(|all, next| &all & &next).unwrap_or_default();
        (Graph(always), Graph(versions.flatten().collect()))
    }
}
