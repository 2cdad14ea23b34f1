//! The claims of `docs/privacy.md`, each beside a case in which the same test does find a leak.

use std::collections::BTreeSet;

use cusp_protocol::Mode;
use cusp_protocol::wire::{Path, Query, Request, Response, Status};

use crate::rig::{AT_ONCE, DIAMOND, Rig};

const TRIALS: usize = 100;

fn bytes(query: &Query) -> Vec<u8> {
    let (Path::Trail(path) | Path::Filter(path)) = &query.path;
    [&query.salt[..], path].concat()
}

/// How alike two queries are: the bits that both have set in the path, and far more for a shared point.
fn likeness(a: &Query, b: &Query) -> u32 {
    let (a, b) = (bytes(a), bytes(b));
    let points = |bytes: &[u8]| -> BTreeSet<Vec<u8>> {
        bytes
            .chunks(32)
            .filter(|point| point.iter().filter(|byte| **byte != 0).count() > 16)
            .map(Vec::from)
            .collect()
    };
    let bits: u32 = a.iter().zip(&b).skip(32).map(|(a, b)| (a & b).count_ones()).sum();
    bits + 1000 * points(&a).intersection(&points(&b)).count() as u32
}

/// X gets a query through A from one source, and two through B: one of the same run and one of another
/// source's. How often does likeness pick the right one?
fn linked(mode: Mode) -> usize {
    let mut rig = Rig::new("R>S R>T S>A S>B T>B A>X B>X", mode);
    let seen = rig.record_queries();
    let focal = rig.start().host("X");
    let mut at_focal = |source| {
        rig.assess(source);
        seen.take()
            .into_iter()
            .filter(|(to, _)| *to == focal)
            .map(|(_, query)| query)
            .collect::<Vec<_>>()
    };
    (0..TRIALS)
        .filter(|_| {
            let (same, other) = (at_focal("S"), at_focal("T"));
            likeness(&same[0], &same[1]) > likeness(&same[0], &other[0])
        })
        .count()
}

#[test]
fn a_focal_point_links_paper_queries_but_not_blinded_ones() {
    assert_eq!(linked(Mode::Paper), TRIALS);
    // Three standard deviations of a fair coin.
    let blinded = linked(Mode::Blinded);
    assert!((35..=65).contains(&blinded), "{blinded} of {TRIALS}");
}

/// Each query on a chain of 20, in order of depth.
fn down_a_chain(mode: Mode) -> Vec<Query> {
    let chain: Vec<_> = (0..20).map(|depth| format!("p{depth}>p{}", depth + 1)).collect();
    let mut rig = Rig::new(&chain.join(" "), mode);
    let seen = rig.record_queries();
    assert_eq!(rig.start().assess("p0").parties, 20);
    seen.take().into_iter().map(|(_, query)| query).collect()
}

#[test]
fn blinded_queries_have_one_size_and_share_no_point() {
    let queries = down_a_chain(Mode::Blinded);
    let size = |query: &Query| {
        Request::Ask { epoch_ms: 600_000, queries: vec![query.clone()] }.encode().len()
    };
    assert_eq!(queries.iter().map(size).collect::<BTreeSet<_>>().len(), 1);
    let all: Vec<u8> = queries.iter().flat_map(bytes).collect();
    assert_eq!(all.chunks(32).collect::<BTreeSet<_>>().len(), 20 * 17);
}

#[test]
fn the_paper_filter_gives_away_depth() {
    let weight =
        |query: &Query| bytes(query)[32..].iter().map(|byte| byte.count_ones()).sum::<u32>();
    assert!(down_a_chain(Mode::Paper).iter().map(weight).is_sorted_by(|a, b| a < b));
}

#[test]
fn a_standing_assessment_sends_no_request() {
    let mut rig = Rig::new(DIAMOND, Mode::Standing);
    rig.configs.iter_mut().for_each(|config| config.services[0].modes = Default::default());
    rig.start().assess("S");
    let before = rig.total(|totals| totals.requests_sent);
    assert_eq!(rig.assess("S").focal_points, 1);
    assert_eq!(rig.total(|totals| totals.requests_sent), before);

    rig.mode = Mode::Blinded;
    rig.assess("S");
    assert!(rig.total(|totals| totals.requests_sent) > before);
}

#[test]
fn no_name_goes_on_the_wire() {
    for mode in Mode::ALL {
        let mut rig = Rig::new(
            "Source>Alpha Alpha>Hidden/store Alpha>Secret:opaque Alpha>known.example:public",
            mode,
        );
        let wire = std::rc::Rc::new(std::cell::RefCell::new(Vec::new()));
        let (record, source) = (wire.clone(), rig.host("Source"));
        rig.tap(move |message| {
            record
                .borrow_mut()
                .push((message.from == source || message.to == source, message.bytes.clone()));
            vec![AT_ONCE]
        });
        rig.start().assess("Source");
        let carries = |at_source: bool, word: &str| {
            let has = |bytes: &[u8]| String::from_utf8_lossy(bytes).to_lowercase().contains(word);
            wire.borrow().iter().any(|(top, bytes)| *top == at_source && has(bytes))
        };
        for word in ["source", "alpha", "hidden", "secret", "known.example"] {
            assert!(!carries(true, word) && !carries(false, word), "{word} in {mode}");
        }
        assert!(
            carries(false, "store") && !carries(true, "store"),
            "a service's name stays on its own edge"
        );
    }
}

#[test]
fn a_replayed_salt_gives_other_pseudonyms_in_another_epoch() {
    let mut rig = Rig::new("S>X", Mode::Blinded);
    let seen = rig.record_queries();
    rig.start().assess("S");
    let query = seen.take().remove(0).1;
    let mut answer = |epoch| {
        let request =
            Request::Ask { epoch_ms: 600_000, queries: vec![Query { epoch, ..query.clone() }] };
        match crate::bad_messages::exchange(&mut rig, "S", "X", request.encode()) {
            Response::Walks(statuses) if matches!(statuses[0], Status::Page { .. }) => statuses,
            other => panic!("{other:?}"),
        }
    };
    assert_eq!(answer(query.epoch), answer(query.epoch));
    assert_ne!(answer(query.epoch), answer(query.epoch + 1));
}
