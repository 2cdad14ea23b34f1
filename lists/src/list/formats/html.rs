//! The tables and bullet lists of a web page.

use std::collections::{BTreeMap, HashMap};

use scraper::{ElementRef, Html, Node};

use crate::list::ListError;
use crate::list::document::{Bullets, Cell, Document, Link, Row};

/// Parsing takes time with the square of the depth, and reading recurses on it.
const MAX_DEPTH: usize = 400;

/// The most tags that a parser may have to copy, which no page written by a person comes near.
const MAX_COPIES: usize = 4_000_000;

/// Tags that carry on into the next block when they are left open.
const STYLES: &str = "b big code em font i nobr s small strike strong tt u";
/// Tags that have no end tag, or often go without.
const UNCLOSED: &str = "area base br col colgroup dd dt embed hr img input li link meta option p \
                        source tbody td tfoot th thead tr track wbr";
/// Tags whose content no reader sees as text.
const UNSEEN: &str = "script style template noscript svg select head";
/// Tags that start a new line.
const BLOCKS: &str = "br p div li dd dt h1 h2 h3 h4 h5 h6 address section td th";

fn among(words: &str, word: &str) -> bool {
    words.split_ascii_whitespace().any(|candidate| candidate == word)
}

pub(super) fn is_likely(text: &str) -> bool {
    let text = text.trim_start().to_ascii_lowercase();
    text.starts_with('<') && ["<table", "<li", "<body"].iter().any(|tag| text.contains(tag))
}

pub(super) fn read(text: &str) -> Result<Document, ListError> {
    check_depth(text)?;
    let page = Html::parse_document(text);
    let mut reader = Reader::default();
    reader.visit(page.root_element(), 0, false)?;
    Ok(reader.document)
}

fn too_deep() -> ListError {
    ListError::TooMuch(format!("{MAX_DEPTH} levels of nested tags"))
}

/// A rough count before parsing. It errs upwards, so it is lenient.
fn check_depth(text: &str) -> Result<(), ListError> {
    let (mut open, mut depth) = (HashMap::<String, usize>::new(), 0);
    let (mut in_script, mut styles, mut copies) = (false, 0_usize, 0_usize);
    for tag in text.split('<').skip(1) {
        let (closes, tag) = tag.strip_prefix('/').map_or((false, tag), |rest| (true, rest));
        let end = tag.find(|c: char| !c.is_ascii_alphanumeric()).unwrap_or(tag.len());
        let name = tag[..end].to_ascii_lowercase();
        if name == "script" {
            in_script = !closes;
        }
        // A parser opens every unclosed style again in each new block.
        copies += styles;
        if copies > MAX_COPIES {
            return Err(too_deep());
        }
        let is_shape = among("path circle rect line polygon polyline ellipse stop use", &name);
        if in_script || name.is_empty() || is_shape || among(UNCLOSED, &name) {
            continue;
        }
        let style = usize::from(among(STYLES, &name));
        let count = open.entry(name).or_default();
        if !closes {
            (*count, depth, styles) = (*count + 1, depth + 1, styles + style);
        } else if *count > 0 {
            (*count, depth, styles) = (*count - 1, depth - 1, styles - style);
        }
        if depth > 5 * MAX_DEPTH {
            return Err(too_deep());
        }
    }
    Ok(())
}

#[derive(Default)]
struct Reader {
    document: Document,
    heading: String,
}

impl Reader {
    /// `aside` is set where bullets are a menu or part of a cell, and so no list of their own.
    fn visit(&mut self, element: ElementRef, depth: usize, aside: bool) -> Result<(), ListError> {
        if depth > MAX_DEPTH {
            return Err(too_deep());
        }
        let mut aside = aside || is_menu(element);
        match element.value().name() {
            name if among(UNSEEN, name) => return Ok(()),
            "h1" | "h2" | "h3" | "h4" | "h5" | "h6" => self.heading = cell(element).text,
            "ul" | "ol" if !aside => self.bullets(element)?,
            _ if is_table(element) => aside |= self.table(element)? > 1,
            _ => {}
        }
        element.child_elements().try_for_each(|child| self.visit(child, depth + 1, aside))
    }

    fn bullets(&mut self, list: ElementRef) -> Result<(), ListError> {
        let (number, mut items) = (self.document.bullets.len() + 1, Vec::new());
        let is_item = |child: &ElementRef| !among("ul ol script", child.value().name());
        for (index, item) in list.child_elements().filter(is_item).enumerate() {
            let mut cells = Vec::new();
            self.document.put(&mut cells, 0, cell(item))?;
            if !cells.is_empty() {
                let place = place(item, || format!("list {number}, item {}", index + 1));
                items.push(Row { place, cells });
            }
        }
        if !items.is_empty() {
            let heading = self.heading.chars().take(200).collect();
            self.document.bullets.push(Bullets { heading, items });
        }
        Ok(())
    }

