//! Turns a captured screen into a picture: `tmux capture-pane -ep | svg COLUMNS ROWS [light]`.
//!
//! Lines and blocks are drawn as shapes, so that they join up whatever font the viewer has.

use std::error::Error;
use std::fmt::Write;

use vt100::{Cell, Color};

/// The size of one cell, in pixels.
const WIDTH: f32 = 9.0;
const HEIGHT: f32 = 19.0;
const MARGIN: f32 = 14.0;

fn main() -> Result<(), Box<dyn Error>> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let (columns, rows, (ink, paper)): (u16, u16, _) = match &args[..] {
        [columns, rows] => (columns.parse()?, rows.parse()?, ("#e2e4e8", "#14161a")),
        [columns, rows, light] if light == "light" => {
            (columns.parse()?, rows.parse()?, ("#1a1a1a", "#ffffff"))
        }
        _ => return Err("usage: svg COLUMNS ROWS [light]".into()),
    };
    let mut terminal = vt100::Parser::default();
    terminal.screen_mut().set_size(rows.try_into()?, columns.try_into()?);
    let capture = std::io::read_to_string(std::io::stdin())?;
    terminal.process(capture.lines().collect::<Vec<_>>().join("\r\n").as_bytes());

    let (width, height) =
        (f32::from(columns) * WIDTH + 2.0 * MARGIN, f32::from(rows) * HEIGHT + 2.0 * MARGIN);
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' viewBox='0 0 {width} {height}' \
         font-family='DejaVu Sans Mono, Menlo, Consolas, monospace' font-size='15' role='img'>\n\
         <title>The cusp dashboard</title>\n<rect width='100%' height='100%' rx='8' fill='{paper}'/>\n"
    );
    for row in 0..rows {
        let cells: Vec<(u16, &Cell)> =
            (0..columns).filter_map(|x| Some((x, terminal.screen().cell(row, x)?))).collect();
        let look = |cell: &Cell| (cell.fgcolor(), cell.bold(), cell.inverse());
        for run in cells.chunk_by(|a, b| look(a.1) == look(b.1)) {
            draw(&mut svg, run, MARGIN + f32::from(row) * HEIGHT, ink, paper)?;
        }
    }
    println!("{svg}</svg>");
    Ok(())
}

/// Draws cells that are side by side and look alike.
fn draw(
    svg: &mut String,
    run: &[(u16, &Cell)],
    y: f32,
    ink: &str,
    paper: &str,
) -> std::fmt::Result {
    let left = |column: u16| MARGIN + f32::from(column) * WIDTH;
    let (start, first) = run[0];
    let mut colour = colour(first.fgcolor()).unwrap_or_else(|| ink.to_owned());
    if first.inverse() {
        let (x, width) = (left(start), run.len() as f32 * WIDTH);
        writeln!(svg, "<rect x='{x}' y='{y}' width='{width}' height='{HEIGHT}' fill='{colour}'/>")?;
        paper.clone_into(&mut colour);
    }
    let is_letter = |cell: &Cell| cell.contents().is_ascii() && !cell.contents().trim().is_empty();
    let is_rule = |cell: &Cell| matches!(cell.contents(), "─" | "━" | "╌");
    let belong = |a: &Cell, b: &Cell| {
        (is_letter(a) && is_letter(b)) || (is_rule(a) && a.contents() == b.contents())
    };
    for word in run.chunk_by(|a, b| belong(a.1, b.1)) {
        let (x, symbol) = (left(word[0].0), word[0].1.contents());
        let length = word.len() as f32 * WIDTH * if word[0].1.is_wide() { 2.0 } else { 1.0 };
        if let Some((path, stroke)) = shape(symbol, x, y, length) {
            writeln!(svg, "<path d='{path}' fill='none' stroke='{colour}' {stroke}/>")?;
        } else if !symbol.trim().is_empty() {
            let text: String = word.iter().map(|(_, cell)| cell.contents()).collect();
            let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
            let bold = if first.bold() { " font-weight='bold'" } else { "" };
            let y = y + 14.5;
            writeln!(
                svg,
                "<text x='{x}' y='{y}' textLength='{length}' fill='{colour}'{bold}>{text}</text>"
            )?;
        }
    }
    Ok(())
}

/// The path and stroke of a line-drawing symbol whose cell starts at `x` and `y`.
fn shape(symbol: &str, x: f32, y: f32, length: f32) -> Option<(String, &'static str)> {
    let (cx, cy, right, bottom) = (x + WIDTH / 2.0, y + HEIGHT / 2.0, x + length, y + HEIGHT);
    let (across, down) = (format!("M{x} {cy}H{right}"), format!("M{cx} {y}V{bottom}"));
    let bend = |from: f32, to: f32| format!("M{cx} {from}Q{cx} {cy} {to} {cy}");
    let corner = |from: f32, to: f32| format!("M{cx} {from}V{cy}H{to}");
    let path = match symbol {
        "─" | "━" | "╌" => across,
        "│" | "┃" | "╎" | "█" => down,
        "╭" => bend(bottom, right),
        "╮" => bend(bottom, x),
        "╰" => bend(y, right),
        "╯" => bend(y, x),
        "┏" => corner(bottom, right),
        "┓" => corner(bottom, x),
        "┗" => corner(y, right),
        "┛" => corner(y, x),
        "┬" => format!("{across}M{cx} {cy}V{bottom}"),
        "┴" => format!("{across}M{cx} {cy}V{y}"),
        "├" => format!("{down}M{cx} {cy}H{right}"),
        "┤" => format!("{down}M{cx} {cy}H{x}"),
        "┼" => across + &down,
        _ => return None,
    };
    let stroke = match symbol {
        "━" | "┃" | "┏" | "┓" | "┗" | "┛" => "stroke-width='2'",
        "╌" | "╎" => "stroke-dasharray='3 3'",
        "█" => "stroke-width='9'",

        _ => "",
    };
    Some((path, stroke))
}

/// A colour of xterm's cube or grey ramp, which are all that the dashboard uses.
fn colour(colour: Color) -> Option<String> {
    let level = |step: u8| if step == 0 { 0 } else { 55 + 40 * step };
    let [r, g, b] = match colour {
        Color::Idx(index @ 232..) => [8 + 10 * (index - 232); 3],
        Color::Idx(index @ 16..) => {
            [(index - 16) / 36, (index - 16) / 6 % 6, (index - 16) % 6].map(level)
        }
        _ => return None,
    };
    Some(format!("#{r:02x}{g:02x}{b:02x}"))
}
