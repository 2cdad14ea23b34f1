//! Providers across several services, which stand for a party's processing activities.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use cusp_lists::text::fold;
use cusp_protocol::PublicId;
use serde::Serialize;

use super::View;
use crate::json::ProviderJson;
use crate::providers::Provider;

/// A company that is shared within one service, or that two or more services lead to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AcrossServices<'a> {
    /// The company, with the chains, countries and data of all those services. It has no entry.
    pub provider: Provider,
    /// Each service that leads to it, and the company as that service has it.
    pub services: Vec<(&'a str, &'a Provider)>,
}

impl<'a> AcrossServices<'a> {
    /// Every such company, ranked as within one service, and then by how many services lead to it.
    pub fn of(views: &'a [View]) -> Vec<Self> {
        let mut by_id = BTreeMap::<&PublicId, Vec<(&str, &Provider)>>::new();
        for view in views {
            for provider in view.providers.all() {
                by_id.entry(&provider.id).or_default().push((&view.report.service, provider));
            }
        }
        let shared =
            by_id.into_values().filter(|services| services.len() > 1 || services[0].1.shared);
        let mut rows: Vec<Self> =
            shared.map(|services| Self { provider: merged(&services), services }).collect();
        rows.sort_by_cached_key(|Self { provider, services }| {
            (
                Reverse((provider.direct_users(), provider.via.len(), services.len())),
                fold(&provider.name),
            )
        });
        rows
    }

    /// Whether screens open on it: two routes, or two services, reach it within two tiers.
    pub fn is_near(&self) -> bool {
        let near = self
            .services
            .iter()
            .filter(|(_, one)| one.chains.iter().any(|chain| chain.may_be_near()));
        self.provider.is_near() || near.count() > 1
    }

    /// The row as scripts see it: a provider's fields, with `services`.
    pub fn json(&self) -> impl Serialize {
        #[derive(Serialize)]
        struct Row<'a> {
            #[serde(flatten)]
            provider: ProviderJson<'a>,
            services: Vec<&'a str>,
            by_service: BTreeMap<&'a str, ProviderJson<'a>>,
        }
        Row {
            provider: ProviderJson::of(&self.provider),
            services: self.services.iter().map(|(name, _)| *name).collect(),
            by_service: self
                .services
                .iter()
                .map(|(name, one)| (*name, ProviderJson::of(one)))
                .collect(),
        }
    }
}

fn merged(services: &[(&str, &Provider)]) -> Provider {
    let mut all = Provider { shared: true, ..services[0].1.clone() };
    all.entry.take_if(|_| services.len() > 1);
    for (_, one) in &services[1..] {
        all.chains.extend(one.chains.iter().cloned());
        let new_links: Vec<_> =
            one.links.iter().filter(|link| !all.links.contains(link)).cloned().collect();
        all.links.extend(new_links);
        all.breaches.extend(one.breaches.iter().cloned());
    }
    let data: BTreeSet<&String> = services.iter().flat_map(|(_, one)| &one.data).collect();
    all.data = data.into_iter().cloned().collect();
    all.chains.sort_by_cached_key(|chain| {
        (chain.steps[0].name.clone(), chain.somewhere_below, chain.steps.len())
    });
    all.chains.dedup_by(|later, first| later.steps[0].name == first.steps[0].name);
    all.completed()
}
