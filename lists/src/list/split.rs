//! Tells the several companies in one cell from one company with its address.

use super::document::MAX_ROWS;
use super::facts::is_blank;
use super::signs::{
    Judge, Sign, ends_in_legal_form, has_capitals, is_form, is_place, without_brackets,
};
use crate::{catalogue, countries};

/// What may part two names.
const JOINTS: [&str; 22] = [
    "\n", ";", ",", "/", "|", " + ", " & ", " and ", " und ", " et ", " en ", " y ", " och ",
    " og ", " or ", " · ", " sowie ", " oder ", " ou ", " oraz ", " ja ", " e ",
];

/// The joints that stand in no name, as "and" does in "Smith and Sons".
const CHOICES: [&str; 3] = [" or ", " oder ", " ou "];

/// The names in a cell that is meant for one company, but may have more: "Mailjet / Twilio".
///
/// It is cut only where two parts are companies, or one is and the whole is not.
pub(super) fn names<'a>(text: &'a str, judge: &Judge) -> Vec<&'a str> {
    if text.len() > 1000 || !JOINTS.iter().any(|joint| text.contains(joint)) {
        return vec![text];
    }
    // "Stripe, Hetzner, Acme, Twilio" is a row of names, with no address among them.
    if joints(text).all(|(_, joint)| joint == ",") {
        let parts = cut(text, judge, Sign::Plausible);
        let known = parts.iter().flat_map(|part| judge.companies(head(part)));
        if judge.catalogue.distinct(known).len() > 2 {
            return parts;
        }
    }
    // So are lines that start with two companies, one straight below the other.
    let lines: Vec<&str> = text.lines().collect();
    let is_pair = |one, next| {
        judge.sign(one).min(judge.sign(next)) == Sign::Known
            && judge
                .catalogue
                .distinct([one, next].into_iter().flat_map(|name| judge.companies(name)))
                .len()
                > 1
    };
    if matches!(lines[..], [one, next, ..] if is_pair(one, next))
        && lines.iter().all(|line| judge.sign(line) >= Sign::Plausible)
    {
        return lines.into_iter().flat_map(|line| names(line, judge)).collect();
    }
    let first_line = without_brackets(lines.first().unwrap_or(&""));
    let is_one =
        judge.companies(&first_line).len() == 1 || judge.sign(&first_line) == Sign::Company;
    let least = if is_one { Sign::Company } else { Sign::Plausible };
    let parts = cut(text, judge, least);
    let signs = || parts.iter().map(|part| judge.sign(head(part)));
    let known = judge.catalogue.distinct(parts.iter().flat_map(|part| judge.companies(head(part))));
    let strangers = signs().filter(|&sign| sign != Sign::Known).count();
    let is_row = || {
        let is_plain = |(_, joint): (usize, &str)| joint == ";" || CHOICES.contains(&joint);
        parts.len() > 1
            && !is_one
            && signs().all(|sign| sign >= Sign::Plausible)
            && parts.iter().all(|part| countries::find(&without_brackets(part)).is_empty())
            && parts.iter().all(|part| has_capitals(without_brackets(part).trim()))
            && (parts.len() > 2
                || joints(text).any(is_plain)
                || parts.iter().all(|part| part.ends_with(')')))
    };
    let entities =
        parts.iter().filter(|part| ends_in_legal_form(without_brackets(head(part)).trim())).count();
    let is_several = match known.len() {
        0 if is_one && parts.len() > 1 && signs().next() == Some(Sign::Company) => true,
        0 => signs().filter(|&sign| sign == Sign::Company).count() > 1 || is_row(),
        1 if entities > 1 => strangers > 0,
        // "Postmark" above "AC PM LLC" is a brand with its legal name, and so is the reverse.
        1 => strangers > 0 && !is_one && signs().all(|sign| sign >= Sign::Plausible),
        _ => true,
    };
    if is_several { parts } else { vec![text] }
}

/// The names in a cell that is meant to list several. It stops once there are more than a list may have.
pub(super) fn listed<'a>(text: &'a str, judge: &Judge) -> Vec<&'a str> {
    cut(text, judge, Sign::Unclear).into_iter().filter(|name| !is_blank(name)).collect()
}

