//! Companies of one owner. Each may be used only once, and yet their owner gets all of that data.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use cusp_protocol::PublicId;
use serde::Serialize;

use super::{Chain, Provider, Providers};
use crate::sources::Sources;
use crate::words::list;

/// Two or more companies of one owner, which different direct sub-processors lead to.
///
/// It is a weaker finding than a provider, since sister companies often keep their data apart.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Group {
    /// The owner's id.
    pub id: PublicId,
    /// The owner's name.
    pub owner: String,
    /// The names of the companies, by rank. The owner is one of them if it is used itself.
    pub members: Vec<String>,
    /// The direct sub-processors that lead to any of them, sorted.
    pub via: Vec<String>,
    /// Whether two or more of the companies may lie within two tiers. Screens open on those groups.
    pub near: bool,
}

impl Group {
    /// What it means, as a sentence.
    pub fn meaning(&self) -> String {
        let (members, owner, via) = (list(&self.members), &self.owner, list(&self.via));
        format!("{members} are part of one group, that of {owner}, and are reached through {via}.")
    }
}

impl Providers {
    /// The groups, the near ones first, and then by how many direct sub-processors lead there.
    pub(crate) fn groups(&self, sources: &Sources) -> Vec<Group> {
        let mut by_owner = BTreeMap::<&PublicId, (&str, Vec<&Provider>)>::new();
        for provider in &self.all {
            let owner = sources.profiles.get(&provider.id).and_then(|p| p.owner.as_ref());
            let (id, name) = owner.map_or((&provider.id, &provider.name), |(id, name)| (id, name));
            by_owner.entry(id).or_insert((name, Vec::new())).1.push(provider);
        }
        let group = |(id, (owner, members)): (&PublicId, (&str, Vec<&Provider>))| {
            let via: BTreeSet<&String> = members.iter().flat_map(|member| &member.via).collect();
            (members.len() > 1 && via.len() > 1).then(|| Group {
                id: id.clone(),
                owner: owner.to_owned(),
                members: members.iter().map(|member| member.name.clone()).collect(),
                near: members
                    .iter()
                    .filter(|one| one.chains.iter().any(Chain::may_be_near))
                    .count()
                    > 1,
                via: via.into_iter().cloned().collect(),
            })
        };
        let mut groups: Vec<Group> = by_owner.into_iter().filter_map(group).collect();
        groups.sort_by_key(|group| Reverse((group.near, group.via.len())));
        groups
    }
}
