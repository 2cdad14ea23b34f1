//! A supplier's published list, which the party follows in its own assessments.

use std::cell::OnceCell;
use std::collections::{BTreeSet, HashMap, HashSet};

use cusp_dpia::sources::{ListChanges, is_stand_in, stand_ins};
use cusp_lists::catalogue::Catalogue;
use cusp_lists::list::Company;
use cusp_lists::names::company_key;
use cusp_lists::text::fold;
use cusp_protocol::PublicId;

use super::own::same_way;
use super::{Changes, UnknownSupplier};
use crate::{ListRow, Listing, Settings, SubProcessor};

/// Files `companies` as the list of `supplier`, in place of any earlier one, and tells its id.
///
/// `supplier` is a sub-processor's name, a name on another list or in the catalogue, or an id.
pub fn published(
    settings: &mut Settings,
    supplier: &str,
    companies: &[Company],
    catalogue: &Catalogue,
) -> Result<(PublicId, Changes), UnknownSupplier> {
    let mut filing = Filing::new(settings, catalogue);
    let id = filing.identify(supplier, None)?;
    let mut changes = filing.file(&id, supplier, companies);
    changes.notes.extend(filing.note_on_use(&id));
    Ok((id, changes))
}

/// A sub-processor's service and name.
type Place = (String, String);

/// Files any number of lists. It looks companies up in indexes, so two thousand lists take no longer
/// each than one.
pub(crate) struct Filing<'a> {
    pub(crate) settings: &'a mut Settings,
    catalogue: &'a Catalogue,
    /// The sub-processors, by folded name.
    by_name: HashMap<String, Vec<Place>>,
    /// The sub-processors, by the id that each has or that the catalogue gives its name.
    by_id: HashMap<PublicId, Vec<Place>>,
    /// What the lists held, when this was first needed or last refreshed.
    rows: OnceCell<Rows>,
    stand_ins: Box<dyn Iterator<Item = PublicId>>,
}

#[derive(Default)]
struct Rows {
    ids: HashSet<PublicId>,
    /// For each company key, the ids that go with it. None, if it stands only with no id.
    by_key: HashMap<String, BTreeSet<PublicId>>,
}

impl<'a> Filing<'a> {
    pub(crate) fn new(settings: &'a mut Settings, catalogue: &'a Catalogue) -> Self {
        let (mut by_name, mut by_id) = (HashMap::<_, Vec<_>>::new(), HashMap::<_, Vec<_>>::new());
        for (service, one) in &settings.services {
            for (name, child) in &one.subprocessors {
                let place = (service.clone(), name.clone());
                if let Some(id) = child.id.clone().or_else(|| catalogue.id_of(name)) {
                    by_id.entry(id).or_default().push(place.clone());
                }
                by_name.entry(fold(name)).or_default().push(place);
            }
        }
        Self {
            settings,
            catalogue,
            by_name,
            by_id,
            rows: OnceCell::new(),
            stand_ins: Box::new(stand_ins()),
        }
    }

    /// Has the next look-up see the lists that have been filed since the last.
    pub(crate) fn refresh(&mut self) {
        self.rows.take();
    }

    /// The id to file the list of `supplier` under. The user's own names come first, then `stated`, the
    /// id that a table gives for the supplier, then the catalogue, and then the names on other lists.
    pub(crate) fn identify(
        &mut self,
        supplier: &str,
        stated: Option<&PublicId>,
    ) -> Result<PublicId, UnknownSupplier> {
        let unknown = || UnknownSupplier(supplier.to_owned());
        let only = |ids: &BTreeSet<PublicId>| {
            ids.first().filter(|_| ids.len() == 1).cloned().ok_or_else(unknown)
        };
        let named = self.by_name.get(&fold(supplier)).into_iter().flatten();
        let own: BTreeSet<PublicId> =
            named.filter_map(|place| self.child(place).id.clone()).collect();
        if !own.is_empty() {
            return only(&own);
        }
        let held = PublicId::new(supplier)
            .ok()
            .filter(|id| self.by_id.contains_key(id) || self.settings.lists.contains_key(id));
        let known =
            || self.catalogue.parse_id(supplier).ok().or_else(|| self.catalogue.id_of(supplier));
        if let Some(id) = stated.cloned().or(held).or_else(known) {
            return Ok(id);
        }
        match self.rows().by_key.get(&company_key(supplier)) {
            Some(ids) if !ids.is_empty() => return only(ids),
            None if !self.by_name.contains_key(&fold(supplier)) => return Err(unknown()),
            _ => {}
        }
        // The company has no id, so its list goes under one that is made up and sent to nobody.
        let is_free =
            |id: &PublicId| !self.settings.lists.contains_key(id) && !self.by_id.contains_key(id);
        self.stand_ins.find(is_free).ok_or_else(unknown)
    }

