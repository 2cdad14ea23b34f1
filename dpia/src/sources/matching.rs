//! Gives an id to each company that has none, by its name.
//!
//! "Formspree, Inc." on one list and "Formspree" on another have the same company key, `formspree`.
//! If one company with a real id has that key too, both take its id. Otherwise both get the made-up
//! id `name:formspree`, which never leaves the party.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use cusp_lists::names::company_key;
use cusp_protocol::{Listed, PublicId};
use serde::{Deserialize, Serialize};

use super::{ListRow, PublishedList, Supplier, Suppliers};

const BY_NAME: &str = "name:";

/// How an id starts and ends that a list is filed under when its publisher has no id. It is no
/// real domain.
const STAND_IN: (&str, &str) = ("unidentified-", ".invalid");

/// Whether cusp made `id` up, so that it says nothing to anyone else.
pub fn is_stand_in(id: &PublicId) -> bool {
    let text = id.as_str();
    text.starts_with(BY_NAME) || (text.starts_with(STAND_IN.0) && text.ends_with(STAND_IN.1))
}

/// Ids to file lists under when their publishers have none: `unidentified-1.invalid` and so on.
pub fn stand_ins() -> impl Iterator<Item = PublicId> {
    let (start, end) = STAND_IN;
    (1..).filter_map(move |n: u64| PublicId::new(&format!("{start}{n}{end}")).ok())
}

/// What the user has said about names that may be one company.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct NameChoices {
    /// Names that mean one company wherever they stand.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub same: Vec<String>,
    /// Names that mean another company on each list.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub different: Vec<String>,
}

impl NameChoices {
    /// Whether the user has said nothing.
    pub fn is_empty(&self) -> bool {
        self.same.is_empty() && self.different.is_empty()
    }

    /// Notes that `name` is one company, or that it is not, in place of any earlier choice.
    pub fn choose(&mut self, name: &str, is_one_company: bool) {
        let key = company_key(name);
        self.same.retain(|known| company_key(known) != key);
        self.different.retain(|known| company_key(known) != key);
        if is_one_company { &mut self.same } else { &mut self.different }.push(name.to_owned());
    }
}

pub(super) struct Matcher {
    /// For each company key, the real id that goes with it, or none if several do.
    real_ids: HashMap<String, Option<PublicId>>,
    same: BTreeSet<String>,
    different: BTreeSet<String>,
    /// The id that each stand-in has become, so that its list follows its sub-processor.
    refiled: HashMap<PublicId, PublicId>,
    given: HashMap<PublicId, Given>,
}

/// Where an id was given by name.
#[derive(Default)]
struct Given {
    /// Each list or own sub-processor that has the name.
    places: BTreeSet<String>,
    has_list: bool,
    /// Whether the name stands anywhere but on a peer. Two peers answer for themselves.
    beyond_peers: bool,
    unconfirmed: bool,
}

impl Matcher {
    pub(super) fn new(
        services: &BTreeMap<String, Suppliers>,
        lists: &BTreeMap<PublicId, PublishedList>,
        choices: &NameChoices,
    ) -> Self {
        let suppliers = services.values().flatten().map(|(name, one)| (name, one.id.as_ref()));
        let publishers = lists.iter().map(|(id, list)| (&list.name, Some(id)));
        let rows = lists.values().flat_map(|list| &list.rows).map(|r| (&r.name, r.id.as_ref()));
        // Most lists print the same few names, and each key is worked out once.
        let named: BTreeSet<(&String, &PublicId)> = (suppliers.chain(publishers).chain(rows))
            .filter_map(|(name, id)| Some((name, real(id)?)))
            .collect();
        let mut real_ids = HashMap::<String, Option<PublicId>>::new();
        for (name, id) in named {
            let known = real_ids.entry(company_key(name)).or_insert_with(|| Some(id.clone()));
            known.take_if(|known| known != id);
        }
        let keys = |names: &[String]| names.iter().map(|name| company_key(name)).collect();
        let (same, different) = (keys(&choices.same), keys(&choices.different));
        Self { real_ids, same, different, refiled: HashMap::new(), given: HashMap::new() }
    }

    pub(super) fn id_of_supplier(&mut self, name: &str, supplier: &Supplier) -> Option<PublicId> {
        if let Some(id) = real(supplier.id.as_ref()) {
            return Some(id.clone());
        }
        let id = self.by_name(name, format!("own {name}"), supplier.listed != Listed::Peer)?;
        self.refiled.extend(supplier.id.clone().map(|stand_in| (stand_in, id.clone())));
        Some(id)
    }

    pub(super) fn id_of_publisher(&mut self, filed_under: &PublicId, name: &str) -> PublicId {
        if !is_stand_in(filed_under) {
            return filed_under.clone();
        }
        let id =
            self.refiled.get(filed_under).cloned().or_else(|| self.id_for(name, "").map(|x| x.0));
        let id = id.unwrap_or_else(|| filed_under.clone());
        self.given.entry(id.clone()).or_default().has_list = true;
        id
    }

    pub(super) fn id_of_row(&mut self, row: &ListRow, publisher: &PublicId) -> Option<PublicId> {
        real(row.id.as_ref())
            .cloned()
            .or_else(|| self.by_name(&row.name, publisher.to_string(), true))
    }

    /// The ids that rest on an unconfirmed match of names, and the made-up ids that match nothing.
    pub(super) fn finish(self) -> (BTreeSet<PublicId>, BTreeSet<PublicId>) {
        let (mut matched, mut unmatched) = (BTreeSet::new(), BTreeSet::new());
        for (id, given) in self.given {
            let is_match = !is_stand_in(&id) || (given.places.len() > 1 && given.beyond_peers);
            if is_match && given.unconfirmed {
                matched.insert(id);
            } else if !is_match && !given.has_list {
                unmatched.insert(id);
            }
        }
        (matched, unmatched)
    }

    fn by_name(&mut self, name: &str, place: String, beyond_peers: bool) -> Option<PublicId> {
        let (id, is_confirmed) = self.id_for(name, &place)?;
        let given = self.given.entry(id.clone()).or_default();
        given.places.insert(place);
        given.beyond_peers |= beyond_peers;
        given.unconfirmed |= !is_confirmed;
        Some(id)
    }

    /// The id that `name` stands for at `place`, and whether the user has confirmed that.
    fn id_for(&self, name: &str, place: &str) -> Option<(PublicId, bool)> {
        let key = company_key(name);
        let id = match self.real_ids.get(&key) {
            _ if self.different.contains(&key) => made_up(&format!("{key} at {place}")),
            Some(Some(id)) => Some(id.clone()),
            _ => made_up(&key),
        };
        Some((id?, self.same.contains(&key)))
    }
}

fn real(id: Option<&PublicId>) -> Option<&PublicId> {
    id.filter(|id| !is_stand_in(id))
}

/// The id of a company that is known by this key alone. A key too long for an id is cut short.
pub(crate) fn made_up(key: &str) -> Option<PublicId> {
    PublicId::new(&format!("{BY_NAME}{}", &key[..key.floor_char_boundary(240)])).ok()
}
