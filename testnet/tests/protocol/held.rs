//! Held layers: what a customer is served, when, and what happens when patience runs out.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;
use std::time::Duration;

use cusp_protocol::wire::{End, Part, Request, Response};
use cusp_protocol::{Failure, Mode, Reason, Verdict};
use rand::SeedableRng;
use rand::rngs::StdRng;

use crate::bad_messages::exchange;
use crate::oracle::{random_graph, truth};
use crate::rig::{AT_ONCE, Rig, secs, spots};

const ENTRY_BYTES: usize = 33;
/// Both have six parties below X, one of them a focal point.
const WIDE: &str = "R>X X>A X>B X>C X>D X>E A>F B>F";
const DEEP: &str = "R>X X>A A>B B>C B>D C>E D>E E>F";

/// What `supplier` serves to `customer` in this epoch, from item `offset` of `layer` on.
fn pull(rig: &mut Rig, customer: &str, supplier: &str, layer: u32, offset: u32) -> Vec<Part> {
    let vertex = &rig.graph.vertices()[rig.graph.find(supplier).unwrap()];
    let (party, service) = (rig.graph.parties()[vertex.party()].name(), vertex.service().into());
    let (party, epoch) = (party.to_owned(), rig.standing(supplier).unwrap().epoch);
    let request = Request::Pull { epoch_ms: 600_000, epoch, service, layer, offset };
    match exchange(rig, customer, &party, request.encode()) {
        Response::Layers { parts, .. } => parts,
        other => panic!("{other:?}"),
    }
}

/// All that can be told from layers without knowing a pseudonym: for each, the number of marks, the
/// sorted kinds of its entries, and how it ends.
fn form(parts: &[Part]) -> Vec<(usize, Vec<u8>, End)> {
    let layer = |part: &Part| {
        let mut kinds: Vec<_> = part.entries.chunks(ENTRY_BYTES).map(|entry| entry[16]).collect();
        kinds.sort_unstable();
        (part.marks.len() / 16, kinds, part.end)
    };
    parts.iter().map(layer).collect()
}

fn form_of_x(edges: &str, patience_percent: u8) -> Vec<(usize, Vec<u8>, End)> {
    let mut rig = Rig::new(edges, Mode::Standing);
    rig.configs.iter_mut().for_each(|config| config.limits.patience_percent = patience_percent);
    rig.tap(|_| vec![Duration::from_millis(20)]).start().assess("R");
    form(&pull(&mut rig, "R", "X", 0, 0))
}

#[test]
fn two_shapes_with_the_same_totals_give_answers_of_the_same_form() {
    let one_final_layer = [(1, vec![0, 0, 0, 0, 0, 0, 1], End::Final)];
    assert_eq!(form_of_x(WIDE, 100), one_final_layer);
    assert_eq!(form_of_x(DEEP, 100), one_final_layer);

    // Without holding, layer 1 counts the direct sub-processors.
    assert_eq!([WIDE, DEEP].map(|edges| form_of_x(edges, 0)[1].0), [5, 1]);
}

#[test]
fn off_a_loop_every_service_answers_flat_from_its_second_epoch() {
    let (mut above_a_loop, mut on_a_loop) = (0, 0);
    for seed in 0..100 {
        let graph = random_graph(&mut StdRng::seed_from_u64(seed), 12, |_| "peer");
        let mut rig = Rig::seeded(graph.clone(), Mode::Standing, seed);
        rig.tap(|_| vec![Duration::from_millis(20)]).start().wait(secs(700));
        for edge in graph.edges() {
            let customer = graph.parties()[graph.vertices()[edge.customer()].party()].name();
            let supplier = graph.vertices()[edge.supplier()].name();
            let layers = pull(&mut rig, customer, supplier, 0, 0).len();
            let below = truth(&graph, edge.supplier(), &BTreeSet::new(), Mode::Standing);
            assert_eq!(rig.hindsight(supplier).unwrap().looped, below.looped, "seed {seed}");
            if below.looped {
                on_a_loop += u32::from(layers > 1);
                continue;
            }
            assert_eq!(layers, 1, "seed {seed}, {supplier}");
            let is_looped = |next: &cusp_dpia::graph::Edge| {
                rig.hindsight(graph.vertices()[next.supplier()].name()).unwrap().looped
            };
            above_a_loop += u32::from(graph.edges_from(edge.supplier()).iter().any(is_looped));
        }
    }
    assert!(above_a_loop > 10 && on_a_loop > 10, "{above_a_loop} {on_a_loop}");
}

