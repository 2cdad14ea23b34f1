//! A partner that breaks the protocol costs its own branch, and nothing else.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use cusp_protocol::limits::{MAX_REQUEST_BYTES, MAX_RESPONSE_BYTES};
use cusp_protocol::wire::{End, Part, Path, Query, Refusal, Request, Response, Status, Token};
use cusp_protocol::{DEFAULT_EPOCH, DEFAULT_SERVICE, Limits};
use rand::rngs::StdRng;
use rand::{Rng, RngExt, SeedableRng};
use serde_json::{Value, json};

use crate::mock::{Frame, Mock};
use crate::support::{Party, until_result};

/// Well above what the size caps allow, and far below what an endless sender would reach.
const MEMORY_MIB: u64 = 256;
const TICKET: Token = Token([7; 16]);
const WALK_ENTRY: usize = 65;
const PAGE: usize = 8192;

/// A shop with two honest suppliers that share a public one, and the mock as a third.
struct Shop {
    party: Party,
    _suppliers: [Party; 2],
}

impl Shop {
    fn using(mock: &Mock) -> Self {
        let party = |name| Party::with(name, &["--listen", "/ip4/127.0.0.1/tcp/0", "--epoch", "6"]);
        let mut shop = party("Shop");
        let suppliers = ["Billing", "Shipping"].map(|name| {
            let mut supplier = party(name);
            supplier.ok(&["add", "Cloud", "--public", "cloud.example"]);
            supplier.ok(&["confirm"]);
            shop.uses(&supplier);
            supplier.start();
            supplier
        });
        shop.ok(&["add", "Mock", &mock.address]);
        shop.ok(&["confirm"]);
        shop.start();
        Self { party: shop, _suppliers: suppliers }
    }

    /// Checks that in `mode` the mock is a blind spot for one of `reasons`, and the rest is whole.
    #[track_caller]
    fn expect(&self, mode: &str, reasons: &[&str], words: &str) {
        let assess = || self.party.json(&["assess", "--mode", mode, "--timeout", "8"]);
        let as_expected = |result: &Value| {
            let mock = result["branches"].as_array().unwrap().iter().find(|b| b["name"] == "Mock");
            let failure = &mock.unwrap()["failure"];
            assert!(failure.is_object() && result["exact"] == false, "{result}");
            result["findings"][0]["via"] == json!(["Billing", "Shipping"])
                && (result["parties"] == 3 && result["focal_points"] == 1)
                && reasons.iter().any(|reason| failure["reason"] == *reason)
                && failure["detail"].as_str().unwrap().contains(words)
        };
        // On a busy machine an honest supplier may miss a short epoch.
        until_result(&format!("the mock as a blind spot in {mode}"), "found", assess, as_expected);
        assert_unharmed(&self.party);
    }

    #[track_caller]
    fn expect_both(&self, reasons: &[&str], words: &str) {
        self.expect("blinded", reasons, words);
        self.expect("standing", reasons, words);
    }
}

#[track_caller]
fn assert_unharmed(party: &Party) {
    let status = std::fs::read_to_string(format!("/proc/{}/status", party.pid())).unwrap();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).expect("it has exited");
    let peak: u64 = peak.trim_end_matches("kB").trim().parse().unwrap();
    assert!(peak >> 10 < MEMORY_MIB, "the peer grew to {} MiB", peak >> 10);
    assert!(!party.log().contains("panic"), "{}", party.log());
}

/// Gives every query and ticket one status, and every pull the parts that `layers` makes.
fn supplier(
    mut status: impl FnMut() -> Status + Send + 'static,
    mut layers: impl FnMut(u32, u32) -> Vec<Part> + Send + 'static,
) -> Mock {
    Mock::answering(move |request| {
        let mut statuses = |count| Response::Walks((0..count).map(|_| status()).collect());
        Frame::from(match request {
            Request::Ask { queries, .. } => statuses(queries.len()),
            Request::Collect { wait, .. } => statuses(wait.len()),
            Request::Pull { layer, offset, .. } => {
                Response::Layers { instance: TICKET, parts: layers(layer, offset) }
            }
            Request::Hello { .. } => Response::Refused(Refusal::Malformed),
        })
    })
}

fn noise(rng: &mut StdRng, most: usize) -> Vec<u8> {
    let mut bytes = vec![0; rng.random_range(1..most)];
    rng.fill_bytes(&mut bytes);
    bytes
}

