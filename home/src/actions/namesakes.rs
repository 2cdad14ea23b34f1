//! The names that may be one company, for the user to confirm or split.

use std::collections::{BTreeMap, HashMap};

use cusp_dpia::sources::is_stand_in;
use cusp_lists::list::Details;
use cusp_lists::names::company_key;
use cusp_protocol::PublicId;

use super::Error;
use crate::Home;

/// A name that lacks an id on some list, with every place where a like name stands.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Namesakes {
    /// The name to give to [`choose_name`](super::choose_name).
    pub name: String,
    /// The real id that it has been matched with, if any.
    pub id: Option<PublicId>,
    /// Where it stands.
    pub places: Vec<NamePlace>,
    /// What the user has said. Until then it is taken for one company.
    pub is_one_company: Option<bool>,
}

/// One place where a name stands.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NamePlace {
    /// Whose list it is on. None for the party's own.
    pub list: Option<String>,
    /// The name as it is printed there.
    pub printed: String,
    /// What else that list says about it.
    pub details: Details,
}

/// Every name that is matched by its spelling alone, or that the user has already confirmed or split.
/// Those that wait for the user come first.
pub fn namesakes(home: &Home) -> Result<Vec<Namesakes>, Error> {
    let settings = home.settings()?;
    let own = settings.services.values().flat_map(|service| &service.subprocessors);
    let rows = settings.lists.values().flat_map(|list| &list.rows);
    let bare = (own.map(|(name, one)| (name, &one.id)).chain(rows.map(|row| (&row.name, &row.id))))
        .filter(|(_, id)| id.as_ref().is_none_or(is_stand_in));
    let mut groups = BTreeMap::new();
    for (name, _) in bare {
        let (name, places) = (name.clone(), Vec::new());
        let group = Namesakes { name, id: None, places, is_one_company: None };
        groups.entry(company_key(&group.name)).or_insert((group, false));
    }

    let sources = home.sources(&settings);
    let own = sources.services.values().flatten();
    let own = own.map(|(name, one)| (None, name, &one.id, &one.details));
    let rows = sources.lists.values().flat_map(|list| {
        list.rows.iter().map(|row| (Some(&list.name), &row.name, &row.id, &row.details))
    });
    // Most lists print the same few names, and each key is worked out once.
    let mut keys = HashMap::new();
    for (list, name, id, details) in own.chain(rows) {
        let key = keys.entry(name).or_insert_with(|| company_key(name));
        let Some((group, is_matched)) = groups.get_mut(key) else { continue };
        *is_matched |= id.as_ref().is_some_and(|id| sources.is_matched_by_name(id));
        group.id = group.id.take().or_else(|| id.clone().filter(|id| !is_stand_in(id)));
        let (list, printed, details) = (list.cloned(), name.clone(), details.clone());
        group.places.push(NamePlace { list, printed, details });
    }

    for (names, is_one) in [(&settings.names.same, true), (&settings.names.different, false)] {
        for name in names {
            groups.entry(company_key(name)).and_modify(|(g, _)| g.is_one_company = Some(is_one));
        }
    }
    let is_news =
        |(group, is_matched): &(Namesakes, bool)| *is_matched || group.is_one_company.is_some();
    let mut all: Vec<_> = groups.into_values().filter(is_news).map(|(group, _)| group).collect();
    all.sort_by_key(|group| group.is_one_company.is_some());
    Ok(all)
}
