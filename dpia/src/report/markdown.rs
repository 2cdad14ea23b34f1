//! The annex as Markdown, for a wiki or a repository.

use super::annex;
use super::card::Card;
use super::chains::{Panel, Stop};
use super::document::{Block, Cell, Document, Fact, Table, or_blank};
use super::format::{Rendered, Write, Writer};
use crate::words::printable;

pub(super) const WRITER: Writer = Writer {
    names: &["md", "markdown"],
    ending: "md",
    media_type: "text/markdown; charset=utf-8",
    description: "The annex as Markdown, for a wiki or a repository",
    write: Write::Fresh(|view| Ok(Rendered::new(text(&annex::document(view))))),
};

fn text(document: &Document) -> String {
    let title = format!("# DPIA annex: shared sub-processors of {}", escape(&document.subject));
    let head = [title, facts(&document.facts), "## Verdict".into()];
    let blocks: Vec<String> = head.into_iter().chain(document.blocks.iter().map(block)).collect();
    blocks.join("\n\n") + "\n"
}

fn block(block: &Block) -> String {
    match block {
        Block::Heading(text) | Block::PageHeading(text) => format!("## {text}"),
        Block::Subheading(text) => format!("### {}", escape(text)),
        Block::Paragraph(text) | Block::Lead(text) => escape(text),
        Block::Caution(text) => format!("> **Caution:** {}", escape(text)),
        Block::Verdict { word, headline, text } => {
            format!("**{}.** {} {}", word.to_uppercase(), escape(headline), escape(text))
        }
        Block::Figures(all) | Block::Facts(all) => facts(all),
        Block::List(items) => lines(items.iter().map(|item| format!("- {}", escape(item)))),
        Block::Table(one) | Block::Form(one) => table(one),
        Block::Card(one) => card(one),
        Block::Drawing { panels, caption } => {
            let panels: Vec<String> = panels.iter().map(panel).collect();
            format!("```text\n{}\n```\n\n{}", panels.join("\n\n"), escape(caption))
        }
    }
}

fn lines(lines: impl Iterator<Item = String>) -> String {
    lines.collect::<Vec<_>>().join("\n")
}

fn facts(facts: &[Fact]) -> String {
    lines(facts.iter().map(|(label, text)| format!("- **{label}:** {}", escape(text))))
}

fn table(table: &Table) -> String {
    let row = |cells: Vec<String>| format!("| {} |", cells.join(" | "));
    let titles = table.columns.iter().map(|column| column.title.to_owned());
    let rules = table.columns.iter().map(|one| if one.numeric { "--:" } else { "---" }.to_owned());
    let body = table.rows.iter().map(|cells| row(cells.iter().map(cell).collect()));
    lines([row(titles.collect()), row(rules.collect())].into_iter().chain(body))
}

/// A cell has one line here, so its own are set apart by punctuation.
fn cell(cell: &Cell) -> String {
    let mut text = String::new();
    for line in &cell.lines {
        if !text.is_empty() {
            text += if text.ends_with('.') { " " } else { "; " };
        }
        text += &escape(line);
    }
    text
}

fn card(card: &Card) -> String {
    let id = or_blank(card.id.map(|id| format!("{id}: ")));
    let status = or_blank(card.id.map(|_| format!(" ({})", card.status)));
    let breaches = card.breaches.iter().map(|text| ("Possible breach", text.clone()));
    let all: Vec<Fact> = breaches.chain(card.facts.iter().cloned()).collect();
    let (title, meaning) = (escape(&card.title), escape(&card.meaning));
    format!("### {id}{title}{status}\n\n{meaning}\n\n{}", facts(&all)).trim_end().to_owned()
}

/// One provider's chains as lines of a code block, in which nothing is markup:
///
/// ```text
/// DeepL ─────────────┬─▶ Amazon
/// OpenAI ─▶ Twilio ──┘
/// ```
///
/// No line can pass for the block's end, since each has more than a name on it.
fn panel(panel: &Panel) -> String {
    let stop = |stop: &Stop| {
        let below = if stop.somewhere_below { " (somewhere below)" } else { "" };
        format!("{}{below}", printable(&stop.name))
    };
    let rows = panel.rows.iter().map(|row| row.stops.iter().map(stop).collect::<Vec<_>>());
    let rows: Vec<String> =
        rows.map(|stops| stops.join(" ─▶ ")).chain(panel.rest.clone()).collect();
    let width = rows.iter().map(|row| row.chars().count()).max().unwrap_or(0) + 2;
    lines(rows.iter().enumerate().map(|(at, row)| {
        let end = match (at == 0, at + 1 == rows.len()) {
            (true, true) => format!("──▶ {}", printable(&panel.provider)),
            (true, false) => format!("┬─▶ {}", printable(&panel.provider)),
            (false, false) => "┤".into(),
            (false, true) => "┘".into(),
        };
        format!("{row} {}{end}", "─".repeat(width - row.chars().count()))
    }))
}

/// `text` with nothing in it that starts markup, ends a table cell or begins a list.
fn escape(text: &str) -> String {
    let text = printable(text);
    let text = text.trim();
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    let mut escaped = String::with_capacity(text.len());
    for (at, c) in text.char_indices() {
        match c {
            // Entities, since some renderers let a tag through after a backslash.
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '&' => escaped.push_str("&amp;"),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '#' | '$' => escaped.extend(['\\', c]),
            '-' | '+' | '=' if at == 0 => escaped.extend(['\\', c]),
            '.' | ')' if at == digits && at > 0 => escaped.extend(['\\', c]),
            _ => escaped.push(c),
        }
    }
    escaped
}