/// Cuts before each part that has at least the sign `least`. Within an address, that takes a company.
fn cut<'a>(text: &'a str, judge: &Judge, least: Sign) -> Vec<&'a str> {
    let joints: Vec<(usize, &str)> = joints(text).take(2 * MAX_ROWS).collect();
    let (mut names, mut start, mut is_in_address) = (Vec::new(), 0, false);
    for (index, &(at, joint)) in joints.iter().enumerate() {
        let end = joints.get(index + 1).map_or(text.len(), |&(next, _)| next);
        let part = text[at + joint.len()..end].trim();
        // A line may be one name with a joint in it, as "Brook & Sons Ltd" is.
        let line =
            (joint == "\n").then(|| head(&text[at + 1..])).filter(|line| ends_in_legal_form(line));
        let sign = judge
            .sign(head(part))
            .max(line.map_or(Sign::Ordinary, |line| judge.sign(line).min(Sign::Company)));
        // The number may have a comma before it, as in "Via Roma, 8".
        let is_numbered = (part.split(' ').any(|word| word.starts_with(char::is_numeric))
            && part.contains(' '))
            || text[end..].strip_prefix(", ").is_some_and(|next| {
                next.split([',', ';', '\n'])
                    .next()
                    .is_some_and(|number| number.parse::<u16>().is_ok())
            });
        is_in_address &= joint != ";";
        is_in_address = sign < Sign::Company && (is_in_address || is_numbered);
        // "Ernst & Young LLP" is one name, unless what stands before the joint is a company already.
        let is_word = !matches!(joint, "\n" | ";" | "," | "|") && !CHOICES.contains(&joint);
        let before = text[start..at].trim();
        // A remark in brackets ends a name, as in "Acme (printing) and Quenby (mail)".
        let has_remarks =
            before.ends_with(')') && part.trim_end_matches('.').ends_with(')') && joint != "\n";
        let is_within_name = is_word
            && !has_remarks
            && sign < Sign::Known
            && (judge.sign(before) < Sign::Company || sign < Sign::Plausible);
        // "Ireland Limited" only carries on the name before it.
        let carries_on = part.starts_with('(')
            || part.split(' ').next().is_some_and(is_form)
            || (sign < Sign::Known
                && catalogue::tokens(part).iter().all(|word| catalogue::is_qualifier(word)));
        let is_new_line =
            least == Sign::Unclear && joint == "\n" && sign == Sign::Ordinary && !is_place(part);
        // A legal form ends a name, as in "Acme Ltd and Quenby".
        let is_closed = joint.starts_with(' ') && ends_in_legal_form(before);
        let least = if is_closed || has_remarks { least.min(Sign::Plausible) } else { least };
        // The lines below a name are as a rule its address.
        let least = if joint == "\n" && least == Sign::Plausible { Sign::Company } else { least };
        if (sign >= least || is_new_line) && !is_in_address && !is_within_name && !carries_on {
            names.push(before);
            start = at + joint.len();
        }
    }
    names.push(text[start..].trim());
    names.retain(|name| !name.is_empty());
    names
}

/// A part's first line, and no more of that than a name can be.
fn head(part: &str) -> &str {
    let line = part.lines().next().unwrap_or("");
    &line[..line.floor_char_boundary(400)]
}

/// The joints that are outside brackets, web addresses and forms such as "A/S" and "d/b/a".
fn joints(text: &str) -> impl Iterator<Item = (usize, &'static str)> {
    let (mut depth, mut word_start, mut resume) = (0_usize, 0, 0);
    text.char_indices().filter_map(move |(at, c)| {
        depth = if c == '\n' {
            0
        } else {
            (depth + usize::from(c == '(')).saturating_sub(usize::from(c == ')'))
        };
        let word = &text[word_start.min(at)..at];
        if c.is_whitespace() {
            word_start = at + c.len_utf8();
        }
        let is_within_word = c == '/'
            && (word.len() > 40
                || word.contains(['.', ':'])
                || word.rsplit('/').next().is_some_and(|last| last.len() == 1));
        let joint = JOINTS.iter().find(|joint| text[at..].starts_with(**joint))?;
        (depth == 0 && !is_within_word && at >= resume).then(|| {
            resume = at + joint.len();
            (at, *joint)
        })
    })
}
