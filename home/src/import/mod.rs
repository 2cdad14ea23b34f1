//! Puts a list that has been read into the settings, as the party's own or as a supplier's.
//!
//! Call these within [`Home::edit`](crate::Home::edit), which makes them all or nothing.

mod own;
mod published;

use cusp_dpia::sources::{ListChanges, Move, is_stand_in};
use cusp_protocol::PublicId;
use serde::Serialize;

use crate::{Error, Settings};
pub use own::own;
pub(crate) use own::own_with_names;
pub(crate) use published::Filing;
pub use published::published;

/// What an import changed. Names are as the settings have them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Changes {
    /// The companies that are new.
    pub added: Vec<String>,
    /// Those that gained an id, details or labels, or became public.
    pub updated: Vec<String>,
    /// Those that the supplier's earlier list had and this one has not.
    pub removed: Vec<String>,
    /// Those that the supplier's earlier list had in other countries.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub moved: Vec<Move>,
    /// Where the outcome is not what the file alone would suggest, one sentence each.
    pub notes: Vec<String>,
}

impl Changes {
    /// What was added, removed and moved, by name, as sentences about the list of `publisher`.
    pub fn sentences(&self, publisher: &str) -> Vec<String> {
        let mut changes = ListChanges::default();
        (changes.added, changes.removed, changes.moved) =
            (self.added.clone(), self.removed.clone(), self.moved.clone());
        changes.sentences(publisher)
    }
}

/// A supplier whose list has nowhere to go.
#[derive(Debug, thiserror::Error)]
#[error(
    "cannot tell which company {0:?} is: give the name of one of your sub-processors, or the \
     company's domain or LEI"
)]
pub struct UnknownSupplier(String);

impl UnknownSupplier {
    /// What the supplier was called.
    pub fn name(&self) -> &str {
        &self.0
    }
}

/// Gives the sub-processor `name` its real id, if it has had a stand-in. Its list goes with it.
pub fn identify(
    settings: &mut Settings,
    service: &str,
    name: &str,
    id: &PublicId,
) -> Result<(), Error> {
    let child = settings.service_mut(service)?.subprocessor_mut(name);
    let stand_in = child.and_then(|child| child.id.as_mut()).filter(|old| is_stand_in(old));
    if let Some(old) = stand_in.map(|old| std::mem::replace(old, id.clone())) {
        refile(settings, &old, id.clone());
    }
    Ok(())
}

/// A list that was filed under a stand-in follows the company to its real id. It also stays for as
/// long as another service knows the company by the stand-in.
fn refile(settings: &mut Settings, old: &PublicId, new: PublicId) {
    let mut children = settings.services.values().flat_map(|one| one.subprocessors.values());
    let is_in_use = children.any(|child| child.id.as_ref() == Some(old));
    let list =
        if is_in_use { settings.lists.get(old).cloned() } else { settings.lists.remove(old) };
    if let Some(list) = list {
        settings.lists.entry(new).or_insert(list);
    }
}
