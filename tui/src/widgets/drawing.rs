//! The drawing of a finding: us, the direct sub-processors in its `via`, and where they meet.
//!
//! Solid lines are contracts that this party holds. Dashed lines are chains that it cannot see.

use cusp_dpia::words::count;
use cusp_protocol::Finding;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::{cells, centred, draw_lines};
use crate::text::{fit, width};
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
        let name = |name: &str| fit(name, NAME.min(room.saturating_sub(frame)));
        let names: Vec<String> = self.via.iter().map(|via| name(via)).collect();
        // An even pitch puts the middle on a whole column for any number of names.
        let pitch = (names.iter().map(|name| width(name)).max()? + frame + 2).next_multiple_of(2);
        let spread = pitch * (names.len() - 1);
        let (us, point, caption) = (name(&self.us), name(&self.point), name(&self.caption));
        let ends = [&us, &point, &caption].map(|label| width(label) + frame);
        let total = ends.into_iter().fold(spread + pitch - 2, usize::max);
        if total > room {
            return None;
        }
        let middle = total / 2;
        let mut stems: Vec<usize> =
            (0..names.len()).map(|index| middle - spread / 2 + index * pitch).collect();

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
        let places = rows.saturating_sub(2).max(1);
        let mut names = self.via.clone();
        if names.len() > places {
            names.truncate(places - 1);
            names.push(format!("{} more", self.via.len() - names.len()));
        }
        let point = fit(&self.point, room);
        let caption = fit(&format!(" ({})", self.caption), room - width(&point));
        let caption = if width(&caption) < 10 { String::new() } else { caption };
        let longest = names.iter().map(|name| width(name)).max().unwrap_or(0);
        let label = longest.min(NAME + 12).min(room.saturating_sub(8));
        let mut lines = vec![Line::styled(fit(&self.us, room), STRONG)];
        let foot = width(&point) + width(&caption);
        // The rail ends above the last line, however short the names are.
        let rail = (label + 7).max(foot + 3).min(room.saturating_sub(1));
        for (index, name) in names.iter().enumerate() {
            let name = fit(name, label);
            let dashes = "╌".repeat(rail.saturating_sub(width(&name) + 4));
            let fork = if index + 1 == names.len() { "╰─ " } else { "├─ " };
            let join = if index == 0 { '╮' } else { '┤' };
            lines.push(Line::from(vec![
                Span::raw(fork),
                Span::raw(name),
                Span::styled(format!(" {dashes}{join}"), QUIET),
            ]));
        }
        let caption = if foot + 2 > rail { String::new() } else { caption };
        let used = width(&point) + width(&caption);
        lines.push(Line::from(vec![
            Span::raw(" ".repeat(rail.saturating_sub(used + 2))),
            Span::styled(point, theme::bold(BAD)),
            Span::raw(caption),
            Span::styled(" ╌╯", QUIET),
        ]));
        lines
    }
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
