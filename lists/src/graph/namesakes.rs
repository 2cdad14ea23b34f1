//! Finds the parties of a graph that may be one company under two names.

use std::collections::{BTreeMap, HashMap};

use crate::address::Address;
use crate::catalogue::Catalogue;
use crate::names::company_key;

/// What two names of one company may have in common.
#[derive(PartialEq, Eq, Hash)]
enum Likeness {
    /// Their [`company_key`].
    Key(String),
    /// The domain that they are hosts in.
    Domain(String),
    /// The id that the catalogue gives them.
    Id(String),
}

/// How two or more names came to be taken for one company's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Ground {
    /// They are different domains, which the catalogue has for one company.
    Domains,
    /// They may be spellings of one name.
    Names,
}

/// The sets of names that may be one company's, as positions in `names`, in order.
pub(super) fn find<'a>(names: impl Iterator<Item = &'a str>) -> BTreeMap<Vec<usize>, Ground> {
    let catalogue = Catalogue::built_in();
    let mut alike: HashMap<Likeness, Vec<usize>> = HashMap::new();
    let mut is_domain = Vec::new();
    for (at, name) in names.enumerate() {
        let mut add = |likeness| alike.entry(likeness).or_default().push(at);
        let key = company_key(name);
        let address = Address::in_text(name);
        is_domain.push(address.is_some());
        let id = match address {
            Some(Address { domain, .. }) => {
                // "formspree.io" may be "Formspree".
                add(Likeness::Key(company_key(domain.as_str().split('.').next().unwrap_or(""))));
                add(Likeness::Domain(domain.to_string()));
                Some(catalogue.canonical(domain))
            }
            // Reading a name in full is slow, and one word is a name of the catalogue or is not.
            None if name.contains(' ') || catalogue.has_name(&key) => catalogue.id_of(name),
            None => None,
        };
        id.into_iter().for_each(|id| add(Likeness::Id(id.into())));
        add(Likeness::Key(key));
    }
    let mut sets = BTreeMap::new();
    for (likeness, set) in alike.into_iter().filter(|(_, set)| set.len() > 1) {
        let ground = match (likeness, set.iter().all(|&at| is_domain[at])) {
            // Two domains are two companies however alike they look, as "ab.com" and "a-b.com" do.
            (Likeness::Key(_), true) => continue,
            (Likeness::Id(_), true) => Ground::Domains,
            _ => Ground::Names,
        };
        sets.entry(set).and_modify(|known| *known = ground.max(*known)).or_insert(ground);
    }
    sets
}
