//! Builds a cell from runs of text that may be bold, struck out or linked.

use crate::list::document::{Cell, Link};

/// The most links, and the most parts in bold, that one cell keeps.
const MAX_MARKS: usize = 64;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Style {
    pub(super) is_bold: bool,
    pub(super) is_struck: bool,
}

#[derive(Default)]
pub(super) struct RichText {
    /// Everything, and then the same without what is struck out.
    whole: String,
    standing: String,
    erased: String,
    bold: Vec<String>,
    links: Vec<Link>,
    last: Style,
    starts_struck: Option<bool>,
    was_linked: bool,
}

impl RichText {
    pub(super) fn push(&mut self, text: &str, style: Style, link: Option<&str>) {
        // A space between two bold words need not be bold itself.
        let is_space = text.trim().is_empty() && !text.contains('\n');
        let style = if is_space { self.last } else { style };
        self.whole.push_str(text);
        if style.is_struck { &mut self.erased } else { &mut self.standing }.push_str(text);
        if !text.trim().is_empty() {
            self.starts_struck.get_or_insert(style.is_struck);
        }
        match self.bold.last_mut() {
            _ if !style.is_bold => {}
            Some(open) if self.last.is_bold => open.push_str(text),
            _ => self.bold.push(text.to_owned()),
        }
        match (link, self.links.last_mut()) {
            (None, _) => {}
            (Some(target), Some(open)) if self.was_linked && open.target == target => {
                open.text.push_str(text);
            }
            (Some(target), _) => self.links.push(Link { text: text.into(), target: target.into() }),
        }
        let has_room = [self.bold.len(), self.links.len()].map(|marks| marks <= MAX_MARKS);
        self.bold.truncate(MAX_MARKS);
        self.links.truncate(MAX_MARKS);
        self.last = Style { is_bold: style.is_bold && has_room[0], ..style };
        self.was_linked = link.is_some() && has_room[1];
    }

    pub(super) fn break_line(&mut self) {
        self.push("\n", Style::default(), None);
    }

    pub(super) fn is_blank(&self) -> bool {
        self.starts_struck.is_none()
    }

    /// The last character that is no space.
    pub(super) fn last_char(&self) -> Option<char> {
        self.whole.chars().rev().take(16).find(|c| !c.is_whitespace())
    }

    /// "~~Mailgun~~ (mail)" is struck out, but in "~~Mailgun~~ Postmark" a name has been replaced.
    pub(super) fn into_cell(self) -> Cell {
        let rest = self.standing.trim_start();
        let is_struck = self.starts_struck == Some(true)
            && !rest.trim_start_matches(['→', '>', ' ']).starts_with(char::is_uppercase);
        let mut cell = Cell::new(if is_struck { &self.whole } else { &self.standing });
        let first_line = |text: &str| Cell::new(text).text.lines().next().unwrap_or("").to_owned();
        cell.is_struck = is_struck;
        cell.erased = if is_struck { String::new() } else { Cell::new(&self.erased).text };
        cell.bold = self.bold.iter().map(|part| first_line(part)).collect();
        cell.bold.retain(|part| !part.is_empty() && cell.text.contains(part));
        cell.links = self.links;
        cell.links.iter_mut().for_each(|link| link.text = first_line(&link.text));
        cell.links.retain(|link| link.text.is_empty() || !cell.erased.contains(&link.text));
        cell
    }
}
