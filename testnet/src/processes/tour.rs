//! The parties of a graph whose dashboards are worth seeing side by side.

use std::collections::{BTreeMap, BTreeSet};

use cusp_dpia::graph::{Graph, Listed};

/// Three points of view on one graph, each the number of a vertex that runs a peer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tour {
    /// The source.
    pub controller: usize,
    /// Another party with a focal point below it.
    pub cusp: Option<usize>,
    /// The most used focal point below the cusp or, with no cusp, below the controller.
    pub focal_point: Option<usize>,
}

impl Tour {
    /// The tour that starts at the graph's first customer.
    pub fn of(graph: &Graph) -> Self {
        let controller = graph.default_source();
        let party = |vertex: usize| graph.vertices()[vertex].party();
        let mut others = reach(graph, controller);
        others.retain(|vertex| party(*vertex) != party(controller));
        let focal_below = |top: usize| most_used(graph, top, [party(controller), party(top)]);
        let lower = others.into_iter().find_map(|cusp| Some((cusp, focal_below(cusp)?)));
        let focal_point = lower.map(|(_, focal)| focal).or_else(|| focal_below(controller));
        Self { controller, cusp: lower.map(|(cusp, _)| cusp), focal_point }
    }
}

/// `top` and the peers below it, nearest first.
fn reach(graph: &Graph, top: usize) -> Vec<usize> {
    let (mut order, mut seen, mut next) = (vec![top], BTreeSet::from([top]), 0);
    while let Some(&vertex) = order.get(next) {
        let peers = graph.edges_from(vertex).iter().filter(|edge| edge.listed() == Listed::Peer);
        order.extend(peers.map(|edge| edge.supplier()).filter(|supplier| seen.insert(*supplier)));
        next += 1;
    }
    order
}

/// A service of the peer below `top` that most parties use, if that is two or more.
fn most_used(graph: &Graph, top: usize, except: [usize; 2]) -> Option<usize> {
    let party = |vertex: usize| graph.vertices()[vertex].party();
    let mut users = BTreeMap::new();
    let edges = reach(graph, top).into_iter().flat_map(|vertex| graph.edges_from(vertex));
    for edge in edges.filter(|edge| edge.listed() == Listed::Peer) {
        let entry = users.entry(party(edge.supplier()));
        entry.or_insert((edge.supplier(), BTreeSet::new())).1.insert(party(edge.customer()));
    }
    users.retain(|party, (_, users)| users.len() >= 2 && !except.contains(party));
    users.into_values().max_by_key(|(_, users)| users.len()).map(|(vertex, _)| vertex)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(rows: &str) -> [Option<String>; 3] {
        let graph = Graph::parse(rows.as_bytes()).unwrap();
        let tour = Tour::of(&graph);
        [Some(tour.controller), tour.cusp, tour.focal_point]
            .map(|vertex| Some(graph.vertices()[vertex?].name().to_owned()))
    }

    #[test]
    fn the_shop_has_all_three_roles() {
        let shop = include_str!("../../../examples/online-shop.csv");
        assert_eq!(names(shop), ["Online Shop", "Shipping", "Cloud"].map(|name| Some(name.into())));
    }

    #[test]
    fn roles_that_nobody_plays_stay_empty() {
        let diamond = names("customer,supplier\nA,B\nA,C\nB,D\nC,D\n");
        assert_eq!(diamond, [Some("A".into()), None, Some("D".into())]);
        assert_eq!(names("customer,supplier\nA,B\nB,A\n"), [Some("A".into()), None, None]);
    }
}
