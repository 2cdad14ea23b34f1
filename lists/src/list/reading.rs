//! The steps from a document to a list.

use super::document::Document;
use super::layouts::{self, Page};
use super::mention::{Caveat, Effect, Mention};
use super::signs::Sign;
use super::{Company, List, ListError, Options, afterthoughts, companies, dates, unclaimed};
use crate::text::quoted;

/// The one list that a document holds. `list` has the warnings so far.
pub(super) fn one_list(
    document: &Document,
    options: Options,
    mut list: List,
) -> Result<List, ListError> {
    let mut page = Page::new(document, options, false);
    let mut mentions = page.mentions(&mut list)?;
    if !mentions.iter().any(Mention::counts) {
        // With nothing else in the file, a hidden sheet or a table under "Changes" is the list.
        for mention in mentions
            .iter_mut()
            .filter(|m| m.sign >= Sign::Plausible && m.effect() == Some(Effect::Doubtful))
        {
            mention.caveat =
                mention.caveat.take().map(|caveat| Caveat { effect: Effect::Suspect, ..caveat });
        }
    }
    if !mentions.iter().any(Mention::counts) {
        return Err(why_none(&page, &mentions));
    }
    let indexes = companies::collect(&mentions, options.catalogue, &mut list);
    afterthoughts::heed(&page, &mentions, &indexes, &mut list);
    unclaimed::report(&page, &mut list);
    (list.date, list.source) = (dates::stated(document), document.source.clone());
    Ok(list)
}

/// The list of each supplier in a document's tables. Each starts as a copy of `common`.
pub(super) fn by_supplier(
    document: &Document,
    options: Options,
    mut common: List,
) -> Result<Vec<(Company, List)>, ListError> {
    let mut mentions =
        Page::new(document, Options { of: None, ..options }, true).mentions(&mut common)?;
    mentions.retain(|mention| mention.supplier.is_some());
    if mentions.is_empty() {
        return Err(ListError::NotBySupplier);
    }
    // A former supplier's list is still its list, and whether it is in use is for another file to say.
    let suppliers = mentions.iter_mut().filter_map(|mention| mention.supplier.take());
    let suppliers: Vec<Mention> =
        suppliers.map(|supplier| Mention { caveat: None, ..*supplier }).collect();
    let mut all = List::default();
    let indexes = companies::collect(&suppliers, options.catalogue, &mut all);
    let mut groups = vec![Vec::new(); all.subprocessors.len()];
    for (mention, index) in mentions.into_iter().zip(indexes) {
        groups[index.unwrap_or(0)].push(mention);
    }
    for (place, reason) in &document.unread {
        common.skip(place, "", *reason).doubtful = true;
    }
    // A row that names no supplier may belong to any of them, so each list gets the doubt.
    common.skipped.retain(|skipped| skipped.doubtful);
    common.skipped.truncate(10);
    common.warnings.truncate(10);
    (common.date, common.source) = (dates::stated(document), document.source.clone());
    let own_list = |(supplier, mentions): (Company, Vec<Mention>)| {
        let mut list = common.clone();
        companies::collect(&mentions, options.catalogue, &mut list);
        (supplier, list)
    };
    Ok(all.subprocessors.into_iter().zip(groups).map(own_list).collect())
}

fn why_none(page: &Page, mentions: &[Mention]) -> ListError {
    let document = page.document;
    let left_out = mentions.iter().find_map(|mention| Some((mention, mention.caveat.as_ref()?)));
    if let Some((mention, caveat)) = left_out {
        let (name, place) = (quoted(&mention.name.text), mention.place);
        return ListError::NoneCurrent(format!(
            "{name} at {place} is left out, as {}",
            caveat.reason
        ));
    }
    let text: usize = document.lines().map(|(_, line)| line.cell.text.len()).sum();
    if document.has_scripts
        && text < 3000
        && document.tables().all(|(_, table)| table.rows.len() < 3)
    {
        return ListError::BuiltByScript;
    }
    // In a long contract, a table with no names is no sign that the list was missed.
    let is_about_tables = !page.is_long() || page.options.column.is_some();
    match (layouts::why_no_names(page).filter(|_| is_about_tables), document.unread.first()) {
        (Some(error), _) => error,
        (None, Some((place, reason))) => {
            ListError::NoneCurrent(format!("{place} may hold them, but {reason}"))
        }

        (None, None) => ListError::Empty,
    }
}
