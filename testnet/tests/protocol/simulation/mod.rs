//! Seeded faults under virtual time: lost, late, repeated and reordered messages, peers that stop, freeze,
//! stall or restart, new secrets and ids, peers that do not hold their layers, skewed clocks and epoch
//! boundaries.
//!
//! `CUSP_SEEDS` sets how many seeds run, and `CUSP_FIRST_SEED` where they begin.

mod checks;
mod world;

use std::panic::catch_unwind;
use std::time::Duration;

use cusp_protocol::Mode;
use rand::RngExt;
use rayon::prelude::*;

use crate::rig::secs;
use checks::Checked;
use world::World;

/// Seeds between two lines of progress.
const BATCH: u64 = 10_000;

#[test]
fn standing_gives_the_exact_result_or_a_blind_spot() {
    let checked = run_seeds(400, standing);
    assert!(checked.healthy_branches > checked.with_blind_spot / 10);
}

#[test]
fn walks_give_the_exact_result_or_a_blind_spot() {
    run_seeds(200, walk);
}

fn run_seeds(by_default: u64, simulate: fn(u64) -> Checked) -> Checked {
    let setting = |name| std::env::var(name).ok().map(|number| number.parse::<u64>().unwrap());
    let first = setting("CUSP_FIRST_SEED").unwrap_or(0);
    let end = first + setting("CUSP_SEEDS").unwrap_or(by_default);
    let (mut checked, mut failed) = (Checked::default(), Vec::new());
    for start in (first..end).step_by(BATCH as usize) {
        let seeds = start..end.min(start + BATCH);
        let outcomes: Vec<_> = (seeds.clone().into_par_iter())
            .map(|seed| catch_unwind(|| simulate(seed)).map_err(|_| seed))
            .collect();
        for outcome in outcomes {
            outcome.map_or_else(|seed| failed.push(seed), |more| checked.add(more));
        }
        println!("{} seeds, {} failed: {checked:?}", seeds.end - first, failed.len());
    }
    assert!(failed.is_empty(), "these seeds failed: {failed:?}");
    let results = checked.whole + checked.with_blind_spot;
    assert!(checked.whole > results / 10 && checked.with_blind_spot > results / 20);
    checked
}

fn standing(seed: u64) -> Checked {
    let mut world = World::new(seed, Mode::Standing, 10);
    let mut checked = Checked::default();
    for _ in 0..world.rng.random_range(1..8) {
        let pause = world.pause();
        world.rig.wait(pause);
        world.disturb(0);
        checked.add(checks::every_standing_result(&world));
    }
    // Long enough for the epoch in which the last fault fell to have its results.
    world.rig.wait(world.epoch * 3 / 4);
    checked.add(checks::every_standing_result(&world));

    world.heal();
    world.rig.wait(world.epoch * 3);
    let healed = checks::result(&world, 0, &world.rig.standing("p0").unwrap().assessment);
    assert_eq!(healed.whole, 1, "seed {seed} did not heal");
    checks::no_honest_peer_is_accused(&world);
    checked
}

fn walk(seed: u64) -> Checked {
    let mode = if seed.is_multiple_of(2) { Mode::Blinded } else { Mode::Paper };
    let mut world = World::new(seed, mode, 6);
    let timeout = world.rng.random_range(secs(1)..secs(40));
    world.rig.begin_walk("p0", timeout);
    let mut concluded = None;
    for _ in 0..world.rng.random_range(1..8) {
        let pause = world.rng.random_range(Duration::ZERO..world.latency * 4);
        concluded = world.rig.conclusion(pause).or(concluded);
        // Host 0 is the source, whose result is wanted.
        world.disturb(1);
    }
    let left = (timeout + secs(3)).saturating_sub(world.rig.net.elapsed());
    let result = concluded.or_else(|| world.rig.conclusion(left));
    let result = result.unwrap_or_else(|| panic!("seed {seed} did not end"));
    let checked = checks::result(&world, 0, &result);

    world.heal();
    world.rig.wait(world.epoch * 3);
    let open = world.rig.total(|totals| totals.open_queries);
    assert_eq!(open, 0, "seed {seed} did not fall quiet");
    let healed = world.rig.assess("p0");
    assert_eq!(checks::result(&world, 0, &healed).whole, 1, "seed {seed} did not heal");
    checked
}
