//! The commands that take a result further: providers, rules, the risk register and reports.

pub mod decide;
pub mod label;
pub mod list;
pub mod providers;
pub mod report;
pub mod rule;

use cusp_dpia::view::View;
use cusp_dpia::words::count;

use crate::party::local_time;
use crate::print;

/// Says which result is being shown, and warns if it cannot be relied on.
fn note_result(view: &View) {
    let report = &view.report;
    let time = report.assessed.map(local_time).unwrap_or_default();
    print::note(&format!("The latest result, of {time}, is {}.", report.result.verdict.as_str()));
    report.cautions.iter().for_each(|caution| print::note(&print::paragraph("warning: ", caution)));
}

fn note_deep(folded: usize) {
    if folded > 0 {
        print::note(&format!(
            "--all adds {} shared only beyond two tiers.",
            count(folded as u64, "provider")
        ));
    }
}
