//! The plain sentences that the command line, the dashboard and the reports share.
//!
//! Names pass through unchanged: each surface escapes them in its own way.

use std::borrow::Cow;
use std::time::Duration;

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
    } else if result.exact {
        "The whole chain was seen, and the count is exact.".into()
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
        Reason::Opaque => "a sub-processor runs no peer, and is not named upstream",
        Reason::Public => "a sub-processor runs no peer, and is listed by its public id",
    }
}

/// A number with its noun: "1 party", "6 parties".
pub fn count(n: u64, noun: &str) -> String {
    if n == 1 {
        return format!("1 {noun}");
    }
    match noun.strip_suffix('y').filter(|stem| !stem.ends_with(['a', 'e', 'o', 'u'])) {
        Some(stem) => format!("{n} {stem}ies"),
        None if noun.ends_with('s') || noun.ends_with("ch") => format!("{n} {noun}es"),
        None => format!("{n} {noun}s"),
    }
}

/// Names for use in a sentence: "A, B and C". Past five, the rest are counted.
pub fn list(names: &[String]) -> String {
    match names {
        [] => String::new(),
        [only] => only.clone(),
        [most @ .., last] if names.len() <= 5 => format!("{} and {last}", most.join(", ")),
        _ => format!("{} and {} others", names[..4].join(", "), names.len() - 4),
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

/// `text` with nothing left in it that a terminal would act on or that reorders a line.
pub fn printable(text: &str) -> Cow<'_, str> {
    let acts = |c: char| {
        c.is_control()
            || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}')
            || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    if !text.contains(acts) {
        return text.into();
    }
    let harmless = |c: char| match c {
        c if !acts(c) => c,
        c if c.is_whitespace() => ' ',
        _ => char::REPLACEMENT_CHARACTER,
    };
    text.chars().map(harmless).collect::<String>().into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nouns_take_their_plural() {
        let plurals = ["party", "day", "breach", "process", "finding"].map(|noun| count(2, noun));
        assert_eq!(plurals, ["2 parties", "2 days", "2 breaches", "2 processes", "2 findings"]);
        assert_eq!(count(1, "party"), "1 party");
    }

    #[test]
    fn long_lists_are_cut_with_a_count() {
        let names: Vec<String> = "abcdefg".chars().map(String::from).collect();
        assert_eq!(list(&names[..3]), "a, b and c");
        assert_eq!(list(&names), "a, b, c, d and 3 others");
    }

    #[test]
    fn escapes_and_overrides_are_made_harmless() {
        assert_eq!(printable("a\u{1b}[2J\u{202e}b\nc"), "a\u{fffd}[2J\u{fffd}b c");
        assert_eq!(printable("雲 GmbH"), "雲 GmbH");
    }

    #[test]
    fn a_blind_spot_never_reads_as_the_whole_chain() {
        let mut result = Assessment::new(Some(Mode::Blinded));
        result.blind_spots.insert(Reason::Opaque, 2);
        let result = result.concluded();
        assert_eq!(headline(&result), "No focal point was seen, but part of the chain is hidden.");
        assert_eq!(trust(&result), "2 blind spots may hide more.");
    }
}
