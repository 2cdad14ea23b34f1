//! The drawing of a finding: us, the direct sub-processors in its `via`, and where they meet.
//!
//! Solid lines are contracts that this party holds. Dashed lines are what lies below those.

use cusp_dpia::providers::Provider;
use cusp_dpia::words::count;
use cusp_protocol::Finding;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::{cells, centred, draw_lines};
use crate::text::{abridge, fit, width};
use crate::theme::{self, ACCENT, BAD, PLAIN, QUIET, STRONG};

/// The most columns that one name takes.
const NAME: usize = 28;

/// A finding, ready to be drawn.
pub(crate) struct Drawing {
    us: String,
    via: Vec<String>,
    point: String,
    caption: String,
}

impl Drawing {
    /// The drawing of `finding` as the party `us` sees it. With `bound`, its count is an upper bound.
    pub(crate) fn new(us: &str, finding: &Finding, bound: bool) -> Self {
        let (shared, noun) = match finding.focal_points {
            0 => (finding.downstream, "shared party"),
            focal => (focal, "focal point"),
        };
        let is_shown = |focal: bool| focal == (finding.focal_points > 0);
        let mut names = finding.named.iter().filter(|named| is_shown(named.focal));
        let caption = match names.next() {
            None => "unnamed".into(),
            Some(only) if shared <= 1 => only.name.clone(),
            Some(first) => format!("{} and {} more", fit(&first.name, NAME / 2 + 4), shared - 1),
        };
        let point = format!("◆ {}{}", if bound { "up to " } else { "" }, count(shared, noun));
        Self { us: us.to_owned(), via: finding.via.clone(), point, caption }
    }

    /// The drawing of a provider as the party `us` sees it.
    pub(crate) fn of_provider(us: &str, provider: &Provider) -> Self {
        let caption = provider.tier.map_or("somewhere below".into(), |tier| format!("tier {tier}"));
        Self {
            us: us.to_owned(),
            via: provider.via.clone(),
            point: format!("◆ {}", provider.name),
            caption,
        }
    }

    /// Draws it in the middle of `area`.
    pub(crate) fn draw(&self, area: Rect, screen: &mut Buffer) {
        let lines = self.lines(area.width, area.height);
        let widest = lines.iter().map(Line::width).max().unwrap_or(0);
        draw_lines(&lines, centred(area, cells(widest), cells(lines.len())), screen);
    }

    /// The richest form that fits.
    pub(crate) fn lines(&self, columns: u16, rows: u16) -> Vec<Line<'static>> {
        let (columns, rows) = (usize::from(columns), usize::from(rows));
        let fits = |lines: &Vec<Line<'_>>| lines.len() <= rows;
        (self.diamond(columns, true).filter(fits))
            .or_else(|| self.diamond(columns, false).filter(fits))
            .unwrap_or_else(|| self.tree(columns, rows))
    }

    /// The sub-processors side by side, if their names fit.
    fn diamond(&self, room: usize, boxed: bool) -> Option<Vec<Line<'static>>> {
        let frame = if boxed { 4 } else { 0 };
        let name = |name: &str| abridge(name, NAME.min(room.saturating_sub(frame)));
        let names: Vec<String> = self.via.iter().map(|via| name(via)).collect();
        let (us, point, caption) = (name(&self.us), name(&self.point), name(&self.caption));
        let own: Vec<usize> = names.iter().map(|name| width(name) + frame).collect();
        let alike = vec![own.iter().max()?.next_multiple_of(2); own.len()];
        let ends = [&us, &point, &caption].map(|label| width(label) + frame).into_iter().max()?;
        let (mut stems, middle) =
            spread(&alike, ends, room).or_else(|| spread(&own, ends, room))?;

        let mut sheet = Sheet { lines: Vec::new(), boxed };
        sheet.nodes(&[(middle, vec![(us, STRONG)])], ['─', '┬'], ACCENT);
        sheet.join(&stems, middle, "╭┬╮┴┼─│", PLAIN);
        let row: Vec<_> =
            stems.iter().zip(names).map(|(x, name)| (*x, vec![(name, PLAIN)])).collect();
        sheet.nodes(&row, ['┴', '┬'], PLAIN);
        if let [only] = stems[..] {
            // The paths part somewhere below the one sub-processor.
            stems = vec![only.saturating_sub(4), only + 4];
            sheet.join(&stems, middle, "╭┬╮┴┼╌╎", QUIET);
        }
        if boxed {
            sheet.row(stems.iter().map(|x| (*x, Span::styled("╎", QUIET))));
        }
        sheet.join(&stems, middle, "╰┴╯┬┼╌╎", QUIET);
        let point = vec![(point, theme::bold(BAD)), (caption, PLAIN)];
        sheet.nodes(&[(middle, point)], ['┴', '─'], BAD);
        Some(sheet.lines)
    }

    /// The sub-processors one below the other, with those that do not fit counted.
    fn tree(&self, room: usize, rows: usize) -> Vec<Line<'static>> {
        let captioned = rows >= 7.min(self.via.len() + 3);
        let places = rows.saturating_sub(2 + usize::from(captioned)).max(1);
        let mut names = self.via.clone();
        if names.len() > places {
            names.truncate(places - 1);
            names.push(format!("{} more", self.via.len() - names.len()));
        }
        let [point, caption] =
            [&self.point, &self.caption].map(|end| fit(end, room.saturating_sub(3)));
        let longest = names.iter().map(|name| width(name)).max().unwrap_or(0);
        let label = longest.min(NAME + 12).min(room.saturating_sub(8));
        // The column in which the dashed lines run down to the point.
        let rail = (label + 7).max(width(&point).max(width(&caption)) + 2);
        let mut lines = vec![Line::styled(fit(&self.us, room), STRONG)];
        for (index, name) in names.iter().enumerate() {
            let name = abridge(name, label);
            let dashes = "╌".repeat(rail.saturating_sub(width(&name) + 4));
            let fork = if index + 1 == names.len() { "╰─ " } else { "├─ " };
            let join = if index == 0 { '╮' } else { '┤' };
            lines.push(Line::from(vec![
                Span::raw(fork),
                Span::raw(name),
                Span::styled(format!(" {dashes}{join}"), QUIET),
            ]));
        }
        let indent = |label: &str| Span::raw(" ".repeat(rail - width(label) - 2));
        lines.push(Line::from(vec![
            indent(&point),
            Span::styled(point, theme::bold(BAD)),
            Span::styled(" ╌╯", QUIET),
        ]));
        if captioned {
            lines.push(Line::from(vec![indent(&caption), Span::raw(caption)]));
        }
        lines
    }
}

