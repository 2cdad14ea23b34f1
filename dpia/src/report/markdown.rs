//! The annex as Markdown, for a wiki or a repository.

use super::format::{Rendered, Write, Writer};
use super::{Error, Report, render};

pub(super) const WRITER: Writer = Writer {
    names: &["md", "markdown"],
    ending: "md",
    media_type: "text/markdown; charset=utf-8",
    description: "The annex as Markdown, for a wiki or a repository",
    write: Write::Fresh(|view| view.report.markdown().map(Rendered::new)),
};

impl Report {
    /// The annex, less its drawing, as CommonMark with tables.
    pub fn markdown(&self) -> Result<String, Error> {
        render(include_str!("templates/annex.md"), self.view(), escape)
    }
}

/// `text` with nothing in it that starts markup, ends a table cell or begins a list.
fn escape(text: &str) -> String {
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
