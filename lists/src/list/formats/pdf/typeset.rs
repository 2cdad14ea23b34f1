//! Works out which strips make a paragraph, and which make a table's cells and rows.
//!
//! A PDF has no tables, but nearly every producer draws one cell after another. So a strip that
//! stands to the right of the last one, and no lower, starts the next cell of a row.

use std::collections::BTreeMap;

use super::strips::Strip;
use crate::list::document::{Cell, Document, Line, LineKind, Row, Table};
use crate::list::formats::plain::{is_bullet, without_bullet};
use crate::list::formats::rich::{RichText, Style};
use crate::list::{ListError, signs};

/// The strips of one cell or paragraph, from the top.
type Stack<'a> = &'a [Strip];

struct Typesetter<'a> {
    document: &'a mut Document,
    /// The size of most of the text, and how far right its lines run.
    body_size: f32,
    margin: f32,
    /// The block before the present run of bullets, which stands for their list.
    list: usize,
}

pub(super) fn fill(document: &mut Document, strips: Vec<Strip>) -> Result<(), ListError> {
    let strips = with_bullets_joined(strips);
    let mut sizes = BTreeMap::new();
    for strip in &strips {
        *sizes.entry((2.0 * strip.size).round() as u32).or_insert(0) += strip.text().len();
    }
    let body_size = sizes
        .into_iter()
        .max_by_key(|&(_, length)| length)
        .map_or(1.0, |(size, _)| size as f32 / 2.0);
    let margin = strips.iter().map(|strip| strip.right).fold(480.0, f32::max).min(540.0);
    let mut typesetter = Typesetter { document, body_size, margin, list: 0 };
    let (mut rest, mut rows) = (&strips[..], Vec::new());
    while let Some(second) = (1..rest.len()).find(|&at| is_next_cell(&rest[at - 1], &rest[at])) {
        let first = first_cell(rest, second);
        // The rest of a cell that a page break has cut off stands alone between two rows.
        if first > 0 {
            typesetter.table(&std::mem::take(&mut rows))?;
            typesetter.paragraphs(&rest[..first])?;
        }
        let (row, length) = row(&rest[first..], second - first);
        if starts_anew(&rows, &row) {
            typesetter.table(&std::mem::take(&mut rows))?;
        }
        rows.push(row);
        rest = &rest[first + length..];
    }
    typesetter.table(&rows)?;
    typesetter.paragraphs(rest)
}

/// A bullet or a clause's number stands apart from its text, but the two are no table.
fn with_bullets_joined(strips: Vec<Strip>) -> Vec<Strip> {
    let mut joined: Vec<Strip> = Vec::new();
    let mut strips = strips.into_iter().peekable();
    while let Some(mut strip) = strips.next() {
        let text = strip.text();
        let is_mark = is_bullet(&text)
            || text.trim_matches(|c: char| c.is_numeric() || "§.() ".contains(c)).is_empty();
        let starts_line = joined.last().is_none_or(|last| !is_next_cell(last, &strip));
        let is_near =
            |next: &Strip| is_next_cell(&strip, next) && next.left - strip.left < 5.0 * next.size;
        if let Some(mut next) = strips.next_if(|next| is_mark && starts_line && is_near(next)) {
            next.parts.insert(0, (format!("{text} "), Style::default()));
            strip = next;
        }
        joined.push(strip);
    }
    joined
}

fn is_next_cell(last: &Strip, next: &Strip) -> bool {
    let rise = next.y - last.y;
    last.page == next.page
        && next.left >= last.right - 0.5 * last.size
        && next.left > last.left + last.size
        && (-0.7 * last.size..400.0).contains(&rise)
}

/// Whether `row` is no part of the table of `rows`: it has fewer cells, and stands well apart.
fn starts_anew(rows: &[Vec<Stack>], row: &[Stack]) -> bool {
    let Some((first, last)) = rows.first().zip(rows.last()) else { return false };
    let (top, page) = (&row[0][0], last[0][0].page);
    let bottom =
        last.iter().flat_map(|cell| cell.iter().map(|strip| strip.y)).fold(f32::MAX, f32::min);
    let is_aligned = |cell: &Stack| {
        first.iter().chain(last).any(|other| (span(other).0 - span(cell).0).abs() < top.size)
    };
    (row.len() < first.len() || !row.iter().any(is_aligned))
        && (top.page != page || bottom - top.y > 3.5 * top.size)
        && !row.iter().all(is_aligned)
}

/// Where the first cell of a row starts, given where its second does.
fn first_cell(strips: &[Strip], second: usize) -> usize {
    let belongs = |at: &usize| {
        let (strip, below) = (&strips[*at], &strips[at + 1]);
        let is_level = strip.page == below.page
            && strip.y < strips[second].y + 0.7 * strip.size
            && strip.y > below.y;
        strip.right < strips[second].left + strip.size && (is_level || strip.is_just_above(below))
    };
    (0..second - 1).rev().take_while(belongs).last().unwrap_or(second - 1)
}

/// The cells of the row that `strips` start with, and how many strips they have in all.
fn row(strips: &[Strip], second: usize) -> (Vec<Stack<'_>>, usize) {
    let (mut cells, mut start) = (vec![&strips[..second]], second);
    let right_edge =
        |cell: Stack| cell.iter().map(|strip| strip.right - strip.size).fold(f32::MIN, f32::max);
    let mut boundary = right_edge(cells[0]);
    let mut end = second + 1;
    while let Some(strip) = strips.get(end) {
        let last = &strips[end - 1];
        if is_next_cell(last, strip) {
            cells.push(&strips[start..end]);
            (boundary, start) = (right_edge(&strips[start..end]), end);
        } else if strip.page != last.page
            || strip.left < boundary
            || !(0.0..4.0 * last.size).contains(&(last.y - strip.y))
        {
            break;
        }
        end += 1;
    }
    cells.push(&strips[start..end]);
    (cells, end)
}

