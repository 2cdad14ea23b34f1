//! The pieces that the panels are made of. None of them knows the dashboard's state.

pub(crate) mod drawing;
pub(crate) mod prose;
pub(crate) mod table;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, BorderType, Clear, Padding, Widget};
use unicode_segmentation::UnicodeSegmentation;

use crate::{text, theme};

/// A titled box.
pub(crate) struct Panel {
    title: String,
    note: String,
    foot: String,
    border: Style,
    focused: bool,
}

impl Panel {
    pub(crate) fn new(title: impl Into<String>) -> Self {
        let (note, foot) = (String::new(), String::new());
        Self { title: title.into(), note, foot, border: theme::QUIET, focused: false }
    }

    /// Adds text at the right of the top edge.
    pub(crate) fn note(self, note: impl Into<String>) -> Self {
        Self { note: note.into(), ..self }
    }

    /// Adds text at the right of the bottom edge.
    pub(crate) fn foot(self, foot: impl Into<String>) -> Self {
        Self { foot: foot.into(), ..self }
    }

    pub(crate) fn border(self, border: Style) -> Self {
        Self { border, ..self }
    }

    /// Marks the box that the keys go to, by a thicker line as well as by colour.
    pub(crate) fn focused(self, focused: bool) -> Self {
        Self { focused, border: if focused { theme::ACCENT } else { self.border }, ..self }
    }

    /// The room inside a box that fills `area`.
    pub(crate) fn inner(area: Rect) -> Rect {
        Block::bordered().padding(Padding::horizontal(1)).inner(area)
    }

    /// Draws the box over whatever is there, and returns the room inside.
    pub(crate) fn draw(self, area: Rect, screen: &mut Buffer) -> Rect {
        let room = usize::from(area.width.saturating_sub(4));
        let label = |words: &str, room: usize, style: Style| match text::fit(words, room) {
            words if words.is_empty() => Line::default(),
            words => Line::from(Span::styled(format!(" {words} "), Style::reset().patch(style))),
        };
        let beside_title = room.saturating_sub(text::width(&self.title) + 3);
        let note = if beside_title < 6 { "" } else { &self.note };
        Clear.render(area, screen);
        Block::bordered()
            .border_type(if self.focused { BorderType::Thick } else { BorderType::Rounded })
            .border_style(self.border)
            .title_top(label(&self.title, room, theme::STRONG))
            .title_top(label(note, beside_title, theme::PLAIN).right_aligned())
            .title_bottom(label(&self.foot, room, theme::QUIET).right_aligned())
            .render(area, screen);
        Self::inner(area)
    }
}

/// Draws as many of `lines` as fit, from the top of `area`.
pub(crate) fn draw_lines(lines: &[Line<'_>], area: Rect, screen: &mut Buffer) {
    for (line, row) in lines.iter().zip(area.rows()) {
        line.render(row, screen);
    }
}

/// A box of at most the given size in the middle of `area`.
pub(crate) fn centred(area: Rect, width: u16, height: u16) -> Rect {
    let (width, height) = (width.min(area.width), height.min(area.height));
    Rect::new(area.x + (area.width - width) / 2, area.y + (area.height - height) / 2, width, height)
}

/// A count of rows or columns as the screen measures them.
pub(crate) fn cells(count: usize) -> u16 {
    u16::try_from(count).unwrap_or(u16::MAX)
}

/// Text that is being typed, scrolled to keep the caret within `room` columns.
pub(crate) fn typed(before: &str, after: &str, room: usize) -> Vec<Span<'static>> {
    let before = text::tail(before, room.saturating_sub(1 + text::width(after).min(room / 3)));
    let after = text::fit(after, room.saturating_sub(text::width(&before)));
    let caret = after.graphemes(true).next().unwrap_or_default();
    vec![
        Span::raw(before),
        Span::styled(if caret.is_empty() { " " } else { caret }.to_owned(), theme::SELECTED),
        Span::raw(after[caret.len()..].to_owned()),
    ]
}
