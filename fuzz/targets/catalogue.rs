//! The reader of a user's catalogue, and of ids as people type them.

#![no_main]

use cusp_dpia::catalogue::Catalogue;
use cusp_protocol::PublicId;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    if let Ok(id) = cusp_dpia::ids::parse(&text) {
        // An id that changed when stored and read back would no longer match across peers.
        assert_eq!(PublicId::new(id.as_str()).unwrap(), id);
        assert_eq!(cusp_dpia::ids::parse(id.as_str()).unwrap(), id);
    }
    if let Ok(catalogue) = Catalogue::parse(bytes) {
        catalogue.id_of(text.lines().last().unwrap_or_default());
    }
});
