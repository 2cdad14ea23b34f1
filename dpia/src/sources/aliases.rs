//! Joins the ids of one company that were stored before the catalogue knew that they are one.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use cusp_lists::catalogue::Catalogue;
use cusp_protocol::{Listed, PublicId};

use super::{PublishedList, Suppliers};

/// The id to use in place of each stored id of a company that is stored under several.
///
/// A list from last year may have `ovh.fr` where today's has `ovhcloud.com`. Both then become the
/// catalogue's id. But the id of a public sub-processor or a peer is known to others, and stays.
pub(super) fn replacements(
    services: &BTreeMap<String, Suppliers>,
    lists: &BTreeMap<PublicId, PublishedList>,
    catalogue: &Catalogue,
) -> HashMap<PublicId, PublicId> {
    let suppliers = || services.values().flat_map(BTreeMap::values);
    let rows = lists.values().flat_map(|list| &list.rows).filter_map(|row| row.id.as_ref());
    let stored = suppliers().filter_map(|one| one.id.as_ref()).chain(lists.keys()).chain(rows);
    let mut companies: HashMap<PublicId, BTreeSet<&PublicId>> = HashMap::new();
    for id in stored.filter(|id| catalogue.name_of(id).is_some()) {
        companies.entry(catalogue.canonical(id.clone())).or_default().insert(id);
    }
    let known_to_others = suppliers().filter(|one| one.listed != Listed::Opaque);
    let fixed: BTreeSet<&PublicId> = known_to_others.filter_map(|one| one.id.as_ref()).collect();
    let mut replacements = HashMap::new();
    for (canonical, ids) in companies.iter().filter(|(_, ids)| ids.len() > 1) {
        let kept = ids.iter().copied().find(|id| fixed.contains(id)).unwrap_or(canonical);
        let others = ids.iter().copied().filter(|id| !fixed.contains(id) && *id != kept);
        replacements.extend(others.map(|id| (id.clone(), kept.clone())));
    }
    replacements
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sources::{ListRow, NameChoices, Sources, Supplier};

    /// The ids of a sub-processor stored as `ovh.fr`, and of a row stored as `ovhcloud.com`.
    fn matched(listed: Listed) -> [String; 2] {
        let id = |text| PublicId::new(text).unwrap();
        let supplier = Supplier::new(listed, Some(id("ovh.fr")), Default::default());
        let services = [("s".to_owned(), [("OVH".to_owned(), supplier)].into())].into();
        let list =
            PublishedList::new("A", vec![ListRow::new("OVHcloud", Some(id("ovhcloud.com")))]);
        let lists = [(id("a.example"), list)].into();
        let sources =
            Sources::new(None, services, &lists, &NameChoices::default(), Catalogue::built_in());
        let row = sources.lists[&id("a.example")].rows[0].id.as_ref();
        [sources.id_to_match("s", "OVH"), row].map(|id| id.unwrap().to_string())
    }

    #[test]
    fn an_id_stored_before_the_catalogue_knew_it_still_matches() {
        assert_eq!(matched(Listed::Opaque), ["ovhcloud.com"; 2]);
        assert_eq!(matched(Listed::Public), ["ovh.fr"; 2]);
    }
}
