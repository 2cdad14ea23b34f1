//! Carries the entries for providers from one run to the next. Each follows its provider's id.
//!
//! An entry reopens when its provider gains a user within two tiers, a country or a possible breach.
//! It closes only on evidence. Say Archive and Bookings both list Hetzner. If a newer list of
//! Archive's lacks Hetzner, the entry closes. If Archive's list is merely removed, nothing has been
//! learnt, and the entry stays as hidden.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use cusp_lists::countries;
use cusp_lists::names::company_key;
use cusp_protocol::{Finding, Listed, Named, PublicId};
use serde::{Deserialize, Serialize};

use super::{EventKind, Presence, Register, RiskEntry, Run, Subject};
use crate::providers::{Provider, Providers};
use crate::rules::Policy;
use crate::sources::{Sources, Suppliers, made_up};
use crate::words::{self, list};

/// What a provider's entry remembers, beside the branches and rules in its baseline.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct ProviderMemory {
    /// The direct sub-processors that list it or are it, each with its id if it has one.
    users: BTreeMap<String, Option<PublicId>>,
    countries: BTreeSet<String>,
    /// The companies whose published lists led to it.
    publishers: BTreeSet<PublicId>,
}

/// What one run can show about providers.
struct Evidence<'a> {
    run: &'a Run<'a>,
    providers: &'a Providers,
    sources: &'a Sources,
    suppliers: &'a Suppliers,
    /// The branches that lead to a shared party with no name, which could be any provider.
    to_unnamed: HashSet<&'a String>,
}

impl Register {
    pub(super) fn follow_providers(
        &mut self,
        run: &Run,
        policy: &Policy,
        (sources, service): (&Sources, &str),
    ) {
        let providers = Providers::new(run.result, policy, sources, service);
        let unnamed = run.result.findings.iter().filter(|finding| words::unnamed(finding) > 0);
        let evidence = Evidence {
            run,
            providers: &providers,
            sources,
            suppliers: sources.suppliers(service),
            to_unnamed: unnamed.flat_map(|finding| &finding.via).collect(),
        };
        let ids = self.providers.iter().map(|entry| entry.provider().map(|one| one.id.clone()));
        let mut unseen: HashMap<PublicId, usize> =
            ids.zip(0..).filter_map(|(id, at)| Some((id?, at))).collect();
        // An entry whose id no list gives any more goes on under its provider's name.
        let orphans = unseen.iter().filter(|(id, _)| providers.get(id).is_none());
        let orphans =
            orphans.filter_map(|(id, &at)| Some((id_by_name(&self.providers[at])?, id.clone())));
        let orphans: HashMap<PublicId, PublicId> = orphans.collect();
        let decided = self.decided_findings();
        for provider in providers.shared() {
            let finding = as_finding(provider);
            let known = unseen
                .remove(&provider.id)
                .or_else(|| evidence.by_former_id(provider, &mut unseen))
                .or_else(|| unseen.remove(orphans.get(&provider.id)?));
            let index = known.unwrap_or_else(|| self.open(Subject::Provider, &finding, run));
            let entry = &mut self.providers[index];
            if let Some(&holder) = decided.get(&provider.id).filter(|_| known.is_none()) {
                entry.inherit(&self.entries[holder], provider, run);
            }
            evidence.show(entry, provider, &finding);
        }
        for index in unseen.into_values() {
            evidence.miss(&mut self.providers[index]);
        }
    }

    /// For each named party in a live finding that has had a decision, the index of that entry.
    fn decided_findings(&self) -> HashMap<PublicId, usize> {
        let mut decided: Vec<(&RiskEntry, usize)> = self.entries.iter().zip(0..).collect();
        decided.retain(|(entry, _)| entry.is_live() && !entry.decisions.is_empty());
        // Where a hidden entry and a seen one both name a party, the seen one comes last and wins.
        decided.sort_by_key(|(entry, _)| entry.presence == Presence::Seen);
        let parties = decided
            .into_iter()
            .flat_map(|(entry, at)| entry.baseline.named.keys().map(move |id| (id.clone(), at)));
        parties.collect()
    }
}

