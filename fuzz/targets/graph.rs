//! The readers of edge lists and DORA registers, and `check` on whatever they accept.

#![no_main]

use std::collections::HashSet;
use std::io::{Cursor, Write};

use cusp_lists::graph::Graph;
use cusp_protocol::Verdict;
use zip::write::{SimpleFileOptions, ZipWriter};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    assess(bytes);
    assess(&as_register(bytes));
});

/// A zip whose templates are the parts of `bytes` between `~` signs. Changes to a zip's own bytes
/// seldom get past its checksums.
fn as_register(bytes: &[u8]) -> Vec<u8> {
    let templates = [
        ("b_05.02.csv", "c0010,c0030,c0050,c0060\n"),
        ("b_05.01.csv", "c0010,c0030,c0050,c0080,c0110\n"),
        ("b_02.02.csv", "c0010,c0030,c0050,c0080\n"),
        ("b_01.01.csv", "c0010,c0060\n"),
        ("b_06.01.csv", "c0010,c0030,c0050\n"),
    ];
    let options = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for ((name, header), rows) in templates.into_iter().zip(bytes.split(|&byte| byte == b'~')) {
        zip.start_file(name, options).unwrap();
        zip.write_all(&[header.as_bytes(), rows].concat()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn assess(bytes: &[u8]) {
    let Ok(graph) = Graph::parse_any(bytes) else { return };
    let source = graph.default_source();
    let result = cusp_lists::check::check(&graph, source);
    assert!(result.focal_points <= result.parties);
    assert!(result.parties <= graph.parties().len() as u64);
    assert!(result.doubts.is_empty() || (result.verdict != Verdict::Clear && !result.exact));
    let ids: HashSet<_> = graph.parties().iter().map(|party| party.id()).collect();
    assert_eq!(ids.len(), graph.parties().len());
    graph.concentrations(source);
    graph.supply(source).identify(cusp_lists::catalogue::Catalogue::built_in());
}