    /// Adds a table, and tells how many rows it has.
    fn table(&mut self, table: ElementRef) -> Result<usize, ListError> {
        let (number, mut rows) = (self.document.tables.len() + 1, Vec::new());
        // For each column, a cell from above that reaches down, and the row before which it ends.
        let mut hanging: BTreeMap<usize, (Cell, usize)> = BTreeMap::new();
        let is_row = |e: ElementRef| e.value().name() == "tr" || e.attr("role") == Some("row");
        for (index, row) in parts(table, is_row).into_iter().enumerate() {
            let mut cells = Vec::new();
            hanging.retain(|_, (_, end)| *end > index);
            for (&column, (cell, _)) in &hanging {
                self.document.put(&mut cells, column, cell.clone())?;
            }
            let mut column = 0;
            for element in parts(row, is_cell) {
                while hanging.contains_key(&column) {
                    column += 1;
                }
                let span = |name| element.attr(name).and_then(|n| n.trim().parse().ok());
                let [across, down] = ["colspan", "rowspan"].map(|n| span(n).unwrap_or(1_usize));
                let (across, down) = (across.clamp(1, 64), down.clamp(1, 1000));
                let cell = Cell { spans: across > 1, ..cell(element) };
                if down > 1 && hanging.len() < 1024 {
                    let covered = column + 1..column + across;
                    hanging.extend(covered.map(|at| (at, (Cell::default(), index + down))));
                    hanging.insert(column, (cell.clone(), index + down));
                }
                self.document.put(&mut cells, column, cell)?;
                column += across;
            }
            if !cells.is_empty() {
                let place = place(row, || format!("table {number}, row {}", index + 1));
                rows.push(Row { place, cells });
            }
        }
        let count = rows.len();
        self.document.tables.push(rows);
        Ok(count)
    }
}

/// The line that the Markdown reader noted, if it did.
fn place(element: ElementRef, otherwise: impl Fn() -> String) -> String {
    let line = element.attr("data-line").and_then(|line| line.parse::<usize>().ok());
    line.map_or_else(otherwise, |line| format!("line {line}"))
}

fn is_table(element: ElementRef) -> bool {
    element.value().name() == "table" || matches!(element.attr("role"), Some("table" | "grid"))
}

fn is_cell(element: ElementRef) -> bool {
    matches!(element.value().name(), "td" | "th")
        || element
            .attr("role")
            .is_some_and(|role| among("cell gridcell columnheader rowheader", role))
}

fn is_menu(element: ElementRef) -> bool {
    let name = element.value().name();
    let mut labels = ["role", "class", "id"].into_iter().filter_map(|name| element.attr(name));
    let marks = "nav navbar navigation menu footer contentinfo breadcrumb breadcrumbs social toc";
    // A page's wrapper may well be called "has-nav", so only whole class names count.
    among("nav header footer aside", name)
        || (!among("html body main", name)
            && labels.any(|label| label.split_ascii_whitespace().any(|word| among(marks, word))))
}

/// The outermost `wanted` elements below `parent` that are not in a table of their own.
fn parts<'a>(parent: ElementRef<'a>, wanted: impl Fn(ElementRef) -> bool) -> Vec<ElementRef<'a>> {
    let below = |element: ElementRef<'a>| element.children().rev().filter_map(ElementRef::wrap);
    let (mut found, mut open) = (Vec::new(), below(parent).collect::<Vec<_>>());
    while let Some(element) = open.pop() {
        if wanted(element) {
            found.push(element);
        } else if !is_table(element) {
            open.extend(below(element));
        }
    }
    found
}

/// An element's text and links, without the tables in it, or for a bullet the lists below it.
fn cell(element: ElementRef) -> Cell {
    let (mut text, mut links) = (String::new(), Vec::new());
    gather(element, element.value().name() == "li", 0, &mut text, &mut links);
    Cell { links, ..Cell::new(&text) }
}

fn gather(
    parent: ElementRef,
    bullet: bool,
    depth: usize,
    text: &mut String,
    links: &mut Vec<Link>,
) {
    for node in parent.children().take_while(|_| depth < MAX_DEPTH) {
        if let Node::Text(run) = node.value() {
            text.push_str(&run.replace(['\n', '\r'], " "));
        }
        let Some(element) = ElementRef::wrap(node) else { continue };
        let name = element.value().name();
        // A footnote mark would make "Stripe" into "Stripe1".
        if among(UNSEEN, name)
            || name == "sup"
            || is_table(element)
            || (bullet && among("ul ol", name))
        {
            continue;
        }
        let gap = if among(BLOCKS, name) { "\n" } else { "" };
        text.push_str(gap);
        let start = text.len();
        gather(element, bullet, depth + 1, text, links);
        if let Some(target) = element.attr("href").filter(|_| name == "a" && links.len() < 32) {
            let shown = text[start..].chars().take(300).collect::<String>();
            links.push(Link { text: Cell::new(&shown).text, target: target.trim().to_owned() });
        }
        text.push_str(gap);
    }
}