impl RiskEntry {
    /// Takes over the decisions on the finding that held this provider, and what they weighed.
    fn inherit(&mut self, holder: &RiskEntry, provider: &Provider, run: &Run) {
        self.first_seen = holder.first_seen;
        self.events[0].at = holder.first_seen;
        self.note(run.at, EventKind::Inherited(holder.id));
        self.decisions.clone_from(&holder.decisions);
        self.in_force = holder.in_force;
        self.baseline.via.clone_from(&holder.baseline.via);
        self.baseline.rules.clone_from(&holder.baseline.rules);
        self.memory = Some(ProviderMemory {
            users: holder.baseline.via.iter().map(|name| (name.clone(), None)).collect(),
            countries: provider.countries.iter().cloned().collect(),
            publishers: BTreeSet::new(),
        });
    }

    /// What the provider has gained since the entry last saw it, as clauses.
    fn gains(&self, provider: &Provider) -> Vec<String> {
        let Some(memory) = &self.memory else { return Vec::new() };
        let ids: HashSet<&PublicId> = memory.users.values().flatten().collect();
        let near = provider.chains.iter().filter(|chain| chain.may_be_near());
        let users = near.filter(|chain| {
            let top = &chain.steps[0];
            // Nobody can tell how far below a peer it lies, so there only a new branch counts.
            let is_known = memory.users.contains_key(&top.name)
                || top.id.as_ref().is_some_and(|id| ids.contains(id))
                || (chain.somewhere_below && self.baseline.via.contains(&top.name));
            !is_known
        });
        let (own, others): (Vec<_>, Vec<_>) = users.partition(|chain| chain.steps.len() == 1);
        let others: Vec<String> = others.iter().map(|chain| chain.steps[0].name.clone()).collect();
        let places = provider.countries.iter().filter(|code| !memory.countries.contains(*code));
        let places: Vec<String> =
            places.map(|code| countries::name(code).unwrap_or(code).to_owned()).collect();
        let rules =
            provider.breaches.iter().filter(|breach| !self.baseline.rules.contains(&breach.rule));
        let clauses = [
            (!own.is_empty()).then(|| "you now use it yourself".to_owned()),
            (!others.is_empty()).then(|| format!("it is now also used by {}", list(&others))),
            (!places.is_empty()).then(|| format!("the lists now place it in {}", list(&places))),
        ];
        let rules = rules.map(|breach| format!("it may now breach the rule that {}", breach.rule));
        clauses.into_iter().flatten().chain(rules).collect()
    }
}

