//! The reader of a CNIL PIA export: a merge that works can be merged into again, and changes no more.

#![no_main]

use cusp_dpia::report::Report;
use cusp_protocol::{Assessment, Finding, Mode};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut result = Assessment::new(Some(Mode::Blinded));
    result.findings.push(Finding::new(vec!["A".into(), "B".into()], 1, 0));
    let report = Report::new("Fuzz", result.concluded(), Default::default());
    if let Ok(merged) = report.pia(Some(bytes)) {
        assert_eq!(report.pia(Some(merged.as_bytes())).unwrap(), merged);
    }
});
