//! Encodings that cusp never writes, but that another implementation may.

use serde_cbor::Value;

use super::*;

/// Writes `value` with every map, array and string in the indefinite-length form.
fn indefinite(value: &Value) -> Vec<u8> {
    let definite = serde_cbor::to_vec(value).unwrap();
    let (head, body) = match value {
        Value::Map(map) => {
            (0xbf, map.iter().flat_map(|(key, value)| [key, value]).flat_map(indefinite).collect())
        }
        Value::Array(items) => (0x9f, items.iter().flat_map(indefinite).collect()),
        Value::Text(_) => (0x7f, definite),
        Value::Bytes(_) => (0x5f, definite),
        _ => return definite,
    };
    [vec![head], body, vec![0xff]].concat()
}

/// Adds two unknown keys to every map: one that sorts before all known keys, and one after.
fn with_unknown_keys(value: &Value) -> Value {
    match value {
        Value::Map(map) => {
            let known = map.iter().map(|(key, value)| (key.clone(), with_unknown_keys(value)));
            let unknown = ["a", "zzzzzzzzzzzzzzzz"]
                .map(|key| (Value::Text(key.into()), Value::Array(vec![Value::Null])));
            Value::Map(known.chain(unknown).collect())
        }
        Value::Array(items) => Value::Array(items.iter().map(with_unknown_keys).collect()),
        other => other.clone(),
    }
}

fn other_encodings(bytes: &[u8]) -> [Vec<u8>; 3] {
    let value: Value = serde_cbor::from_slice(bytes).unwrap();
    let extended = with_unknown_keys(&value);
    [indefinite(&value), serde_cbor::to_vec(&extended).unwrap(), indefinite(&extended)]
}

#[test]
fn indefinite_lengths_and_unknown_keys_are_accepted_at_every_level() {
    let ticket = Token([7; 16]);
    let query = |path| Query { epoch: 1, service: "s".into(), salt: [3; 32], path };
    let queries = vec![query(Path::Trail(vec![1; 512])), query(Path::Filter(vec![2; 9]))];
    let wait = vec![Wait { ticket, offset: 2, finish: true }];
    for request in [
        Request::Hello { service: None },
        Request::Ask { epoch_ms: 5, queries },
        Request::Collect { wait, cancel: vec![ticket] },
        Request::Pull { epoch_ms: 5, epoch: 1, service: "s".into(), layer: 2, offset: 3 },
    ] {
        for bytes in other_encodings(&request.encode()) {
            assert_eq!(Request::decode(&bytes).as_ref(), Ok(&request));
        }
    }

    let statuses = vec![
        Status::Pending(ticket),
        Status::Page { entries: vec![4; 65], more: Some(ticket) },
        Status::Refused(Refusal::Quota),
        Status::Refused(Refusal::Epoch(9)),
    ];
    let parts = vec![Part { marks: vec![5; 16], entries: vec![], end: End::Final }];
    let modes = Some(vec![Mode::Standing]);
    for response in [
        Response::Hello { version: "1".into(), epoch_ms: 5, unix_ms: 6, modes },
        Response::Walks(statuses),
        Response::Layers { instance: ticket, parts },
        Response::Refused(Refusal::EpochMs(5)),
    ] {
        for bytes in other_encodings(&response.encode()) {
            assert_eq!(Response::decode(&bytes).as_ref(), Ok(&response));
        }
    }
}

#[test]
fn a_choice_map_needs_exactly_one_known_key() {
    let decode = |json: &str| {
        let value: serde_json::Value = serde_json::from_str(json).unwrap();
        Request::decode(&serde_cbor::to_vec(&value).unwrap())
    };
    assert!(decode(r#"{"hello": {"service": null}}"#).is_ok());
    for json in [
        r#"{}"#,
        r#"{"goodbye": {"service": null}}"#,
        r#"{"hello": {"service": null}, "collect": {"wait": [], "cancel": []}}"#,
        r#""hello""#,
    ] {
        assert_eq!(decode(json), Err(Refusal::Malformed), "{json}");
    }
}

#[test]
fn deep_nesting_under_an_unknown_key_is_refused() {
    let bytes = [&b"\xa2\x61a"[..], &[0x81; 100_000]].concat();
    assert_eq!(Request::decode(&bytes), Err(Refusal::Malformed));
}
