//! The annex as one printable page with no script and nothing to fetch.

use super::card::Card;
use super::document::{Block, Cell, Document, Fact, KICKER, TITLE, Table, Tone, or_blank};
use super::format::{Rendered, Write, Writer};
use super::{annex, chains};
use crate::words::printable;

pub(super) const WRITER: Writer = Writer {
    names: &["html", "htm"],
    ending: "html",
    media_type: "text/html; charset=utf-8",
    description: "The annex as one page, to read in a browser or print to PDF",
    write: Write::Fresh(|view| Ok(Rendered::new(page(&annex::document(view))))),
};

const HEAD: &str = r#"<!DOCTYPE html>
<html lang="en-GB">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">"#;

/// `text` as it must be written in an element or a quoted attribute.
pub(super) fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for letter in printable(text).chars() {
        match letter {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\'' => escaped.push_str("&#39;"),
            _ => escaped.push(letter),
        }
    }
    escaped
}

/// An element that holds only text. All the user's text reaches the page through this.
fn element(tag: &str, class: &str, text: &str) -> String {
    match class {
        "" => format!("<{tag}>{}</{tag}>", escape(text)),
        _ => format!("<{tag} class=\"{class}\">{}</{tag}>", escape(text)),
    }
}

fn page(document: &Document) -> String {
    let subject = &document.subject;
    let title = element("title", "", &format!("DPIA annex: shared sub-processors of {subject}"));
    let mut page = format!(
        "{HEAD}\n{title}\n<style>\n{}</style>\n</head>\n<body>\n\
         <header><div>{}{}{}</div>{}</header>\n<main>\n",
        include_str!("annex.css"),
        element("p", "kicker", KICKER),
        element("h1", "", TITLE),
        element("p", "subject", subject),
        facts(&document.facts),
    );
    for one in &document.blocks {
        page += &block(one);
        page.push('\n');
    }
    page + "</main>\n</body>\n</html>\n"
}

fn block(block: &Block) -> String {
    match block {
        Block::Heading(text) => element("h2", "", text),
        Block::PageHeading(text) => element("h2", "page", text),
        Block::Subheading(text) => element("h3", "", text),
        Block::Paragraph(text) => element("p", "", text),
        Block::Lead(text) => element("p", "lead", text),
        Block::Caution(text) => element("p", "caution", text),
        Block::Verdict { word, headline, text } => format!(
            "<div class=\"verdict {word}\"><b>{word}</b>{}{}</div>",
            element("p", "headline", headline),
            element("p", "", text),
        ),
        Block::Figures(figures) => {
            let figure =
                |(label, number): &Fact| format!("<div>{}{label}</div>", element("b", "", number));
            format!("<div class=\"figures\">{}</div>", join(figures, figure))
        }
        Block::List(items) => format!("<ul>{}</ul>", join(items, |item| element("li", "", item))),
        Block::Facts(all) => facts(all),
        Block::Table(one) => table(one, "data"),
        Block::Form(one) => table(one, "form"),
        Block::Card(one) => card(one),
        Block::Drawing { panels, caption } => {
            let caption = element("figcaption", "", caption);
            format!("<figure>{}{caption}</figure>", chains::svg::draw(panels))
        }
    }
}

fn join<T>(items: impl IntoIterator<Item = T>, draw: impl Fn(T) -> String) -> String {
    items.into_iter().map(draw).collect()
}

fn facts(facts: &[Fact]) -> String {
    let fact = |(label, text): &Fact| element("dt", "", label) + &element("dd", "", text);
    format!("<dl>{}</dl>", join(facts, fact))
}

fn class_of(tone: Tone) -> &'static str {
    match tone {
        Tone::Plain => "",
        Tone::Strong => "strong",
        Tone::Good => "good",
        Tone::Waiting => "waiting",
        Tone::Alarm => "alarm",
    }
}

fn table(table: &Table, class: &str) -> String {
    let align = |at: usize| if table.columns[at].numeric { " class=\"number\"" } else { "" };
    let head = join(table.widths(100).into_iter().enumerate(), |(at, width)| {
        format!("<th{} style=\"width: {width}%\">{}</th>", align(at), table.columns[at].title)
    });
    let cell = |(at, cell): (usize, &Cell)| match cell.lines.as_slice() {
        [only] if cell.tone == Tone::Plain => format!("<td{}>{}</td>", align(at), escape(only)),
        lines => {
            let class = |line: usize| if line == 0 { class_of(cell.tone) } else { "" };
            let lines = join(lines.iter().enumerate(), |(n, line)| element("p", class(n), line));
            format!("<td{}>{lines}</td>", align(at))
        }
    };
    let rows =
        join(&table.rows, |row| format!("<tr>{}</tr>\n", join(row.iter().enumerate(), cell)));
    format!(
        "<table class=\"{class}\"><thead><tr>{head}</tr></thead><tbody>\n{rows}</tbody></table>"
    )
}

fn card(card: &Card) -> String {
    let anchor = or_blank(card.id.map(|id| format!(" id=\"{id}\"")));
    let id = or_blank(card.id.map(|id| element("span", "id", &id.to_string())));
    let badge = element("span", &format!("badge {}", class_of(card.tone)), &card.status);
    let breach = |text: &String| element("p", "caution", &format!("Possible breach: {text}"));
    format!(
        "<article{anchor}><h3>{id}{}{}</h3>{}{}{}</article>",
        element("span", "title", &card.title),
        if card.status.is_empty() { "" } else { &badge },
        element("p", "", &card.meaning),
        join(&card.breaches, breach),
        facts(&card.facts),
    )
}
