//! Markdown, by way of HTML, as it may hold HTML tables too.

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd, html::push_html};

use super::html;
use crate::list::ListError;
use crate::list::document::Document;

/// The tags that may stand within a cell or bullet. Any other is part of a name.
const INLINE_TAGS: [&str; 19] = [
    "a", "b", "br", "code", "div", "em", "font", "i", "img", "li", "ol", "p", "small", "span",
    "strong", "sub", "sup", "u", "ul",
];

pub(super) fn is_likely(text: &str) -> bool {
    text.lines().map(str::trim).any(|line| {
        (line.contains('|') && is_rule(line)) || line.starts_with("* ") || line.starts_with("- ")
    }) && !text.trim_start().starts_with('<')
}

pub(super) fn read(text: &str) -> Result<Document, ListError> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let breaks: Vec<usize> = text.match_indices('\n').map(|(at, _)| at).collect();
    let line = |at: usize| breaks.partition_point(|&end| end < at) + 1;
    let tag = |name: &str, at| Event::Html(format!("<{name} data-line={}>", line(at)).into());
    let options = Options::ENABLE_TABLES
        | Options::ENABLE_YAML_STYLE_METADATA_BLOCKS
        | Options::ENABLE_FOOTNOTES;
    let mut parser = Parser::new_ext(&text, options).into_offset_iter();
    let (mut events, mut within) = (Vec::new(), 0_usize);
    while let Some((event, range)) = parser.next() {
        match event {
            Event::Start(block @ (Tag::Paragraph | Tag::CodeBlock(_)))
                if text[range.clone()].lines().any(is_row) =>
            {
                events
                    .push(Event::Html(loose_rows(&text[range.clone()], line(range.start)).into()));
                parser.find(|(event, _)| *event == Event::End(block.to_end()));
            }
            Event::Start(Tag::TableRow) => events.push(tag("tr", range.start)),
            Event::Start(Tag::TableHead) => events.push(tag("tr", range.start)),
            Event::End(TagEnd::TableHead) => events.push(Event::End(TagEnd::TableRow)),
            Event::Start(Tag::Item) => {
                within += 1;
                events.push(tag("li", range.start));
            }
            Event::End(TagEnd::Item) => {
                within = within.saturating_sub(1);
                events.push(event);
            }
            Event::Html(raw) if within > 0 => events.push(inline(Event::InlineHtml(raw))),
            Event::FootnoteReference(_) => {}
            other => events.push(inline(other)),
        }
    }
    let mut page = String::new();
    push_html(&mut page, events.into_iter());
    html::read(&page)
}

/// A name such as `<script>` must stay text, or it would swallow the rows after it.
fn inline(event: Event) -> Event {
    let Event::InlineHtml(raw) = event else { return event };
    let name =
        raw.trim_start_matches(['<', '/', ' ']).split(|c: char| !c.is_ascii_alphabetic()).next();
    let known = name.is_some_and(|name| INLINE_TAGS.contains(&name.to_ascii_lowercase().as_str()));
    let is_comment = raw.starts_with("<!--") && raw.trim_end().ends_with("-->");
    if known || is_comment { Event::InlineHtml(raw) } else { Event::Text(raw) }
}

fn is_row(line: &str) -> bool {
    line.trim_start().starts_with('|')
}

fn is_rule(line: &str) -> bool {
    line.contains('-') && line.chars().all(|c| matches!(c, '|' | '-' | ':' | ' ' | '\t'))
}

/// Rows that Markdown takes for prose, as an empty line or a faulty rule parts them from a header.
fn loose_rows(block: &str, first_line: usize) -> String {
    let mut page = String::from("<table>");
    for (offset, row) in block.lines().enumerate().filter(|(_, row)| !is_rule(row)) {
        page += &format!("<tr data-line={}>", first_line + offset);
        let row = row.trim().replace("\\|", "&#124;");
        for cell in row.strip_prefix('|').unwrap_or(&row).split('|') {
            page += "<td>";
            // The soft hyphen, which is dropped later, keeps a cell from opening a block.
            push_html(&mut page, Parser::new(&format!("\u{ad}{cell}")).map(inline));
        }
    }
    page + "</table>"
}
