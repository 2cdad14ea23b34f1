//! Puts a table together again that has come apart into one line for each cell.
//!
//! That happens when a table is pasted as text, and where a page lays out its cells by style alone.

use std::collections::HashMap;

use crate::list::document::{Block, Document, Line, LineKind, Row, Table};
use crate::list::headers;
use crate::list::signs::word_count;
use crate::list::vocabulary::Sense;

pub(super) fn roll_up(document: &mut Document) {
    let mut rest =
        std::collections::VecDeque::from(with_labels_joined(std::mem::take(&mut document.blocks)));
    while !rest.is_empty() {
        let Some((width, length)) = table_at(rest.make_contiguous()) else {
            document.blocks.extend(rest.pop_front());
            continue;
        };
        let mut table = Table { has_head: true, ..Table::default() };
        for (index, block) in rest.drain(..length).enumerate() {
            let Block::Line(Line { place, cell, .. }) = block else { continue };
            match table.rows.last_mut() {
                Some(row) if index % width != 0 => row.cells.push(cell),
                _ => table.rows.push(Row { place, cells: vec![cell] }),
            }
        }
        document.add_table(table);
    }
}

/// Makes one line of a label and the value below it, where cards repeat the same labels.
fn with_labels_joined(blocks: Vec<Block>) -> Vec<Block> {
    fn text(block: &Block) -> Option<&str> {
        block
            .line()
            .filter(|line| line.kind == LineKind::Text)
            .map(|line| line.cell.text.trim_end_matches(':'))
    }
    let is_label = |text: &&str| {
        text.len() < 40
            && !text.contains(':')
            && headers::is_strict(text)
            && headers::sense(text).is_some()
    };
    let mut counts: HashMap<String, usize> = HashMap::new();
    for pair in blocks.windows(2) {
        if let Some(label) = text(&pair[0]).filter(is_label)
            && text(&pair[1]).is_some_and(|value| !is_label(&value))
        {
            *counts.entry(label.to_owned()).or_default() += 1;
        }
    }
    counts.retain(|_, count| *count > 1);
    if counts.len() < 2 || !counts.keys().any(|label| headers::rank(label) >= Some(Sense::Name)) {
        return blocks;
    }
    let is_repeated = |block: &Block| text(block).is_some_and(|text| counts.contains_key(text));
    let (mut joined, mut blocks) = (Vec::new(), blocks.into_iter().peekable());
    while let Some(block) = blocks.next() {
        let value = blocks
            .next_if(|next| is_repeated(&block) && text(next).is_some() && !is_repeated(next));
        joined.push(match value {
            Some(Block::Line(mut line)) => {
                line.cell.text = format!("{}: {}", text(&block).unwrap_or(""), line.cell.text);
                Block::Line(line)
            }
            _ => block,
        });
    }
    joined
}

/// If `blocks` start with headers, and go on in whole rows: the width, and the lines in all.
fn table_at(blocks: &[Block]) -> Option<(usize, usize)> {
    let lines =
        || blocks.iter().map_while(|block| block.line().filter(|l| l.kind == LineKind::Text));
    let is_header = |line: &&Line| {
        headers::sense(&line.cell.text).is_some()
            && !line.cell.text.contains([':', '.'])
            && word_count(&line.cell.text) <= 5
    };
    let header: Vec<&str> = lines().take(12).take_while(is_header).map(|l| &*l.cell.text).collect();
    let width = header.len();
    // The labels of a form, such as "Name" and "Email", are no header.
    let has_details = header.iter().any(|cell| matches!(headers::role(cell), Some((_, true))));
    // A title such as "Sub-processors" may stand above the header "Name".
    let is_titled = width > 2
        && header[..2].iter().all(|cell| headers::is_for_companies(cell) || **cell == *"Name");
    headers::count(&header, None).filter(|_| width > 1 && !is_titled && has_details)?;
    let lines: Vec<&Line> = lines().take(1000 * width).collect();
    // Where each cell is a name, a sentence in the first column is the text after the table.
    let rows = lines.chunks_exact(width).take_while(|row| row[0].cell.text.len() < 120).count();
    let left_over = &lines[rows * width..];
    // With a cell missing somewhere, every later one would land in the wrong column.
    let is_whole = left_over.first().is_none_or(|line| line.cell.text.split(' ').count() > 3);
    (rows > 1 && is_whole).then_some((width, rows * width))
}
