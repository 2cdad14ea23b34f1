//! The made-up graphs. Each is the same on every run.

use std::collections::BTreeSet;
use std::path::PathBuf;

use cusp_dpia::graph::Graph;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use crate::measure::scratch;

pub type Edges = Vec<(String, String)>;

pub fn csv(edges: &Edges) -> String {
    let quoted = |name: &str| format!("\"{}\"", name.replace('"', "\"\""));
    let cell = |name: &String| if name.contains([',', '"']) { quoted(name) } else { name.clone() };
    let rows =
        edges.iter().map(|(customer, supplier)| format!("{},{}\n", cell(customer), cell(supplier)));
    std::iter::once("customer,supplier\n".to_owned()).chain(rows).collect()
}

pub fn save(name: &str, edges: &Edges) -> anyhow::Result<PathBuf> {
    let path = scratch(&format!("{name}.csv"));
    std::fs::write(&path, csv(edges))?;
    Ok(path)
}

/// A source with two suppliers that have `each` sub-processors, `shared` of them in common.
pub fn overlap(each: usize, shared: usize) -> Edges {
    let below = |supplier: &'static str, first| {
        (first..first + each).map(move |n| (supplier.into(), format!("p{n}")))
    };
    let top = ["a", "b"].map(|supplier| ("source".into(), supplier.into()));
    top.into_iter().chain(below("a", 0)).chain(below("b", each - shared)).collect()
}

pub fn tree(depth: u32, width: usize) -> Edges {
    let parties: usize = (0..=depth).map(|level| width.pow(level)).sum();
    (1..parties).map(|child| (format!("p{}", (child - 1) / width), format!("p{child}"))).collect()
}

/// Shaped like published sub-processor lists: a sixth of the parties have a list, half of whose names are
/// popular parties that have one too, which makes cycles.
pub fn supply_network(parties: usize) -> Edges {
    let rng = &mut StdRng::seed_from_u64(1);
    let listing = (parties / 6).max(2);
    let mut edges = BTreeSet::from([(0, 1)]);
    for customer in 0..listing {
        edges.insert((customer, (customer + 1) % listing));
        for _ in 0..(listing / 3).min(8) {
            edges.insert((customer, popular(rng, listing)));
            edges.insert((customer, listing + popular(rng, parties - listing)));
        }
    }
    edges.extend((listing..parties).map(|leaf| (rng.random_range(0..listing), leaf)));
    edges
        .into_iter()
        .filter(|(a, b)| a != b)
        .map(|(a, b)| (format!("p{a}"), format!("p{b}")))
        .collect()
}

/// Shaped like web sites and their providers: shallow, with a few providers that nearly all use.
pub fn web(parties: usize) -> Edges {
    let rng = &mut StdRng::seed_from_u64(1);
    let providers = parties / 43;
    let mut edges = Edges::new();
    for site in 0..parties - providers {
        let used = BTreeSet::from([
            popular(rng, providers),
            if site < providers { site } else { popular(rng, providers) },
        ]);
        edges.extend(
            used.into_iter().map(|provider| (format!("site{site}"), format!("provider{provider}"))),
        );
    }
    edges.extend(
        (1..100)
            .map(|provider| (format!("provider{provider}"), format!("provider{}", provider / 10))),
    );
    edges
}

/// The graph with each party that nobody uses repeated, for `tenths` tenths as many of those in all.
pub fn repeat_tops(graph: &Graph, tenths: usize) -> Edges {
    let used: BTreeSet<_> = graph.edges().iter().map(|edge| edge.supplier()).collect();
    let tops: Vec<_> = (0..graph.vertices().len()).filter(|top| !used.contains(top)).collect();
    let name = |vertex: usize| graph.vertices()[vertex].name();
    let edges_from = |vertex: usize, customer: String| {
        let suppliers = graph.edges_from(vertex).iter().map(|edge| name(edge.supplier()));
        suppliers.map(move |supplier| (customer.clone(), supplier.to_owned()))
    };
    let repeated = (0..tops.len() * tenths / 10).flat_map(|n| {
        let top = tops[n % tops.len()];
        // Not a hyphen: `site1-10` and `site11-0` would look like two spellings of one name.
        edges_from(top, format!("{}x{}", name(top), n / tops.len()))
    });
    repeated
        .chain(used.iter().flat_map(|&vertex| edges_from(vertex, name(vertex).into())))
        .collect()
}

/// A number below `n`, small ones by far the most often.
pub fn popular(rng: &mut StdRng, n: usize) -> usize {
    ((n + 1) as f64).powf(rng.random()) as usize - 1
}