fn span(stack: Stack) -> (f32, f32) {
    stack
        .iter()
        .fold((f32::MAX, f32::MIN), |(left, right), s| (left.min(s.left), right.max(s.right)))
}

impl Typesetter<'_> {
    fn table(&mut self, rows: &[Vec<Stack>]) -> Result<(), ListError> {
        // The rows with the most cells show where the columns are.
        let width = rows.iter().map(Vec::len).max().unwrap_or(0);
        if width > 64 {
            return rows.iter().flatten().try_for_each(|stack| self.paragraphs(stack));
        }
        // A justified line in the first column comes apart, and passes for a row of its own.
        let mut seconds: Vec<f32> = rows.iter().map(|row| span(row[1]).0).collect();
        seconds.sort_by(f32::total_cmp);
        let is_fragment = |row: &[Stack]| {
            rows.len() > 3
                && row.iter().all(|cell| cell.len() == 1 && span(cell).1 < seconds[rows.len() / 2])
        };
        let mut columns = vec![(f32::MAX, f32::MIN); width];
        for row in rows.iter().filter(|row| row.len() == width && !is_fragment(row)) {
            for (column, (left, right)) in columns.iter_mut().zip(row.iter().map(|cell| span(cell)))
            {
                *column = (column.0.min(left), column.1.max(right));
            }
        }
        let mut table = Table::default();
        let mut fragments = String::new();
        for (number, row) in rows.iter().enumerate() {
            if is_fragment(row) && number + 1 < rows.len() {
                fragments.extend(row.iter().map(|cell| cell[0].text() + " "));
                continue;
            }
            let (mut cells, mut free) = (Vec::new(), 0);
            for (index, stack) in row.iter().enumerate() {
                let distance = |at: &usize| (columns[*at].0 - span(stack).0).abs();
                let possible = free..=width - (row.len() - index);
                let column =
                    possible.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(free);
                let next = columns
                    .get(column + 1)
                    .map_or(self.margin, |next| next.0 - 1.5 * stack[0].size);
                let mut cell = cell(stack, next.max(columns[column].1));
                cell.text.insert_str(0, &std::mem::take(&mut fragments));
                self.document.put(&mut cells, column, cell)?;
                free = column + 1;
            }
            let place = format!("page {}, table row {}", row[0][0].page, table.rows.len() + 1);
            table.rows.push(Row { place, cells });
        }
        self.document.add_table(table);
        Ok(())
    }

    fn paragraphs(&mut self, strips: &[Strip]) -> Result<(), ListError> {
        let runs_on = |above: &Strip, below: &Strip| {
            above.is_just_above(below)
                && !below.starts_with_bullet()
                && (above.size - below.size).abs() < 0.5
        };
        for stack in strips.chunk_by(runs_on) {
            let (first, mut cell) = (&stack[0], cell(stack, self.margin));
            let kind = match without_bullet(&cell.text) {
                _ if first.size > 1.12 * self.body_size && cell.text.len() < 200 => {
                    LineKind::Heading(
                        (8.0 - 3.0 * first.size / self.body_size).clamp(1.0, 6.0) as u8
                    )
                }
                Some(text)
                    if !stack.iter().all(Strip::is_bold)
                        || !cell.text.starts_with(char::is_numeric) =>
                {
                    cell.text = text.to_owned();
                    LineKind::Bullet { list: self.list, depth: first.left as usize / 12 }
                }
                _ => LineKind::Text,
            };
            if !matches!(kind, LineKind::Bullet { .. }) {
                self.list = self.document.blocks.len();
            }
            self.document.add_paragraph(Line::new(format!("page {}", first.page), cell, kind))?;
        }
        Ok(())
    }
}

/// The text of a stack whose lines may run as far as `margin`.
///
/// A line that had no room for the next word was wrapped, and runs on. Any other was meant to end.
fn cell(stack: Stack, margin: f32) -> Cell {
    let mut text = RichText::default();
    for (index, strip) in stack.iter().enumerate() {
        strip.parts.iter().for_each(|(part, style)| text.push(part, *style, None));
        let Some(next) = stack.get(index + 1) else { break };
        let (own, following) = (strip.text(), next.text());
        let word = following.split(' ').next().unwrap_or("").chars().count() + 1;
        let needed =
            (next.right - next.left) * word as f32 / following.chars().count().max(1) as f32;
        let was_wrapped =
            strip.right + 1.2 * needed > margin || following.starts_with(char::is_lowercase);
        let ends_a_name = own.len() < 80
            && signs::ends_in_legal_form(&own)
            && !signs::ends_in_legal_form(&format!(
                "X {}",
                following.split([' ', ',']).next().unwrap_or("")
            ))
            && !following.starts_with(|c: char| c == '&' || c.is_lowercase());
        let is_title = strip.is_bold() && !next.is_bold() && own.len() < 60;
        let starts_entry = own.ends_with('.') && next.parts[0].1.is_bold && !strip.is_bold();
        if !was_wrapped || ends_a_name || is_title || starts_entry {
            text.break_line();
        } else if !own.ends_with('-') || own.ends_with(" -") {
            text.push(" ", Style::default(), None);
        }
    }
    text.into_cell()
}