#[test]
fn garbage_is_an_invalid_blind_spot() {
    let mut rng = StdRng::seed_from_u64(1);
    let mock = Mock::answering(move |_| Frame::Bytes(noise(&mut rng, 4096)));
    Shop::using(&mock).expect_both(&["invalid"], "");
}

#[test]
fn invalid_points_are_an_invalid_blind_spot() {
    let point = Arc::new(AtomicUsize::new(0));
    let byte = Arc::clone(&point);
    let page = move || {
        let mut entries = vec![byte.load(Ordering::SeqCst) as u8; WALK_ENTRY];
        // The kind of an entry with a link tag.
        entries[32] = 0;
        Status::Page { entries, more: None }
    };
    let ragged = |_, _| vec![Part { marks: vec![1; 15], entries: vec![9; 40], end: End::Final }];
    let mock = supplier(page, ragged);
    let shop = Shop::using(&mock);
    // The identity, an encoding that is not canonical, and bytes that encode nothing.
    for byte in [0x00, 0xff, 0x01] {
        point.store(byte, Ordering::SeqCst);
        shop.expect("blinded", &["invalid"], "point");
    }
    shop.expect("standing", &["invalid"], "malformed");
}

#[test]
fn an_oversized_or_endless_frame_is_cut_off() {
    let mut endless = false;
    let mock = Mock::answering(move |_| {
        endless = !endless;
        if endless { Frame::Endless } else { Frame::Bytes(vec![0; MAX_RESPONSE_BYTES + 1]) }
    });
    let shop = Shop::using(&mock);
    shop.expect("blinded", &["invalid"], "larger than the limit");
    shop.expect_both(&["invalid"], "larger than the limit");
}

#[test]
fn endless_pages_end_at_the_size_cap() {
    let pages = Arc::new(AtomicUsize::new(0));
    let sent = Arc::clone(&pages);
    let page = move || {
        sent.fetch_add(1, Ordering::SeqCst);
        Status::Page { entries: vec![1; PAGE * WALK_ENTRY], more: Some(TICKET) }
    };
    let marks = |_, offset| {
        let marks = (0..PAGE as u128).flat_map(|n| (u128::from(offset) + n).to_be_bytes());
        vec![Part { marks: marks.collect(), entries: Vec::new(), end: End::Page }]
    };
    let mock = supplier(page, marks);
    let shop = Shop::using(&mock);
    let cap = Limits::default().max_entries as usize / 5;
    shop.party.edit(|settings| settings.limits.max_entries = cap as u32);

    shop.party.json(&["assess", "--mode", "blinded", "--timeout", "60"]);
    assert!((cap / PAGE..=cap / PAGE + 4).contains(&pages.load(Ordering::SeqCst)), "{pages:?}");
    shop.expect_both(&["limit"], "size cap");
}

#[test]
fn endless_pending_ends_at_the_deadline_and_is_not_spun_on() {
    let polls = Arc::new(AtomicUsize::new(0));
    let polled = Arc::clone(&polls);
    let pending = move || {
        polled.fetch_add(1, Ordering::SeqCst);
        Status::Pending(TICKET)
    };
    let mock = supplier(pending, |_, _| Vec::new());
    let shop = Shop::using(&mock);
    let began = std::time::Instant::now();
    shop.expect("blinded", &["limit"], "");
    let rate = polls.load(Ordering::SeqCst) as f64 / began.elapsed().as_secs_f64();
    assert!(rate < 20.0, "{rate} polls a second");
    shop.expect("standing", &["limit"], "pending");
}

#[test]
fn a_request_that_is_never_answered_is_silence() {
    let mock = Mock::answering(|_| Frame::Silent);
    let shop = Shop::using(&mock);
    shop.expect("blinded", &["unreachable"], "no answer");
    shop.expect("standing", &["unreachable"], "");
}

#[test]
fn another_protocol_version_is_named() {
    let mock = Mock::speaking("/cusp/2", |_| Frame::Silent);
    Shop::using(&mock).expect("blinded", &["refused"], "another protocol version");
}

/// The salt and the Bloom filter of a true `paper` query, taken from one that `party` sends.
fn true_query(party: &Party) -> ([u8; 32], Vec<u8>) {
    let (tell, told) = std::sync::mpsc::channel();
    let spy = Mock::answering(move |request| {
        if let Request::Ask { mut queries, .. } = request {
            tell.send(queries.remove(0)).unwrap();
        }
        Response::Refused(Refusal::Mode).into()
    });
    party.ok(&["add", "Spy", &spy.address]);
    party.assess("paper");
    party.ok(&["remove", "Spy"]);
    match told.recv().unwrap() {
        Query { salt, path: Path::Filter(filter), .. } => (salt, filter),
        other => panic!("{other:?}"),
    }
}

