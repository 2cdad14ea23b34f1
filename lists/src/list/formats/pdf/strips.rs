//! Joins runs of text into strips. A strip is one printed line of a paragraph or of a table's cell.

use std::collections::{HashMap, HashSet};

use super::page::{Page, Run};
use crate::list::formats::plain::is_bullet;
use crate::list::formats::rich::Style;

/// A gap of this many font sizes parts two words, and one of the next two cells.
const WORD_GAP: f32 = 0.12;
const CELL_GAP: f32 = 0.55;

pub(super) struct Strip {
    pub(super) parts: Vec<(String, Style)>,
    pub(super) left: f32,
    pub(super) right: f32,
    pub(super) y: f32,
    pub(super) size: f32,
    /// The number of its page, from 1.
    pub(super) page: usize,
}

impl Strip {
    pub(super) fn text(&self) -> String {
        self.parts.iter().map(|(text, _)| text.as_str()).collect::<String>().trim().to_owned()
    }

    pub(super) fn is_bold(&self) -> bool {
        self.parts.iter().all(|(text, style)| style.is_bold || !text.contains(char::is_alphabetic))
    }

    pub(super) fn starts_with_bullet(&self) -> bool {
        self.text().split(' ').next().is_some_and(is_bullet)
    }

    /// Whether `next` could be the line below this one in the same paragraph or cell.
    pub(super) fn is_just_above(&self, next: &Self) -> bool {
        let drop = (self.y - next.y) / self.size;
        self.page == next.page
            && (0.5..1.75).contains(&drop)
            && (self.size - next.size).abs() < 0.25 * self.size
    }
}

pub(super) fn of(page: Page, number: usize) -> Vec<Strip> {
    let mut rules = page.rules;
    rules.sort_by(|one, other| one[2].total_cmp(&other[2]));
    let mut strips: Vec<Strip> = Vec::new();
    let mut after_space = false;
    for run in page.runs {
        let is_space = run.text.trim().is_empty();
        let style = Style { is_bold: run.is_bold, is_struck: is_struck(&run, &rules) };
        // Justified text stretches its spaces, but a producer that draws one also moves past it.
        let widest = if after_space { 1.3 * CELL_GAP } else { CELL_GAP };
        let follows = |strip: &&mut Strip| {
            let gap = (run.left - strip.right) / strip.size;
            (strip.y - run.y).abs() < 0.5 * strip.size && (-1.5..widest).contains(&gap)
        };
        match strips.last_mut().filter(follows) {
            // A footnote mark would make "Stripe" into "Stripe1".
            Some(strip) if run.y > strip.y + 0.2 * strip.size && run.size < 0.9 * strip.size => {
                strip.right = run.right;
            }
            Some(strip) => {
                let is_apart = !after_space && run.left - strip.right > WORD_GAP * strip.size;
                strip
                    .parts
                    .push((if is_apart { format!(" {}", run.text) } else { run.text }, style));
                strip.right = run.right;
            }
            None if is_space => continue,
            None => {
                let Run { text, left, right, y, size, .. } = run;
                strips.push(Strip {
                    parts: vec![(text, style)],
                    left,
                    right,
                    y,
                    size,
                    page: number,
                });
            }
        }
        after_space =
            strips.last().and_then(|s| s.parts.last()).is_some_and(|(text, _)| text.ends_with(' '));
    }
    with_justified_lines_joined(strips)
}

/// A justified line comes apart at its widened spaces. Unlike a table's row, it has no wide gap.
fn with_justified_lines_joined(strips: Vec<Strip>) -> Vec<Strip> {
    let is_level = |one: &Strip, next: &Strip| {
        (one.y - next.y).abs() < 0.1 * one.size && next.left > one.right
    };
    let is_justified = |line: &[Strip]| {
        let widest = if line.len() > 3 { 1.6 } else { 0.9 };
        line.windows(2).all(|pair| pair[1].left - pair[0].right < widest * pair[0].size)
            && line[line.len() - 1].right - line[0].left > 25.0 * line[0].size
    };
    let joins = |line: &[Strip]| {
        let is_one = is_justified(line);
        (0..line.len()).map(move |index| is_one && index > 0)
    };
    let joins: Vec<bool> = strips.chunk_by(is_level).flat_map(joins).collect();
    let mut joined: Vec<Strip> = Vec::new();
    for (strip, joins) in strips.into_iter().zip(joins) {
        match joined.last_mut().filter(|_| joins) {
            Some(line) => {
                line.parts.push((" ".to_owned(), Style::default()));
                line.parts.extend(strip.parts);
                line.right = strip.right;
            }
            None => joined.push(strip),
        }
    }
    joined
}

/// Whether one of `rules`, which are sorted by height, runs through the small letters of `run`.
fn is_struck(run: &Run, rules: &[[f32; 3]]) -> bool {
    let from = rules.partition_point(|rule| rule[2] < run.y + 0.15 * run.size);
    let middle = run.left.midpoint(run.right);
    let level = rules[from..].iter().take_while(|rule| rule[2] < run.y + 0.45 * run.size);
    level.take(64).any(|rule| rule[0] < middle && middle < rule[1])
}

/// All pages' strips in one row, without running heads, footers and page numbers.
///
/// Those are the top or bottom lines that are the same on most pages, but for their digits.
pub(super) fn without_furniture(pages: Vec<Vec<Strip>>) -> Vec<Strip> {
    let key = |strip: &Strip| (strip.text().replace(char::is_numeric, ""), strip.y.round() as i32);
    let at_edges = |strips: &[Strip]| -> HashSet<(String, i32)> {
        let heights = || strips.iter().map(|strip| strip.y);
        let (top, bottom) =
            (heights().fold(f32::MIN, f32::max), heights().fold(f32::MAX, f32::min));
        let is_at_edge = |strip: &&Strip| strip.y > top - 14.0 || strip.y < bottom + 28.0;
        strips.iter().filter(is_at_edge).map(key).collect()
    };
    let mut counts = HashMap::new();
    for key in pages.iter().flat_map(|strips| at_edges(strips)) {
        *counts.entry(key).or_insert(0) += 1;
    }
    // A table's header also repeats at the top of each page, and a cell such as "USA" may by chance.
    let least = pages.len().div_ceil(2).max(2);
    let is_repeated = |strip: &Strip| counts.get(&key(strip)).is_some_and(|&count| count >= least);
    let mut kept = Vec::new();
    for strips in pages {
        let content = strips
            .iter()
            .filter(|s| !is_repeated(s) || crate::list::headers::is_for_companies(&s.text()));
        let heights: HashSet<i32> = content.map(|strip| strip.y.round() as i32).collect();
        kept.extend(strips.into_iter().filter(|strip| heights.contains(&(strip.y.round() as i32))));
    }
    kept
}
