//! A footnote or a later sentence may say that a company on the list is no longer used.

use super::List;
use super::layouts::Page;
use super::mention::Mention;
use super::sentences::Sentence;
use super::signs::word_count;
use super::spotting;
use super::vocabulary::{Sense, Words};

const MARKS: [char; 6] = ['*', '†', '‡', '¹', '²', '³'];
/// The most such lines that are looked at.
const MAX_LINES: usize = 50;

/// Marks those companies as suspected. `indexes` has the place in the list of each mention that counts.
pub(super) fn heed(page: &Page, mentions: &[Mention], indexes: &[Option<usize>], list: &mut List) {
    let lines = page
        .document
        .lines()
        .filter(|(at, line)| !page.claimed[*at] && word_count(&line.cell.text) < 60);
    let lines = lines.filter(|(_, line)| Words::of(&line.cell.text).has(Sense::Former));
    for (_, line) in lines.take(MAX_LINES) {
        let text = &line.cell.text;
        let mark = &text[..text.len() - text.trim_start_matches(MARKS).len()];
        let mut spots = spotting::names_in(text, &page.judge);
        spots.retain(|spot| Sentence::around(text, spot.range.start, spot.range.end).denies_use());
        for (mention, index) in mentions.iter().zip(indexes) {
            let Some(company) = index.and_then(|at| list.subprocessors.get_mut(at)) else {
                continue;
            };
            let name = &mention.name.text;
            let has_mark = !mark.is_empty() && name[name.trim_end_matches(MARKS).len()..] == *mark;
            let is_named = spots.iter().any(|spot| {
                text[spot.range.clone()] == company.name
                    || (spot.id.is_some() && spot.id == company.id.as_ref())
            });
            if has_mark || is_named {
                company.suspicion.get_or_insert_with(|| {
                    format!("{} may say that it is no longer used", line.place)
                });
            }
        }
    }
}
