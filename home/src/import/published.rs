//! A supplier's published list, which the party follows in its own assessments.

use std::collections::HashSet;

use cusp_dpia::catalogue::Catalogue;
use cusp_dpia::list::Entry;
use cusp_protocol::PublicId;

use super::{Changes, STAND_IN, UnknownSupplier, fold};
use crate::{ListRow, Listing, PublishedList, Settings, SubProcessor};

/// Files `entries` as the list of `supplier`, in place of any earlier one, and tells its id.
///
/// `supplier` is a sub-processor's name, a name on another list or in the catalogue, or an id.
pub fn published(
    settings: &mut Settings,
    supplier: &str,
    entries: &[Entry],
    catalogue: &Catalogue,
) -> Result<(PublicId, Changes), UnknownSupplier> {
    let mut changes = Changes::default();
    let id = identify(settings, supplier, catalogue).ok_or(UnknownSupplier(supplier.into()))?;
    adopt(settings, supplier, &id, catalogue, &mut changes);

    let (own, others): (Vec<&Entry>, Vec<&Entry>) =
        entries.iter().partition(|entry| entry.id.as_ref() == Some(&id));
    changes.notes.extend(
        own.iter()
            .map(|entry| format!("{:?} is the supplier itself, and was left out", entry.name)),
    );
    let rows: Vec<ListRow> =
        others.iter().map(|entry| ListRow::new(&entry.name, entry.id.clone())).collect();
    let child = children(settings).find(|(_, child)| child.id.as_ref() == Some(&id));
    let name = child.map(|(name, _)| name.as_str()).or(catalogue.name_of(&id));
    let name = name.unwrap_or(supplier.trim()).to_owned();
    let is_on_a_list = held_rows(settings).any(|row| row.id.as_ref() == Some(&id));
    match child.map(|(_, child)| &child.listing) {
        Some(Listing::Peer { .. }) => changes.notes.push(format!(
            "{name:?} runs a peer and answers for itself, so this list is followed only where \
             others name it"
        )),
        None if !is_on_a_list => changes.notes.push(format!(
            "{name:?} is not among your sub-processors, so this list is followed only where others \
             name it: if you use it, run `cusp add NAME --opaque --id {id}`"
        )),
        _ => {}
    }
    let old = settings.lists.get(&id).map_or(&[][..], |list| &list.rows);
    (changes.added, changes.removed) = (lacking(old, &rows), lacking(&rows, old));
    settings.lists.insert(id.clone(), PublishedList::new(name, rows));
    Ok((id, changes))
}

fn children(settings: &Settings) -> impl Iterator<Item = (&String, &SubProcessor)> {
    settings.services.values().flat_map(|service| &service.subprocessors)
}

fn held_rows(settings: &Settings) -> impl Iterator<Item = &ListRow> {
    settings.lists.values().flat_map(|list| &list.rows)
}

/// The supplier's id. The user's own names come before the catalogue's.
fn identify(settings: &Settings, supplier: &str, catalogue: &Catalogue) -> Option<PublicId> {
    let wanted = fold(supplier);
    let named = || children(settings).filter(|(name, _)| fold(name) == wanted);
    let own: HashSet<PublicId> = named().filter_map(|(_, child)| child.id.clone()).collect();
    let rows = held_rows(settings).filter(|row| fold(&row.name) == wanted);
    let listed: HashSet<PublicId> = rows.filter_map(|row| row.id.clone()).collect();
    let known = catalogue.parse_id(supplier).ok().or_else(|| catalogue.id_of(supplier));
    let ids = [own, known.into_iter().collect(), listed].into_iter().find(|ids| !ids.is_empty());
    if let Some(ids) = ids {
        return ids.iter().next().filter(|_| ids.len() == 1).cloned();
    }
    // An opaque sub-processor's id goes to nobody, so one can be made up to file its list under.
    named().find(|(_, child)| child.listing == Listing::Opaque)?;
    let (start, end) = STAND_IN;
    let mut ids = (1..).filter_map(|n: u64| PublicId::new(&format!("{start}{n}{end}")).ok());
    ids.find(|id| {
        !settings.lists.contains_key(id)
            && children(settings).all(|(_, c)| c.id.as_ref() != Some(id))
    })
}

/// Gives the id to the opaque sub-processors that are the supplier, or its list would lie unused.
fn adopt(
    settings: &mut Settings,
    supplier: &str,
    id: &PublicId,
    catalogue: &Catalogue,
    changes: &mut Changes,
) {
    let is_taken = children(settings)
        .any(|(_, child)| child.id.as_ref() == Some(id) && child.listing != Listing::Opaque);
    let all = settings.services.values_mut().flat_map(|service| &mut service.subprocessors);
    for (name, child) in all.filter(|(_, c)| c.id.is_none() && c.listing == Listing::Opaque) {
        if !is_taken && (fold(name) == fold(supplier) || catalogue.id_of(name).as_ref() == Some(id))
        {
            child.id = Some(id.clone());
            changes.updated.push(name.clone());
            changes.notes.push(format!("{name:?} had no id, and now has {id} in your own results"));
        }
    }
}

/// The names of the companies in `rows` that `list` does not have.
fn lacking(list: &[ListRow], rows: &[ListRow]) -> Vec<String> {
    let key = |row: &ListRow| row.id.clone().ok_or_else(|| fold(&row.name));
    let known: HashSet<_> = list.iter().map(key).collect();
    rows.iter().filter(|row| !known.contains(&key(row))).map(|row| row.name.clone()).collect()
}