/// Has `stalled` answer every pull from `layer` on with "pending", and lets other messages pass.
fn stall_from(rig: &mut Rig, stalled: &str, layer: u32) {
    let stalled = rig.host(stalled);
    let mut asked = 0;
    rig.tap(move |message| {
        if let Ok(Request::Pull { layer, .. }) = Request::decode(message.bytes) {
            asked = if message.to == stalled { layer } else { asked };
        } else if let Ok(Response::Layers { instance, mut parts }) = Response::decode(message.bytes)
            && message.from == stalled
        {
            parts.truncate(layer.saturating_sub(asked) as usize);
            *message.bytes = Response::Layers { instance, parts }.encode();
        }
        vec![AT_ONCE]
    });
}

/// How long X, whose only child never answers, holds layer 0 from now on.
fn held_for(rig: &mut Rig) -> Duration {
    let (x, stalled) = (rig.host("X"), rig.host("Stalled"));
    let served = Rc::new(RefCell::new(false));
    let record = Rc::clone(&served);
    rig.tap(move |message| {
        if let Ok(Response::Layers { instance, parts }) = Response::decode(message.bytes) {
            *record.borrow_mut() |= message.from == x && !parts.is_empty();
            if message.from == stalled {
                *message.bytes = Response::Layers { instance, parts: Vec::new() }.encode();
            }
        }
        vec![AT_ONCE]
    });
    let began = rig.net.elapsed();
    while !*served.borrow() {
        assert!(rig.net.step(began + secs(60)));
    }
    rig.net.elapsed() - began
}

#[test]
fn patience_is_short_at_first_then_long_and_the_same_in_every_epoch_and_after_a_restart() {
    let mut long_ones = BTreeSet::new();
    for seed in 0..10 {
        let mut rig = Rig::seeded(crate::rig::graph("R>X X>Stalled"), Mode::Standing, seed);
        let first = held_for(rig.start());
        assert!((secs(1)..=secs(4)).contains(&first), "{first:?}");

        let later = [(); 2].map(|()| {
            rig.wait(rig.until_next_epoch(0));
            held_for(&mut rig)
        });
        assert!((secs(7)..=secs(9)).contains(&later[0]) && later[0] == later[1], "{later:?}");
        rig.wait(secs(60));
        assert_eq!(held_for(rig.start()), later[0]);
        long_ones.insert(later[0]);
    }
    assert_eq!(long_ones.len(), 10, "each secret gives its own patience");
}

#[test]
fn patience_shrinks_with_short_epochs() {
    let [full, eighth] = [48, 6].map(|epoch| {
        let mut rig = Rig::new("R>X X>Stalled", Mode::Standing);
        rig.configs.iter_mut().for_each(|config| config.epoch = secs(epoch));
        held_for(rig.start())
    });
    assert_eq!(full / 8, eighth);
}

#[test]
fn a_silent_child_does_not_make_its_customer_answer_in_layers() {
    let mut rig = Rig::new("R>X X>A A>B X>Frozen", Mode::Standing);
    let frozen = rig.host("Frozen");
    rig.tap(move |message| if message.to == frozen { vec![] } else { vec![AT_ONCE] });
    rig.start().wait(secs(700));
    assert_eq!(form(&pull(&mut rig, "R", "X", 0, 0)), [(1, vec![0, 0, 0, 3], End::Final)]);
}

#[test]
fn filler_layers_keep_a_stalled_child_from_costing_its_siblings() {
    // Only X holds. Its layer 0 takes four layers of Stalled, so its layer 1 waits for one that is due
    // after 24 s, while R gives X only 15 s. The chain below A is as slow, but gets through.
    let edges = "T>R R>X X>Stalled Stalled>s1 s1>s2 s2>s3 s3>s4 s4>s5 X>A A>B B>X B>C";
    let mut rig = Rig::new(edges, Mode::Standing).unheld();
    rig.config("X").limits.patience_percent = 100;
    stall_from(&mut rig, "Stalled", 4);
    let result = rig.start().assess("T");
    assert_eq!((result.parties, spots(&result)), (9, vec![(Reason::Limit, 1)]));
    assert_eq!(rig.standing("R").unwrap().assessment.branches[0].failure, None);

    let layers = form(&pull(&mut rig, "R", "X", 0, 0));
    assert_eq!(layers[1..5], vec![(1, vec![], End::Layer); 4]);
}

