//! The readers of sub-processor lists, under each file extension in turn.

#![no_main]

use cusp_dpia::list::{List, Options};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let extension = [None, Some("csv"), Some("md"), Some("html")][bytes.len() % 4];
    if let Ok(list) = List::parse(bytes, extension, Options::default()) {
        assert!(list.subprocessors.iter().all(|entry| !entry.name.trim().is_empty()));
    }
});
