//! The sources of a result that was read off a graph.

use std::collections::BTreeMap;

use cusp_lists::catalogue::Catalogue;
use cusp_lists::graph::{Supplied, Supply};
use cusp_protocol::{DEFAULT_SERVICE, Listed, PublicId};

use super::{ListRow, NameChoices, PublishedList, Sources, Supplier};

impl Sources {
    /// The sources of the default service, with a list for each party that has rows in the graph.
    pub fn of_graph(supply: &Supply) -> Self {
        // No peer is asked, so every supplier's rows are followed, as an opaque one's list is.
        let supplier = |one: &Supplied| {
            (
                one.name.clone(),
                Supplier::new(Listed::Opaque, Some(one.id.clone()), one.details.clone()),
            )
        };
        let services = [(DEFAULT_SERVICE.to_owned(), supply.own.iter().map(supplier).collect())];
        let names = supply.names();
        let list = |(id, rows): (&PublicId, &Vec<Supplied>)| {
            let rows = rows.iter().map(|row| ListRow::from(&row.company())).collect();
            let mut list = PublishedList::new(*names.get(id).unwrap_or(&id.as_str()), rows);
            (list.source, list.date) = (Some(supply.origin.clone()), supply.date);
            (id.clone(), list)
        };
        let lists: BTreeMap<_, _> = supply.lists.iter().map(list).collect();
        Self::new(None, services.into(), &lists, &NameChoices::default(), Catalogue::built_in())
    }
}
