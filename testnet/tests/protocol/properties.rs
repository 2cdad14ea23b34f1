//! Every mode against a plain graph computation, on seeded random graphs.

use std::collections::BTreeSet;

use cusp_protocol::{Mode, Reason, Verdict};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use crate::oracle::{findings, random_graph, truth};
use crate::rig::{Rig, options};

fn agrees_with_the_graph(mode: Mode, seeds: u64, most_parties: usize) {
    let (mut with_focal, mut with_loop, mut with_stop, mut clear) = (0, 0, 0, 0);
    for seed in 0..seeds {
        let rng = &mut StdRng::seed_from_u64(seed);
        let graph = random_graph(rng, most_parties, |_| "peer");
        let stopped: BTreeSet<_> =
            (1..graph.parties().len()).filter(|_| seed % 2 == 1 && rng.random_bool(0.25)).collect();
        let mut rig = Rig::seeded(graph.clone(), mode, seed);
        rig.start();
        stopped.iter().for_each(|&host| rig.net.stop(host));
        rig.assess("p0");

        let sources = if mode == Mode::Standing { graph.vertices().len() } else { 1 };
        for source in
            (0..sources).filter(|&vertex| !stopped.contains(&graph.vertices()[vertex].party()))
        {
            let name = graph.vertices()[source].name();
            let result =
                rig.standing(name).map_or_else(|| rig.assess(name), |standing| standing.assessment);
            let truth = truth(&graph, source, &stopped, mode);
            let context = format!("seed {seed}, from {name}");
            assert_eq!(result.parties, truth.parties.len() as u64, "{context}");
            assert_eq!(result.looped, truth.looped, "{context}");
            assert_eq!(findings(&result), truth.findings, "{context}");
            let spots = (truth.unreachable > 0).then_some((Reason::Unreachable, truth.unreachable));
            assert_eq!(result.blind_spots, spots.into_iter().collect(), "{context}");
            let nothing = truth.findings.is_empty() && !truth.looped && truth.unreachable == 0;
            assert_eq!(result.verdict == Verdict::Clear, nothing, "{context}");
            assert_eq!(result.exact, mode != Mode::Paper && truth.unreachable == 0, "{context}");
            with_focal += u64::from(!truth.focal.is_empty());
            with_loop += u64::from(truth.looped);
            with_stop += truth.unreachable.min(1);
            clear += u64::from(nothing);
        }
    }
    assert!([with_focal, with_loop, with_stop, clear].iter().all(|&cases| cases >= seeds / 20));
}

#[test]
fn paper_agrees_with_the_graph() {
    agrees_with_the_graph(Mode::Paper, 150, 7);
}

#[test]
fn blinded_agrees_with_the_graph() {
    agrees_with_the_graph(Mode::Blinded, 200, 8);
}

#[test]
fn standing_agrees_with_the_graph() {
    agrees_with_the_graph(Mode::Standing, 600, 14);
}

#[test]
fn check_agrees_with_the_protocol() {
    for seed in 0..150 {
        let listed = |party| if seed % 2 == 0 && party % 3 == 2 { "public" } else { "peer" };
        let graph = random_graph(&mut StdRng::seed_from_u64(seed), 8, listed);
        let checked = cusp_dpia::check::check(&graph, graph.default_source());
        let outcome = cusp_testnet::run(&graph, &options(Mode::Blinded), &mut |_| {}).unwrap();
        let [checked, run] = [&checked, outcome.result("p0").unwrap()].map(|result| {
            (
                result.verdict,
                result.parties,
                result.looped,
                findings(result),
                &result.blind_spots,
                &result.branches,
            )
        });
        assert_eq!(checked, run, "seed {seed}");
    }
}
