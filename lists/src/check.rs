//! The protocol's result, read off a graph that the user already holds.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap, HashSet};

use cusp_protocol::{Assessment, BlindSpots, Branch, Finding, Named, PublicId, Reason};
use serde::Serialize;

use crate::graph::{Edge, Graph, Listed};

/// A focal point's place in the ranking.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Ranked {
    /// The party's name.
    pub name: String,
    /// Its id.
    pub id: PublicId,
    /// How many different parties use it, within what the source reaches.
    pub used_by: u64,
    /// The source's direct sub-processors that lead to it.
    pub via: Vec<String>,
}

/// What lies below the vertex `source`, with every party in a finding named.
///
/// Where all suppliers are peers, this is what `blinded` gives. A supplier listed as public or
/// opaque is a blind spot, but it is still matched by name and its own rows are followed, as an
/// assessor follows a published list. A finding that needs such rows is marked `published`.
/// The reader's doubts about this part of the graph go into the result.
pub fn check(graph: &Graph, source: usize) -> Assessment {
    let whole = Survey::new(graph, source, |_| true);
    let has_list = |edge: &Edge| {
        edge.listed() != Listed::Peer && !graph.edges_from(edge.supplier()).is_empty()
    };
    let peers_only = (!graph.is_register() && graph.edges().iter().any(has_list))
        .then(|| Survey::new(graph, source, |edge| edge.listed() == Listed::Peer));

    let mut findings: BTreeMap<&[usize], Finding> = BTreeMap::new();
    for (&party, seen) in &whole.parties {
        let focal = seen.users > 1;
        if !focal && seen.via.len() < 2 {
            continue;
        }
        let finding = findings.entry(&seen.via).or_insert_with(|| {
            let mut via: Vec<String> = seen.via.iter().map(|&v| name(graph, v)).collect();
            via.sort();
            Finding::new(via, 0, 0)
        });
        *if focal { &mut finding.focal_points } else { &mut finding.downstream } += 1;
        finding.published |= peers_only.as_ref().is_some_and(|survey| {
            survey.parties.get(&party).is_none_or(|s| s.via != seen.via || (s.users > 1) != focal)
        });
        let party = &graph.parties()[party];
        let mut named = Named::new(party.id().clone(), party.name().to_owned(), focal);
        named.used_by = Some(seen.users);
        finding.named.push(named);
    }

    let mut result = Assessment::new(None);
    result.findings = findings.into_values().collect();
    for finding in &mut result.findings {
        finding.named.sort_by(|a, b| (b.used_by, &a.name).cmp(&(a.used_by, &b.name)));
    }
    result.parties = whole.parties.len() as u64;
    result.looped = whole.parties.contains_key(&graph.vertices()[source].party());
    result.blind_spots = whole.blind_spots;
    result.branches = whole.branches;
    let mut result = result.concluded();
    graph.add_doubts(source, &mut result);
    result
}

/// The focal points of a result from [`check`], the most used first.
pub fn ranking(result: &Assessment) -> Vec<Ranked> {
    let mut ranking = Vec::new();
    for finding in &result.findings {
        ranking.extend(finding.named.iter().filter(|named| named.focal).filter_map(|named| {
            let (name, id, via) = (named.name.clone(), named.id.clone(), finding.via.clone());
            Some(Ranked { name, id, used_by: named.used_by?, via })
        }));
    }
    ranking.sort_by_cached_key(|ranked| (Reverse(ranked.used_by), ranked.name.clone()));
    ranking
}

/// The data labels on each direct sub-processor of `source`, under its name in `via`.
pub fn labels(graph: &Graph, source: usize) -> BTreeMap<String, Vec<String>> {
    let edges = graph.edges_from(source).iter();
    edges.map(|edge| (name(graph, edge.supplier()), graph.labels(edge).to_vec())).collect()
}

fn name(graph: &Graph, vertex: usize) -> String {
    graph.vertices()[vertex].name().to_owned()
}

/// What a walk down each of the source's edges finds.
struct Survey {
    parties: HashMap<usize, Seen>,
    branches: Vec<Branch>,
    blind_spots: BlindSpots,
}

#[derive(Default)]
struct Seen {
    /// The source's suppliers that lead here, as vertices in the order of its edges.
    via: Vec<usize>,
    users: u64,
}

impl Survey {
    fn new(graph: &Graph, source: usize, follow: impl Fn(&Edge) -> bool) -> Self {
        let party = |vertex: usize| graph.vertices()[vertex].party();
        let mut parties: HashMap<usize, Seen> = HashMap::new();
        let mut branches = Vec::new();
        let edges = graph.edges_from(source);
        for first in edges {
            let below = graph.reach(source, std::slice::from_ref(first), &follow);
            let mut count = 0;
            for edge in &below {
                let via = &mut parties.entry(party(edge.supplier())).or_default().via;
                if via.last() != Some(&first.supplier()) {
                    via.push(first.supplier());
                    count += 1;
                }
            }
            let mut branch = Branch::new(name(graph, first.supplier()), count);
            branch.blind_spots = blind_spots(graph, &below);
            branches.push(branch);
        }
        let all = graph.reach(source, edges, &follow);
        let uses: HashSet<(usize, usize)> =
            all.iter().map(|edge| (party(edge.customer()), party(edge.supplier()))).collect();
        // A register can have edges within a group of companies, which is one party.
        for (_, supplier) in uses.into_iter().filter(|(customer, supplier)| customer != supplier) {
            parties.entry(supplier).or_default().users += 1;
        }
        Self { parties, branches, blind_spots: blind_spots(graph, &all) }
    }
}

fn blind_spots(graph: &Graph, edges: &[&Edge]) -> BlindSpots {
    let listed = |how| edges.iter().filter(move |edge| edge.listed() == how);
    let public: HashSet<usize> =
        listed(Listed::Public).map(|edge| graph.vertices()[edge.supplier()].party()).collect();
    [(Reason::Opaque, listed(Listed::Opaque).count()), (Reason::Public, public.len())]
        .into_iter()
        .filter(|&(_, count)| count > 0)
        .map(|(reason, count)| (reason, count as u64))
        .collect()
}
