//! The readers of edge lists and DORA registers, and `check` on whatever they accept.

#![no_main]

use cusp_dpia::graph::Graph;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(graph) = Graph::parse_any(bytes) {
        let result = cusp_dpia::check::check(&graph, graph.default_source());
        assert!(
            result.focal_points <= result.parties && result.parties <= graph.parties().len() as u64
        );
    }
});
