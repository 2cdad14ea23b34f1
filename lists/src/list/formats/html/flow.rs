//! How a page's elements set their text: what is seen, what is bold, and where lines end.

use std::borrow::Cow;

use scraper::{CaseSensitivity, ElementRef, Node};

use super::among;
use super::depth::{MAX_DEPTH, too_deep};
use crate::list::document::{Cell, LineKind};
use crate::list::formats::rich::{RichText, Style};
use crate::list::{ListError, headers};

/// Tags whose content no reader sees as text. A footnote mark would make "Stripe" into "Stripe1".
const UNSEEN: &str = "script style template noscript svg select head sup iframe";
/// Tags that stand within a line.
const INLINE: &str = "a abbr b bdi big cite code del em font i img ins kbd mark nobr q s small span \
                      strike strong sub time tt u var wbr";

/// What holds for the text within an element.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub(super) style: Style,
    pub(super) link: Option<&'a str>,
    pub(super) kind: LineKind,
    pub(super) shape: u64,
    /// The number of the bullet, or 0.
    pub(super) item: usize,
    /// The line of the source, if the page was made from Markdown.
    pub(super) line: Option<usize>,
    pub(super) depth: usize,
    /// The classes that the page's own style sheet strikes out.
    pub(super) struck_classes: &'a [String],
}

/// A child of an element.
pub(super) enum Piece<'a> {
    Text(Cow<'a, str>),
    LineBreak,
    Inline(ElementRef<'a>),
    /// What stands on lines of its own, with its position among the children.
    Block(ElementRef<'a>, usize),
    /// A term such as "Purpose" in a definition list. It shares a line with the `Value` after it.
    Label(ElementRef<'a>),
    Value(ElementRef<'a>),
}

impl Default for Setting<'_> {
    fn default() -> Self {
        let (style, kind) = (Style::default(), LineKind::Text);
        Self {
            style,
            link: None,
            kind,
            shape: 0,
            item: 0,
            line: None,
            depth: 0,
            struck_classes: &[],
        }
    }
}

impl<'a> Setting<'a> {
    /// The setting inside `element`, or `None` if its content is not seen.
    pub(super) fn within(mut self, element: ElementRef<'a>) -> Result<Option<Self>, ListError> {
        let name = element.value().name();
        let is_ornament = element.attr("aria-hidden") == Some("true") && is_inline(element);
        if among(UNSEEN, name) || is_ornament {
            return Ok(None);
        } else if self.depth > MAX_DEPTH {
            return Err(too_deep());
        }
        let looks =
            ["style", "class"].map(|name| element.attr(name).unwrap_or("").replace(' ', ""));
        let looks_like =
            |marks: &str| marks.split(' ').any(|m| looks.iter().any(|l| l.contains(m)));
        self.style.is_bold |= among("b strong dt summary", name)
            || looks_like("weight:bold weight:700 weight:600 font-bold font-semibold");
        self.style.is_struck |= among("s del strike", name)
            || looks_like("line-through strikethrough")
            || self
                .struck_classes
                .iter()
                .any(|class| element.value().has_class(class, CaseSensitivity::CaseSensitive));
        if name == "a" {
            self.link = element.attr("href").map(str::trim).filter(|target| target.len() <= 2048);
        }
        self.line = element.attr("data-line").and_then(|line| line.parse().ok()).or(self.line);
        self.depth += 1;
        Ok(Some(self))
    }
}

pub(super) fn is_inline(element: ElementRef) -> bool {
    among(INLINE, element.value().name())
}

pub(super) fn pieces(parent: ElementRef) -> Vec<Piece> {
    let is_text = |node: &Node| matches!(node, Node::Text(run) if !run.trim().is_empty());
    let last_text = parent
        .children()
        .enumerate()
        .filter(|(_, node)| is_text(node.value()))
        .last()
        .map(|(at, _)| at);
    let is_box =
        among("div li td th a summary dt dd header article section", parent.value().name());
    let has_several = parent.child_elements().nth(1).is_some();
    let (mut pieces, mut position, mut after_label) = (Vec::new(), 0, false);
    for (at, node) in parent.children().enumerate() {
        if let Node::Text(run) = node.value() {
            pieces.push(Piece::Text(run.replace(['\n', '\r'], " ").into()));
        }
        let Some(child) = ElementRef::wrap(node) else { continue };
        let name = child.value().name();
        // A style sheet sets the spans of a card side by side, and a badge apart from its name.
        let is_set_apart = || {
            let is_marked = child.attr("class").is_some() || name == "small";
            among("span small strong b em", name)
                && (is_box || parent.value().name().starts_with('h'))
                && last_text.map_or(has_several, |last| is_marked && last < at)
                && !start(child).starts_with(|c: char| c.is_lowercase() || ",.:".contains(c))
                && !start(child).ends_with(':')
        };
        pieces.push(match name {
            "br" => Piece::LineBreak,
            "dt" if headers::sense(&start(child)).is_some() => Piece::Label(child),
            "dd" if after_label => Piece::Value(child),
            _ if is_inline(child) && (after_label || !is_set_apart()) => Piece::Inline(child),
            _ if among(UNSEEN, name) => continue,
            _ => Piece::Block(child, position),
        });
        after_label = match pieces.last() {
            Some(Piece::Inline(child)) => start(*child).ends_with(':'),
            last => matches!(last, Some(Piece::Label(_))),
        };
        position += 1;
    }
    pieces
}

/// The first words in an element.
pub(super) fn start(element: ElementRef) -> String {
    let runs = element.descendants().take(12).filter_map(|node| node.value().as_text());
    runs.flat_map(|run| run.chars()).take(300).collect::<String>().trim().to_owned()
}

/// All the text in `element` as one cell. A logo stands in for a name that is not written out.
pub(super) fn cell(element: ElementRef, setting: Setting) -> Result<Cell, ListError> {
    let mut text = RichText::default();
    gather(element, setting, &mut text)?;
    if text.is_blank() {
        let logo = element.descendent_elements().find_map(|image| image.attr("alt")).unwrap_or("");
        let link = element.descendent_elements().find_map(|link| link.attr("href"));
        text.push(name_on(logo), setting.style, link);
    }
    Ok(text.into_cell())
}

/// The name in the text that stands for a logo, such as "Acme logo".
pub(super) fn name_on(logo: &str) -> &str {
    logo.trim_end_matches(" logo").trim_end_matches(" Logo")
}

fn gather(element: ElementRef, outer: Setting, text: &mut RichText) -> Result<(), ListError> {
    let Some(setting) = outer.within(element)? else { return Ok(()) };
    for piece in pieces(element) {
        match piece {
            Piece::Text(run) => text.push(&run, setting.style, setting.link),
            Piece::LineBreak => text.break_line(),
            Piece::Inline(child) => gather(child, setting, text)?,
            Piece::Block(child, _) | Piece::Label(child) | Piece::Value(child) => {
                text.break_line();
                gather(child, setting, text)?;
                text.break_line();
            }
        }
    }
    Ok(())
}
