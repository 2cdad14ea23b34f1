//! Paragraphs that are wrapped only once their width is known.

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use crate::{text, theme};

/// A short text.
#[derive(Clone, Debug, Default)]
pub(crate) struct Prose(Vec<Paragraph>);

#[derive(Clone, Debug)]
enum Paragraph {
    /// An empty line, which is the first thing to go when room is short.
    Gap,
    /// Text that hangs below its lead.
    Text { lead: Span<'static>, body: String, style: Style },
    /// A quiet remark at the end, which is left out unless there is room to spare.
    Aside(String),
    /// A value whose label lines up with those of all other fields.
    Field { label: Span<'static>, body: String },
}

impl Prose {
    pub(crate) fn say(&mut self, body: impl Into<String>) -> &mut Self {
        self.styled(theme::PLAIN, body)
    }

    pub(crate) fn styled(&mut self, style: Style, body: impl Into<String>) -> &mut Self {
        self.led(Span::default(), style, body)
    }

    /// A paragraph behind a symbol, both in `style`.
    pub(crate) fn marked(
        &mut self,
        mark: &str,
        style: Style,
        body: impl Into<String>,
    ) -> &mut Self {
        self.led(Span::styled(mark.to_owned(), style), style, body)
    }

    /// A paragraph that hangs beside `lead`.
    pub(crate) fn led(
        &mut self,
        lead: Span<'static>,
        style: Style,
        body: impl Into<String>,
    ) -> &mut Self {
        self.0.push(Paragraph::Text { lead, body: body.into(), style });
        self
    }

    pub(crate) fn aside(&mut self, body: impl Into<String>) -> &mut Self {
        self.gap().0.push(Paragraph::Aside(body.into()));
        self
    }

    pub(crate) fn heading(&mut self, body: impl Into<String>) -> &mut Self {
        self.gap().styled(theme::STRONG, body)
    }

    /// A labelled value, unless the value is empty.
    pub(crate) fn field(&mut self, label: &str, body: impl Into<String>) -> &mut Self {
        self.term(theme::QUIET, label, body)
    }

    /// A field whose label is the thing to look for: a key, a command or a word.
    pub(crate) fn term(&mut self, style: Style, label: &str, body: impl Into<String>) -> &mut Self {
        let body = body.into();
        if !body.is_empty() {
            self.0.push(Paragraph::Field { label: Span::styled(label.to_owned(), style), body });
        }
        self
    }

    pub(crate) fn gap(&mut self) -> &mut Self {
        if !matches!(self.0.last(), None | Some(Paragraph::Gap)) {
            self.0.push(Paragraph::Gap);
        }
        self
    }

    pub(crate) fn append(&mut self, other: Self) -> &mut Self {
        self.0.extend(other.0);
        self
    }

    /// The text in `width` columns, without asides and then empty lines if it would exceed `height`.
    pub(crate) fn within(&self, width: u16, height: u16) -> Vec<Line<'static>> {
        let mut lines = self.lines(width);
        if lines.len() > usize::from(height) {
            let main = self.0.iter().filter(|paragraph| !matches!(paragraph, Paragraph::Aside(_)));
            lines = Self(main.cloned().collect()).lines(width);
        }
        if lines.len() > usize::from(height) {
            lines.retain(|line| !line.spans.is_empty());
        }
        lines
    }

    /// The text in `width` columns.
    pub(crate) fn lines(&self, width: u16) -> Vec<Line<'static>> {
        let width = usize::from(width);
        let labels = self.0.iter().filter_map(|paragraph| match paragraph {
            Paragraph::Field { label, .. } => Some(text::width(&label.content) + 1),
            _ => None,
        });
        let column = labels.max().unwrap_or(0);
        let mut lines = Vec::new();
        for paragraph in &self.0 {
            match paragraph {
                Paragraph::Gap => lines.push(Line::default()),
                Paragraph::Aside(body) => {
                    hang(&mut lines, &Span::default(), body, theme::QUIET, width)
                }
                Paragraph::Text { lead, body, style } => {
                    hang(&mut lines, lead, body, *style, width)
                }
                Paragraph::Field { label, body } if column * 2 > width => {
                    hang(&mut lines, &Span::default(), &label.content, label.style, width);
                    hang(&mut lines, &Span::raw(" "), body, theme::PLAIN, width);
                }
                Paragraph::Field { label, body } => {
                    let lead = Span::styled(text::pad(&label.content, column), label.style);
                    hang(&mut lines, &lead, body, theme::PLAIN, width);
                }
            }
        }
        while lines.pop_if(|line| line.spans.is_empty()).is_some() {}
        lines
    }
}

fn hang(lines: &mut Vec<Line<'static>>, lead: &Span<'_>, body: &str, style: Style, width: usize) {
    let mut lead = Span::styled(text::fit(&lead.content, width), lead.style);
    let space = if lead.content.is_empty() { "" } else { " " };
    let hanging = text::width(&lead.content);
    let indent = hanging + space.len();
    for piece in text::wrap(body, width.saturating_sub(indent)) {
        let lead = std::mem::replace(&mut lead, Span::raw(" ".repeat(hanging)));
        lines.push(Line::from(vec![lead, Span::raw(space), Span::styled(piece, style)]));
    }
}
