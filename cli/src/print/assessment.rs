//! The parts of a result as plain text: its verdict, findings and blind spots.

use cusp_dpia::view::{BlindSpot, FindingRow};
use cusp_dpia::words;
use cusp_protocol::Assessment;

use super::{bullets, paragraph};

/// More findings than this would push the verdict off the screen.
const MOST_FINDINGS: usize = 10;
/// The same for doubts and for peers that failed.
const MOST_FAULTS: usize = 10;

/// A result that has no register or lists beside it.
pub fn assessment(result: &Assessment) -> String {
    assessment_led_by(result, "")
}

/// The same, with `leading` between the verdict and the findings.
pub fn assessment_led_by(result: &Assessment, leading: &str) -> String {
    let summary = format!("{} {}", words::headline(result), words::trust(result));
    verdict(result, &summary)
        + leading
        + &findings(&FindingRow::all_of(result))
        + &blind_spots(result, &BlindSpot::all_of(result))
}

pub(super) fn verdict(result: &Assessment, summary: &str) -> String {
    paragraph(&format!("{}: ", result.verdict.as_str().to_uppercase()), summary)
}

pub(super) fn findings(rows: &[FindingRow]) -> String {
    let mut text = String::new();
    for (row, rank) in rows.iter().take(MOST_FINDINGS).zip(1..) {
        let entry = row.entry.as_ref().map(|entry| format!(" ({}, {entry})", entry.id));
        text += "\n";
        text +=
            &paragraph(&format!("{rank:>3}. "), &(row.title.clone() + &entry.unwrap_or_default()));
        if !row.named.is_empty() {
            text += &paragraph("     Named: ", &words::list(&row.named));
        }
        text += &paragraph("     ", &format!("{} {}", row.meaning, row.next_step));
    }
    if let Some(rest @ 1..) = rows.len().checked_sub(MOST_FINDINGS) {
        text +=
            &format!("\n  And {}: --json lists all.\n", words::count(rest as u64, "more finding"));
    }
    text
}

pub(super) fn blind_spots(result: &Assessment, spots: &[BlindSpot]) -> String {
    let mut text = String::from(if spots.is_empty() { "" } else { "\nBlind spots\n" });
    for spot in spots {
        let via = if spot.via.is_empty() {
            String::new()
        } else {
            format!(" (via {})", words::list(&spot.via))
        };
        let lead = format!("{:>3} {}: ", spot.count, spot.reason.as_str());
        text += &paragraph(&lead, &format!("{}{via}", spot.meaning));
        text += &paragraph("    ", &spot.remedy);
    }
    let failures = result
        .branches
        .iter()
        .filter_map(|one| Some(format!("{}: {}", one.name, one.failure.as_ref()?.detail)));
    text += &bullets(failures.collect(), MOST_FAULTS);
    if !result.doubts.is_empty() {
        text += &format!("\nLeft out or in doubt\n{}", bullets(result.doubts.clone(), MOST_FAULTS));
    }
    text
}
