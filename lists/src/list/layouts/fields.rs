//! What an entry says below or after its name, with a label as in "Purpose: hosting" or without.

use std::ops::Range;

use super::Page;
use super::lead::without_number;
use crate::countries;
use crate::ids::Address;
use crate::list::document::{Block, Line};
use crate::list::mention::Mention;
use crate::list::signs::{is_place, word_count};
use crate::list::vocabulary::Sense;
use crate::list::{Role, headers};

/// Takes in the blocks below a name. It tells whether they give a purpose or location by a label.
pub(super) fn read_blocks<'a>(
    page: &Page<'a>,
    mention: &mut Mention<'a>,
    blocks: Range<usize>,
) -> bool {
    let (mut labelled, mut label, mut description) = (false, None, Vec::new());
    for block in &page.document.blocks[blocks] {
        let line = match block {
            Block::Line(line) => line,
            Block::Table(table) => {
                for row in table.rows.iter().filter(|row| row.cells.len() > 1) {
                    labelled |= learn(mention, row.text(0), row.text(1));
                    mention.others.push((&row.cells[1], is_id(row.text(0))));
                }
                continue;
            }
        };
        let text = line.cell.text.as_str();
        match label.take().map(|label| (label, text)).or_else(|| field(line)) {
            Some((name, "")) => label = Some(name),
            Some((name, value)) => {
                labelled |= learn(mention, name, value);
                mention.others.push((&line.cell, is_id(name)));
            }
            None => {
                description.push(text);
                mention.others.push((&line.cell, false));
            }
        }
    }
    description.into_iter().fold(labelled, |labelled, text| describe(mention, text) | labelled)
}

/// The label and value of a line such as "Purpose: hosting". A bare label has an empty value.
pub(super) fn field(line: &Line) -> Option<(&str, &str)> {
    let text = without_number(&line.cell.text);
    let bold = line
        .cell
        .bold
        .first()
        .filter(|bold| text.starts_with(*bold))
        .map(|bold| text.split_at(bold.len()));
    let is_label =
        |(label, _): &(&str, &str)| word_count(label) <= 6 && headers::sense(label).is_some();
    // Without a colon, "Payment processing" is a purpose and not the label of one.
    let is_bare_label = |field: &(&str, &str)| {
        is_label(field)
            && !matches!(headers::sense(field.0), Some(Sense::Category | Sense::Tool))
            && word_count(field.0) <= 3
            && headers::is_strict(field.0)
    };
    let found =
        text.split_once(':').filter(is_label).or(bold.or(Some((text, ""))).filter(is_bare_label));
    found.map(|(label, value)| (label.trim(), value.trim_start_matches([' ', '-', '–', '—'])))
}

pub(super) fn is_id(label: &str) -> bool {
    matches!(headers::role(label), Some((Role::Id, _)))
}

pub(super) fn learn(mention: &mut Mention, label: &str, value: &str) -> bool {
    let Some((role, _)) = headers::role(label) else { return false };
    mention.learn(role, label, value);
    matches!(role, Role::Purpose | Role::Location)
}

/// Whether `text` is like "High Street 1, Dublin".
fn is_address(text: &str) -> bool {
    word_count(text) <= 14
        && text.contains(',')
        && text.split(' ').any(|word| word.starts_with(char::is_numeric))
        && !countries::find(text).is_empty()
}

/// Takes in free text about a company, such as "– hosting (Frankfurt) | Data: names".
pub(super) fn describe(mention: &mut Mention, text: &str) -> bool {
    let mut labelled = false;
    mention.heed(text);
    for part in text.split(['|', '·', '—', '–']).flat_map(|part| part.split(" - ")).take(20) {
        let part = part.trim_matches(|c: char| c.is_whitespace() || ":,.-".contains(c));
        match part.split_once(": ").filter(|(label, _)| headers::is_for_details(label)) {
            Some((label, value)) => labelled |= learn(mention, label, value),
            None if Address::in_text(part).is_some() => {}
            None if is_place(part) || is_address(part) => mention.learn(
                Role::Location,
                "",
                part.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(part),
            ),
            None => {
                let place = part.split(['(', ')']).skip(1).step_by(2).find(|inner| is_place(inner));
                mention.learn(Role::Location, "", place.unwrap_or(""));
                if mention.details.purpose.is_none() && !part.contains("://") {
                    let words = part
                        .rsplit_once("), ")
                        .filter(|_| part.starts_with('('))
                        .map_or(part, |(_, after)| after);
                    mention.learn(Role::Purpose, "", words.split(". ").next().unwrap_or(""));
                }
            }
        }
    }
    labelled
}
