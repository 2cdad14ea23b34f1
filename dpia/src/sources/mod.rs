//! What a party holds itself: its direct sub-processors, and the lists that suppliers have published.
//!
//! A result says which parties are shared. These sources say by which chain, and on whose word.

mod aliases;
mod coverage;
mod differences;
mod graph;
mod list;
mod matching;
mod review;

use std::collections::{BTreeMap, BTreeSet};

use cusp_lists::catalogue::Catalogue;
use cusp_lists::list::Details;
use cusp_protocol::{Assessment, Directory, Listed, PublicId};
use serde::{Deserialize, Serialize};

pub use self::coverage::{Coverage, ListAge};
pub use self::differences::{ListChanges, Move};
pub use self::list::{ListRow, PublishedList, stored_id};
use self::matching::Matcher;
pub(crate) use self::matching::made_up;
pub use self::matching::{NameChoices, is_stand_in, stand_ins};
pub use self::review::{LeftOut, RowReview};

/// The direct sub-processors of one service, by name.
pub type Suppliers = BTreeMap<String, Supplier>;

/// A direct sub-processor.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Supplier {
    /// Whether it runs a peer, and if not, whether customers can recognise it.
    pub listed: Listed,
    /// Its id. Within [`Sources`], one that has none has an id made from its name.
    pub id: Option<PublicId>,
    /// What the user's file says about it.
    pub details: Details,
}

impl Supplier {
    /// A sub-processor as the settings have it.
    pub fn new(listed: Listed, id: Option<PublicId>, details: Details) -> Self {
        Self { listed, id, details }
    }
}

/// What is known of a company apart from any one list.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Profile {
    pub(crate) name: String,
    /// The id and name of the company that owns it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) owner: Option<(PublicId, String)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) home_country: Option<String>,
}

/// A party's sub-processors and published lists, in which every company has an id.
///
/// It stands alone, with what it needs of the catalogue, so that a stored copy reads the same later.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Sources {
    /// The direct sub-processors of each service.
    pub services: BTreeMap<String, Suppliers>,
    /// The published lists, by the id of the company that published each.
    pub lists: BTreeMap<PublicId, PublishedList>,
    /// For each service, what is in doubt about its own imported list, one sentence each.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub own_doubts: BTreeMap<String, Vec<String>>,
    pub(crate) profiles: BTreeMap<PublicId, Profile>,
    /// The companies that are one only by their name, which the user has not yet confirmed.
    pub(crate) matched_by_name: BTreeSet<PublicId>,
    /// The made-up ids that stand in one place only, and so can match nothing.
    unmatched: BTreeSet<PublicId>,
}

impl Sources {
    /// Matches the companies that have no id by their names, and looks all up in the catalogue.
    ///
    /// The list of the party itself, `own_id`, is left out: its own settings say whom it uses.
    pub fn new(
        own_id: Option<&PublicId>,
        mut services: BTreeMap<String, Suppliers>,
        lists: &BTreeMap<PublicId, PublishedList>,
        choices: &NameChoices,
        catalogue: &Catalogue,
    ) -> Self {
        let aliases = aliases::replacements(&services, lists, catalogue);
        let current = |id: PublicId| aliases.get(&id).cloned().unwrap_or(id);
        let mut matcher = Matcher::new(&services, lists, choices);
        for (name, supplier) in services.values_mut().flatten() {
            supplier.id = matcher.id_of_supplier(name, supplier).map(current);
        }
        let mut sources = Self { services, ..Self::default() };
        for (filed_under, list) in lists.iter().filter(|(id, _)| Some(*id) != own_id) {
            let publisher = current(matcher.id_of_publisher(filed_under, &list.name));
            let mut list = list.clone();
            for row in &mut list.rows {
                row.id = matcher.id_of_row(row, &publisher).map(current);
            }
            list.rows.retain(|row| row.id.as_ref() != Some(&publisher));
            // Lists under two ids of one company count together.
            if let Some(other) = sources.lists.get(&publisher)
                && aliases.values().any(|id| *id == publisher)
                && !is_stand_in(filed_under)
            {
                list.rows.extend(other.rows.iter().cloned());
            }
            // A list that was filed by name gives way to one under the company's real id.
            if !is_stand_in(filed_under) || !sources.lists.contains_key(&publisher) {
                sources.lists.insert(publisher, list);
            }
        }
        (sources.matched_by_name, sources.unmatched) = matcher.finish();
        sources.profiles = sources.profiles(catalogue);
        sources
    }