#[test]
fn layer_0_has_an_entry_of_kind_0_even_where_every_party_is_focal() {
    // A is used by X and B, B by X and A, and X by A and by the customer R.
    let mut rig = Rig::new("R>X/a X/a>A X/a>B A>B/b B>A/b A>X/b", Mode::Standing);
    let result = rig.start().assess("R");
    assert_eq!((result.parties, result.focal_points, result.exact), (3, 3, true));
    let layers = form(&pull(&mut rig, "R", "X/a", 0, 0));
    assert_eq!(layers, [(1, vec![0, 1, 1], End::Layer), (0, vec![0], End::Final)]);
}

#[test]
fn a_pull_past_the_end_gets_an_empty_part_that_ends_as_the_layers_do() {
    let mut rig = Rig::new(WIDE, Mode::Standing);
    rig.start().assess("R");
    for (layer, offset) in [(0, 8), (0, u32::MAX), (1, 0), (65, 3), (u32::MAX, u32::MAX)] {
        assert_eq!(form(&pull(&mut rig, "R", "X", layer, offset)), [(0, vec![], End::Final)]);
    }
}

#[test]
fn an_early_mark_is_caught_and_hides_nothing_from_then_on() {
    // Nobody below S holds, as on a loop, and Z is the focal point, at the far end. The liar is a customer
    // of all on the way there, so it can send their marks at once. It keeps their entries to itself.
    let edges = "R>S S>Liar S>A A>B B>C C>D D>E D>F E>Z F>Z \
                 Liar>A Liar>B Liar>C Liar>D Liar>E Liar>F Liar>Z";
    let mut rig = Rig::new(edges, Mode::Standing).unheld();
    let liar = rig.host("Liar");
    let mut asked = 0;
    rig.tap(move |message| {
        if let Ok(Request::Pull { layer, .. }) = Request::decode(message.bytes) {
            asked = if message.to == liar { layer } else { asked };
        } else if let Ok(Response::Layers { instance, mut parts }) = Response::decode(message.bytes)
            && message.from == liar
        {
            parts.iter_mut().skip(usize::from(asked == 0)).for_each(|part| part.entries.clear());
            *message.bytes = Response::Layers { instance, parts }.encode();
        }
        vec![AT_ONCE]
    });
    assert_eq!(rig.start().assess("R").verdict, Verdict::Clear, "the lie works once");
    assert_eq!(rig.standing("S").unwrap().assessment.verdict, Verdict::Found);
    let caught = rig.hindsight("S").unwrap().early_mark_at.unwrap();

    rig.wait(secs(600));
    assert_eq!(rig.standing("R").unwrap().assessment.focal_points, 1);
    assert!(rig.hindsight("S").unwrap().early_mark_at.unwrap() > caught, "it is seen again");

    assert_eq!(rig.start().assess("R").focal_points, 1, "a restart does not forgive it");
}

#[test]
fn a_doubt_about_a_child_reaches_customers_that_have_not_been_served_yet() {
    let doubt = |rig: &mut Rig| {
        let a = rig.net.keys()[rig.host("A")].clone();
        let why = Failure::new(Reason::Unreachable, "it has a twin");
        rig.net.with(rig.host("X"), |party, now| party.doubt(now, &a, &why));
    };

    // X has A's answer, and holds its own for the slow B.
    let mut rig = Rig::new("R>X X>A X>B", Mode::Standing);
    let slow = rig.host("B");
    rig.tap(move |message| vec![if message.to == slow { secs(1) / 2 } else { AT_ONCE }]);
    rig.start().wait(secs(1) / 4);
    doubt(&mut rig);
    let result = rig.assess("R");
    assert_eq!((result.parties, spots(&result)), (3, vec![(Reason::Unreachable, 1)]));

    // X has finished, but nobody has pulled. It asks A again, which its driver now refuses to reach.
    let mut rig = Rig::new("R>X X>A", Mode::Standing);
    ["A", "X"].into_iter().for_each(|name| rig.restart(rig.host(name)));
    rig.wait(secs(5));
    doubt(&mut rig);
    rig.stop(rig.host("A"));
    rig.restart(rig.host("R"));
    assert_eq!(spots(&rig.assess("R")), [(Reason::Unreachable, 1)]);
}
