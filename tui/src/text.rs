//! Fitting text to columns. All text reaches the screen through here, and is made harmless on the way.

use cusp_dpia::words::printable;
use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

/// How many columns `text` takes on screen.
pub(crate) fn width(text: &str) -> usize {
    if text.is_ascii() {
        return text.len();
    }
    printable(text).graphemes(true).map(UnicodeWidthStr::width).sum()
}

/// `text` in at most `columns`, ending in an ellipsis if it was cut.
pub(crate) fn fit(text: &str, columns: usize) -> String {
    let text = printable(text);
    if width(&text) <= columns {
        return text.into_owned();
    }
    let Some(room) = columns.checked_sub(1) else { return String::new() };
    format!("{}…", text[..cut(&text, room)].trim_end())
}

/// A name in at most `columns`, cut in the middle, since names often differ only at the end.
pub(crate) fn abridge(name: &str, columns: usize) -> String {
    if width(name) <= columns || columns < 8 {
        return fit(name, columns);
    }
    let end = tail(name, columns / 3 + 1);
    fit(name, columns + 1 - width(&end)) + end['…'.len_utf8()..].trim_start()
}

/// `text` in exactly `columns`.
pub(crate) fn pad(text: &str, columns: usize) -> String {
    let text = fit(text, columns);
    let rest = columns.saturating_sub(width(&text));
    text + &" ".repeat(rest)
}

/// The end of `text` in at most `columns`, for a field that is being typed in.
pub(crate) fn tail(text: &str, columns: usize) -> String {
    let text = printable(text);
    if width(&text) <= columns {
        return text.into_owned();
    }
    let Some(mut room) = columns.checked_sub(1) else { return String::new() };
    let mut start = text.len();
    for (at, grapheme) in text.grapheme_indices(true).rev() {
        let Some(left) = room.checked_sub(grapheme.width()) else { break };
        (room, start) = (left, at);
    }
    format!("…{}", &text[start..])
}

/// `text` broken at spaces into lines of at most `columns`. A longer word is split.
pub(crate) fn wrap(text: &str, columns: usize) -> Vec<String> {
    let options = textwrap::Options::new(columns.max(2))
        .word_separator(textwrap::WordSeparator::AsciiSpace)
        .word_splitter(textwrap::WordSplitter::NoHyphenation)
        .wrap_algorithm(textwrap::WrapAlgorithm::FirstFit);
    textwrap::wrap(&printable(text), options).iter().map(|line| fit(line, columns)).collect()
}

/// `text` with a capital first letter and a full stop, for a clause that stands alone.
pub(crate) fn sentence(text: &str) -> String {
    let mut letters = text.trim_end_matches('.').chars();
    let first: String = letters.next().into_iter().flat_map(char::to_uppercase).collect();
    format!("{first}{}.", letters.as_str())
}

/// The length in bytes of the longest start of `text` that fits `columns`.
fn cut(text: &str, mut columns: usize) -> usize {
    for (at, grapheme) in text.grapheme_indices(true) {
        match columns.checked_sub(grapheme.width()) {
            Some(left) => columns = left,
            None => return at,
        }
    }
    text.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    const AWKWARD: [&str; 5] = [
        "株式会社クラウドサービス東京",
        "e\u{301}e\u{301}e\u{301} 👩‍👩‍👧 family",
        "\u{1b}[2J\u{1b}]0;title\u{7}\r\n\u{9b}31m\u{202e}",
        "Donaudampfschifffahrtsgesellschaft mbH",
        "",
    ];

    #[test]
    fn nothing_overflows_or_acts_at_any_width() {
        for text in AWKWARD {
            for columns in 0..40 {
                assert_eq!(width(&pad(text, columns)), columns, "{text:?}");
                let mut pieces = wrap(text, columns);
                pieces.extend([fit(text, columns), abridge(text, columns), tail(text, columns)]);
                for piece in pieces {
                    assert!(width(&piece) <= columns, "{piece:?} in {columns}");
                    assert_eq!(printable(&piece), piece);
                }
            }
        }
    }

    #[test]
    fn a_cut_shows_and_splits_no_character() {
        assert_eq!(fit("株式会社", 6), "株式…");
        assert_eq!(fit("株式会社", 8), "株式会社");
        assert_eq!(abridge("Regional Carrier 07", 12), "Regiona…r 07");
        assert_eq!(tail("株式会社", 6), "…会社");
    }
}
