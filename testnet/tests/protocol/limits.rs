//! Deadlines, cancellation, quotas, paging and depth.

use cusp_protocol::{Mode, Reason, Verdict};

use crate::rig::{AT_ONCE, DIAMOND, Rig, secs, spots};

fn chain(length: usize) -> String {
    (0..length).map(|at| format!("p{at}>p{} ", at + 1)).collect()
}

/// Every party uses every other, so the paths are beyond counting.
fn tangle(parties: usize) -> String {
    let pairs = (0..parties).flat_map(|a| (0..parties).map(move |b| (a, b)));
    pairs.filter(|(a, b)| a != b).map(|(a, b)| format!("p{a}>p{b} ")).collect()
}

fn freeze(rig: &mut Rig, name: &str) {
    let frozen = rig.host(name);
    rig.tap(
        move |message| {
            if message.to == frozen || message.from == frozen { vec![] } else { vec![AT_ONCE] }
        },
    );
}

#[test]
fn a_silent_peer_deep_down_costs_only_its_own_branch() {
    for mode in Mode::ALL {
        let mut rig = Rig::new("R>Q Q>S S>A S>B A>X B>X X>Y Y>Frozen", mode);
        freeze(&mut rig, "Frozen");
        let result = rig.start().assess("R");
        assert_eq!((result.parties, spots(&result)), (6, vec![(Reason::Unreachable, 1)]), "{mode}");
    }
}

#[test]
fn finish_now_returns_what_there_is() {
    let mut rig = Rig::new("R>S S>A S>B A>X B>X X>Frozen", Mode::Blinded);
    freeze(&mut rig, "Frozen");
    rig.start().begin_walk("R", secs(1));
    let result = rig.conclusion(secs(3)).unwrap();
    assert_eq!((result.focal_points, spots(&result)), (1, vec![(Reason::Unreachable, 1)]));
}

#[test]
fn a_slow_answer_outlives_many_leases() {
    let mut rig = Rig::new(DIAMOND, Mode::Blinded);
    rig.config("X").answer_delay = secs(25);
    assert!(rig.start().assess("S").exact);
    assert_eq!(rig.net.elapsed(), secs(25));
}

#[test]
fn the_peers_fall_quiet_when_the_source_cancels_or_dies() {
    for (dies, within) in [(false, 0), (true, 10)] {
        let mut rig = Rig::new(&chain(12), Mode::Blinded);
        rig.config("p12").answer_delay = secs(500);
        let run = rig.start().begin_walk("p0", secs(500));
        rig.wait(secs(21));
        assert_eq!(rig.total(|totals| totals.open_queries), 13);
        if dies {
            rig.net.stop(0);
        } else {
            rig.net.with(0, |party, now| party.cancel(now, run));
        }
        rig.wait(secs(within));
        assert_eq!(rig.total(|totals| totals.open_queries), 0);
        let sent = rig.total(|totals| totals.requests_sent);
        assert!(rig.conclusion(secs(600)).is_none());
        assert_eq!(rig.total(|totals| totals.requests_sent), sent);
    }
}

#[test]
fn a_walk_with_too_many_paths_ends_at_the_quotas() {
    let mut rig = Rig::new(&tangle(9), Mode::Blinded);
    rig.configs.iter_mut().for_each(|config| config.limits.query_burst = 10);
    let result = rig.start().assess("p0");
    assert!(result.blind_spots.contains_key(&Reason::Limit) && !result.exact);
    assert_eq!(rig.total(|totals| totals.open_queries), 0);
}

#[test]
fn the_trail_sees_a_loop_of_16_and_a_quota_ends_one_of_17() {
    for (length, limits) in [(16, vec![]), (17, vec![(Reason::Limit, 1)])] {
        let mut rig = Rig::new(&format!("{} p{}>p0", chain(length - 1), length - 1), Mode::Blinded);
        rig.configs.iter_mut().for_each(|config| config.limits.open_per_customer = 3);
        let result = rig.start().assess("p0");
        assert_eq!((result.parties, result.looped, spots(&result)), (length as u64, true, limits));
    }
}

#[test]
fn a_customer_over_its_quota_does_not_hinder_others() {
    let mut rig = Rig::new(DIAMOND, Mode::Blinded);
    rig.config("X").limits.query_burst = 2;
    rig.start();
    let verdicts = ["A", "A", "A", "B"].map(|name| rig.assess(name).verdict);
    assert_eq!(verdicts, [Verdict::Clear, Verdict::Clear, Verdict::Unknown, Verdict::Clear]);
    rig.wait(secs(1));
    assert_eq!(rig.assess("A").verdict, Verdict::Clear);
}

#[test]
fn layers_reach_the_depth_limit_and_say_so_beyond_it() {
    let flat = Rig::new(&chain(70), Mode::Standing).start().assess("p0");
    assert_eq!((flat.verdict, flat.parties), (Verdict::Clear, 70), "one layer has no depth");

    let mut rig = Rig::new(&chain(70), Mode::Standing).unheld();
    let deep = rig.start().assess("p0");
    assert_eq!((deep.verdict, spots(&deep)), (Verdict::Unknown, vec![(Reason::Limit, 1)]));
    let within = rig.standing("p5").unwrap().assessment;
    assert_eq!((within.verdict, within.parties), (Verdict::Clear, 65));
}

#[test]
fn large_answers_come_in_pages() {
    for (mode, leaves) in [(Mode::Blinded, 8_300), (Mode::Standing, 17_000)] {
        let edges: String = (0..leaves).map(|leaf| format!("A>l{leaf}:opaque ")).collect();
        let result = Rig::new(&format!("S>A {edges}"), mode).start().assess("S");
        assert_eq!(spots(&result), [(Reason::Opaque, leaves)]);
    }
}

#[test]
fn an_answer_above_the_size_cap_is_cut_with_a_blind_spot() {
    for mode in Mode::ALL {
        let edges: String = (0..30).map(|leaf| format!("A>l{leaf} ")).collect();
        let mut rig = Rig::new(&format!("S>A {edges}"), mode);
        rig.configs.iter_mut().for_each(|config| config.limits.max_entries = 20);
        let result = rig.start().assess("S");
        assert_eq!(
            (result.verdict, spots(&result)),
            (Verdict::Unknown, vec![(Reason::Limit, 1)]),
            "{mode}"
        );
    }
}

#[test]
fn a_cancellation_catches_up_with_a_walk_on_a_loop_that_the_trail_cannot_see() {
    let mut rig = Rig::new(&format!("S>p0 {} p19>p0", chain(19)), Mode::Blinded);
    let run = rig.tap(|_| vec![secs(1) / 20]).start().begin_walk("S", secs(500));
    rig.wait(secs(10));
    assert!(rig.total(|totals| totals.open_queries) > 40);
    rig.net.with(0, |party, now| party.cancel(now, run));
    rig.wait(secs(10));
    assert_eq!(rig.total(|totals| totals.open_queries), 0);
}