impl Evidence<'_> {
    /// The entry that followed this provider by its name alone, before its real id was known.
    fn by_former_id(
        &self,
        provider: &Provider,
        unseen: &mut HashMap<PublicId, usize>,
    ) -> Option<usize> {
        if unseen.is_empty() {
            return None;
        }
        let names: BTreeSet<&String> = provider.names().collect();
        let ids = names.into_iter().filter_map(|name| made_up(&company_key(name)));
        ids.filter(|id| self.providers.get(id).is_none()).find_map(|id| unseen.remove(&id))
    }

    fn show(&self, entry: &mut RiskEntry, provider: &Provider, finding: &Finding) {
        let at = self.run.at;
        entry.reappear(self.run);
        let gains = entry.gains(provider);
        if !gains.is_empty() {
            entry.note(at, EventKind::Grew(gains.join(", and ")));
            entry.reopen(at);
        }
        // A run that may show too little does not lower the bar, or the next would look like growth.
        let is_partial = self.doubt(entry).is_some();
        if !is_partial {
            entry.memory = None;
            entry.baseline = Default::default();
        }
        let memory = entry.memory.get_or_insert_default();
        let near =
            provider.chains.iter().filter(|chain| chain.may_be_near()).map(|chain| &chain.steps[0]);
        memory.users.extend(near.map(|top| (top.name.clone(), top.id.clone())));
        memory.countries.extend(provider.countries.iter().cloned());
        memory.publishers.extend(self.publishers(provider));
        entry.baseline.via.extend(provider.via.iter().cloned());
        entry.baseline.rules.extend(provider.breaches.iter().map(|breach| breach.rule.clone()));
        if is_partial {
            // A breach that is out of view has not been cleared, so no event may say so.
            entry.breaches.clear();
        }
        entry.show(finding, provider.breaches.clone(), self.run);
        entry.upper_bound = false;
    }

    /// The run did not show the entry's provider as shared.
    fn miss(&self, entry: &mut RiskEntry) {
        let had_lists = entry.memory.as_ref().is_some_and(|memory| !memory.publishers.is_empty());
        let (presence, event) = match (
            entry.presence,
            self.doubt(entry)
                .or_else(|| self.may_be_unnamed(entry))
                .or_else(|| self.may_be_namesake(entry)),
        ) {
            (Presence::Seen, Some(why)) => (Presence::Hidden, EventKind::Unproven(why)),
            (Presence::Seen | Presence::Hidden, None) if had_lists => {
                (Presence::Closed, EventKind::ClosedOnEvidence)
            }
            (Presence::Seen | Presence::Hidden, None) => (Presence::Closed, EventKind::Closed),
            _ => return,
        };
        entry.presence = presence;
        entry.note(self.run.at, event);
    }

    /// Why this run may show less of the entry's provider than there is, as a clause.
    fn doubt(&self, entry: &RiskEntry) -> Option<String> {
        let provider = self.providers.get(&entry.provider()?.id);
        let is_shared = provider.is_some_and(|provider| provider.shared);
        let lone = entry.baseline.via.len() == 1 && !is_shared;
        let lost = |name: &&String| {
            lone || provider.is_none_or(|one| one.via.binary_search(name).is_err())
        };
        // All that is known below a supplier with no peer is on lists, which are looked at next.
        let asked =
            |name: &&String| self.suppliers.get(*name).is_none_or(|one| one.listed == Listed::Peer);
        let branches = entry.baseline.via.iter().filter(lost).filter(asked);
        let blind: Vec<String> =
            branches.filter(|name| self.run.visibility.blind(name)).cloned().collect();
        if !blind.is_empty() {
            return Some(format!("part of the chain of {} is hidden", list(&blind)));
        }
        let publishers = entry.memory.iter().flat_map(|memory| &memory.publishers);
        publishers.filter_map(|id| self.providers.get(id)).find_map(|publisher| {
            let name = &publisher.name;
            match self.sources.lists.get(&publisher.id) {
                None if self.suppliers.get(name).is_some_and(|one| one.listed == Listed::Peer) => {
                    None
                }
                None => Some(format!("the list of {name} is no longer held")),
                Some(list) if list.review.may_have_lost_rows() => {
                    Some(format!("a row of the list of {name} could not be read"))
                }
                Some(_) => None,
            }
        })
    }

    /// A provider that starts a peer, for example, is still shared but has a secret pseudonym.
    fn may_be_unnamed(&self, entry: &RiskEntry) -> Option<String> {
        let may_be =
            entry.baseline.via.iter().filter(|name| self.to_unnamed.contains(name)).count();
        (may_be >= entry.baseline.via.len().clamp(1, 2))
            .then(|| "it may be one of the shared parties that have no name".into())
    }

    /// A row with no id is no longer matched once two companies with ids share its name.
    fn may_be_namesake(&self, entry: &RiskEntry) -> Option<String> {
        let id =
            id_by_name(entry).filter(|id| entry.provider().is_some_and(|one| one.id != *id))?;
        self.providers
            .get(&id)
            .map(|_| "a list has a company of this name with no id, which may be it".into())
    }

    /// The companies whose lists lie on the provider's chains, or on the way to a list that names it.
    fn publishers(&self, provider: &Provider) -> BTreeSet<PublicId> {
        let users = provider
            .links
            .iter()
            .filter_map(|link| self.providers.get(link.user.as_ref()?.id.as_ref()?));
        let to_users = users.filter_map(|user| user.chains.first()).map(|chain| &chain.steps[..]);
        let to_provider = provider.chains.iter().map(|chain| &chain.steps[..chain.steps.len() - 1]);
        let ids = to_users.chain(to_provider).flatten().filter_map(|step| step.id.as_ref());
        let ids: BTreeSet<&PublicId> =
            ids.filter(|id| self.sources.lists.contains_key(id)).collect();
        ids.into_iter().cloned().collect()
    }
}

/// The id that the entry's provider has on a list that gives it none.
fn id_by_name(entry: &RiskEntry) -> Option<PublicId> {
    made_up(&company_key(&entry.provider()?.name))
}

/// The provider as a finding that holds it alone.
fn as_finding(provider: &Provider) -> Finding {
    let focal = u64::from(provider.focal);
    let mut finding = Finding::new(provider.via.clone(), focal, 1 - focal);
    finding.named.push(Named::new(provider.id.clone(), provider.name.clone(), provider.focal));
    finding.published = provider.published;
    finding
}
