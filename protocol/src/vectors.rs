//! Pins the test vectors in `docs/protocol.md`, and with them the wire format and the key derivation.

use std::sync::Arc;
use std::time::Duration;

use curve25519_dalek::{RistrettoPoint, Scalar};
use rand::SeedableRng;
use rand::rngs::StdRng;

use crate::group::Salt;
use crate::keys::{Identity, Keys, Purpose};
use crate::wire::{End, Part, Path, Query, Refusal, Request, Response, Status, Token, Wait};
use crate::{
    Child, Config, Listing, Mode, Now, Output, Party, PeerKey, PublicId, ReplyId, Secret, Service,
};

const EPOCH: u64 = 3_000_000;
const EPOCH_MS: u64 = 600_000;

fn secret() -> Secret {
    Secret::from_bytes(std::array::from_fn(|i| i as u8))
}

fn customer() -> PeerKey {
    PeerKey::new(b"customer")
}

fn point(multiple: u8) -> [u8; 32] {
    RistrettoPoint::mul_base(&Scalar::from(multiple)).compress().to_bytes()
}

/// The first request or reply that a party with one child sends in answer to `request`.
fn reaction(listing: Listing, request: &Request) -> Vec<u8> {
    let mut service = Service::new("default");
    (service.customers, service.confirmed) = (vec![customer()], true);
    service.children = vec![Child { name: "Cloud".into(), listing }];
    service.modes = Mode::ALL.into_iter().collect();
    let config = Config { services: vec![service], standing: false, ..Config::default() };
    let now = Now { monotonic: Duration::ZERO, unix: Duration::from_millis(EPOCH * EPOCH_MS) };
    let mut party = Party::new(now, secret(), config, &mut StdRng::seed_from_u64(0));
    party.handle_request(now, &customer(), ReplyId(0), &request.encode());
    loop {
        match party.poll().unwrap() {
            Output::Work(job) => party.handle_work(now, job.run()),
            Output::Reply { bytes, .. } => return bytes,
            _ => {}
        }
    }
}

fn vectors() -> Vec<(&'static str, Vec<u8>)> {
    let identity = Arc::new(Identity { secret: secret(), adopted: None });
    let keys = |mode| Keys { identity: Arc::clone(&identity), mode, epoch: EPOCH };
    let id = PublicId::new("example.com").unwrap();
    let salt = Salt::decode(&point(5)).unwrap();
    let key = keys(Mode::Blinded).scalar(Purpose::Pseudonym);
    let mark = keys(Mode::Paper).bytes(Purpose::Mark("default"));
    let filter = crate::walk::filter_with(mark);
    let (header, bitmap) = filter.split_at(45);
    let bits = (0..16_384u16).filter(|bit| bitmap[usize::from(bit / 8)] >> (bit % 8) & 1 == 1);

    let path = Path::Trail((1..=16).flat_map(point).collect());
    let queries = vec![Query { epoch: EPOCH, service: "default".into(), salt: point(5), path }];
    let ask = Request::Ask { epoch_ms: EPOCH_MS, queries };
    let pull = Request::Pull {
        epoch_ms: EPOCH_MS,
        epoch: EPOCH,
        service: "default".into(),
        layer: 0,
        offset: 0,
    };
    let Ok(Response::Layers { parts, .. }) =
        Response::decode(&reaction(Listing::Opaque(None), &pull))
    else {
        panic!("a pull gets layers");
    };
    assert!(matches!(parts[..], [Part { end: End::Final, .. }]));
    let ticket = Token([0x11; 16]);
    let collect =
        Request::Collect { wait: vec![Wait { ticket, offset: 0, finish: true }], cancel: vec![] };
    let statuses = vec![Status::Pending(ticket), Status::Refused(Refusal::Quota)];
    let hello = Response::Hello {
        version: "0.1.0".into(),
        epoch_ms: EPOCH_MS,
        unix_ms: 1,
        modes: Some(vec![Mode::Blinded]),
    };
    let encoded_ask = ask.encode();

    vec![
        ("salt y", point(5).to_vec()),
        ("blinded pseudonym key", key.to_bytes().to_vec()),
        ("blinded pseudonym", salt.pseudonym(&key).to_vec()),
        (
            "blinded mark",
            salt.pseudonym(&keys(Mode::Blinded).scalar(Purpose::Mark("default"))).to_vec(),
        ),
        ("standing pseudonym", keys(Mode::Standing).bytes(Purpose::Pseudonym).to_vec()),
        ("standing link", keys(Mode::Standing).bytes(Purpose::Link(&customer())).to_vec()),
        ("standing public", keys(Mode::Standing).bytes(Purpose::Public(&id)).to_vec()),
        ("paper mark", mark.to_vec()),
        ("filter header", header.to_vec()),
        ("filter bits, as u16", bits.flat_map(u16::to_be_bytes).collect()),
        ("ask, up to the trail", encoded_ask[..encoded_ask.len() - 512].to_vec()),
        ("its response, with Cloud public", reaction(Listing::Public(id), &ask)),
        ("pull", pull.encode()),
        ("its response, with Cloud opaque", Response::Layers { instance: ticket, parts }.encode()),
        ("collect", collect.encode()),
        ("pending and quota", Response::Walks(statuses).encode()),
        ("epoch refusal", Response::Refused(Refusal::Epoch(EPOCH)).encode()),
        ("hello", Request::Hello { service: None }.encode()),
        ("its response", hello.encode()),
    ]
}

#[test]
fn the_specification_has_the_vectors_that_the_code_gives() {
    let mut block = String::new();
    for (name, bytes) in vectors() {
        block += &format!("{name}:\n");
        block.extend(bytes.chunks(48).map(|line| format!("  {}\n", hex::encode(line))));
    }
    assert!(include_str!("../../docs/protocol.md").contains(&block), "the code gives:\n{block}");
}