    /// Puts `companies` in place of the rows of the list under `id`, which keeps its other particulars.
    pub(crate) fn file(&mut self, id: &PublicId, supplier: &str, companies: &[Company]) -> Changes {
        let mut changes = Changes::default();
        self.adopt(supplier, id, &mut changes);
        let (itself, others): (Vec<_>, Vec<_>) =
            companies.iter().partition(|one| one.id.as_ref() == Some(id));
        changes.notes.extend(
            itself
                .iter()
                .map(|one| format!("{:?} is the supplier itself, and was left out", one.name)),
        );
        let name = self.holder(id).map(|place| place.1.as_str()).or(self.catalogue.name_of(id));
        let name = name.unwrap_or(supplier.trim()).to_owned();
        let rows: Vec<ListRow> = others.into_iter().map(ListRow::from).collect();
        let list = self.settings.lists.entry(id.clone()).or_default();
        let ListChanges { added, removed, moved, .. } = ListChanges::between(&list.rows, &rows);
        (list.name, list.rows) = (name, rows);
        Changes { added, removed, moved, ..changes }
    }

    /// A clause on when the list under `id` is followed, unless that is always.
    pub(crate) fn note_on_use(&self, id: &PublicId) -> Option<String> {
        let name = &self.settings.lists.get(id)?.name;
        match self.holder(id).map(|place| &self.child(place).listing) {
            Some(Listing::Peer { .. }) => Some(format!(
                "{name:?} runs a peer and answers for itself, so this list is followed only while it is a blind spot, and where others name it"
            )),
            None if !is_stand_in(id)
                && !self.rows().ids.contains(id)
                && self.settings.public_id.as_ref() != Some(id) =>
            {
                Some(format!(
                    "{name:?} is not among your sub-processors, so this list is followed only where others name it: if you use it, add it with the id {id}"
                ))
            }
            _ => None,
        }
    }

    /// Gives the id to the sub-processors that are the supplier and have none, or its list would lie unused.
    fn adopt(&mut self, supplier: &str, id: &PublicId, changes: &mut Changes) {
        let places = [self.by_name.get(&fold(supplier)), self.by_id.get(id)];
        for place in places.into_iter().flatten().flatten().cloned().collect::<BTreeSet<Place>>() {
            let child = self.child(&place);
            // A party lists one id one way.
            let fits = self
                .holder(id)
                .is_none_or(|holder| same_way(&self.child(holder).listing, &child.listing));
            if child.id.is_some() || !fits {
                continue;
            }
            let (service, name) = &place;
            let child = self
                .settings
                .services
                .get_mut(service)
                .and_then(|one| one.subprocessors.get_mut(name));
            child.into_iter().for_each(|child| child.id = Some(id.clone()));
            changes.updated.push(name.clone());
            if !is_stand_in(id) {
                changes
                    .notes
                    .push(format!("{name:?} had no id, and now has {id} in your own results"));
            }
            self.by_id.entry(id.clone()).or_default().push(place);
        }
    }

    /// A sub-processor that has this id.
    fn holder(&self, id: &PublicId) -> Option<&Place> {
        self.by_id.get(id)?.iter().find(|place| self.child(place).id.as_ref() == Some(id))
    }

    fn child(&self, (service, name): &Place) -> &SubProcessor {
        &self.settings.services[service].subprocessors[name]
    }

    fn rows(&self) -> &Rows {
        self.rows.get_or_init(|| {
            let lists = &self.settings.lists;
            let printed =
                lists.values().flat_map(|list| &list.rows).map(|row| (&row.name, row.id.as_ref()));
            let printed: HashSet<_> = printed.collect();
            let mut rows = Rows {
                ids: printed.iter().filter_map(|(_, id)| id.cloned()).collect(),
                ..Rows::default()
            };
            for (name, id) in
                printed.into_iter().chain(lists.iter().map(|(id, list)| (&list.name, Some(id))))
            {
                rows.by_key.entry(company_key(name)).or_default().extend(id.cloned());
            }
            // A real id goes before the made-up one under which the company's list lay until now.
            for ids in rows.by_key.values_mut().filter(|ids| !ids.iter().all(is_stand_in)) {
                ids.retain(|id| !is_stand_in(id));
            }
            rows
        })
    }
}
