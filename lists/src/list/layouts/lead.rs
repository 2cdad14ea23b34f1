//! Finds the name that a heading, bullet or paragraph starts with.

use crate::list::document::Cell;
use crate::list::headers;
use crate::list::signs::{
    Judge, Sign, ends_in_legal_form, is_form, is_in_small_letters, is_place, without_brackets,
    word_count,
};
use crate::list::split;
use crate::list::vocabulary::Sense;

/// What ends a name and starts what is said about it.
const MARKS: [&str; 13] = [
    ": ", " - ", " – ", "—", " -- ", " | ", " · ", " • ", " → ", " (http", " http", " (www.", "\t",
];

#[derive(Clone)]
pub(super) struct Lead<'a> {
    pub(super) name: Cell,
    pub(super) sign: Sign,
    pub(super) marking: Marking,
    /// What the line says before the name, as "Hosting" in "Hosting: Acme".
    pub(super) category: &'a str,
    /// What it says after the name.
    pub(super) rest: &'a str,
    /// Whether the name is only the subject of a sentence, even if a label stands before that.
    is_subject: bool,
}

/// How a line sets its name apart.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Marking {
    Bold,
    Link,
    /// By punctuation, or by there being nothing else.
    Plain,
    /// By a space alone, in a row of a table that has lost its columns.
    Spaced,
    /// By a category before it.
    Categorised,
    /// Not at all: a sentence starts with it, as in "Stripe takes payments".
    Subject,
}

pub(super) fn of<'a>(cell: &'a Cell, judge: &Judge) -> Lead<'a> {
    let first = at_start(cell, without_number(&cell.text), judge);
    let Some(second) = after_label(cell, &first, judge) else { return first };
    let needed = match first.sign {
        // In "Acme: Stripe reseller" the first words are the name, however well known the later ones.
        Sign::Plausible
            if first.name.text.len() > 4
                || first.name.text.contains(char::is_lowercase)
                || second.is_subject
                || !ends_in_legal_form(&second.name.text) =>
        {
            return first;
        }
        Sign::Ordinary if headers::sense(&first.name.text).is_none() && !second.is_subject => {
            Sign::Plausible
        }
        _ => Sign::Company,
    };
    if second.sign < needed { first } else { second }
}

/// The lead that a line has if its `first` words are a label, as "Hosting" is in "Hosting: Acme".
pub(super) fn after_label<'a>(cell: &'a Cell, first: &Lead<'a>, judge: &Judge) -> Option<Lead<'a>> {
    let is_field = headers::is_strict(&first.name.text)
        && matches!(
            headers::sense(&first.name.text),
            Some(Sense::Location | Sense::Address | Sense::Id | Sense::Purpose | Sense::Other)
        );
    let after =
        first.rest.trim_start_matches(|c: char| c.is_whitespace() || ":-–—|·→(".contains(c));
    let is_set_off = first.rest.len() > after.len() + 1 || first.marking == Marking::Bold;
    if first.sign >= Sign::Company
        || is_field
        || !is_set_off
        || after.is_empty()
        || word_count(&first.name.text) > 6
    {
        return None;
    }
    let after = after.strip_suffix(')').filter(|inner| !inner.contains('(')).unwrap_or(after);
    // A bracket that closes within the rest holds a remark, and the sentence goes on after it.
    if without_brackets(after).contains(')') {
        return None;
    }
    let second = at_start(cell, after, judge);
    let category =
        without_number(&cell.text[..cell.text.len() - first.rest.len()]).trim_end_matches(':');
    Some(Lead { marking: Marking::Categorised, category, ..second })
}

fn at_start<'a>(cell: &Cell, text: &'a str, judge: &Judge) -> Lead<'a> {
    let lead = |name: &'a str, marking| {
        let name = name.trim_end_matches([':', ',', '-', '–', '—', ' ', '*']);
        let rest = &text[name.len()..];
        let name = name.strip_suffix('.').filter(|_| !ends_in_legal_form(name)).unwrap_or(name);
        let name = cell.part(name);
        let parts = several(&name.text, judge).into_iter().flatten().map(|part| judge.sign(part));
        let sign = parts.fold(judge.sign_of(&name), Sign::max);
        Lead { sign, name, marking, category: "", rest, is_subject: marking == Marking::Subject }
    };
    let marked = |part: &str| {
        let part = without_number(part);
        (!part.is_empty() && text.starts_with(part))
            .then(|| before_mark(&text[..part.len()], judge))
    };
    let bold = cell.bold.iter().find_map(|part| marked(part)).map(|name| lead(name, Marking::Bold));
    let link = || {
        cell.links.iter().find_map(|link| marked(&link.text)).map(|name| lead(name, Marking::Link))
    };
    let plain = || lead(before_mark(text, judge), Marking::Plain);
    let found = bold.or_else(link).unwrap_or_else(plain);
    if found.marking == Marking::Bold
        && found.sign == Sign::Unclear
        && is_in_small_letters(&found.name.text)
    {
        return Lead { sign: Sign::Plausible, ..found };
    }
    // The catalogue knows a company in "Acme Inc. runs the shop" too, but all that is no name.
    let is_small =
        |word: &&str| word.len() > 1 && word.chars().all(char::is_lowercase) && !is_form(word);
    let is_sentence = without_brackets(&found.name.text).split(' ').filter(is_small).count() > 1
        && several(&found.name.text, judge).is_none();
    let found = match found.sign {
        Sign::Known if is_sentence => Lead { sign: Sign::Unclear, ..found },
        _ => found,
    };
    if found.sign != Sign::Unclear {
        return found;
    }
    if let Some(name) = in_spaced_row(text, judge) {
        return lead(name, Marking::Spaced);
    }
    let subject = text
        .match_indices(' ')
        .map(|(at, _)| at)
        .take(6)
        .find(|&at| text[at + 1..].starts_with(char::is_lowercase));
    let subject = subject.map(|end| lead(&text[..end], Marking::Subject));
    let is_whole = |name: &str| name.matches('(').count() == name.matches(')').count();
    subject
        .filter(|subject| subject.sign >= Sign::Company && is_whole(&subject.name.text))
        .unwrap_or(found)
}

