//! The panels as inline SVG.

use super::{Panel, Row, Stop};
use crate::providers::Provider;
use crate::report::html::escape;
use crate::view::View;
use crate::words::list;

/// The most rows that are drawn for one provider.
const MOST_ROWS: usize = 50;

const WIDTH: usize = 680;
/// The width of the box at either end of a row.
const END_BOX: usize = 146;
/// The left edge of the provider's box.
const TARGET: usize = WIDTH - END_BOX;
const ROW: usize = 19;
/// The space between two panels.
const GAP: usize = 16;
/// The provider's box is at least this many rows high, to hold its name and a line below it.
const FEWEST_ROWS: usize = 2;

const INK: &str = "#1c2430";
const SOFT: &str = "#566173";
const BLUE: &str = "#1f4e79";

/// Draws the chains that lead to each of `providers`, as one `<svg>` element to put in an HTML page.
///
/// Each chain is a row, the nearest first, and each arrow has its evidence as a tooltip. Beyond 50
/// chains for a provider, a last row counts the rest. With no provider, the text is empty.
///
/// All text is escaped. There is no script, `style` or `id`, so it suits a strict content security
/// policy, and a page can hold several. It needs no style sheet, but one can restyle it by the
/// classes `chains` (the whole), `row`, `near`, `deep`, `company`, `own`, `arrow`, `source`,
/// `provider` and `breach`.
pub fn chains_svg(view: &View, providers: &[&Provider]) -> String {
    let panels = providers.iter().map(|provider| Panel::of(view, provider, MOST_ROWS));
    draw(&panels.collect::<Vec<_>>())
}

