//! Follows each direct sub-processor down through the held lists, to find chains and their links.
//!
//! The result alone decides what is shared, and through which sub-processors. This adds the way there.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use cusp_protocol::{Assessment, Branch, Finding, Listed, Named, PublicId};

use super::{Chain, Link, Provider, Step};
use crate::sources::{Sources, Supplier};

/// Every named company below `service`, in no order, and with no data labels yet.
pub(super) fn providers(result: &Assessment, sources: &Sources, service: &str) -> Vec<Provider> {
    let mut tracer =
        Tracer { sources, steps: HashMap::new(), found: HashMap::new(), followed: BTreeSet::new() };
    let suppliers = sources.suppliers(service);
    // The result's own names count first: they hold the user's names for direct sub-processors.
    for named in result.findings.iter().flat_map(|finding| &finding.named) {
        tracer.name(&named.id, &named.name);
    }
    for (name, supplier) in suppliers {
        supplier.id.iter().for_each(|id| tracer.name(id, name));
    }
    let mut sent_by = HashMap::<&str, Vec<&PublicId>>::new();
    for party in &result.recognised {
        party.via.iter().for_each(|name| sent_by.entry(name).or_default().push(&party.id));
    }
    for branch in &result.branches {
        let sent = sent_by.get(branch.name.as_str()).map_or(&[][..], Vec::as_slice);
        tracer.descend(branch, suppliers.get(&branch.name), sent);
    }
    tracer.add_links();
    for finding in &result.findings {
        finding.named.iter().for_each(|named| tracer.share(named, finding));
    }
    tracer.found.into_values().map(Provider::completed).collect()
}

struct Tracer<'a> {
    sources: &'a Sources,
    steps: HashMap<&'a PublicId, Arc<Step>>,
    found: HashMap<&'a PublicId, Provider>,
    /// The companies whose lists some chain goes through.
    followed: BTreeSet<&'a PublicId>,
}

impl<'a> Tracer<'a> {
    /// Gives the company a name, unless it has one. The catalogue's goes before a bare id.
    fn name(&mut self, id: &'a PublicId, name: &str) {
        let name = self.sources.name_of(id).filter(|_| name == id.as_str()).unwrap_or(name);
        let step = || Arc::new(Step { id: Some(id.clone()), name: name.to_owned() });
        self.steps.entry(id).or_insert_with(step);
    }

    fn step(&mut self, id: &'a PublicId) -> Arc<Step> {
        self.name(id, id.as_str());
        Arc::clone(&self.steps[id])
    }

    fn provider(&mut self, id: &'a PublicId) -> &mut Provider {
        let (step, sources) = (self.step(id), self.sources);
        self.found.entry(id).or_insert_with(|| {
            let profile = sources.profiles.get(id);
            Provider {
                id: id.clone(),
                name: step.name.clone(),
                shared: false,
                tier: None,
                listed_by: Vec::new(),
                mine: false,
                via: Vec::new(),
                chains: Vec::new(),
                links: Vec::new(),
                countries: Vec::new(),
                home_country: profile.and_then(|profile| profile.home_country.clone()),
                owner: profile.and_then(|profile| Some(profile.owner.as_ref()?.1.clone())),
                data: Vec::new(),
                matched_by_name: sources.matched_by_name.contains(id),
                breaches: Vec::new(),
                entry: None,
                focal: false,
                published: false,
            }
        })
    }

    /// Finds a shortest chain from one direct sub-processor to all that lies below it. `sent` holds
    /// the public ids in its answer, if it runs a peer.
    fn descend(&mut self, branch: &Branch, supplier: Option<&'a Supplier>, sent: &[&'a PublicId]) {
        let id = supplier.and_then(|supplier| supplier.id.as_ref());
        let top = Arc::new(Step { id: id.cloned(), name: branch.name.clone() });
        let mut reached = HashSet::new();
        if let Some((id, supplier)) = id.zip(supplier) {
            let (printed, details) = (branch.name.clone(), supplier.details.clone());
            let chain = Chain { steps: vec![Arc::clone(&top)], somewhere_below: false };
            self.provider(id).links.push(Link {
                user: None,
                printed,
                source: None,
                date: None,
                details,
            });
            reached.insert(id);
            // A peer that answers in full speaks for itself, and its published list is set aside.
            if supplier.listed != Listed::Peer || branch.list_followed {
                self.spread(vec![(id, chain)], &mut reached);
            } else {
                self.provider(id).chains.push(chain);
            }
        }
        // These come second, so that a chain that is known step by step wins over "somewhere below".
        let mut below = Vec::new();
        for &id in sent.iter().filter(|id| reached.insert(id)) {
            below.push((
                id,
                Chain { steps: vec![Arc::clone(&top), self.step(id)], somewhere_below: true },
            ));
        }
        self.spread(below, &mut reached);
    }

    /// Records the chains in `level`, and goes on through the lists of the companies where they end.
    fn spread(
        &mut self,
        mut level: Vec<(&'a PublicId, Chain)>,
        reached: &mut HashSet<&'a PublicId>,
    ) {
        while !level.is_empty() {
            for (id, chain) in std::mem::take(&mut level) {
                if let Some(list) = self.sources.lists.get(id) {
                    self.followed.insert(id);
                    let below = list.rows.iter().filter_map(|row| row.id.as_ref());
                    for next in below.filter(|next| reached.insert(next)) {
                        let steps = chain.steps.iter().cloned().chain([self.step(next)]).collect();
                        level.push((next, Chain { steps, ..chain }));
                    }
                }
                self.provider(id).chains.push(chain);
            }
        }
    }

    fn add_links(&mut self) {
        for publisher in std::mem::take(&mut self.followed) {
            let (list, user) = (&self.sources.lists[publisher], self.step(publisher));
            let source: Option<Arc<str>> = list.source.as_deref().map(Arc::from);
            for (id, row) in list.rows.iter().filter_map(|row| Some((row.id.as_ref()?, row))) {
                self.provider(id).links.push(Link {
                    user: Some(Arc::clone(&user)),
                    printed: row.name.clone(),
                    source: source.clone(),
                    date: list.date,
                    details: row.details.clone(),
                });
            }
        }
    }

    /// Marks a company as shared, and gives it exactly one chain for each name in its finding's `via`.
    fn share(&mut self, named: &'a Named, finding: &Finding) {
        let (id, via) = (&named.id, &finding.via);
        let last = self.step(id);
        let provider = self.provider(id);
        let traced = std::mem::take(&mut provider.chains).into_iter();
        let mut traced: HashMap<String, Chain> =
            traced.map(|c| (c.steps[0].name.clone(), c)).collect();
        let untraced = |name: &String| {
            if *name == last.name {
                return Chain { steps: vec![Arc::clone(&last)], somewhere_below: false };
            }
            let top = Arc::new(Step { id: None, name: name.clone() });
            Chain { steps: vec![top, Arc::clone(&last)], somewhere_below: true }
        };
        (provider.shared, provider.focal, provider.published) =
            (true, named.focal, finding.published);
        provider.chains =
            via.iter().map(|name| traced.remove(name).unwrap_or_else(|| untraced(name))).collect();
    }
}
