//! Text with no markup, as it is pasted from a page or a mail.

use crate::list::ListError;
use crate::list::document::{Cell, Document, Line, LineKind};

/// The lines with which a mail is signed off, and the words with which it starts.
const FAREWELLS: [&str; 9] = [
    "regards",
    "best wishes",
    "sincerely",
    "thanks",
    "grüße",
    "grüßen",
    "cordialement",
    "groet",
    "hälsningar",
];
const GREETINGS: [&str; 7] = ["Hi", "Hello", "Dear", "Hallo", "Bonjour", "Beste", "Hej"];

pub(super) fn read(text: &str) -> Result<Document, ListError> {
    let mut document = Document::default();
    let (mut list, mut continues, mut was_full) = (0, false, false);
    let mut is_signature = false;
    for (index, line) in text.replace("\r\n", "\n").split(['\n', '\r']).enumerate() {
        let is_greeting = document.blocks.is_empty() && is_greeting(line);
        // A spreadsheet ends the lines of one column with separators, and quotes those with commas.
        let line = line.trim_end_matches([',', ';', ' ']).trim_matches('"');
        let (kind, text) = match without_bullet(line.trim_start()) {
            Some(text) => {
                (LineKind::Bullet { list, depth: usize::from(line.starts_with("  ")) }, text)
            }
            None => (LineKind::Text, line),
        };
        let is_blank = !text.contains(char::is_alphanumeric) || text.starts_with("```");
        if kind == LineKind::Text && !is_blank && !line.starts_with(' ') {
            list = index + 1;
        }
        is_signature = !is_blank && (is_signature || is_farewell(text));
        let kind = if is_greeting || is_signature { LineKind::Margin } else { kind };
        // A mail or a contract that was wrapped to a width has lines that end within a sentence.
        let is_wrapped = continues && kind == LineKind::Text && !is_blank && was_full;
        was_full = is_full(text);
        if is_wrapped {
            document.lengthen_last_line(text)?;
        } else if !is_blank {
            let line = Line::new(format!("line {}", index + 1), Cell::new(text), kind);
            document.add_line(Line { continues: continues && kind == LineKind::Text, ..line })?;
        }
        continues = !is_blank;
    }
    Ok(document)
}

fn is_greeting(line: &str) -> bool {
    let words: Vec<&str> = line.split_whitespace().take(5).collect();
    (1..5).contains(&words.len())
        && GREETINGS.contains(&words[0].trim_end_matches(','))
        && line.trim_end().ends_with(',')
}

fn is_farewell(line: &str) -> bool {
    line.len() < 30 && FAREWELLS.iter().any(|end| line.to_lowercase().ends_with(end))
}

/// Whether a line is as long as a wrapped one, and reads as a sentence that has not ended.
fn is_full(line: &str) -> bool {
    let small = line.split(' ').filter(|word| word.starts_with(char::is_lowercase)).count();
    (60..=85).contains(&line.len())
        && small > 3
        && !line.ends_with(['.', ':', ')', '!', '?'])
        && ![" - ", " – ", " — ", ": ", "\t", " | ", " ("].iter().any(|mark| line.contains(mark))
}

/// What follows a bullet, or a number such as "2." or "(b)", at the start of a line.
pub(super) fn without_bullet(line: &str) -> Option<&str> {
    let (mark, rest) = line.split_once(char::is_whitespace)?;
    is_bullet(mark).then_some(rest)
}

pub(super) fn is_bullet(mark: &str) -> bool {
    let counter = mark.trim_start_matches('(').strip_suffix(['.', ')']);
    let is_roman = |n: &str| (2..5).contains(&n.len()) && n.chars().all(|c| "ivx".contains(c));
    // Word's bullets are in the private range of a symbol font.
    let is_sign =
        |c: char| "•●○◦▪■‣·∙*-–➢►\u{fffd}".contains(c) || ('\u{e000}'..='\u{f8ff}').contains(&c);
    counter.is_some_and(|n| {
        n.parse::<u8>().is_ok() || (n.len() == 1 && n != n.to_uppercase()) || is_roman(n)
    }) || (mark.chars().count() == 1 && mark.starts_with(is_sign))
}
