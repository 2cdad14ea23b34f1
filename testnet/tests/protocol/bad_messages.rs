//! Bad requests get a refusal, bad answers become blind spots, and the party carries on.

use cusp_protocol::limits::MAX_REQUEST_BYTES;
use cusp_protocol::wire::{
    End, Part, Path, Query, Refusal, Request, Response, Status, Token, Wait,
};
use cusp_protocol::{Mode, Output, Reason, ReplyId};

use crate::rig::{Rig, spots};

/// A diamond, and beside it the party that misbehaves.
const WITH_LIAR: &str = "S>A S>B A>X B>X S>Liar Liar>Y";

/// Hands one request straight to a party that can answer it without asking anyone.
pub fn exchange(rig: &mut Rig, from: &str, to: &str, bytes: Vec<u8>) -> Response {
    let from = rig.net.keys()[rig.host(from)].clone();
    let reply = rig.net.with(rig.host(to), |party, now| {
        party.handle_request(now, &from, ReplyId(0), &bytes);
        loop {
            match party.poll().expect("a reply") {
                Output::Work(job) => party.handle_work(now, job.run()),
                Output::Reply { bytes, .. } => return bytes,
                _ => {}
            }
        }
    });
    Response::decode(&reply.unwrap()).unwrap()
}

fn refusal(response: Response) -> Option<Refusal> {
    match response {
        Response::Refused(refusal) => Some(refusal),
        Response::Walks(statuses) => match statuses[0] {
            Status::Refused(refusal) => Some(refusal),
            _ => None,
        },
        _ => None,
    }
}

#[test]
fn each_bad_request_gets_the_refusal_that_names_it() {
    let mut rig = Rig::new("S>X S>O O>X/other X>Y", Mode::Blinded);
    let seen = rig.record_queries();
    rig.start().assess("S");
    let good = seen.take().remove(0).1;
    let good = Query { service: "default".into(), ..good };
    let ask = |query: Query| Request::Ask { epoch_ms: 600_000, queries: vec![query] }.encode();
    let pull = Request::Pull {
        epoch_ms: 600_000,
        epoch: good.epoch,
        service: "default".into(),
        layer: 0,
        offset: 0,
    };
    let wait = vec![Wait { ticket: Token([1; 16]), offset: 0, finish: false }];
    // The salt's length, 32, follows its key and one byte of type.
    let short_salt = |query: Query| {
        let mut bytes = ask(query);
        let at = bytes.windows(4).position(|key| key == b"salt").unwrap() + 5;
        bytes.splice(at..at + 2, [31]);
        bytes
    };
    let cases = [
        (short_salt(good.clone()), Refusal::Malformed),
        (short_salt(Query { service: "other".into(), ..good.clone() }), Refusal::NotAllowed),
        (b"\xff\x00garbage".to_vec(), Refusal::Malformed),
        (vec![0x81; 100_000], Refusal::Malformed),
        (vec![0; MAX_REQUEST_BYTES + 1], Refusal::Oversized),
        (
            Request::Ask { epoch_ms: 600_000, queries: vec![good.clone(); 33] }.encode(),
            Refusal::Oversized,
        ),
        (
            Request::Ask { epoch_ms: 60_000, queries: vec![good.clone()] }.encode(),
            Refusal::EpochMs(600_000),
        ),
        (ask(Query { epoch: good.epoch + 2, ..good.clone() }), Refusal::Epoch(good.epoch)),
        (ask(Query { epoch: good.epoch - 2, ..good.clone() }), Refusal::Epoch(good.epoch)),
        (ask(Query { salt: [0; 32], ..good.clone() }), Refusal::Malformed),
        (ask(Query { salt: [0xff; 32], ..good.clone() }), Refusal::Malformed),
        (ask(Query { path: Path::Trail(vec![0xff; 512]), ..good.clone() }), Refusal::Malformed),
        (ask(Query { path: Path::Trail(vec![0; 32]), ..good.clone() }), Refusal::Malformed),
        (ask(Query { path: Path::Filter(vec![]), ..good.clone() }), Refusal::Mode),
        (pull.encode(), Refusal::Mode),
        // Another customer's service and one that does not exist look the same.
        (ask(Query { service: "other".into(), ..good.clone() }), Refusal::NotAllowed),
        (ask(Query { service: "none".into(), ..good.clone() }), Refusal::NotAllowed),
        (Request::Collect { wait, cancel: vec![] }.encode(), Refusal::Ticket),
    ];
    for (index, (bytes, expected)) in cases.into_iter().enumerate() {
        assert_eq!(refusal(exchange(&mut rig, "S", "X", bytes)), Some(expected), "case {index}");
    }
    assert_eq!(refusal(exchange(&mut rig, "Y", "X", ask(good))), Some(Refusal::NotAllowed));
    assert!(rig.assess("S").exact);
}

