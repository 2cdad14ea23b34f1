//! The only module that knows the CBOR library, so that it can be swapped with no change on the wire.

use serde::Serialize;
use serde::de::DeserializeOwned;

pub(super) fn encode(message: &impl Serialize) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(192);
    serde_cbor::to_writer(&mut bytes, message).expect("plain data always encodes into memory");
    bytes
}

/// The library bounds nesting, and allocates no more than the input can fill.
pub(super) fn decode<T: DeserializeOwned>(bytes: &[u8], cap: usize) -> Result<T, &'static str> {
    if bytes.len() > cap {
        return Err("it sent a message above the size cap");
    }
    // The library's own message would quote the peer's bytes.
    serde_cbor::from_slice(bytes).map_err(|_| "it sent a malformed message")
}
