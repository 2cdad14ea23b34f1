//! On made-up graphs, loaded as published lists, the providers are what the plain graph gives.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use crate::support::Party;

type Graph = BTreeMap<String, BTreeSet<String>>;

/// How many steps it takes from `from` to each party that it reaches, itself at 1.
fn steps<'a>(graph: &'a Graph, from: &'a String) -> BTreeMap<&'a String, usize> {
    let (mut steps, mut level) = (BTreeMap::new(), vec![from]);
    for step in 1..=graph.len() + 1 {
        level.retain(|party| *steps.entry(*party).or_insert(step) == step);
        level = level.iter().filter_map(|party| graph.get(*party)).flatten().collect();
    }
    steps
}

/// For each shared party, `listed_by`, `mine`, `via` and the length of each chain.
fn expected(own: &BTreeSet<String>, graph: &Graph) -> BTreeMap<String, Value> {
    let below: Vec<_> = own.iter().map(|direct| (direct, steps(graph, direct))).collect();
    let reached: BTreeSet<&String> =
        below.iter().flat_map(|(_, steps)| steps.keys().copied()).collect();
    let row = |party: &&String| {
        let routes: Vec<_> =
            below.iter().filter_map(|(top, steps)| Some((top, *steps.get(party)?))).collect();
        let lists_it =
            |user: &&&String| graph.get(**user).is_some_and(|list| list.contains(*party));
        let users = reached.iter().filter(lists_it).count() + usize::from(own.contains(*party));
        let listed_by: Vec<_> =
            routes.iter().filter(|(_, steps)| *steps == 2).map(|(top, _)| top).collect();
        let (via, lengths): (Vec<&&String>, Vec<usize>) = routes.iter().copied().unzip();
        (users > 1 || via.len() > 1)
            .then(|| ((*party).clone(), json!([listed_by, own.contains(*party), via, lengths])))
    };
    reached.iter().filter_map(row).collect()
}

#[test]
fn users_routes_chains_and_rank_are_those_of_the_plain_graph() {
    let mut shared = 0;
    for seed in 0..12 {
        let mut rng = StdRng::seed_from_u64(seed);
        let size = rng.random_range(6..30);
        let mut some = |most| -> BTreeSet<String> {
            (0..rng.random_range(1..most))
                .map(|_| format!("firm{}.example", rng.random_range(0..size)))
                .collect()
        };
        let own = some(7);
        let mut graph: Graph = some(40).into_iter().map(|party| (party, some(5))).collect();
        graph.retain(|party, list| {
            list.remove(party);
            !list.is_empty()
        });

        let party = Party::with("Top", &[]);
        let (file, edges) = (party.scratch("own.csv"), party.scratch("lists.csv"));
        fs::write(&file, own.iter().fold("Supplier\n".to_owned(), |text, name| text + name + "\n"))
            .unwrap();
        let rows = graph
            .iter()
            .flat_map(|(party, list)| list.iter().map(move |next| format!("{party},{next}\n")));
        fs::write(&edges, "Supplier,Sub-processor\n".to_owned() + &rows.collect::<String>())
            .unwrap();
        party.ok(&["import", file.to_str().unwrap()]);
        party.ok(&["import", edges.to_str().unwrap(), "--lists"]);
        party.assess("blinded");

        let providers = party.json(&["providers"])["providers"].as_array().unwrap().clone();
        let list = |value: &Value| value.as_array().unwrap().clone();
        let text = |value: &Value| value.as_str().unwrap().to_owned();
        let got = providers.iter().map(|one| {
            for chain in list(&one["chains"]).iter().map(list) {
                assert!(
                    chain.windows(2).all(|link| graph[&text(&link[0])].contains(&text(&link[1]))),
                    "seed {seed}"
                );
            }
            let lengths: Vec<_> =
                list(&one["chains"]).iter().map(|chain| list(chain).len()).collect();
            (text(&one["id"]), json!([one["listed_by"], one["mine"], one["via"], lengths]))
        });
        assert_eq!(got.collect::<BTreeMap<_, _>>(), expected(&own, &graph), "seed {seed}");
        let weight = |one: &Value| {
            (
                list(&one["listed_by"]).len() + usize::from(one["mine"] == true),
                list(&one["via"]).len(),
            )
        };
        assert!(providers.iter().rev().is_sorted_by_key(weight), "seed {seed}");
        shared += providers.len();
    }
    assert!(shared > 50, "only {shared} providers were compared");
}