/// The liar's branch becomes one blind spot, and the diamond is still found.
fn costs_only_its_branch(
    mode: Mode,
    reason: Reason,
    forge: impl FnMut(Response) -> Vec<u8> + 'static,
) {
    let mut rig = Rig::new(WITH_LIAR, mode);
    rig.config("S").limits.max_entries = 500;
    let result = rig.forge("Liar", forge).start().assess("S");
    assert_eq!((result.focal_points, spots(&result)), (1, vec![(reason, 1)]), "{mode}");
}

fn page(entries: Vec<u8>, more: Option<Token>) -> Vec<u8> {
    Response::Walks(vec![Status::Page { entries, more }]).encode()
}

/// Changes the packed entries of every page of a walk.
fn spoil(change: fn(&mut Vec<u8>)) -> impl FnMut(Response) -> Vec<u8> {
    move |mut response| {
        if let Response::Walks(statuses) = &mut response
            && let [Status::Page { entries, .. }] = &mut statuses[..]
        {
            change(entries);
        }
        response.encode()
    }
}

#[test]
fn garbage_is_an_invalid_blind_spot() {
    for mode in Mode::ALL {
        costs_only_its_branch(mode, Reason::Invalid, |_| b"garbage".to_vec());
        costs_only_its_branch(mode, Reason::Invalid, |_| vec![0; 2 << 20]);
        costs_only_its_branch(mode, Reason::Invalid, |_| Response::Walks(vec![]).encode());
    }
}

#[test]
fn a_spoilt_walk_answer_is_an_invalid_blind_spot() {
    let changes: [fn(&mut Vec<u8>); 6] = [
        |entries| entries[..32].fill(0),
        |entries| entries[65..97].fill(0xff),
        |entries| entries[33..65].fill(0xff),
        |entries| entries.rotate_left(65),
        |entries| entries.truncate(64),
        Vec::clear,
    ];
    for change in changes {
        costs_only_its_branch(Mode::Blinded, Reason::Invalid, spoil(change));
    }
}

#[test]
fn an_invalid_tag_cannot_make_a_focal_point() {
    let mut rig = Rig::new("R>S S>A S>Liar A>X Liar>X", Mode::Blinded);
    let bad_tags = spoil(|entries| entries.chunks_mut(65).for_each(|entry| entry[33..].fill(0xff)));
    let result = rig.forge("Liar", bad_tags).start().assess("R");
    assert_eq!((result.focal_points, spots(&result)), (0, vec![(Reason::Invalid, 1)]));
}

#[test]
fn an_empty_final_layer_is_not_taken_for_a_leaf() {
    let parts = vec![Part { marks: vec![], entries: vec![], end: End::Final }];
    let empty = Response::Layers { instance: Token([1; 16]), parts }.encode();
    costs_only_its_branch(Mode::Standing, Reason::Invalid, move |_| empty.clone());
}

#[test]
fn endless_pages_end_at_the_size_cap() {
    costs_only_its_branch(Mode::Blinded, Reason::Limit, |_| {
        page(vec![1; 65], Some(Token([1; 16])))
    });
    let mut mark = 0u128;
    costs_only_its_branch(Mode::Standing, Reason::Limit, move |_| {
        mark += 1;
        let parts =
            vec![Part { marks: mark.to_be_bytes().to_vec(), entries: vec![], end: End::Page }];
        Response::Layers { instance: Token([1; 16]), parts }.encode()
    });
}

#[test]
fn endless_pending_ends_at_the_deadline() {
    costs_only_its_branch(Mode::Blinded, Reason::Limit, |_| {
        Response::Walks(vec![Status::Pending(Token([1; 16]))]).encode()
    });
    costs_only_its_branch(Mode::Standing, Reason::Limit, |_| {
        Response::Layers { instance: Token([1; 16]), parts: vec![] }.encode()
    });
}
