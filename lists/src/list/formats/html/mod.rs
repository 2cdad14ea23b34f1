//! A web page, as the lines and tables that a reader sees.

mod depth;
mod flow;
mod styles;
mod tables;

use std::collections::{HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};

use ego_tree::NodeId;
use scraper::{ElementRef, Html};

use self::flow::{Piece, Setting};
use super::rich::{RichText, Style};
use crate::list::ListError;
use crate::list::document::{Cell, Document, Line, LineKind};

pub(super) fn is_likely(text: &str) -> bool {
    let text = text.trim_start().to_ascii_lowercase();
    let tags = ["<table", "<li", "<body", "<div", "<p>", "<h1", "<h2", "<dl"];
    text.starts_with('<') && tags.iter().any(|tag| text.contains(tag))
}

pub(super) fn read(text: &str) -> Result<Document, ListError> {
    depth::check(text)?;
    let page = Html::parse_document(text);
    let struck_classes = &styles::struck_classes(page.root_element());
    let mut reader = Reader::default();
    reader.note_origin(page.root_element(), text);
    reader.visit(page.root_element(), Setting { struck_classes, ..Setting::default() })?;
    reader.end_line(false)?;
    Ok(reader.document)
}

#[derive(Default)]
struct Reader<'a> {
    document: Document,
    /// The line in the making, and the setting of its first word.
    text: RichText,
    start: Setting<'a>,
    /// Whether a line break, and no new paragraph, came before it.
    continues: bool,
    /// The bullet that the last line belonged to.
    last_item: usize,
    items: usize,
    lists: usize,
    tables: usize,
    /// The elements that a grid took for its rows.
    taken: HashSet<NodeId>,
    /// The titles of the page's tabs, by their ids.
    tabs: HashMap<String, String>,
}

impl<'a> Reader<'a> {
    fn note_origin(&mut self, root: ElementRef, text: &str) {
        for element in root.descendent_elements() {
            if let (Some("tab"), Some(id)) = (element.attr("role"), element.attr("id")) {
                self.tabs.insert(id.to_owned(), flow::start(element));
            }
            let address = match element.value().name() {
                "link" if element.attr("rel") == Some("canonical") => element.attr("href"),
                "meta" if element.attr("property") == Some("og:url") => element.attr("content"),
                "title" if self.document.title.is_empty() => {
                    self.document.title = Cell::new(&element.text().collect::<String>()).text;
                    None
                }
                name => {
                    self.document.has_scripts |= name == "script";
                    None
                }
            };
            self.document.source = self.document.source.take().or(address.and_then(web_address));
        }
        // A browser notes the address as "saved from url=(0021)https://example.com/a".
        let saved = text.split_once("saved from url=(").and_then(|(_, rest)| rest.split_once(')'));
        let saved = saved.and_then(|(_, rest)| web_address(rest.split_whitespace().next()?));
        self.document.source = saved.or(self.document.source.take());
    }

    fn visit(&mut self, element: ElementRef<'a>, outer: Setting<'a>) -> Result<(), ListError> {
        let Some(mut setting) = outer.within(element)? else { return Ok(()) };
        if self.taken.contains(&element.id()) {
            return Ok(());
        }
        if setting.kind != LineKind::Margin && self.table(element, setting)? {
            return Ok(());
        }
        self.note_role(element, &mut setting);
        // A tab's title, such as "Former", stands far from its panel.
        if let Some(title) =
            element.attr("aria-labelledby").and_then(|tab| self.tabs.get(tab)).cloned()
        {
            self.end_line(false)?;
            self.push(
                &title,
                Setting { style: Style { is_bold: true, ..setting.style }, ..setting },
            );
            self.end_line(false)?;
        }
        // A bullet may start with a logo in place of the name.
        if let Some(logo) = element.attr("alt").filter(|_| setting.item > 0 && self.text.is_blank())
            && setting.link.is_some_and(|link| link.contains("//"))
            && element.parent().is_some_and(|link| link.children().count() == 1)
        {
            self.push(flow::name_on(logo), setting);
        }
        for piece in flow::pieces(element) {
            match piece {
                Piece::Text(run) => self.push(&run, setting),
                Piece::LineBreak => self.end_line(true)?,
                Piece::Inline(child) => self.visit(child, setting)?,
                Piece::Label(child) => {
                    self.end_line(false)?;
                    self.visit(child, setting)?;
                    if self.text.last_char() != Some(':') {
                        self.push(": ", setting);
                    }
                }
                Piece::Value(child) => {
                    self.visit(child, setting)?;
                    self.end_line(false)?;
                }
                Piece::Block(child, position) => {
                    let carries_on = flow::is_inline(child);
                    self.end_line(carries_on)?;
                    self.visit(child, Setting { shape: shape(child, position), ..setting })?;
                    self.end_line(carries_on)?;
                }
            }
        }
        Ok(())
    }

