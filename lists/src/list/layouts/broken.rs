//! Tables that lost their columns when they were copied or converted. No layout can read one whole,
//! so the user is told to go back to the original.

use super::Page;
use crate::countries;
use crate::list::List;
use crate::list::document::{Block, Cell, LineKind};
use crate::list::mention::{Effect, Mention};
use crate::list::signs::Sign;
use crate::list::vocabulary::{Sense, Words};

/// The most places that are reported.
const MAX_REPORTED: usize = 5;

pub(super) fn warn(page: &Page, mentions: &mut [Mention], list: &mut List) {
    let mut cells: Vec<(usize, &str, &Cell)> = Vec::new();
    for (at, block) in page.document.blocks.iter().enumerate() {
        match block {
            Block::Line(line) if line.kind == LineKind::Margin => {}
            Block::Line(line) => cells.push((at, &line.place, &line.cell)),
            Block::Table(table) => {
                cells.extend(
                    table
                        .rows
                        .iter()
                        .flat_map(|row| row.filled().map(move |cell| (at, &*row.place, cell))),
                );
            }
        }
    }
    let is_on_subject = |(at, _, cell): &&(usize, &str, &Cell)| {
        page.contexts[*at].is_announced || Words::of(&cell.text).has(Sense::Subprocessor)
    };
    // What is left of a row whose cells had several lines each.
    let has_bars = |(at, _, cell): &&(usize, &str, &Cell)| {
        let starts_entry = || {
            mentions
                .iter()
                .any(|mention| mention.blocks.start == *at && mention.sign >= Sign::Company)
        };
        cell.text.len() > 100
            && cell.text.matches("| ").count() > 2
            && page.document.blocks[*at].line().is_some()
            && !starts_entry()
    };
    let barred: Vec<_> = cells
        .iter()
        .filter(|(_, _, cell)| cell.text.contains('|'))
        .take(200)
        .filter(has_bars)
        .filter(is_on_subject)
        .collect();
    let joined =
        cells.iter().filter(|(_, _, cell)| runs_together(&cell.text)).filter(is_on_subject);
    let barred = barred.first().filter(|_| barred.len() > 2).copied();
    let places: Vec<_> = barred.into_iter().chain(joined).take(MAX_REPORTED).collect();
    for (_, place, cell) in &places {
        let reason = "its words run together, as those of a table that has lost its columns";
        list.skip(place, &cell.text, reason).doubtful = true;
    }
    for mention in
        mentions.iter_mut().filter(|mention| mention.sign < Sign::Company && !places.is_empty())
    {
        mention.note(
            Effect::Suspect.because("it may be a piece of a table that has lost its columns"),
        );
    }
}

/// Whether `text` is many cells with no marks between them: "Stripe Cards Ireland Acme Mail France",
/// or "StripeCardsIreland".
fn runs_together(text: &str) -> bool {
    if text.len() < 150 {
        return false;
    }
    let words: Vec<&str> = text.split(' ').take(300).collect();
    let joins = |word: &&str| {
        let pairs = word.chars().zip(word.chars().skip(1));
        pairs.filter(|(one, next)| one.is_lowercase() && next.is_uppercase()).count()
    };
    let is_capital =
        |word: &&&str| word.starts_with(char::is_uppercase) && word.contains(char::is_lowercase);
    let marks = words.iter().filter(|word| word.ends_with([',', ';', ':'])).count();
    let places = words.iter().filter(|word| {
        ["States", "USA", "US", "EU"].contains(word) || !countries::find(word).is_empty()
    });
    words.len() >= 30
        && !text.contains('\n')
        && (6 * words.iter().filter(|word| !word.contains(['/', '_'])).map(joins).sum::<usize>()
            > words.len()
            || (5 * words.iter().filter(is_capital).count() > 2 * words.len()
                && 8 * marks < words.len()
                && places.count() > 3))
}
