//! Refuses a page that would cost the parser too much, before it is parsed.

use std::collections::HashMap;

use super::among;
use crate::list::ListError;

/// Parsing takes time with the square of the depth, and reading recurses on it.
pub(super) const MAX_DEPTH: usize = 400;

/// The most tags that a parser may have to copy, which no page written by a person comes near.
const MAX_COPIES: usize = 4_000_000;

/// Tags that carry on into the next block when they are left open.
const STYLES: &str = "b big code em font i nobr s small strike strong tt u";
/// Tags that have no end tag, or often go without.
const UNCLOSED: &str = "area base br col colgroup dd dt embed hr img input li link meta option p \
                        source tbody td tfoot th thead tr track wbr";
/// A parser takes some hundred bytes for each tag.
const MAX_TAGS: usize = 1_000_000;

pub(super) fn too_deep() -> ListError {
    ListError::TooMuch(format!("{MAX_DEPTH} levels of nested tags"))
}

/// A rough count before parsing. It errs upwards, so it is lenient.
pub(super) fn check(text: &str) -> Result<(), ListError> {
    if text.matches('<').count() > MAX_TAGS {
        return Err(ListError::TooMuch(format!("{MAX_TAGS} tags")));
    }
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
