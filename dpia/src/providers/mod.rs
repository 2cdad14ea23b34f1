//! The companies below a service whose names are known, each with its chains and their evidence.
//!
//! A shared one is a *provider*. Nothing here comes from a secret pseudonym: a name or a chain rests
//! on the party's own list, on a published list that it holds, or on an entry that a peer sent under
//! a public id.

mod chain;
mod groups;
mod provider;
mod question;
mod trace;

use std::cmp::Reverse;
use std::collections::HashMap;
use std::sync::Arc;

use cusp_lists::catalogue::Catalogue;
use cusp_lists::names::company_key;
use cusp_lists::text::fold;
use cusp_protocol::{Assessment, PublicId};

pub(crate) use self::chain::facts_of;
pub use self::chain::{Chain, Link, Step};
pub use self::groups::Group;
pub use self::provider::Provider;
pub use self::question::Question;
use crate::rules::Policy;
use crate::sources::Sources;

/// Every company below one service whose name is known.
#[derive(Clone, Debug, Default)]
pub struct Providers {
    /// The shared ones first, and each kind by rank.
    pub(crate) all: Vec<Provider>,
    by_id: HashMap<PublicId, usize>,
}

impl Providers {
    /// The named companies that `result` reached, with their chains through `sources`.
    pub fn new(result: &Assessment, policy: &Policy, sources: &Sources, service: &str) -> Self {
        let mut all = trace::providers(result, sources, service);
        let labels = policy.sorted_labels();
        for provider in &mut all {
            provider.data = labels.of(&provider.via);
            provider.breaches = labels.breaches_at(&provider.name, &provider.via);
        }
        all.sort_by_cached_key(|one| {
            (Reverse((one.shared, one.direct_users(), one.via.len())), fold(&one.name))
        });
        let by_id = all.iter().enumerate().map(|(at, one)| (one.id.clone(), at)).collect();
        Self { all, by_id }
    }

    /// Every company, shared or not: the shared ones first, and each kind by rank.
    pub fn all(&self) -> &[Provider] {
        &self.all
    }

    /// The shared ones, ranked by how many list them within two tiers, and then by the size of `via`.
    pub fn shared(&self) -> &[Provider] {
        &self.all[..self.all.partition_point(|provider| provider.shared)]
    }

    /// The company with this id.
    pub fn get(&self, id: &PublicId) -> Option<&Provider> {
        self.by_id.get(id).map(|&at| &self.all[at])
    }

    /// The companies that a user may mean by `text`: an id, a name, or a name as some list prints it.
    ///
    /// The closest kind of match wins, so more than one comes back only for true namesakes.
    pub fn find(&self, text: &str, catalogue: &Catalogue) -> Vec<&Provider> {
        let (name, key) = (fold(text), company_key(text));
        let id = catalogue.parse_id(text).ok().or_else(|| catalogue.id_of(text));
        let tests: [&dyn Fn(&Provider) -> bool; 4] = [
            &|one| fold(one.id.as_str()) == name,
            &|one| fold(&one.name) == name,
            &|one| Some(&one.id) == id.as_ref(),
            &|one| one.names().any(|printed| company_key(printed) == key),
        ];
        let matches = tests.iter().map(|test| self.all.iter().filter(|one| test(one)).collect());
        matches.into_iter().find(|found: &Vec<_>| !found.is_empty()).unwrap_or_default()
    }

    /// The name and id of each company whose published list some chain goes through, by name.
    pub(crate) fn publishers(&self) -> Vec<(&str, &PublicId)> {
        let users =
            self.all.iter().flat_map(|one| &one.links).filter_map(|link| link.user.as_ref());
        let names: HashMap<&PublicId, &str> =
            users.filter_map(|user| Some((user.id.as_ref()?, user.name.as_str()))).collect();
        let mut publishers: Vec<_> = names.into_iter().map(|(id, name)| (name, id)).collect();
        publishers.sort_by_cached_key(|&(name, id)| (fold(name), id));
        publishers
    }

    /// The evidence for each step of `chain`. A step below a peer has none but that peer's answer.
    pub fn evidence(&self, chain: &Chain) -> Vec<Option<&Link>> {
        let link = |(at, step): (usize, &Arc<Step>)| {
            let links = &self.get(step.id.as_ref()?)?.links;
            match at {
                0 => links.iter().find(|link| link.user.is_none() && link.printed == step.name),
                1 if chain.somewhere_below => None,
                _ => links.iter().find(|link| {
                    link.user.as_ref().is_some_and(|user| user.id == chain.steps[at - 1].id)
                }),
            }
        };
        chain.steps.iter().enumerate().map(link).collect()
    }
}
