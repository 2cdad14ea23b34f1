//! A page's tables: real ones, those that only say so by their roles, and grids of `div`s.

use std::collections::BTreeMap;

use scraper::ElementRef;

use super::flow::{self, Setting};
use super::{Reader, among};
use crate::list::document::{Cell, Row, Table};
use crate::list::{ListError, headers};

/// A row's element, with those of its cells.
type Parts<'a> = (ElementRef<'a>, Vec<ElementRef<'a>>);

impl<'a> Reader<'a> {
    /// Adds the table that `element` is, or is the header of. It tells whether there was one.
    pub(super) fn table(
        &mut self,
        element: ElementRef<'a>,
        setting: Setting<'a>,
    ) -> Result<bool, ListError> {
        let rows = if is_table(element) { marked_rows(element) } else { grid_rows(element) };
        if rows.is_empty() {
            return Ok(false);
        }
        self.end_line(false)?;
        let caption = element.child_elements().find(|child| child.value().name() == "caption");
        let is_head = |cell: &ElementRef| {
            cell.value().name() == "th" || cell.attr("role") == Some("columnheader")
        };
        let mut table = Table {
            title: caption.map(flow::start).unwrap_or_default(),
            has_head: rows[0].1.iter().all(is_head),
            ..Table::default()
        };
        // For each column, a cell from above that reaches down, and the row before which it ends.
        let mut hanging: BTreeMap<usize, (Cell, usize)> = BTreeMap::new();
        for (index, (row, elements)) in rows.into_iter().enumerate() {
            self.taken.insert(row.id());
            let Some(setting) = setting.within(row)? else { continue };
            let (mut cells, mut column) = (Vec::new(), 0);
            hanging.retain(|_, (_, end)| *end > index);
            for (&column, (cell, _)) in &hanging {
                self.document.put(&mut cells, column, cell.clone())?;
            }
            for element in elements {
                while hanging.contains_key(&column) {
                    column += 1;
                }
                let span = |name| element.attr(name).and_then(|n| n.trim().parse().ok());
                let [across, down] = ["colspan", "rowspan"].map(|n| span(n).unwrap_or(1_usize));
                let (across, down) = (across.clamp(1, 64), down.clamp(1, 1000));
                let cell = Cell { spans: across > 1, ..flow::cell(element, setting)? };
                if down > 1 && hanging.len() < 1024 {
                    let covered = column + 1..column + across;
                    hanging.extend(covered.map(|at| (at, (Cell::default(), index + down))));
                    hanging.insert(column, (cell.clone(), index + down));
                }
                self.document.put(&mut cells, column, cell)?;
                column += across;
            }
            let place = match setting.line {
                Some(line) => format!("line {line}"),
                None => format!("table {}, row {}", self.tables + 1, index + 1),
            };
            table.rows.push(Row { place, cells });
        }
        let before = self.document.blocks.len();
        self.document.add_table(table);
        self.tables += self.document.blocks.len() - before;
        Ok(true)
    }
}

fn is_table(element: ElementRef) -> bool {
    element.value().name() == "table" || matches!(element.attr("role"), Some("table" | "grid"))
}

/// The rows of a table, or none if it only lays out the page and so holds other tables.
fn marked_rows(table: ElementRef) -> Vec<Parts> {
    let is_row = |e: ElementRef| e.value().name() == "tr" || e.attr("role") == Some("row");
    let is_cell = |e: ElementRef| {
        among("td th", e.value().name())
            || e.attr("role")
                .is_some_and(|role| among("cell gridcell columnheader rowheader", role))
    };
    let rows: Vec<Parts> =
        outermost(table, is_row).into_iter().map(|row| (row, outermost(row, is_cell))).collect();
    let holds_page = |e: ElementRef| is_table(e) || among("h1 h2", e.value().name());
    let is_frame = rows.iter().all(|(_, cells)| cells.len() < 2) || rows.len() < 4;
    if is_frame && table.descendent_elements().skip(1).any(holds_page) { Vec::new() } else { rows }
}

/// If the children of `header` read as a table's header, that row and the like ones after it.
fn grid_rows(header: ElementRef) -> Vec<Parts> {
    let cells: Vec<ElementRef> = header.child_elements().take(13).collect();
    let is_box = |element: &ElementRef| among("div span p strong b", element.value().name());
    if !(2..=12).contains(&cells.len()) || !cells.iter().all(is_box) {
        return Vec::new();
    }
    let texts: Vec<String> = cells.iter().map(|&cell| flow::start(cell)).collect();
    let texts: Vec<&str> = texts.iter().map(String::as_str).collect();
    // "Provider: Acme" beside "Purpose" is no header, nor is a row of two labelled values.
    let known = headers::count(&texts, None).unwrap_or(0);
    if known < 2 || 2 * known <= texts.len() || texts.iter().any(|text| text.contains(':')) {
        return Vec::new();
    }
    let width = cells.len();
    let is_row = |element: ElementRef| element.child_elements().take(13).count() == width;
    let mut rows = vec![(header, cells)];
    for sibling in header.next_siblings().filter_map(ElementRef::wrap) {
        // The rows may have a wrapper, and that may have as many children as a row has.
        let is_wrapper =
            sibling.child_elements().all(is_row) && sibling.child_elements().count() > 0;
        let found = match (is_wrapper, is_row(sibling)) {
            (true, is_row) if rows.len() == 1 && (!is_row || !is_alike(header, sibling)) => {
                sibling.child_elements().collect()
            }
            (_, true) => vec![sibling],
            _ => break,
        };
        rows.extend(found.into_iter().map(|row| (row, row.child_elements().collect())));
    }
    if rows.len() > 1 { rows } else { Vec::new() }
}

fn is_alike(one: ElementRef, other: ElementRef) -> bool {
    one.value().classes().any(|class| other.value().classes().any(|same| same == class))
}

/// The outermost `wanted` elements below `parent` that are not in a table of their own.
fn outermost<'a>(
    parent: ElementRef<'a>,
    wanted: impl Fn(ElementRef) -> bool,
) -> Vec<ElementRef<'a>> {
    let below = |element: ElementRef<'a>| element.children().rev().filter_map(ElementRef::wrap);
    let (mut found, mut open) = (Vec::new(), below(parent).collect::<Vec<_>>());
    while let Some(element) = open.pop() {
        if wanted(element) {
            found.push(element);
        } else if !is_table(element) {
            open.extend(below(element));
        }
    }
    found
}
