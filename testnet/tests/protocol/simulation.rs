//! Seeded faults under virtual time: lost, late, repeated and reordered messages, restarts, skewed clocks
//! and epoch boundaries. `CUSP_SEEDS` sets how many seeds run.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use cusp_protocol::{Assessment, Directory, Mode, Verdict};
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use crate::oracle::{findings, random_graph, truth};
use crate::rig::{Rig, secs};

const EPOCH: Duration = Duration::from_secs(40);

#[test]
fn faults_give_the_exact_result_or_a_blind_spot() {
    let seeds: u64 = std::env::var("CUSP_SEEDS").map_or(400, |seeds| seeds.parse().unwrap());
    let results: Vec<bool> = (0..seeds).into_par_iter().flat_map_iter(simulate).collect();
    let whole = results.iter().filter(|whole| **whole).count();
    println!(
        "{seeds} seeds: {whole} results were whole, and {} had a blind spot",
        results.len() - whole
    );
    assert!(whole > results.len() / 10 && whole < results.len() * 19 / 20);
}

/// For each result checked under faults, whether it was whole.
fn simulate(seed: u64) -> Vec<bool> {
    let rng = &mut StdRng::seed_from_u64(seed);
    let mode = *[Mode::Standing, Mode::Standing, Mode::Blinded, Mode::Paper].choose(rng).unwrap();
    let graph = random_graph(rng, if mode == Mode::Standing { 10 } else { 6 }, |_| "peer");
    let mut rig = Rig::seeded(graph, mode, seed);

    // Every party adopts its id, so that a result says which parties it takes for focal points.
    let mut directory = Directory::default();
    directory.names =
        rig.graph.parties().iter().map(|party| (party.id().clone(), party.name().into())).collect();
    let directory = Arc::new(directory);
    let hosts = rig.configs.len();
    let phase = rng.random_range(Duration::ZERO..EPOCH);
    for (host, config) in rig.configs.iter_mut().enumerate() {
        config.adopted = Some(rig.graph.parties()[host].id().clone());
        (config.epoch, config.limits.retry_pulls) = (EPOCH, true);
        config.directory = Arc::clone(&directory);
        rig.net.set_clock_ahead(host, phase + rng.random_range(Duration::ZERO..secs(2)));
    }

    let loss = *[0.0, 0.0, 0.02, 0.15].choose(rng).unwrap();
    let latest = Duration::from_millis(*[5, 300, 1500, 5000].choose(rng).unwrap());
    let mut dice = StdRng::from_rng(rng);
    rig.tap(move |_| {
        let copies =
            if dice.random_bool(loss) { 0 } else { 1 + usize::from(dice.random_bool(0.1)) };
        (0..copies).map(|_| dice.random_range(Duration::ZERO..latest)).collect()
    });
    rig.start();

    let mut whole = Vec::new();
    let mut concluded = None;
    let timeout = rng.random_range(secs(1)..secs(40));
    if mode != Mode::Standing {
        rig.begin_walk("p0", timeout);
    }
    for _ in 0..rng.random_range(1..8) {
        let pause = rng.random_range(
            Duration::ZERO..(latest * 4).max(EPOCH * u32::from(seed.is_multiple_of(3))),
        );
        concluded = rig.conclusion(pause).or(concluded);
        let host = rng.random_range(usize::from(mode != Mode::Standing)..hosts);
        match rng.random_range(0..5) {
            0 => rig.net.stop(host),
            1 => rig.restart(host),
            _ => {}
        }
        for source in 0..rig.graph.vertices().len() {
            let standing = rig.standing(rig.graph.vertices()[source].name());
            whole.extend(standing.map(|standing| check(&rig, source, &standing.assessment, seed)));
        }
    }
    if mode != Mode::Standing {
        let left = (timeout + secs(3)).saturating_sub(rig.net.elapsed());
        let result = concluded.or_else(|| rig.conclusion(left));
        whole.push(check(
            &rig,
            0,
            &result.unwrap_or_else(|| panic!("seed {seed} did not end")),
            seed,
        ));
    }

    // With the faults gone, the network heals by itself.
    rig.tap(|_| vec![Duration::from_millis(1)]);
    (0..hosts).for_each(|host| {
        if rig.net.party(host).is_none() {
            rig.restart(host);
        }
    });
    let healed = if mode == Mode::Standing {
        rig.wait(EPOCH * 3);
        rig.standing("p0").unwrap().assessment
    } else {
        rig.wait(EPOCH);
        assert_eq!(rig.total(|totals| totals.open_queries), 0, "seed {seed} did not fall quiet");
        rig.assess("p0")
    };
    assert!(check(&rig, 0, &healed, seed), "seed {seed} did not heal: {healed:?}");
    whole
}

fn check(rig: &Rig, source: usize, result: &Assessment, seed: u64) -> bool {
    let truth = truth(&rig.graph, source, &BTreeSet::new(), rig.mode);
    let named =
        result.findings.iter().flat_map(|finding| &finding.named).filter(|party| party.focal);
    let focal: BTreeSet<_> = named.map(|party| rig.host(party.id.as_str())).collect();
    assert_eq!(focal.len() as u64, result.focal_points, "seed {seed}");
    assert!(focal.is_subset(&truth.focal), "seed {seed} invented a focal point");
    assert!(
        result.parties <= truth.parties.len() as u64 && result.looped <= truth.looped,
        "seed {seed}"
    );
    if result.blind_spots.is_empty() {
        let seen = (result.parties, result.looped, findings(result));
        assert_eq!(seen, (truth.parties.len() as u64, truth.looped, truth.findings), "seed {seed}");
    } else {
        assert!(result.verdict != Verdict::Clear && !result.exact, "seed {seed}");
    }
    result.blind_spots.is_empty()
}
