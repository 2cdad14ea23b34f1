//! Putting a DORA register into the settings: its direct providers, and its chains as held lists.

use std::collections::HashMap;
use std::path::Path;

use cusp_dpia::sources::is_stand_in;
use cusp_lists::catalogue::Catalogue;
use cusp_lists::check::check;
use cusp_lists::graph::{Concentration, Graph, Supplied, Supply};
use cusp_lists::list::{Company, Details};
use cusp_lists::text::fold;
use cusp_protocol::PublicId;

use super::{Error, ServiceUsed, catalogue, today};
use crate::import::{self, Changes, Filing};
use crate::{Home, ListRow, ServiceSettings, Settings};

/// A DORA register that has been read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DoraImport {
    /// The reporting entity's direct providers, and their chains.
    pub supply: Supply,
    /// What may hide a shared provider, one sentence each.
    pub doubts: Vec<String>,
    /// What else was assumed or passed over.
    pub notes: Vec<String>,
    /// The providers that carry several contracts or critical functions.
    pub concentrations: Vec<Concentration>,
}

impl DoraImport {
    /// Reads the register at `path`. It gives none if that is some other kind of file or folder.
    pub fn read(path: &Path, catalogue: &Catalogue) -> Result<Option<Self>, Error> {
        if !Graph::is_register_at(path) {
            return Ok(None);
        }
        let graph =
            Graph::read_any(path).map_err(|error| Error::Dora { path: path.into(), error })?;
        Ok(Some(Self::of(&graph, catalogue)))
    }

    /// As [`DoraImport::read`], for a file that is in memory.
    pub fn parse(name: &str, bytes: &[u8], catalogue: &Catalogue) -> Result<Option<Self>, Error> {
        let graph = Graph::is_register_in(bytes).then(|| Graph::parse_any(bytes)).transpose();
        let graph = graph.map_err(|error| Error::Dora { path: name.into(), error })?;
        Ok(graph.map(|graph| Self::of(&graph, catalogue)))
    }

    fn of(graph: &Graph, catalogue: &Catalogue) -> Self {
        let entity = graph.default_source();
        let mut supply = graph.supply(entity);
        supply.identify(catalogue);
        Self {
            supply,
            doubts: check(graph, entity).doubts,
            notes: graph.notes(entity),
            concentrations: graph.concentrations(entity),
        }
    }
}

/// What importing a DORA register did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DoraImported {
    /// The service that has the direct providers now.
    pub service: ServiceUsed,
    /// What changed among its sub-processors.
    pub changes: Changes,
    /// What changed in each list that was held before, by the provider's name.
    pub lists: Vec<(String, Changes)>,
}

/// Adds a register's direct providers to a service, as opaque, and files its chains as their lists.
///
/// A list from an earlier register is replaced. Any other list keeps its rows, and gains those that
/// it lacks. The register's doubts stay with the service until the next register is imported.
pub fn import_dora(
    home: &Home,
    service: Option<&str>,
    import: &DoraImport,
) -> Result<DoraImported, Error> {
    let catalogue = catalogue(home)?;
    home.edit(|settings| {
        let service = ServiceUsed::pick_or_create(settings, service)?;
        let mut supply = import.supply.clone();
        let split_groups = keep_listed_ids(&mut supply, settings.service(&service.name)?);
        let mut changes = add_providers(settings, &service.name, &supply, &catalogue)?;
        changes.notes.extend(split_groups.iter().cloned());
        settings.service_mut(&service.name)?.review.register_doubts =
            [&import.doubts[..], &split_groups].concat();

        let mut filing = Filing::new(settings, &catalogue);
        let mut parties = Vec::from_iter(supply.names());
        parties.sort();
        let file = |(id, name): (&PublicId, &str)| {
            Some((name.to_owned(), file_chain(&mut filing, &supply, id, name)?))
        };
        let lists = parties.into_iter().filter_map(file).collect();
        Ok(DoraImported { service, changes, lists })
    })
}