fn ask(salt: [u8; 32], path: Path) -> Frame {
    let epoch_ms = DEFAULT_EPOCH.as_millis() as u64;
    let epoch = std::time::UNIX_EPOCH.elapsed().unwrap().as_millis() as u64 / epoch_ms;
    let query = Query { epoch, service: DEFAULT_SERVICE.into(), salt, path };
    Request::Ask { epoch_ms, queries: vec![query] }.into()
}

/// Sends `frame` until it has an outcome: why it was refused, or none if it was answered.
fn refusal(mock: &Mock, address: &str, mut frame: Frame) -> Option<Refusal> {
    loop {
        let bytes = mock.ask(address, [frame]).remove(0).expect("every request gets a response");
        match Response::decode(&bytes).unwrap() {
            Response::Refused(refusal) => return Some(refusal),
            Response::Walks(statuses) => match statuses[0] {
                Status::Refused(refusal) => return Some(refusal),
                Status::Page { .. } => return None,
                Status::Pending(ticket) => {
                    let wait = vec![cusp_protocol::wire::Wait { ticket, offset: 0, finish: false }];
                    frame = Request::Collect { wait, cancel: Vec::new() }.into();
                }
            },
            other => panic!("{other:?}"),
        }
    }
}

#[test]
fn a_hostile_customer_is_refused_and_an_honest_one_is_served() {
    let (honest, mut billing, mut cloud) =
        (Party::new("Honest"), Party::new("Billing"), Party::new("Cloud"));
    let (salt, filter) = true_query(&honest);
    let mock = Mock::answering(|_| Frame::Silent);
    honest.uses(&billing);
    billing.uses(&cloud);
    billing.ok(&["allow", "Mock", &mock.id.to_string()]);
    billing.edit(|settings| {
        settings.services.get_mut(DEFAULT_SERVICE).unwrap().modes = cusp_protocol::Mode::ALL.into();
    });
    for party in [&honest, &billing, &cloud] {
        party.ok(&["confirm"]);
    }
    billing.start();
    cloud.start();
    let address = format!("{}/p2p/{}", billing.address(), billing.id());
    let outcome = |frame| refusal(&mock, &address, frame);
    assert_eq!(outcome(ask(salt, Path::Filter(filter.clone()))), None, "the true query is sound");

    // The library's header: a version byte, the bitmap's length, the number of hashes, the seed.
    let (mut slow, mut empty) = (filter.clone(), filter[..45].to_vec());
    slow[9..13].fill(0xff);
    empty[1..9].fill(0);
    let mut rng = StdRng::seed_from_u64(2);
    let malformed = [
        ask(salt, Path::Filter(slow)),
        ask(salt, Path::Filter(empty)),
        ask([0; 32], Path::Filter(filter.clone())),
        ask([0xff; 32], Path::Filter(filter)),
        ask(salt, Path::Trail(vec![0xff; 16 * 32])),
        ask(salt, Path::Trail(salt.repeat(15))),
        Frame::Bytes(Vec::new()),
        // Arrays nested as deep as the size cap lets them, and one that claims 2^64 items.
        Frame::Bytes(vec![0x81; MAX_REQUEST_BYTES]),
        Frame::Bytes([&[0x9b][..], &[0xff; 8]].concat()),
    ];
    let garbage = (0..50).map(|_| Frame::Bytes(noise(&mut rng, 512)));
    for (index, frame) in malformed.into_iter().chain(garbage).enumerate() {
        assert_eq!(outcome(frame), Some(Refusal::Malformed), "frame {index}");
    }
    assert_eq!(outcome(Frame::Bytes(vec![0; MAX_REQUEST_BYTES + 1])), Some(Refusal::Oversized));

    // More streams than a connection may have, each of which never ends.
    let flood = (0..400).map(|n| if n % 2 == 0 { Frame::Endless } else { Frame::Silent });
    std::thread::scope(|scope| {
        scope.spawn(|| mock.ask(&address, flood));
        let result = honest.assess("blinded");
        assert_eq!((&result["verdict"], &result["parties"]), (&json!("clear"), &json!(2)));
    });
    assert_unharmed(&billing);
}
