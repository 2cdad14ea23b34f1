//! The wire decoder: any bytes are refused, or give a message that survives a round trip.

#![no_main]

use cusp_protocol::wire::{Request, Response};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(request) = Request::decode(bytes) {
        assert_eq!(Request::decode(&request.encode()), Ok(request));
    }
    if let Ok(response) = Response::decode(bytes) {
        assert_eq!(Response::decode(&response.encode()), Ok(response));
    }
    if let Ok(hello) = cusp_protocol::hello::read(bytes) {
        assert!(!hello.version.contains(char::is_control));
    }
});