pub(in crate::report) fn draw(panels: &[Panel]) -> String {
    if panels.is_empty() {
        return String::new();
    }
    let (mut shapes, mut top) = (String::new(), 1);
    for panel in panels {
        let rows = panel.rows.len() + usize::from(panel.rest.is_some());
        let height = rows.max(FEWEST_ROWS) * ROW;
        let first = top + (height - rows * ROW + ROW) / 2;
        for (at, row) in panel.rows.iter().enumerate() {
            shapes += &draw_row(row, first + at * ROW);
        }
        if let Some(rest) = &panel.rest {
            let y = first + panel.rows.len() * ROW + 4;
            shapes += &format!(r#"<text class="source" x="7" y="{y}" fill="{SOFT}">{rest}</text>"#);
        }
        shapes += &draw_provider(panel, top, height);
        top += height + GAP;
    }
    let names: Vec<String> = panels.iter().map(|panel| panel.provider.clone()).collect();
    let (label, height) = (escape(&list(&names)), top - GAP + 1);
    format!(
        "<svg class=\"chains\" viewBox=\"0 0 {WIDTH} {height}\" width=\"{WIDTH}\" height=\"{height}\" \
         role=\"img\" aria-label=\"The chains that lead to {label}\" font-size=\"11\" \
         font-family=\"Arial, 'Liberation Sans', sans-serif\" fill=\"{INK}\">\n{shapes}</svg>"
    )
}

/// A row whose middle is at `y`. The boxes between its ends are spread evenly.
fn draw_row(row: &Row, y: usize) -> String {
    let between = row.stops.len().saturating_sub(1);
    let width = [0, 136, 136, 106][between.min(3)];
    let arrow = (TARGET - END_BOX - between * width) / (between + 1);
    let (mut shapes, mut x) = (String::new(), 1);
    for (at, stop) in row.stops.iter().enumerate() {
        let right = if at == 0 { END_BOX } else { x + width };
        let next = if at == between { TARGET } else { right + arrow };
        shapes += &draw_company(stop, row.near, (x, right), y);
        shapes += &draw_arrow(stop, row.near, (right, next), y);
        x = next;
    }
    format!("<g class=\"row {}\">{shapes}</g>\n", if row.near { "near" } else { "deep" })
}

fn draw_company(stop: &Stop, near: bool, (left, right): (usize, usize), y: usize) -> String {
    let (class, fill, stroke, ink) = match (stop.own, near) {
        (true, _) => ("company own", BLUE, BLUE, "#fff"),
        (_, true) => ("company", "#e8eff7", BLUE, INK),
        _ => ("company", "#fff", "#a9b2c0", SOFT),
    };
    let (width, top, x, baseline) = (right - left, y - 8, left + 6, y + 4);
    let (title, name) = (escape(&stop.full_name), escape(&clip(&stop.name, width - 10, 11)));
    format!(
        "<g class=\"{class}\"><title>{title}</title>\
         <rect x=\"{left}\" y=\"{top}\" width=\"{width}\" height=\"16\" rx=\"3\" fill=\"{fill}\" stroke=\"{stroke}\"/>\
         <text x=\"{x}\" y=\"{baseline}\" fill=\"{ink}\">{name}</text></g>"
    )
}

fn draw_arrow(stop: &Stop, near: bool, (left, right): (usize, usize), y: usize) -> String {
    let (colour, weight) = if near { (BLUE, "1.4") } else { ("#8791a1", "1") };
    let dashes = if stop.somewhere_below { " stroke-dasharray=\"4 3\"" } else { "" };
    let (length, shaft, above) = (right - left, right - 6, y - 8);
    let mut source = String::new();
    if length > 100 && !stop.source.is_empty() {
        let (x, baseline, text) = (left + 8, y - 4, escape(&clip(&stop.source, length - 20, 9)));
        source = format!(
            r#"<text class="source" x="{x}" y="{baseline}" font-size="9" fill="{SOFT}">{text}</text>"#
        );
    }
    // The unpainted rectangle gives the pointer more to rest on than a thin line.
    format!(
        "<g class=\"arrow\"><title>{}</title>\
         <path d=\"M{left} {above}h{length}v16h-{length}z\" fill=\"none\" pointer-events=\"all\"/>\
         <line x1=\"{left}\" y1=\"{y}\" x2=\"{shaft}\" y2=\"{y}\" stroke=\"{colour}\" stroke-width=\"{weight}\"{dashes}/>\
         <polygon points=\"{right},{y} {shaft},{} {shaft},{}\" fill=\"{colour}\"/>{source}</g>",
        escape(&stop.evidence),
        y - 3,
        y + 3,
    )
}

fn draw_provider(panel: &Panel, top: usize, height: usize) -> String {
    let (class, fill, stroke) = match panel.may_breach {
        true => ("provider breach", "#fcebea", "#a82020"),
        false => ("provider", "#fdf3e0", "#8a5200"),
    };
    let room = END_BOX - 12;
    let breach = panel.may_breach.then(|| "possible breach".to_owned());
    let notes = panel.extent.split(", ").flat_map(|clause| wrap(clause, room, 9, 2));
    let names = wrap(&panel.provider, room, 14, if height > FEWEST_ROWS * ROW { 2 } else { 1 });
    let notes: Vec<String> =
        breach.into_iter().chain(notes).take((height - 6 - names.len() * 16) / 11).collect();
    // In a tall box the name stays near the top, where it is seen without scrolling.
    let spare = height - names.len() * 16 - notes.len() * 11;
    let (x, mut y) = (TARGET + END_BOX / 2, top + (spare / 2).min(5 * ROW) - 3);
    let mut text = String::new();
    for line in &names {
        y += 16;
        let line = escape(line);
        text +=
            &format!(r#"<text x="{x}" y="{y}" font-size="13" font-weight="bold">{line}</text>"#);
    }
    for line in &notes {
        y += 11;
        let line = escape(line);
        text += &format!(r#"<text x="{x}" y="{y}" font-size="9" fill="{stroke}">{line}</text>"#);
    }
    format!(
        "<g class=\"{class}\" text-anchor=\"middle\"><title>{}: {}</title>\
         <rect x=\"{TARGET}\" y=\"{top}\" width=\"{}\" height=\"{height}\" rx=\"5\" fill=\"{fill}\" stroke=\"{stroke}\" stroke-width=\"1.4\"/>\
         {text}</g>\n",
        escape(&panel.provider),
        escape(&panel.extent),
        END_BOX - 1,
    )
}

/// About how wide a letter is, in hundredths of the font's size.
fn letter_width(letter: char) -> usize {
    match letter {
        '\u{2e80}'.. => 100,
        'M' | 'W' | 'm' | 'w' | '@' | '…' => 90,
        'i' | 'j' | 'l' | 't' | 'f' | 'r' | 'I' | ' ' | '.' | ',' | '/' | '-' | ':' => 32,
        _ if letter.is_uppercase() => 72,
        _ => 56,
    }
}

fn fits(text: &str, width: usize, font_size: usize) -> bool {
    text.chars().map(letter_width).sum::<usize>() * font_size <= width * 100
}

/// `text`, cut to `width` if need be, since SVG text does not wrap.
fn clip(text: &str, width: usize, font_size: usize) -> String {
    if fits(text, width, font_size) {
        return text.into();
    }
    let mut used = letter_width('…');
    let kept = text.chars().take_while(|&letter| {
        used += letter_width(letter);
        used * font_size <= width * 100
    });
    kept.chain(['…']).collect()
}

/// `text` in at most `most` lines.
fn wrap(text: &str, width: usize, font_size: usize, most: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        let is_last = lines.len() == most;
        match lines.last_mut() {
            Some(line) if is_last || fits(&format!("{line} {word}"), width, font_size) => {
                *line = format!("{line} {word}");
            }
            _ => lines.push(word.into()),
        }
    }
    lines.iter().map(|line| clip(line, width, font_size)).collect()
}
