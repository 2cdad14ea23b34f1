//! What a page's own style sheet strikes out. Style sheets in other files are not read.

use scraper::ElementRef;

const MAX_CLASSES: usize = 50;

/// The classes in rules such as `.old { text-decoration: line-through }` and `tr.old td { … }`.
pub(super) fn struck_classes(root: ElementRef) -> Vec<String> {
    let sheets = root.descendent_elements().filter(|element| element.value().name() == "style");
    let rules = sheets.flat_map(|sheet| sheet.text()).flat_map(|sheet| sheet.split('}'));
    let rules = rules
        .filter_map(|rule| rule.rsplit_once('{'))
        .filter(|(_, body)| body.contains("line-through"));
    let selectors =
        rules.flat_map(|(selectors, _)| selectors.rsplit('{').next().unwrap_or("").split(','));
    selectors.filter_map(class_of).take(MAX_CLASSES).map(str::to_owned).collect()
}

/// The class that alone decides whether `selector` applies. `.price del` and `.task:checked` have none.
fn class_of(selector: &str) -> Option<&str> {
    let mut parts = selector.split_whitespace();
    let (_, class) = parts.next()?.split_once('.')?;
    let is_plain = class.chars().all(|c| c.is_alphanumeric() || "-_".contains(c));
    (is_plain && parts.all(|part| part == "td" || part == ">")).then_some(class)
}
