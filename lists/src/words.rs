//! Numbers and names as they stand in a sentence.

use std::borrow::Cow;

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
    match names.len() {
        0..=5 => all(names),
        n => format!("{} and {} others", names[..4].join(", "), n - 4),
    }
}

/// As [`list`], with every name however many there are.
pub fn all(names: &[String]) -> String {
    match names {
        [] => String::new(),
        [only] => only.clone(),
        [most @ .., last] => format!("{} and {last}", most.join(", ")),
    }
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
}
