//! A panel as a table of shaded cells, which Word can edit and a screen reader can read.

use docx_rs::{AlignmentType, Table, TableRow, VAlignType, VMergeType};

use super::{Panel, Row};
use crate::report::docx::{BLUE, SOFT, WIDTH, cell, grid, run, shade, styled};

/// The width of the cell at either end of a row.
const END: usize = 2300;
const MIDDLE: usize = WIDTH - 2 * END;

pub(in crate::report) fn draw(panel: &Panel) -> Table {
    let rest = panel.rest.iter().map(|rest| {
        vec![cell(END, [styled("TableText", run(rest).color(SOFT))]), cell(MIDDLE, [])]
    });
    let rows = panel.rows.iter().map(chain).chain(rest).enumerate().map(|(at, mut cells)| {
        cells.push(match at {
            0 => provider(panel).vertical_merge(VMergeType::Restart),
            _ => cell(END, []).vertical_merge(VMergeType::Continue),
        });
        TableRow::new(cells).cant_split()
    });
    let rows: Vec<TableRow> = rows.collect();
    if rows.is_empty() {
        return grid(vec![TableRow::new(vec![provider(panel)])], vec![END]);
    }
    grid(rows, vec![END, MIDDLE, END])
}

/// The direct sub-processor, and then the way on from it.
fn chain(row: &Row) -> Vec<docx_rs::TableCell> {
    let Some((top, between)) = row.stops.split_first() else {
        return vec![cell(END, []), cell(MIDDLE, [])];
    };
    let (name, fill) = match (top.own, row.near) {
        (true, _) => (run(&top.name).color("FFFFFF"), BLUE),
        (_, true) => (run(&top.name), "E8EFF7"),
        _ => (run(&top.name).color(SOFT), "F3F5F8"),
    };
    let mut way = styled("TableText", run("→  ").color(BLUE));
    if !top.source.is_empty() && (between.is_empty() || top.somewhere_below) {
        way = way.add_run(run(&top.source).size(15).color(SOFT)).add_run(run("  →  ").color(BLUE));
    }
    for stop in between {
        way = way.add_run(run(&stop.full_name)).add_run(run("  →  ").color(BLUE));
    }
    vec![
        cell(END, [styled("TableText", name)]).shading(shade(fill)),
        cell(MIDDLE, [way.align(AlignmentType::Center)]),
    ]
}

fn provider(panel: &Panel) -> docx_rs::TableCell {
    let (fill, ink) = if panel.may_breach { ("FCEBEA", "A82020") } else { ("FDF3E0", "8A5200") };
    let breach = panel.may_breach.then_some("possible breach");
    let notes = breach.into_iter().chain([panel.extent.as_str()]);
    let lines = [run(&panel.provider).bold().size(21)].into_iter();
    let lines = lines.chain(notes.map(|note| run(note).size(15).color(ink)));
    let lines = lines.map(|line| styled("TableText", line).align(AlignmentType::Center));
    cell(END, lines).shading(shade(fill)).vertical_align(VAlignType::Center)
}
