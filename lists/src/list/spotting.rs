//! Finds the names of companies in running text.
//!
//! A name is sure if the catalogue knows it, or it has a legal form or is a domain. Any other word in
//! capitals is a name only by its neighbours: "Quillbase" in "kept by Quillbase" follows a cue, and in
//! "Stripe, Quillbase and Twilio" it stands in a row of companies.

use std::ops::Range;

use cusp_protocol::PublicId;

use super::signs::{Judge, Sign, is_form, is_place, without_brackets};
use super::vocabulary::{Sense, Words};
use crate::names::unaccented;

/// The most words that are looked at in one text, and the most in one name.
const MAX_WORDS: usize = 2000;
const MAX_NAME_WORDS: usize = 6;

/// A name in a text.
pub(super) struct Spot<'a> {
    pub(super) range: Range<usize>,
    /// `Plausible` or better.
    pub(super) sign: Sign,
    /// The company, if the catalogue knows it.
    pub(super) id: Option<&'a PublicId>,
    /// Whether a cue such as "by" or "e.g." leads up to it, or to the row that it stands in.
    pub(super) is_cued: bool,
}

/// A text, cut into words.
struct Text<'t> {
    whole: &'t str,
    words: Vec<&'t str>,
}

/// The names in `text`, in their order.
pub(super) fn names_in<'a>(text: &str, judge: &Judge<'a>) -> Vec<Spot<'a>> {
    let is_gap = |c: char| c.is_whitespace() || "()[]/\"“”;".contains(c);
    let words = text
        .split(is_gap)
        .flat_map(sentence_ends)
        .filter(|word| !word.is_empty())
        .take(MAX_WORDS)
        .collect();
    let text = Text { whole: text, words };
    let (mut spots, mut at) = (Vec::new(), 0);
    while at < text.words.len() {
        let Some((length, sign, id)) = text.name_at(at, judge) else {
            at += 1;
            continue;
        };
        spots.push(Spot { range: text.range(at, length), sign, id, is_cued: false });
        at += length;
    }
    backed_by_neighbours(text.whole, spots)
}

/// A word in two parts, if it lacks the space after a full stop, as "Stripe.The" does.
fn sentence_ends(word: &str) -> [&str; 2] {
    let is_end = |at: &usize| {
        let mut after = word[at + 1..].chars();
        *at > 3
            && after.next().is_some_and(char::is_uppercase)
            && after.next().is_some_and(char::is_lowercase)
    };
    word.split_at(word.find('.').filter(is_end).map_or(word.len(), |at| at + 1)).into()
}

impl Text<'_> {
    fn offset(&self, at: usize) -> usize {
        self.words[at].as_ptr() as usize - self.whole.as_ptr() as usize
    }

    /// Where `length` words from the word `at` stand, without the punctuation after them.
    fn range(&self, at: usize, length: usize) -> Range<usize> {
        let last = self.words[at + length - 1].trim_end_matches([',', '.', ':', '!', '?', '*']);
        let last = last.trim_end_matches("'s").trim_end_matches("’s");
        self.offset(at)..self.offset(at + length - 1) + last.len()
    }

    fn is_capital(&self, at: usize) -> bool {
        self.words.get(at).is_some_and(|word| word.starts_with(char::is_uppercase))
    }

    fn closes(&self, at: usize) -> bool {
        self.words[at].ends_with([',', '.', ':', '!', '?'])
    }

    /// Whether nothing but a space stands before the word `at`.
    fn is_joined(&self, at: usize) -> bool {
        self.whole[self.offset(at - 1) + self.words[at - 1].len()..self.offset(at)] == *" "
    }

    /// How many words from `at` on could be one name. Only a legal form may follow punctuation.
    fn run(&self, at: usize) -> usize {
        let carries_on = |&next: &usize| {
            let is_a_form = is_form(self.words[next]);
            self.is_joined(next)
                && (self.is_capital(next) || is_a_form)
                && (!self.closes(next - 1) || (is_a_form && !self.words[next - 1].ends_with(':')))
        };
        1 + (at + 1..self.words.len()).take(MAX_NAME_WORDS - 1).take_while(carries_on).count()
    }

    /// The name that starts at the word `at`: its length in words, its sign and its company.
    fn name_at<'a>(
        &self,
        at: usize,
        judge: &Judge<'a>,
    ) -> Option<(usize, Sign, Option<&'a PublicId>)> {
        // As in "iDenfy" and "i-Movo".
        if !self.words[at].contains(char::is_uppercase) || self.words[at].contains(['@', '_', '='])
        {
            return None;
        }
        let run = self.run(at);
        let formed = (2..=run).rfind(|length| is_form(self.words[at + length - 1]));
        let known = (1..=run.min(4)).rev().find_map(|length| {
            let spelt = unaccented(&self.words[at..at + length].concat()).replace("'s", "");
            let (id, is_ordinary) =
                judge.catalogue.bearer_of(&spelt.replace(|c: char| !c.is_alphanumeric(), ""))?;
            (!is_ordinary || formed == Some(length + 1) || self.stands_out(at, length))
                .then_some(id)
        });
        let is_ordinary =
            Words::of(self.words[at]).are_ordinary() || (run > 1 && is_place(self.words[at]));
        let name = |length| &self.whole[self.range(at, length)];
        if let Some(id) = known {
            // "Stripe Payments Europe Ltd" is one name, but "Stripe Webhook Events" is named by its first word.
            let length = (1..=run).rfind(|&length| judge.companies(name(length)).contains(id));
            return Some((formed.or(length).unwrap_or(run.min(4)), Sign::Known, Some(id)));
        }
        let holds_known =
            || (at + 1..at + run).any(|later| judge.sign(self.words[later]) == Sign::Known);
        match formed {
            _ if is_ordinary || (formed.is_none() && holds_known()) => None,
            Some(length) => Some((length, Sign::Company, None)),
            None if run > 3 => None,
            None => Some((run, judge.sign(name(run)), None))
                .filter(|(_, sign, _)| *sign >= Sign::Plausible),
        }
    }

    /// "Box" is a company within a sentence, but neither at its start nor in "PO Box 12".
    fn stands_out(&self, at: usize, length: usize) -> bool {
        let next = self
            .words
            .get(at + length)
            .filter(|_| !self.closes(at + length - 1) && self.is_joined(at + length));
        let is_followed = next.is_some_and(|next| !next.starts_with(char::is_lowercase));
        let is_within = at > 0
            && (!self.is_capital(at - 1)
                || self.words[at - 1].ends_with(',')
                || !self.is_joined(at))
            && (!self.words[at - 1].ends_with('.')
                || self.words[at - 1].eq_ignore_ascii_case("e.g."));
        !is_followed && (self.words.len() == length || is_within)
    }
}

