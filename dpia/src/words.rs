//! The plain sentences that the command line, the dashboard and the reports share.
//!
//! Names pass through unchanged: each surface escapes them in its own way.

use std::time::Duration;

pub use cusp_lists::words::{all, count, list, printable};
use cusp_protocol::{Assessment, Finding, Mode, Reason, Verdict};

/// The verdict as one sentence.
pub fn headline(result: &Assessment) -> String {
    match result.verdict {
        Verdict::Found => found(result),
        Verdict::Unknown if result.blind_spots.is_empty() => {
            "No focal point was seen, but this view of the chain may be partial.".into()
        }
        Verdict::Unknown => "No focal point was seen, but part of the chain is hidden.".into(),
        Verdict::Clear if result.parties == 0 => "There are no sub-processors.".into(),
        Verdict::Clear => {
            format!("No focal point: none of {} is shared.", count(result.parties, "party"))
        }
    }
}

fn found(result: &Assessment) -> String {
    let shared = match result.focal_points {
        0 if result.findings.is_empty() => {
            return "The chain of sub-processors leads back to this organisation.".into();
        }
        0 => "Two or more direct sub-processors lead to the same party".into(),
        n => format!(
            "{}{} among {}",
            if result.mode == Some(Mode::Paper) { "Up to " } else { "" },
            count(n, "focal point"),
            count(result.parties, "party"),
        ),
    };
    let looped = if result.looped { ", and the chain leads back to this organisation" } else { "" };
    format!("{shared}{looped}.")
}

/// How far the result can be trusted, as one sentence.
pub fn trust(result: &Assessment) -> String {
    let blind: u64 = result.blind_spots.values().sum();
    if result.findings.iter().any(|finding| finding.published) {
        "Some findings rest on published lists, which may be partial or out of date.".into()
    } else if blind > 0 {
        format!("{} may hide more.", count(blind, "blind spot"))
    } else if !result.doubts.is_empty() {
        format!("{} about the input may hide more.", count(result.doubts.len() as u64, "doubt"))
    } else if result.exact {
        "The whole chain was seen, and the count is exact.".into()
    } else if result.verdict == Verdict::Clear && result.parties == 0 {
        "The list of sub-processors is empty, and confirmed as complete.".into()
    } else if result.mode == Some(Mode::Paper) {
        "Paper mode also counts the parties below a focal point.".into()
    } else {
        "This came from answering a customer, so the count is a lower bound.".into()
    }
}

/// What a finding means, as one or two sentences.
pub fn meaning(finding: &Finding) -> String {
    let (focal, downstream) = (finding.focal_points, finding.downstream);
    if let [only] = finding.via.as_slice() {
        let verb = if focal == 1 { "is" } else { "are each" };
        return format!(
            "Within the chain of {only}, {} {verb} used by two or more others.",
            count(focal, "party")
        );
    }
    let all = if finding.via.len() == 2 { "both" } else { "all" };
    let target = match focal + downstream {
        1 => "the same party".into(),
        n => format!("the same {n} parties"),
    };
    format!("What goes to {} can meet again: {all} lead to {target}.", list(&finding.via))
}

/// How many of a finding's parties have no known name.
pub fn unnamed(finding: &Finding) -> u64 {
    let parties = finding.focal_points.saturating_add(finding.downstream);
    parties.saturating_sub(finding.named.len() as u64)
}

/// Whom to ask about a finding, as one sentence.
pub fn whom_to_ask(finding: &Finding) -> String {
    match finding.via.as_slice() {
        [only] => format!("Ask {only}: its own assessment shows where the paths part."),
        via => format!("Ask {} what data they pass on, and to whom.", list(via)),
    }
}

/// What a kind of blind spot means, as a clause.
pub const fn reason(reason: Reason) -> &'static str {
    match reason {
        Reason::Unreachable => "a peer did not answer",
        Reason::Refused => "a peer declined to answer",
        Reason::Invalid => "a peer's answer made no sense",
        Reason::Limit => "a quota, size cap or deadline was reached",
        Reason::Unconfirmed => "a party has not confirmed that its list is complete",
        Reason::Opaque => "a sub-processor runs no peer",
        Reason::Public => {
            "a sub-processor runs no peer, though its customer has made its name public"
        }
    }
}

/// How long ago something was: "just now", "3 minutes ago".
pub fn age(age: Duration) -> String {
    let (n, unit) = match age.as_secs() {
        0..60 => return "just now".into(),
        s @ 60..3_600 => (s / 60, "minute"),
        s @ 3_600..172_800 => (s / 3_600, "hour"),
        s => (s / 86_400, "day"),
    };
    format!("{} ago", count(n, unit))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_blind_spot_never_reads_as_the_whole_chain() {
        let mut result = Assessment::new(Some(Mode::Blinded));
        result.blind_spots.insert(Reason::Opaque, 2);
        let result = result.concluded();
        assert_eq!(headline(&result), "No focal point was seen, but part of the chain is hidden.");
        assert_eq!(trust(&result), "2 blind spots may hide more.");
    }
}