    /// Notes whether the text in `element` is a heading, a bullet or part of a menu.
    fn note_role(&mut self, element: ElementRef, setting: &mut Setting) {
        let name = element.value().name();
        match (name, setting.kind) {
            (_, LineKind::Margin) => {}
            _ if is_menu(element) => setting.kind = LineKind::Margin,
            ("h1" | "h2" | "h3" | "h4" | "h5" | "h6", _) => {
                setting.kind = LineKind::Heading(name.as_bytes()[1] - b'0');
            }
            ("ul" | "ol", LineKind::Bullet { list, depth }) => {
                setting.kind = LineKind::Bullet { list, depth: depth + 1 };
            }
            ("ul" | "ol", _) => {
                self.lists += 1;
                setting.kind = LineKind::Bullet { list: self.lists, depth: 0 };
            }
            ("li", _) => {
                self.items += 1;
                setting.item = self.items;
            }
            _ => {}
        }
    }

    fn push(&mut self, run: &str, setting: Setting<'a>) {
        if self.text.is_blank() {
            self.start = setting;
        }
        self.text.push(run, setting.style, setting.link);
    }

    fn end_line(&mut self, carries_on: bool) -> Result<(), ListError> {
        let (text, start) = (std::mem::take(&mut self.text), self.start);
        if text.is_blank() {
            self.continues &= carries_on;
            return Ok(());
        }
        // Only a bullet's first line is the bullet, and only a heading's first line the heading.
        let same_item = start.item != 0 && start.item == self.last_item;
        let kind = match start.kind {
            LineKind::Bullet { .. } if same_item => LineKind::Text,
            LineKind::Heading(_) if self.continues => LineKind::Text,
            kind => kind,
        };
        let place = match start.line {
            Some(line) => format!("line {line}"),
            None => format!("paragraph {}", self.document.blocks.len() + 1 - self.tables),
        };
        let continues = self.continues || same_item;
        (self.continues, self.last_item) = (carries_on, start.item);
        let line = Line::new(place, text.into_cell(), kind);
        self.document.add_line(Line { shape: start.shape, continues, ..line })
    }
}

fn among(words: &str, word: &str) -> bool {
    words.split_ascii_whitespace().any(|candidate| candidate == word)
}

fn web_address(text: &str) -> Option<String> {
    let text = crate::text::clean(text);
    (text.starts_with("http") && text.len() <= 500).then(|| text.into_owned())
}

/// Elements look alike if they and their parents have the same tag and first class. A bare `div`
/// has only its position among its siblings to tell it apart, as the cells in a row do.
fn shape(element: ElementRef, position: usize) -> u64 {
    let class = |element: ElementRef<'_>| {
        element.attr("class").and_then(|all| all.split_whitespace().next()).map(str::to_owned)
    };
    let mut hasher = DefaultHasher::new();
    let parent = element.parent().and_then(ElementRef::wrap);
    for element in [element].into_iter().chain(parent) {
        (element.value().name(), class(element)).hash(&mut hasher);
    }
    let is_in_row = parent.is_some_and(|parent| parent.children().nth(16).is_none());
    if class(element).is_none() && among("div span", element.value().name()) && is_in_row {
        position.hash(&mut hasher);
    }
    hasher.finish()
}

fn is_menu(element: ElementRef) -> bool {
    let name = element.value().name();
    let mut labels = ["role", "class", "id"].into_iter().filter_map(|name| element.attr(name));
    let marks = "nav navbar navigation menu footer contentinfo breadcrumb breadcrumbs social toc \
                 site-footer site-header";
    let holds =
        |tags| element.descendent_elements().take(2000).any(|e| among(tags, e.value().name()));
    let is_within = |tags| {
        let mut outer = element.ancestors().filter_map(ElementRef::wrap);
        outer.any(|e| among(tags, e.value().name()))
    };
    // A card's header holds its title, and a note beside an article is part of it. A menu is links.
    let is_content = || match name {
        "header" => holds("h1 h2 h3 h4") || (holds("strong b") && !holds("a")),
        "aside" | "footer" => is_within("main article") && holds("p") && !holds("ul"),
        _ => false,
    };
    // A page's wrapper may well be called "has-nav", so only whole class names count.
    let is_marked = !among("html body main", name)
        && labels.any(|label| label.split_ascii_whitespace().any(|word| among(marks, word)));
    (among("nav footer aside header", name) && !is_content()) || (is_marked && !holds("th"))
}
