//! Where things go in the annex's drawing. The template turns that into SVG.
//!
//! The result holds no edges below the direct sub-processors, so the drawing shows none: only which
//! of them lead to which finding. A few are drawn as routes; more would tangle, and become a grid.

use cusp_protocol::Branch;
use serde::Serialize;

use super::Report;
use crate::register::{Presence, RiskEntry, Subject};
use crate::words::{count, list};

const ROUTES: Capacity = Capacity { branches: 8, findings: 5 };
const MOST_ROUTES: usize = 10;
/// What fits on one printed page.
const GRID: Capacity = Capacity { branches: 46, findings: 32 };

/// Branches that lead to no finding fill the grid up to this many rows.
const IDLE_UP_TO: usize = 16;

const WIDTH: usize = 680;
const ROUTE_STEP: usize = 58;
const GRID_TOP: usize = 78;
const GRID_ROW: usize = 16;
const GRID_LEFT: usize = 196;

struct Capacity {
    branches: usize,
    findings: usize,
}

#[derive(Serialize)]
pub(super) struct Drawing {
    grid: bool,
    /// The width of a column of the grid.
    column: usize,
    width: usize,
    height: usize,
    /// The organisation's name, in up to three lines.
    own: Vec<String>,
    looped: bool,
    blind: bool,
    breach: bool,
    branches: Vec<BranchShape>,
    findings: Vec<FindingShape>,
    /// What did not fit, as a sentence.
    omitted: String,
}

#[derive(Serialize)]
struct BranchShape {
    y: usize,
    name: String,
    note: String,
    blind: bool,
}

#[derive(Serialize)]
struct FindingShape {
    /// The y of a box, or the x of a column.
    at: usize,
    id: String,
    counts: String,
    names: String,
    parties: u64,
    bar: u64,
    breach: bool,
    /// The y of each branch that leads here, from the top.
    from: Vec<usize>,
}

impl Report {
    /// The drawing, unless there is no sub-processor to draw.
    pub(super) fn drawing(&self) -> Option<Drawing> {
        let entries = self.register.summaries().into_iter().map(|summary| summary.entry);
        let mut entries: Vec<&RiskEntry> = entries
            .filter(|entry| (entry.subject, entry.presence) == (Subject::Finding, Presence::Seen))
            .collect();
        let mut branches: Vec<&Branch> = self.result.branches.iter().collect();
        let routes: usize = entries.iter().map(|entry| entry.finding.via.len()).sum();
        let grid = branches.len() > ROUTES.branches
            || entries.len() > ROUTES.findings
            || routes > MOST_ROUTES;
        let leads_to = |name| entries.iter().filter(|e| e.finding.via.contains(name)).count();
        if grid {
            branches.sort_by_cached_key(|branch| std::cmp::Reverse(leads_to(&branch.name)));
        }
        let involved = branches.iter().filter(|branch| leads_to(&branch.name) > 0).count();
        let omitted = omit(&mut branches, involved, &mut entries);

        let rows = branches.len().max(entries.len());
        let height = match grid {
            true => GRID_TOP + branches.len() * GRID_ROW + 4,
            false => rows.max(2) * ROUTE_STEP + 34,
        };
        let centred = |index: usize, of: usize| {
            height / 2 + 11 + index * ROUTE_STEP - (of - 1) * ROUTE_STEP / 2
        };
        let shapes: Vec<BranchShape> = (branches.iter().enumerate())
            .map(|(index, branch)| {
                let on_grid = GRID_TOP + index * GRID_ROW + GRID_ROW / 2;
                let y = if grid { on_grid } else { centred(index, branches.len()) };
                self.branch_shape(branch, y, grid)
            })
            .collect();

        let parties = |e: &RiskEntry| e.finding.focal_points.saturating_add(e.finding.downstream);
        let most = entries.iter().map(|entry| parties(entry)).max().unwrap_or(0).max(1);
        let column = ((WIDTH - GRID_LEFT) / entries.len().max(1)).min(130);
        let findings = entries.iter().enumerate().map(|(index, entry)| {
            let named: Vec<String> = entry.finding.named.iter().map(|n| n.name.clone()).collect();
            let rows = branches.iter().zip(&shapes);
            let rows = rows.filter(|(branch, _)| entry.finding.via.contains(&branch.name));
            let on_grid = GRID_LEFT + index * column + column / 2;
            FindingShape {
                at: if grid { on_grid } else { centred(index, entries.len()) },
                id: entry.id.to_string(),
                counts: clip(&entry.counts().unwrap_or_default(), 38),
                names: if named.is_empty() { "not named".into() } else { clip(&list(&named), 38) },
                parties: parties(entry),
                bar: (parties(entry).saturating_mul(30) / most).max(2),
                breach: !entry.breaches.is_empty(),
                from: rows.map(|(_, shape)| shape.y).collect(),
            }
        });
        let findings = findings.collect();
        (!shapes.is_empty()).then(|| Drawing {
            grid,
            column,
            width: WIDTH,
            height,
            own: lines(&self.organisation, 16, 3),
            looped: self.result.looped,
            blind: shapes.iter().any(|shape| shape.blind),
            breach: entries.iter().any(|entry| !entry.breaches.is_empty()),
            branches: shapes,
            findings,
            omitted,
        })
    }

    fn branch_shape(&self, branch: &Branch, y: usize, grid: bool) -> BranchShape {
        let note = match self.policy.labels.get(&branch.name).filter(|labels| !labels.is_empty()) {
            Some(labels) => labels.join(", "),
            None => format!("{} seen", count(branch.parties, "party")),
        };
        BranchShape {
            y,
            name: clip(&branch.name, if grid { 28 } else { 23 }),
            note: clip(&note, 26),
            blind: !branch.blind_spots.is_empty(),
        }
    }
}

/// Drops what does not fit, and says so. The first `involved` branches lead to a finding.
fn omit(branches: &mut Vec<&Branch>, involved: usize, entries: &mut Vec<&RiskEntry>) -> String {
    let rows = if involved > IDLE_UP_TO { involved.min(GRID.branches) } else { IDLE_UP_TO };
    let idle = if involved <= rows { " with no finding" } else { "" };
    let surplus = [
        (branches.len().saturating_sub(rows), "more sub-processor", idle),
        (entries.len().saturating_sub(GRID.findings), "more finding", ""),
    ];
    branches.truncate(rows);
    entries.truncate(GRID.findings);
    let surplus = surplus.into_iter().filter(|(n, ..)| *n > 0);
    let surplus: Vec<_> = surplus.map(|(n, noun, rest)| count(n as u64, noun) + rest).collect();
    if surplus.is_empty() {
        return String::new();
    }
    format!("Not drawn, but listed below: {}.", list(&surplus))
}

/// SVG text does not wrap, so it is cut to a width in average letters.
fn clip(text: &str, most: usize) -> String {
    let tenths = |c: char| match c {
        '\u{2e80}'.. => 19,
        'M' | 'W' | 'm' | 'w' => 15,
        'A'..='Z' => 13,
        _ => 10,
    };
    if text.chars().map(tenths).sum::<usize>() <= most * 10 {
        return text.into();
    }
    let mut used = 10;
    let kept = text.chars().take_while(|&c| {
        used += tenths(c);
        used <= most * 10
    });
    kept.chain(['…']).collect()
}

fn lines(text: &str, width: usize, most: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        let full = lines.len() == most;
        match lines.last_mut() {
            Some(line) if full || line.chars().count() + word.chars().count() < width => {
                *line = format!("{line} {word}");
            }
            _ => lines.push(word.into()),
        }
    }
    lines.iter().map(|line| clip(line, width)).collect()
}