/// Gives each direct provider the id under which the user has listed it already, since an import
/// replaces no id. Returns a doubt for each company that is so kept apart from its group.
fn keep_listed_ids(supply: &mut Supply, service: &ServiceSettings) -> Vec<String> {
    let children = service.subprocessors.iter();
    let ids: HashMap<String, &PublicId> = children
        .filter_map(|(name, one)| {
            Some((fold(name), one.id.as_ref().filter(|id| !is_stand_in(id))?))
        })
        .collect();
    let (mut firsts, mut doubts) = (HashMap::new(), Vec::new());
    for one in &supply.own {
        let Some(&listed) = ids.get(&fold(&one.name)) else { continue };
        let (first, id) = *firsts.entry(one.id.clone()).or_insert((&one.name, listed));
        if id != listed {
            doubts.push(format!(
                "{first:?} and {:?} are one group, but have different ids among your \
                 sub-processors: remove one of them, and import the register again.",
                one.name
            ));
        }
    }
    let new_ids = firsts.into_iter().map(|(old, (_, id))| (old, id.clone())).collect();
    supply.change_ids(&new_ids);
    doubts
}

fn add_providers(
    settings: &mut Settings,
    service: &str,
    supply: &Supply,
    catalogue: &Catalogue,
) -> Result<Changes, Error> {
    let children = &settings.service(service)?.subprocessors;
    let mut companies: Vec<Company> = supply.own.iter().map(Supplied::company).collect();
    for company in &mut companies {
        let known = children.get(&company.name).or_else(|| {
            children.values().find(|child| child.id.is_some() && child.id == company.id)
        });
        // The register says nothing of purpose or data, and must not wipe what another file said.
        if let Some(child) = known {
            company.details = with_contracts(child.details.clone(), &company.details);
        }
    }
    let (mut changes, names) =
        import::own_with_names(settings, service, &companies, false, catalogue)?;
    let children = &settings.service(service)?.subprocessors;
    let is_gone = |name: &String| !names.iter().flatten().any(|listed| listed == name);
    let gone =
        children.iter().filter(|(name, one)| !one.details.contracts.is_empty() && is_gone(name));
    changes.notes.extend(gone.map(|(name, _)| {
        format!(
            "{name:?} has no contract in force in this register: remove it if you no longer use it"
        )
    }));
    Ok(changes)
}

/// Files the register's rows below one party. If it had a list, returns what changed in that.
fn file_chain(filing: &mut Filing, supply: &Supply, id: &PublicId, name: &str) -> Option<Changes> {
    let rows = supply.lists.get(id).map_or(&[][..], Vec::as_slice);
    let held = filing.settings.lists.get(id);
    let is_replaced = held.is_none_or(|list| list.source.as_ref() == Some(&supply.origin));
    if rows.is_empty() && (held.is_none() || !is_replaced) {
        return None;
    }
    let mut companies: Vec<Company> = match held {
        Some(list) if !is_replaced => list.rows.iter().map(ListRow::company).collect(),
        _ => Vec::new(),
    };
    let (was_held, held_rows) = (held.is_some(), companies.len());
    for row in rows {
        match companies[..held_rows].iter_mut().find(|held| held.id.as_ref() == Some(&row.id)) {
            Some(held) => held.details = with_contracts(held.details.clone(), &row.details),
            None => companies.push(row.company()),
        }
    }
    let mut changes = filing.file(id, name, &companies);
    let list = filing.settings.lists.get_mut(id)?;
    if is_replaced {
        (list.source, list.date) = (Some(supply.origin.clone()), supply.date.or(Some(today())));
    } else if companies.len() > held_rows {
        let source = list.source.get_or_insert_with(|| "an earlier list".into());
        if !source.ends_with(&supply.origin) {
            *source = format!("{source}, and the {}", supply.origin);
        }
        changes.notes.push(format!("{name:?} had a list from elsewhere, which keeps its rows too"));
    }
    was_held.then_some(changes)
}

/// `held` with the register's contracts and critical functions, and its countries added.
fn with_contracts(mut held: Details, register: &Details) -> Details {
    // Countries that no printed location bears out came from an earlier register.
    if held.location.is_none() {
        held.countries.clear();
    }
    let countries = register.countries.iter().filter(|code| !held.countries.contains(code));
    held.countries.append(&mut countries.cloned().collect());
    held.contracts.clone_from(&register.contracts);
    held.critical_functions.clone_from(&register.critical_functions);
    held
}
