//! Parties as their administrators run them: real homes, real commands, real processes.

mod access;
mod backup;
#[cfg(target_os = "linux")]
mod containers;
mod durability;
mod exposure;
mod faults;
mod formats;
mod identity;
mod many_customers;
mod messages;
mod modes;
mod monitoring;
mod pairing;
mod read_only;
mod settings;
#[path = "../support/mod.rs"]
mod support;
#[cfg(windows)]
mod windows;

use serde_json::Value;

use support::{Party, until_result};

/// Short enough for a test to see several. A peer has a quarter of it for its first layer.
const EPOCH_SECONDS: i64 = 6;

/// A party with short epochs, made with these further flags. It is not confirmed.
fn party_with(name: &str, flags: &[&str]) -> Party {
    Party::with(name, &[flags, &["--epoch", &EPOCH_SECONDS.to_string()]].concat())
}

/// A confirmed party on loopback with short epochs.
fn party(name: &str) -> Party {
    let party = party_with(name, &["--listen", "/ip4/127.0.0.1/tcp/0"]);
    party.ok(&["confirm"]);
    party
}

/// Top uses Left and Right, which both use Cloud. No peer is running yet.
fn diamond() -> [Party; 4] {
    let [top, left, right, cloud] = ["Top", "Left", "Right", "Cloud"].map(party);
    top.uses(&left);
    top.uses(&right);
    left.uses(&cloud);
    right.uses(&cloud);
    [top, left, right, cloud]
}

/// Starts the parties, last first, and waits for their links.
fn start<const N: usize>(mut parties: [&mut Party; N]) {
    parties.iter_mut().rev().for_each(|party| party.start());
    parties.iter().for_each(|party| party.await_suppliers());
}

/// Whether `result` has each of the fields in `wanted`. Items of a list may have further fields too.
fn has(result: &Value, wanted: &Value) -> bool {
    wanted.as_object().unwrap().iter().all(|(key, wanted)| match (&result[key], wanted) {
        (Value::Array(got), Value::Array(items)) if items.iter().all(Value::is_object) => {
            got.len() == items.len() && got.iter().zip(items).all(|(got, item)| has(got, item))
        }
        (got, _) => got == wanted,
    })
}

#[track_caller]
fn assert_has(result: &Value, wanted: &Value) {
    assert!(has(result, wanted), "wanted {wanted}\n   got {result}");
}

/// Waits for an epoch whose result has the fields in `wanted`. On the way, the verdict may only be
/// `unknown` or the one in `wanted`.
#[track_caller]
fn await_standing(party: &Party, wanted: &Value) -> Value {
    let verdict = wanted["verdict"].as_str().unwrap_or("unknown");
    until_result(&wanted.to_string(), verdict, || party.assess("standing"), |got| has(got, wanted))
}
