//! Random graphs, and the right answer for them by plain search.

use std::collections::{BTreeMap, BTreeSet};

use cusp_dpia::graph::Graph;
use cusp_protocol::{Assessment, Mode};
use rand::RngExt;
use rand::rngs::StdRng;

/// Findings as (via, focal points, downstream).
pub type Findings = Vec<(Vec<String>, u64, u64)>;

/// A graph with cycles as they fall, and up to two services a party. `listed` gives each supplier's column.
pub fn random_graph(
    rng: &mut StdRng,
    most_parties: usize,
    listed: impl Fn(usize) -> &'static str,
) -> Graph {
    let parties = rng.random_range(2..=most_parties);
    let services: Vec<u32> = (0..parties).map(|_| rng.random_range(1..=2)).collect();
    let vertex = |rng: &mut StdRng, party: usize| match rng.random_range(0..services[party]) {
        0 => format!("p{party}"),
        _ => format!("p{party}/b"),
    };
    let mut rows = vec![format!("p0>p1:{}", listed(1))];
    for _ in 0..rng.random_range(0..=parties * 5 / 2) {
        let (customer, supplier) = (rng.random_range(0..parties), rng.random_range(0..parties));
        if customer != supplier && listed(customer) == "peer" {
            rows.push(format!(
                "{}>{}:{}",
                vertex(rng, customer),
                vertex(rng, supplier),
                listed(supplier)
            ));
        }
    }
    crate::rig::graph(&rows.join(" "))
}

#[derive(Debug, Default)]
pub struct Truth {
    pub parties: BTreeSet<usize>,
    pub focal: BTreeSet<usize>,
    pub looped: bool,
    /// Edges into a stopped party.
    pub unreachable: u64,
    pub findings: Findings,
    /// For each party, the source's children that lead to it.
    pub via: BTreeMap<usize, BTreeSet<String>>,
}

pub fn findings(result: &Assessment) -> Findings {
    result.findings.iter().map(|f| (f.via.clone(), f.focal_points, f.downstream)).collect()
}

/// What `source` should find when the `stopped` parties do not answer.
pub fn truth(graph: &Graph, source: usize, stopped: &BTreeSet<usize>, mode: Mode) -> Truth {
    let party = |vertex: usize| graph.vertices()[vertex].party();
    let live = |vertex: usize| {
        graph
            .edges_from(vertex)
            .iter()
            .map(|edge| edge.supplier())
            .filter(|to| !stopped.contains(&party(*to)))
    };
    let reach = |from: usize, barrier: Option<usize>| {
        let (mut seen, mut pending) = (BTreeSet::from([from]), vec![from]);
        while let Some(vertex) = pending.pop() {
            pending.extend(live(vertex).filter(|to| Some(vertex) != barrier && seen.insert(*to)));
        }
        seen
    };

    let mut truth = Truth::default();
    let mut users = BTreeMap::<usize, BTreeSet<usize>>::new();
    for vertex in reach(source, None) {
        truth.unreachable += (graph.edges_from(vertex).len() - live(vertex).count()) as u64;
        live(vertex).for_each(|to| _ = users.entry(party(to)).or_default().insert(party(vertex)));
    }
    truth.parties = users.keys().copied().collect();
    truth.looped = users.contains_key(&party(source));
    truth.focal =
        users.iter().filter(|(_, users)| users.len() > 1).map(|(party, _)| *party).collect();
    if mode == Mode::Paper {
        let mut paths = BTreeMap::new();
        count_paths(graph, stopped, &mut vec![source], &mut paths);
        truth.focal =
            paths.into_iter().filter(|(_, paths)| *paths > 1).map(|(party, _)| party).collect();
    }

    // A walk stops when it comes back to the source, while layers go on through it.
    let barrier = (mode != Mode::Standing).then_some(source);
    for child in live(source) {
        for vertex in reach(child, barrier) {
            let via = truth.via.entry(party(vertex)).or_default();
            via.insert(graph.vertices()[child].name().to_owned());
        }
    }
    let mut groups = BTreeMap::<Vec<String>, (u64, u64)>::new();
    for (party, via) in &truth.via {
        if truth.focal.contains(party) {
            groups.entry(via.iter().cloned().collect()).or_default().0 += 1;
        } else if via.len() > 1 {
            groups.entry(via.iter().cloned().collect()).or_default().1 += 1;
        }
    }
    truth.findings =
        groups.into_iter().map(|(via, (focal, downstream))| (via, focal, downstream)).collect();
    truth
}

fn count_paths(
    graph: &Graph,
    stopped: &BTreeSet<usize>,
    path: &mut Vec<usize>,
    paths: &mut BTreeMap<usize, u64>,
) {
    for edge in graph.edges_from(path[path.len() - 1]) {
        let party = graph.vertices()[edge.supplier()].party();
        if !stopped.contains(&party) {
            *paths.entry(party).or_default() += 1;
            if !path.contains(&edge.supplier()) {
                path.push(edge.supplier());
                count_paths(graph, stopped, path, paths);
                path.pop();
            }
        }
    }
}
