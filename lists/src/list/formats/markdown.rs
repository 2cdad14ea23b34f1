//! Markdown, by way of HTML, as it may hold HTML tables too.

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd, html::push_html};

use super::html;
use crate::list::ListError;
use crate::list::document::{Document, MAX_TEXT, too_much_text};

/// The tags that may stand within a cell or bullet. Any other is part of a name.
const INLINE_TAGS: &str = "a b br code del div em font i img li ol p s small span strike strong sub \
                           sup u ul";

/// A line this long was wrapped by an editor, and its end is no break in the text.
const WRAPPED: usize = 60;

/// The parser keeps some fifty bytes for each mark, and each becomes a tag.
const MAX_MARKS: usize = 1_000_000;

pub(super) fn is_likely(text: &str) -> bool {
    text.lines().map(str::trim).any(|line| {
        (line.contains('|') && is_rule(line))
            || ["* ", "- ", "# ", "## ", "### ", "**"].iter().any(|mark| line.starts_with(mark))
    }) && !text.trim_start().starts_with('<')
}

pub(super) fn read(text: &str) -> Result<Document, ListError> {
    if text.matches(['\n', '*', '_', '[', '|', '`', '~', '>', '-']).count() > MAX_MARKS {
        return Err(ListError::TooMuch(format!("{MAX_MARKS} line ends and marks")));
    }
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    // A space that does not break is a space too, except at a line's start, where four would make code.
    let spaced = |line: &str| {
        let (indent, rest) = line.split_at(line.len() - line.trim_start().len());
        indent.to_owned() + &rest.replace('\u{a0}', " ")
    };
    let text: String = text.split_inclusive('\n').map(spaced).collect();
    let breaks: Vec<usize> = text.match_indices('\n').map(|(at, _)| at).collect();
    let line = |at: usize| breaks.partition_point(|&end| end < at) + 1;
    let tag = |name: &str, at| Event::Html(format!("<{name} data-line={}>", line(at)).into());
    let options = Options::ENABLE_TABLES
        | Options::ENABLE_YAML_STYLE_METADATA_BLOCKS
        | Options::ENABLE_STRIKETHROUGH
        | Options::ENABLE_FOOTNOTES;
    let mut parser = Parser::new_ext(&text, options).into_offset_iter();
    let (mut events, mut within, mut linked) = (Vec::new(), 0_usize, 0);
    while let Some((event, range)) = parser.next() {
        match event {
            Event::Start(block @ (Tag::Paragraph | Tag::CodeBlock(_)))
                if text[range.clone()].lines().any(is_row) =>
            {
                events
                    .push(Event::Html(loose_rows(&text[range.clone()], line(range.start)).into()));
                parser.find(|(event, _)| *event == Event::End(block.to_end()));
            }
            // After an empty line, the indented rest of a table in HTML passes for code.
            Event::Start(Tag::CodeBlock(CodeBlockKind::Indented))
                if is_table_markup(&text[range.clone()]) =>
            {
                events.push(Event::Html(text[range.clone()].into()));
                parser.find(|(event, _)| *event == Event::End(TagEnd::CodeBlock));
            }
            Event::Start(Tag::MetadataBlock(kind)) => {
                events.push(Event::Html(front_matter(&text[range.clone()]).into()));
                parser.find(|(event, _)| *event == Event::End(TagEnd::MetadataBlock(kind)));
            }
            Event::Start(Tag::Paragraph) => events.push(tag("p", range.start)),
            Event::Start(Tag::Heading { level, .. }) => {
                events.push(tag(&level.to_string(), range.start));
            }
            Event::SoftBreak if ends_a_line(&text, range.start) => events.push(Event::HardBreak),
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
            // Each use of a reference repeats its target, which may be long.
            Event::Start(Tag::Link { ref dest_url, .. } | Tag::Image { ref dest_url, .. }) => {
                linked += dest_url.len();
                if linked > MAX_TEXT {
                    return Err(too_much_text());
                }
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
    let is_inline = |name: &str| INLINE_TAGS.split(' ').any(|tag| tag.eq_ignore_ascii_case(name));
    let known = name.is_some_and(is_inline);
    let is_comment = raw.starts_with("<!--") && raw.trim_end().ends_with("-->");
    if known || is_comment { Event::InlineHtml(raw) } else { Event::Text(raw) }
}

/// Whether the author meant the line to end at `end`, though Markdown would run on.
fn ends_a_line(text: &str, end: usize) -> bool {
    let is_short =
        text[..end].bytes().rev().take(WRAPPED).any(|byte| byte == b'\n') || end < WRAPPED;
    let next = text[end..].trim_start();
    next.starts_with("**") || (is_short && !next.starts_with(char::is_lowercase))
}

/// The title and date in a file's front matter, as the head and a footer of the page.
fn front_matter(block: &str) -> String {
    let mut page = String::new();
    for (key, value) in block.lines().filter_map(|line| line.split_once(':')) {
        let value = value.trim().trim_matches(['"', '\'']).replace('<', "&lt;");
        let key = key.to_ascii_lowercase();
        if key == "title" {
            page += &format!("<title>{value}</title>");
        } else if ["updated", "modified", "lastmod"].iter().any(|word| key.contains(word)) {
            page += &format!("<footer>Updated {value}</footer>");
        }
    }
    page
}

fn is_table_markup(code: &str) -> bool {
    ["<td", "</td>", "<tr", "</tr>", "<li>"].iter().any(|tag| code.contains(tag))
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
            let cell = format!("\u{ad}{cell}");
            push_html(&mut page, Parser::new_ext(&cell, Options::ENABLE_STRIKETHROUGH).map(inline));
        }
    }
    page + "</table>"
}