/// The name in a table's row that was copied with mere spaces between its cells, as in "Acme Sending of
/// mail USA". It ends where the purpose starts with a capital.
fn in_spaced_row<'a>(text: &'a str, judge: &Judge) -> Option<&'a str> {
    let words: Vec<&str> = text.split(' ').take(13).collect();
    let purpose =
        words.iter().position(|word| word.starts_with(char::is_lowercase))?.checked_sub(1)?;
    let is_row = (1..=4).contains(&purpose)
        && words.len() <= 12
        && !text.contains([':', '(', '–', '—', '|'])
        && !text.ends_with('.')
        && !is_form(words[purpose])
        && (1..=2).any(|length| is_place(&words[words.len() - length..].join(" ")));
    let name = &text[..words[..purpose].join(" ").len()];
    (is_row && judge.sign(name) >= Sign::Plausible).then_some(name)
}

/// The names in `text`, if it is a row of them and no sentence such as "We use Stripe, Twilio".
fn several<'a>(text: &'a str, judge: &Judge) -> Option<Vec<&'a str>> {
    Some(split::names(text, judge))
        .filter(|names| names.len() > 1 && judge.sign(names[0]) >= Sign::Plausible)
}

/// `text` without "2.1", "(a)", a box to tick or a picture character before it.
pub(super) fn without_number(text: &str) -> &str {
    let text = text.strip_prefix("[x]").or(text.strip_prefix("[X]")).unwrap_or(text);
    let text = text.trim_start_matches(|c: char| !c.is_alphanumeric() && !"(<=+@".contains(c));
    let Some((first, rest)) = text.split_once(' ') else { return text };
    let counter = first.trim_matches(['(', ')', '.']);
    let is_counter = counter.len() == 1 || counter.bytes().all(|b| b.is_ascii_digit() || b == b'.');
    if is_counter && first.contains(['.', ')']) { rest } else { text }
}

/// `text` up to where its description starts.
fn before_mark<'a>(text: &'a str, judge: &Judge) -> &'a str {
    let text = &text[..text.floor_char_boundary(500)];
    let is_outside = |at: usize| text[..at].matches('(').count() <= text[..at].matches(')').count();
    let marks = MARKS
        .iter()
        .filter_map(|mark| text.match_indices(mark).map(|(at, _)| at).find(|&at| is_outside(at)));
    let text = &text[..marks.min().unwrap_or(text.len())];
    // The full stop of "Inc." or "B.V." belongs to the name, and that of "St. Gallen" ends nothing.
    let (mut depth, mut end) = (0_usize, text.len());
    for (at, c) in text.char_indices() {
        depth = (depth + usize::from(c == '(')).saturating_sub(usize::from(c == ')'));
        let word = text[..at].rsplit(' ').next().unwrap_or("");
        let next = text[at + c.len_utf8()..].strip_prefix(' ').unwrap_or("");
        let starts_sentence =
            next.starts_with(char::is_uppercase) && !next.split(' ').next().is_some_and(is_form);
        if c == '.' && depth == 0 && starts_sentence && (is_form(word) || word.len() > 2) {
            end = at + 1;
            break;
        }
    }
    let text = &text[..end];

    // A bracket with another name in it, as in "Functional Software (Sentry)", is kept.
    let is_remark = |at: &usize| {
        let inner = text[at + 2..].split(')').next().unwrap_or("");
        let is_alias = ["dba", "d/b/a", "formerly"].iter().any(|mark| inner.starts_with(mark));
        // As in "Acme (Europe) Ltd".
        let after =
            text[*at..].split_once(") ").and_then(|(_, after)| after.split([' ', ',']).next());
        judge.sign(&text[..*at]) == Sign::Ordinary
            || (judge.sign(inner) < Sign::Plausible && !is_alias && !after.is_some_and(is_form))
    };
    let bracket = text.match_indices(" (").map(|(at, _)| at).take(4).find(is_remark);
    let (whole, text) = (text, &text[..bracket.unwrap_or(text.len())]);
    if let Some(several) = [text, whole].into_iter().find(|text| several(text, judge).is_some()) {
        return several;
    }
    let ends_name = |at: &usize| {
        let next = text[at + 2..].split(", ").next().unwrap_or("");
        // As in "Marlow, Finch & Partners LLP".
        let is_partnership = next.contains(" & ")
            && ends_in_legal_form(next)
            && !text[..*at].contains(' ')
            && judge.sign(&text[..*at]) == Sign::Plausible;
        is_outside(*at) && !next.split(' ').next().is_some_and(is_form) && !is_partnership
    };
    &text[..text.match_indices(", ").map(|(at, _)| at).find(ends_name).unwrap_or(text.len())]
}
