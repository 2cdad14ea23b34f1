//! Six real homes and their peers, through a seeded mix of all that can happen to a network.
//!
//! No result may be `clear` while a focal point exists throughout, or `found` while none ever does.
//! Once things settle, the status, the register and the annex must agree with the plain graph.
//!
//! `CUSP_SEEDS=10..30` runs other seeds than the usual two. A seed fixes the events but not their
//! timing, so a failure may take a few runs to repeat.

mod graph;
mod judge;
#[path = "../support/mod.rs"]
mod support;
mod world;

use std::io::Read;
use std::ops::Range;
use std::process::Stdio;
use std::time::Duration;

use jiff::Timestamp;
use rand::rngs::StdRng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};

use graph::TOP;
use support::Process;
use world::{DIALS_OUT, EPOCH_SECONDS, NAMES, World};

/// One focal point, so that losing sight of it makes the verdict `clear`.
const START: [(usize, usize); 5] = [(TOP, DIALS_OUT), (TOP, 2), (DIALS_OUT, 3), (2, 4), (4, 3)];
const SEEDS_AT_ONCE: usize = 2;

#[derive(Clone, Copy, Debug)]
enum Event {
    /// Any link comes or goes.
    Edit,
    /// A link goes, the top assesses, and the link comes back.
    Flicker,
    Restart,
    /// A peer stays off until the next outage, or until things settle.
    Outage,
    NewSecret,
    NewIdentityKey,
    NewPublicId,
    NewPublicIdWhileStopped,
    /// A back-up is started beside the party that it was taken of.
    Twin,
    NextEpoch,
}

/// Each seed has all of these, in an order of its own, and things settle halfway and at the end.
const EVENTS: [Event; 12] = {
    use Event::*;
    [
        Edit,
        Edit,
        Flicker,
        Restart,
        Outage,
        NewSecret,
        NewIdentityKey,
        NewPublicId,
        NewPublicIdWhileStopped,
        Twin,
        NextEpoch,
        NextEpoch,
    ]
};

#[test]
fn no_mix_of_events_gives_a_false_verdict_or_leaves_a_wrong_record() {
    for batch in seeds().collect::<Vec<_>>().chunks(SEEDS_AT_ONCE) {
        std::thread::scope(|scope| {
            for &seed in batch {
                let thread = std::thread::Builder::new().name(format!("seed {seed}"));
                thread.spawn_scoped(scope, move || run(seed)).unwrap();
            }
        });
    }
}

fn seeds() -> Range<u64> {
    let Ok(text) = std::env::var("CUSP_SEEDS") else { return 0..2 };
    let range = text.split_once("..").and_then(|(a, b)| Some(a.parse().ok()?..b.parse().ok()?));
    range.filter(|range| !range.is_empty()).expect("CUSP_SEEDS should look like 10..30")
}

fn run(seed: u64) {
    let mut rng = StdRng::seed_from_u64(seed);
    let (mut world, mut events) = (World::new(&START), EVENTS);
    events.shuffle(&mut rng);
    judge::settles(&world);
    for half in events.chunks(events.len() / 2) {
        for &event in half {
            let party = pick_party(&world, &mut rng);
            eprintln!(
                "{} seed {seed}: {event:?} at {party} in {:?}",
                Timestamp::now(),
                world.graph
            );
            during_a_walk(&mut world, |world| happen(world, event, party, &mut rng));
            if rng.random() {
                restart_one_branch(&mut world, party, &mut rng);
            }
            assess(&world, if rng.random() { "blinded" } else { "standing" });
        }
        world.run_twin(false);
        world.leave_off(None);
        judge::settles(&world);
        judge::history_is_sound(&world);
    }
}

/// Mostly a focal point, since that is whom a wrong answer would count as two.
fn pick_party(world: &World, rng: &mut StdRng) -> usize {
    let focal = world.graph.focal_points().choose(rng).copied().filter(|_| rng.random_bool(0.8));
    focal.unwrap_or_else(|| rng.random_range(1..NAMES.len()))
}

/// The top's own peer is left alone here, as the walk would start one of its own in its place.
fn happen(world: &mut World, event: Event, party: usize, rng: &mut StdRng) {
    let anyone = rng.random_range(1..NAMES.len());
    match event {
        Event::Edit => {
            world.toggle((anyone + rng.random_range(1..NAMES.len())) % NAMES.len(), anyone)
        }
        Event::Flicker => {
            if let Some(&customer) = world.graph.customers(party).choose(rng) {
                world.toggle(customer, party);
                assess(world, "blinded");
                world.toggle(customer, party);
            }
        }
        Event::Restart => world.restart(anyone, |_| {}),
        Event::Outage => world.leave_off(Some(party)),
        Event::NewSecret => world.restart(party, |world| world.replace_key(party, "secret.key")),
        Event::NewIdentityKey => {
            world.restart(party, |world| world.replace_key(party, "identity.key"))
        }
        Event::NewPublicId => world.change_public_id(party),
        Event::NewPublicIdWhileStopped => {
            world.restart(party, |world| world.change_public_id(party))
        }
        Event::Twin => world.run_twin(true),
        Event::NextEpoch => {
            let length = EPOCH_SECONDS * 1000;
            let rest = length - Timestamp::now().as_millisecond() % length;
            std::thread::sleep(Duration::from_millis(rest as u64));
        }
    }
}

/// Has one way up from a party forget what it has pulled, so that answers from before and after an
/// event can meet at the top.
fn restart_one_branch(world: &mut World, above: usize, rng: &mut StdRng) {
    let (mut party, mut seen) = (above, vec![above]);
    while let Some(&customer) =
        world.graph.customers(party).choose(rng).filter(|c| !seen.contains(c))
    {
        world.restart(customer, |_| {});
        seen.push(customer);
        party = customer;
    }
}

fn during_a_walk(world: &mut World, action: impl FnOnce(&mut World)) {
    let began = Timestamp::now();
    let mut command = world.parties[TOP].command(&["assess", "--mode", "blinded", "--json"]);
    let mut walk = Process(command.stdout(Stdio::piped()).spawn().unwrap());
    action(world);
    let mut output = String::new();
    walk.0.stdout.take().unwrap().read_to_string(&mut output).unwrap();
    assert!(walk.0.wait().unwrap().success(), "the walk failed");
    judge::verdict_is_sound(
        world,
        &serde_json::from_str(&output).unwrap(),
        began,
        Timestamp::now(),
    );
}

fn assess(world: &World, mode: &str) {
    let began = Timestamp::now();
    let result = world.parties[TOP].assess(mode);
    judge::verdict_is_sound(world, &result, began, Timestamp::now());
}
