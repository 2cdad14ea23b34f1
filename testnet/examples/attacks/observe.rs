//! Runs the protocol in memory, and records what one customer is served, and when.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::rc::Rc;
use std::time::Duration;

use cusp_protocol::wire::{End, Part, Response};
use cusp_protocol::{Child, Config, DEFAULT_EPOCH, DEFAULT_SERVICE, Listing, Secret, Service};
use cusp_testnet::memory::Network;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use crate::plain::{Lists, Step, trimmed};

/// How long a message takes.
pub const LATENCY: Range<Duration> = Duration::from_millis(5)..Duration::from_millis(30);
/// A pseudonym, a kind and a tag.
const ENTRY_BYTES: usize = 33;

/// One supplier's layers, as its customer received them.
#[derive(Clone, Default)]
pub struct Answer {
    pub layers: Vec<Layer>,
    /// For each pseudonym, its link tag, or none once it is a focal point.
    merged: BTreeMap<Vec<u8>, Option<Vec<u8>>>,
    focal_points: usize,
    /// The pages of a layer that is not yet whole.
    partial: Layer,
}

#[derive(Clone, Default)]
pub struct Layer {
    pub at: Duration,
    pub marks: Vec<[u8; 16]>,
    /// How many parties became focal points with this layer.
    focal_points: usize,
}

impl Answer {
    /// The parties, the supplier included, and the focal points among them.
    pub fn totals(&self) -> (usize, usize) {
        (self.merged.len(), self.focal_points)
    }

    pub fn steps(&self) -> Vec<Step> {
        let step =
            |layer: &Layer| Step { services: layer.marks.len(), focal_points: layer.focal_points };
        trimmed(self.layers.iter().map(step).collect())
    }

    fn receive(&mut self, part: &Part, at: Duration) {
        self.partial.marks.extend(part.marks.as_chunks::<16>().0);
        for entry in part.entries.chunks(ENTRY_BYTES) {
            let tag = (entry[16] == 0).then(|| entry[17..].to_vec());
            let before = self.merged.get(&entry[..16]).cloned();
            let after =
                tag.filter(|tag| before.as_ref().is_none_or(|old| old.as_ref() == Some(tag)));
            let turned_focal = after.is_none() && before != Some(None);
            self.partial.focal_points += usize::from(turned_focal);
            self.focal_points += usize::from(turned_focal);
            self.merged.insert(entry[..16].to_vec(), after);
        }
        if part.end != End::Page {
            self.layers.push(Layer { at, ..std::mem::take(&mut self.partial) });
        }
    }
}

/// What a customer of `suppliers` is served. With `held`, that is in the second epoch, when each service
/// knows whether it is on a loop.
pub fn answers(
    lists: &Lists,
    suppliers: &[usize],
    held: bool,
    rng: &mut StdRng,
) -> BTreeMap<usize, Answer> {
    let reached = suppliers.iter().flat_map(|&supplier| lists.shape(supplier, None).reached);
    let parties = Vec::from_iter(BTreeSet::from_iter(reached));
    let customer = parties.len();
    let mut net = Network::new(customer + 1, StdRng::from_rng(rng));

    let now = Rc::new(Cell::new(Duration::ZERO));
    let seen = Rc::new(RefCell::new(BTreeMap::<usize, Answer>::new()));
    let (clock, record, mut dice) = (Rc::clone(&now), Rc::clone(&seen), StdRng::from_rng(rng));
    net.tap = Some(Box::new(move |message| {
        let latency = dice.random_range(LATENCY);
        if message.to == customer
            && let Ok(Response::Layers { parts, .. }) = Response::decode(message.bytes)
        {
            let mut record = record.borrow_mut();
            let answer = record.entry(message.from).or_default();
            parts.iter().for_each(|part| answer.receive(part, clock.get() + latency));
        }
        vec![latency]
    }));

    for (host, service) in services(lists, &parties, suppliers, &net).into_iter().enumerate() {
        let mut config = Config::default();
        config.services = vec![service];
        config.limits.patience_percent = if held { 100 } else { 0 };
        net.start(host, Secret::random(rng), config);
    }
    for epoch in 0..=u32::from(held) {
        seen.take();
        while net.step(DEFAULT_EPOCH * epoch + DEFAULT_EPOCH / 2) {
            now.set(net.elapsed());
        }
    }
    seen.take().into_iter().map(|(host, answer)| (parties[host], answer)).collect()
}

/// The service of each of `parties`, and last that of the customer of `suppliers`.
fn services(lists: &Lists, parties: &[usize], suppliers: &[usize], net: &Network) -> Vec<Service> {
    let mut services = vec![Service::new(DEFAULT_SERVICE); parties.len() + 1];
    let all_lists = parties.iter().map(|&party| lists.direct(party)).chain([suppliers]);
    for (host, list) in all_lists.enumerate() {
        services[host].confirmed = true;
        for party in list {
            let below = parties.partition_point(|other| other < party);
            let listing =
                Listing::Peer { peer: net.keys()[below].clone(), service: DEFAULT_SERVICE.into() };
            services[host].children.push(Child { name: party.to_string(), listing });
            services[below].customers.push(net.keys()[host].clone());
        }
    }
    services
}
