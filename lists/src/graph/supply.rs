//! The part of a graph below one source, as the lists that its parties would have published.

use std::collections::{BTreeMap, HashMap};

use cusp_protocol::PublicId;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::{Edge, Graph};
use crate::catalogue::Catalogue;
use crate::list::{Company, Details};

/// The source's own suppliers, and the suppliers of each party below it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Supply {
    /// What kind of file it comes from, such as "DORA register".
    pub origin: String,
    /// The day that the file describes, if it says.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub date: Option<Date>,
    /// The direct suppliers. Two services of a party, or two companies of a group, have one id.
    pub own: Vec<Supplied>,
    /// The suppliers of each party that has any, by its id.
    pub lists: BTreeMap<PublicId, Vec<Supplied>>,
}

/// A supplier on one list of a [`Supply`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Supplied {
    /// Its name. Below the source, that is the name of its party.
    pub name: String,
    /// The id of its party.
    pub id: PublicId,
    /// Its contracts, critical functions and countries.
    #[serde(default, skip_serializing_if = "Details::is_empty")]
    pub details: Details,
}

impl Supplied {
    /// The supplier as a list's reader would give it.
    pub fn company(&self) -> Company {
        let mut company = Company::new(self.name.clone(), Some(self.id.clone()));
        company.details = self.details.clone();
        company
    }

    /// Takes in another row about the same party.
    fn absorb(&mut self, other: Details) {
        let own = &mut self.details;
        for (values, more) in [
            (&mut own.contracts, other.contracts),
            (&mut own.critical_functions, other.critical_functions),
            (&mut own.countries, other.countries),
        ] {
            values.extend(more);
            values.sort();
            values.dedup();
        }
        match (&mut own.purpose, other.purpose) {
            (Some(known), Some(more)) if !known.contains(&more) => known.extend(["; ", &more]),
            (known @ None, more) => *known = more,
            _ => {}
        }
    }
}

impl Supply {
    /// The name of each party, by its id.
    pub fn names(&self) -> HashMap<&PublicId, &str> {
        let all = self.own.iter().chain(self.lists.values().flatten());
        all.map(|one| (&one.id, one.name.as_str())).collect()
    }

    /// Gives the parties other ids. The lists of those that get the same id become one.
    pub fn change_ids(&mut self, new_ids: &HashMap<PublicId, PublicId>) {
        let new_id = |id: &PublicId| new_ids.get(id).unwrap_or(id).clone();
        self.own.iter_mut().for_each(|one| one.id = new_id(&one.id));
        let rows = std::mem::take(&mut self.lists).into_iter().flat_map(|(customer, rows)| {
            let customer = new_id(&customer);
            rows.into_iter()
                .map(move |row| (customer.clone(), Supplied { id: new_id(&row.id), ..row }))
        });
        self.lists = into_lists(rows);
    }

    /// Gives a register's parties the ids that published lists would give them: the catalogue's,
    /// or else an LEI. Any other code gets `code:` before it, so that it passes for no domain.
    pub fn identify(&mut self, catalogue: &Catalogue) {
        let listed_id = |(id, name): (&PublicId, &str)| {
            let by_lei = catalogue.name_of(id).map(|_| catalogue.canonical(id.clone()));
            let own = if id.is_lei() {
                Some(id.clone())
            } else {
                PublicId::new(&format!("code:{id}")).ok()
            };
            Some((id.clone(), by_lei.or_else(|| catalogue.id_of(name)).or(own)?))
        };
        let new_ids = self.names().into_iter().filter_map(listed_id).collect();
        self.change_ids(&new_ids);
    }
}

/// One list for each customer, with one row for each of its suppliers other than itself.
fn into_lists(
    rows: impl Iterator<Item = (PublicId, Supplied)>,
) -> BTreeMap<PublicId, Vec<Supplied>> {
    let (mut lists, mut places) = (BTreeMap::<_, Vec<Supplied>>::new(), HashMap::new());
    for (customer, row) in rows.filter(|(customer, row)| *customer != row.id) {
        let list = lists.entry(customer.clone()).or_default();
        let at = *places.entry((customer, row.id.clone())).or_insert(list.len());
        match list.get_mut(at) {
            Some(known) => known.absorb(row.details),
            None => list.push(row),
        }
    }
    lists
}

impl Graph {
    /// What lies below the vertex `source`, as lists.
    pub fn supply(&self, source: usize) -> Supply {
        let party = |vertex: usize| &self.parties[self.vertices[vertex].party()];
        let supplied = |edge: &Edge| {
            let (group, member) = (party(edge.supplier()), self.vertices[edge.supplier()].name());
            let mut details = self.details(edge).cloned().unwrap_or_default();
            if self.register && member != group.name() {
                details.purpose =
                    Some(format!("Provided by {member}, of the group {}", group.name()));
            }
            let name = if edge.customer() == source { member } else { group.name() };
            Supplied { name: name.to_owned(), id: group.id().clone(), details }
        };
        let own = self.edges_from(source);
        let below = self.reach(source, own, |_| true).into_iter().skip(own.len());
        let rows = below.map(|edge| (party(edge.customer()).id().clone(), supplied(edge)));
        Supply {
            origin: if self.register { "DORA register" } else { "supplier graph" }.into(),
            date: self.date,
            own: own.iter().map(supplied).collect(),
            lists: into_lists(rows),
        }
    }
}