/// The centre columns of `slots` side by side, and of nodes `ends` wide above and below them.
fn spread(slots: &[usize], ends: usize, room: usize) -> Option<(Vec<usize>, usize)> {
    let (mut stems, mut right) = (Vec::new(), 0);
    for slot in slots {
        let left = if stems.is_empty() { 0 } else { right + 2 };
        stems.push(left + slot / 2);
        right = left + slot;
    }
    let middle = (stems.get((stems.len() - 1) / 2)? + stems[stems.len() / 2]) / 2;
    let shift = (ends / 2).saturating_sub(middle);
    let fits = shift + right.max(middle + ends.div_ceil(2)) <= room;
    fits.then(|| (stems.iter().map(|stem| stem + shift).collect(), middle + shift))
}

/// The column that a node is centred on, and its lines of text.
type Node = (usize, Vec<(String, Style)>);

/// The lines of a diamond, written from the top.
struct Sheet {
    lines: Vec<Line<'static>>,
    boxed: bool,
}

impl Sheet {
    /// A line of pieces, from left to right, each starting at its column.
    fn row(&mut self, pieces: impl IntoIterator<Item = (usize, Span<'static>)>) {
        let (mut line, mut at) = (Line::default(), 0);
        for (x, piece) in pieces {
            line.push_span(" ".repeat(x.saturating_sub(at)));
            at = at.max(x) + width(&piece.content);
            line.push_span(piece);
        }
        self.lines.push(line);
    }

    /// Nodes side by side. `plugs` are where lines meet a box's top and bottom.
    fn nodes(&mut self, nodes: &[Node], plugs: [char; 2], border: Style) {
        let inner = |node: &Node| node.1.iter().map(|(label, _)| width(label)).max().unwrap_or(0);
        let edge = |[left, plug, right]: [char; 3]| {
            nodes.iter().map(move |node| {
                let (before, inner) = (inner(node) / 2 + 1, inner(node));
                let rule = |length: usize| "─".repeat(length);
                let edge =
                    format!("{left}{}{plug}{}{right}", rule(before), rule(inner + 1 - before));
                (node.0.saturating_sub(before + 1), Span::styled(edge, border))
            })
        };
        if self.boxed {
            self.row(edge(['╭', plugs[0], '╮']));
        }
        for line in 0..nodes.first().map_or(0, |node| node.1.len()) {
            let mut pieces = Vec::new();
            for node in nodes {
                let (label, style) = node.1[line].clone();
                let left = node.0.saturating_sub(inner(node) / 2);
                let side = |x: usize| self.boxed.then(|| (x, Span::styled("│", border)));
                pieces.extend(side(left.saturating_sub(2)));
                pieces.push((node.0.saturating_sub(width(&label) / 2), Span::styled(label, style)));
                pieces.extend(side(left + inner(node) + 1));
            }
            self.row(pieces);
        }
        if self.boxed {
            self.row(edge(['╰', plugs[1], '╯']));
        }
    }

    /// A line that joins `stems` to one at `middle`.
    ///
    /// `parts` are the left end, a stem between the ends, the right end, the middle, a stem at the
    /// middle, the line between them all, and a lone stem.
    fn join(&mut self, stems: &[usize], middle: usize, parts: &str, style: Style) {
        let (Some(&first), Some(&last)) = (stems.first(), stems.last()) else { return };
        let part = |x: usize| match (stems.contains(&x), x == middle) {
            _ if first == last => 6,
            _ if x == first => 0,
            _ if x == last => 2,
            (true, false) => 1,
            (false, true) => 3,
            (true, true) => 4,
            (false, false) => 5,
        };
        let line: String = (first..=last).filter_map(|x| parts.chars().nth(part(x))).collect();
        self.row([(first, Span::styled(line, style))]);
    }
}
