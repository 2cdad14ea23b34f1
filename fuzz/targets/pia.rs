//! The reader of a CNIL PIA export: a merge that works can be merged into again, and changes no more.

#![no_main]

use cusp_dpia::register::{Decision, Treatment};
use cusp_dpia::report::Report;
use cusp_protocol::{Assessment, Finding, Mode};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut result = Assessment::new(Some(Mode::Blinded));
    result.findings.push(Finding::new(vec!["A".into(), "B".into()], 1, 0));
    let mut report = Report::new("Fuzz", result.concluded(), Default::default());
    // The first is superseded, so a merge withdraws one measure and adds another.
    for reason in ["first", "second"] {
        let decision = Decision::new(Treatment::Mitigate, "DPO", reason);
        report.register.decide("R1".parse().unwrap(), decision, Default::default()).unwrap();
    }
    if let Ok(merged) = report.pia(Some(bytes)) {
        assert_eq!(report.pia(Some(merged.as_bytes())).unwrap(), merged);
    }
});
