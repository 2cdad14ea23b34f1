//! How many contracts and critical functions of a register rest on one provider (DORA Art. 29).

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use cusp_protocol::PublicId;
use serde::{Deserialize, Serialize};

use super::Graph;
use crate::words::{count, list};

/// A provider, or a group of them, on which two or more contracts or critical functions rest.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Concentration {
    /// The name of the provider, or of the group's ultimate parent.
    pub name: String,
    /// Its id.
    pub id: PublicId,
    /// The companies of the group that are in a chain.
    pub companies: Vec<String>,
    /// Whether the source uses one of them itself.
    pub direct: bool,
    /// The references of the contracts in whose chains it stands.
    pub contracts: Vec<String>,
    /// The critical or important functions that those contracts serve.
    pub critical_functions: Vec<String>,
}

impl Concentration {
    /// What rests on the provider, as one sentence that names everything.
    pub fn sentence(&self) -> String {
        let counted = |all: &[String], noun| {
            format!("{} ({})", count(all.len() as u64, noun), all.join(", "))
        };
        let who = match &self.companies[..] {
            [_, _, ..] => format!("{}, as {},", self.name, list(&self.companies)),
            _ => self.name.clone(),
        };
        let how = if self.direct { "" } else { " as a subcontractor" };
        let functions = match &self.critical_functions[..] {
            [] => String::new(),
            all => format!(" and {}", counted(all, "critical function")),
        };
        format!("{who} carries {}{functions}{how}.", counted(&self.contracts, "contract"))
    }
}

impl Graph {
    /// The concentrations below the vertex `source`, the gravest first. Only a register has any.
    pub fn concentrations(&self, source: usize) -> Vec<Concentration> {
        #[derive(Default)]
        struct Load<'a> {
            companies: BTreeSet<&'a str>,
            direct: bool,
            contracts: BTreeSet<&'a str>,
            functions: BTreeSet<&'a str>,
        }
        let mut loads: BTreeMap<usize, Load> = BTreeMap::new();
        for edge in self.reach(source, self.edges_from(source), |_| true) {
            let Some(details) = self.details(edge) else { continue };
            let supplier = &self.vertices[edge.supplier()];
            let load = loads.entry(supplier.party()).or_default();
            load.companies.insert(supplier.name());
            load.direct |= edge.customer() == source;
            load.contracts.extend(details.contracts.iter().map(String::as_str));
            load.functions.extend(details.critical_functions.iter().map(String::as_str));
        }
        loads.remove(&self.vertices[source].party());
        loads.retain(|_, load| load.contracts.len() > 1 || load.functions.len() > 1);
        let owned = |texts: BTreeSet<&str>| texts.into_iter().map(str::to_owned).collect();
        let concentration = |(party, load): (usize, Load)| Concentration {
            name: self.parties[party].name().to_owned(),
            id: self.parties[party].id().clone(),
            companies: owned(load.companies),
            direct: load.direct,
            contracts: owned(load.contracts),
            critical_functions: owned(load.functions),
        };
        let mut all: Vec<Concentration> = loads.into_iter().map(concentration).collect();
        all.sort_by_key(|it| Reverse((it.critical_functions.len(), it.contracts.len())));
        all
    }
}