/// The sure names, and those of the others that a cue or a row of companies backs.
fn backed_by_neighbours<'a>(text: &str, mut spots: Vec<Spot<'a>>) -> Vec<Spot<'a>> {
    // What stands in brackets just after a name is a remark on it, such as its town.
    let mut last_end = None;
    spots.retain(|spot| {
        let gap = last_end.map_or("", |end| &text[end..spot.range.start]);
        let is_remark = gap.trim_start_matches(['.', ' ']).starts_with('(') && !gap.contains(')');
        last_end = if is_remark { last_end } else { Some(spot.range.end) };
        !is_remark || spot.sign > Sign::Plausible
    });
    let gap = |one: &Spot, next: &Spot| without_brackets(&text[one.range.end..next.range.start]);
    let is_joint = |gap: &str| {
        let gap = gap.trim_start_matches('.');
        gap.len() < 12
            && match Words::of(gap).0[..] {
                [] => gap.contains([',', ';']) && !gap.contains(')'),
                [word] => word.is(Sense::And),
                _ => false,
            }
    };
    for row in spots.chunk_by_mut(|one, next| is_joint(&gap(one, next))) {
        let is_cued = follows_a_cue(&text[..row[0].range.start]);
        let companies = row.iter().filter(|spot| spot.sign > Sign::Plausible).count();
        // With commas alone, "Hetzner, Falkenstein" is as likely a company and its town.
        let has_and =
            row.windows(2).any(|pair| Words::of(&gap(&pair[0], &pair[1])).has(Sense::And));
        let is_of_companies = companies > 1 || (has_and && (companies > 0 || is_cued));
        for (index, spot) in row.iter_mut().enumerate() {
            let name = &text[spot.range.clone()];
            let is_initials =
                name.len() < 7 && !name.trim_end_matches('s').contains(char::is_lowercase);
            let is_backed = (is_of_companies || (is_cued && index == 0)) && !is_initials;
            spot.is_cued = is_cued;
            if spot.sign == Sign::Plausible && !is_backed {
                spot.sign = Sign::Unclear;
            }
        }
    }
    spots.retain(|spot| spot.sign >= Sign::Plausible);
    spots
}

/// Whether `before` ends as "hosted by", "(e.g.,", "our provider is" or "these sub-processors:" does.
fn follows_a_cue(before: &str) -> bool {
    let before = before[before.ceil_char_boundary(before.len().saturating_sub(40))..].trim_end();
    let words = Words::of(before.trim_end_matches("(s):"));
    let is_sentence_end = before.ends_with('.') && !before.ends_with("e.g.");
    let senses: &[Sense] =
        if before.ends_with(':') { &[Sense::Cue, Sense::Subprocessor] } else { &[Sense::Cue] };
    let is_named = (before.ends_with(" is") || before.ends_with(" are"))
        && words
            .0
            .iter()
            .nth_back(1)
            .is_some_and(|word| word.is_any(&[Sense::Subprocessor, Sense::Company]));
    is_named || (!is_sentence_end && words.0.last().is_some_and(|word| word.is_any(senses)))
}
