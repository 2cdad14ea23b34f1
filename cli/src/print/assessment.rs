//! A result as plain text.

use std::cmp::Reverse;

use cusp_dpia::words;
use cusp_protocol::{Assessment, Finding, Named};

use super::paragraph;

/// More findings than this would push the verdict off the screen.
const MOST_FINDINGS: usize = 10;

/// The verdict, the largest findings and the blind spots.
pub fn assessment(result: &Assessment) -> String {
    let verdict = format!("{}: ", result.verdict.as_str().to_uppercase());
    let summary = format!("{} {}", words::headline(result), words::trust(result));
    let mut text = paragraph(&verdict, &summary);

    let mut findings: Vec<&Finding> = result.findings.iter().collect();
    findings.sort_by_key(|finding| (Reverse(finding.focal_points), Reverse(finding.via.len())));
    for (rank, finding) in findings.iter().take(MOST_FINDINGS).enumerate() {
        text += "\n";
        text += &self::finding(rank + 1, finding);
    }
    if let Some(rest @ 1..) = findings.len().checked_sub(MOST_FINDINGS) {
        text +=
            &format!("\n  And {}: --json lists all.\n", words::count(rest as u64, "more finding"));
    }
    text + &blind_spots(result)
}

fn finding(rank: usize, finding: &Finding) -> String {
    let mut title = format!(
        "Via {}: {}",
        words::list(&finding.via),
        words::count(finding.focal_points, "focal point")
    );
    if finding.downstream > 0 {
        title += &format!(", {} downstream", words::count(finding.downstream, "party"));
    }
    if finding.published {
        title += " (from published lists)";
    }
    let mut text = paragraph(&format!("{rank:>3}. "), &title);
    if !finding.named.is_empty() {
        let names: Vec<String> = finding.named.iter().map(named).collect();
        text += &paragraph("     Named: ", &words::list(&names));
    }
    text + &paragraph(
        "     ",
        &format!("{} {}", words::meaning(finding), words::whom_to_ask(finding)),
    )
}

fn named(party: &Named) -> String {
    match party.used_by {
        _ if !party.focal => format!("{} (downstream)", party.name),
        Some(users) => format!("{} (used by {users})", party.name),
        None => party.name.clone(),
    }
}

fn blind_spots(result: &Assessment) -> String {
    if result.blind_spots.is_empty() {
        return String::new();
    }
    let mut text = String::from("\nBlind spots\n");
    for (reason, n) in &result.blind_spots {
        let via: Vec<String> = (result.branches.iter())
            .filter(|branch| branch.blind_spots.contains_key(reason))
            .map(|branch| branch.name.clone())
            .collect();
        let via =
            if via.is_empty() { String::new() } else { format!(" (via {})", words::list(&via)) };
        let lead = format!("{n:>3} {}: ", reason.as_str());
        text += &paragraph(&lead, &format!("{}{via}", words::reason(*reason)));
    }
    for branch in &result.branches {
        if let Some(failure) = &branch.failure {
            text += &paragraph("    ", &format!("{}: {}", branch.name, failure.detail));
        }
    }
    text
}