    /// A copy with no published lists, for a store that keeps those apart.
    #[must_use]
    pub fn without_lists(&self) -> Self {
        Self {
            services: self.services.clone(),
            lists: BTreeMap::new(),
            own_doubts: self.own_doubts.clone(),
            profiles: self.profiles.clone(),
            matched_by_name: self.matched_by_name.clone(),
            unmatched: self.unmatched.clone(),
        }
    }

    /// The name to show for the company with this id.
    pub fn name_of(&self, id: &PublicId) -> Option<&str> {
        self.profiles.get(id).map(|profile| profile.name.as_str())
    }

    /// Whether this is one company only by its name, which the user has not yet confirmed.
    pub fn is_matched_by_name(&self, id: &PublicId) -> bool {
        self.matched_by_name.contains(id)
    }

    /// The id under which the protocol should match a direct sub-processor, if it could match at all.
    pub fn id_to_match(&self, service: &str, name: &str) -> Option<&PublicId> {
        let id = self.services.get(service)?.get(name)?.id.as_ref();
        id.filter(|id| !self.unmatched.contains(id))
    }

    /// The names and lists in the form that the protocol follows.
    pub fn directory(&self) -> Directory {
        let matchable = |id: &&PublicId| !self.unmatched.contains(id);
        let mut directory = Directory::default();
        let profiles = self.profiles.iter().filter(|(id, _)| matchable(id));
        directory.names.extend(profiles.map(|(id, profile)| (id.clone(), profile.name.clone())));
        for (publisher, list) in &self.lists {
            let ids = list.rows.iter().filter_map(|row| row.id.as_ref()).filter(matchable);
            directory.lists.insert(publisher.clone(), ids.cloned().collect());
        }
        directory
    }

    /// What was left out or doubted in reading the lists that `result` rests on, one sentence each.
    pub fn doubts(&self, service: &str, result: &Assessment) -> Vec<String> {
        let suppliers = self.suppliers(service);
        let followed = result.branches.iter().filter_map(|branch| {
            let supplier = suppliers.get(&branch.name)?;
            supplier.id.as_ref().filter(|_| supplier.listed != Listed::Peer || branch.list_followed)
        });
        let mut pending: Vec<&PublicId> =
            followed.chain(result.recognised.iter().map(|one| &one.id)).collect();
        let mut reached = BTreeMap::new();
        while let Some(id) = pending.pop() {
            if let Some(list) =
                self.lists.get(id).filter(|list| reached.insert(id, *list).is_none())
            {
                pending.extend(list.rows.iter().filter_map(|row| row.id.as_ref()));
            }
        }
        let own = self.own_doubts.get(service).into_iter().flatten().cloned();
        own.chain(reached.into_values().flat_map(PublishedList::doubts)).collect()
    }

    /// The direct sub-processors of one service. One that does not exist has none.
    pub fn suppliers(&self, service: &str) -> &Suppliers {
        static NONE: Suppliers = Suppliers::new();
        self.services.get(service).unwrap_or(&NONE)
    }

    /// The catalogue's name for a company comes first, since a list may name one of its products.
    fn profiles(&self, catalogue: &Catalogue) -> BTreeMap<PublicId, Profile> {
        let suppliers = self.services.values().flatten().map(|(name, one)| (one.id.as_ref(), name));
        let publishers = self.lists.iter().map(|(id, list)| (Some(id), &list.name));
        let rows = self.lists.values().flat_map(|list| &list.rows);
        let mut names = catalogue.names();
        for (id, name) in suppliers.chain(publishers).chain(rows.map(|r| (r.id.as_ref(), &r.name)))
        {
            if let Some(id) = id.filter(|id| !names.contains_key(id)) {
                names.insert(
                    id.clone(),
                    if name.is_empty() { id.to_string() } else { name.clone() },
                );
            }
        }
        let profile = |(id, name): (&PublicId, &String)| {
            let owner = catalogue.owner_of(id).filter(|owner| *owner != id).map(|owner| {
                (owner.clone(), names.get(owner).cloned().unwrap_or_else(|| owner.to_string()))
            });
            let home_country = catalogue.country_of(id).map(|code| code.to_string());
            (id.clone(), Profile { name: name.clone(), owner, home_country })
        };
        names.iter().map(profile).collect()
    }
}
