//! From a whole graph to what each peer is told: its own customers and sub-processors, and no more.

use std::sync::Arc;

use cusp_dpia::catalogue::Catalogue;
use cusp_dpia::graph::{Graph, Listed};
use cusp_protocol::{Child, Config, Directory, Limits, Listing, Mode, PeerKey, Service};

use crate::{Error, Options};

/// Loopback has almost no latency, so the peers on a loop need not keep the user waiting for seconds.
const LOOPBACK_PATIENCE_PERCENT: u8 = 10;

/// Which of a graph's services run, and how each party is set up.
pub struct Plan<'a> {
    pub graph: &'a Graph,
    pub mode: Mode,
    /// The vertex that assesses.
    pub source: usize,
    /// For each party, the vertices that it runs. A party with none has no peer.
    services: Vec<Vec<usize>>,
    /// For each vertex, the parties that list it as a peer.
    customers: Vec<Vec<usize>>,
    /// For each party, whether a customer lists it by its public id.
    public: Vec<bool>,
    directory: Arc<Directory>,
    options: &'a Options,
}

impl<'a> Plan<'a> {
    pub fn new(graph: &'a Graph, options: &'a Options) -> Result<Self, Error> {
        let source = graph.source(options.source.as_deref())?;
        let party_of = |vertex: usize| graph.vertices()[vertex].party();
        let mut stopped = vec![false; graph.parties().len()];
        for name in &options.stop {
            let party = graph.find_party(name).or_else(|| graph.find(name).map(party_of));
            stopped[party.ok_or_else(|| Error::UnknownStop(name.clone()))?] = true;
        }
        if stopped[party_of(source)] {
            return Err(Error::SourceStopped(graph.vertices()[source].name().to_owned()));
        }

        let runs = running(graph, source, options.all && options.mode == Mode::Standing);
        let mut services = vec![Vec::new(); graph.parties().len()];
        let mut customers = vec![Vec::new(); graph.vertices().len()];
        let mut public = vec![false; graph.parties().len()];
        for vertex in (0..runs.len()).filter(|&vertex| runs[vertex] && !stopped[party_of(vertex)]) {
            services[party_of(vertex)].push(vertex);
            for edge in graph.edges_from(vertex) {
                match edge.listed() {
                    Listed::Peer => customers[edge.supplier()].push(party_of(vertex)),
                    Listed::Public => public[party_of(edge.supplier())] = true,
                    Listed::Opaque => {}
                }
            }
        }
        let mut directory = Directory::default();
        if public.contains(&true) {
            directory.names = Catalogue::built_in().names();
        }
        let directory = Arc::new(directory);
        Ok(Self {
            graph,
            mode: options.mode,
            source,
            services,
            customers,
            public,
            directory,
            options,
        })
    }

    /// The parties that run a peer.
    pub fn parties(&self) -> impl Iterator<Item = usize> {
        (0..self.services.len()).filter(|&party| self.runs(party))
    }

    pub fn runs(&self, party: usize) -> bool {
        !self.services[party].is_empty()
    }

    /// The vertices that a party runs.
    pub fn services(&self, party: usize) -> &[usize] {
        &self.services[party]
    }

    /// The parties that may ask this one.
    pub fn customers(&self, party: usize) -> impl Iterator<Item = usize> {
        self.services[party].iter().flat_map(|&vertex| &self.customers[vertex]).copied()
    }

    /// The parties that this one asks, stopped or not.
    pub fn suppliers(&self, party: usize) -> impl Iterator<Item = usize> {
        (self.services[party].iter().flat_map(|&vertex| self.graph.edges_from(vertex)))
            .filter(|edge| edge.listed() == Listed::Peer)
            .map(|edge| self.graph.vertices()[edge.supplier()].party())
    }

    /// One party's settings. `keys` has every party's peer key.
    pub fn config(&self, party: usize, keys: &[PeerKey]) -> Config {
        let mut config = Config::default();
        config.services =
            self.services[party].iter().map(|&vertex| self.service(vertex, keys)).collect();
        config.standing = self.mode == Mode::Standing;
        // Listed both ways, a party takes its public id so that the two match.
        config.adopted = self.public[party].then(|| self.graph.parties()[party].id().clone());
        config.directory = Arc::clone(&self.directory);
        config.answer_delay = self.options.answer_delay;
        config.limits = Limits::default();
        // In memory time is virtual, so waiting costs nothing.
        if !self.options.in_memory {
            config.limits.patience_percent = LOOPBACK_PATIENCE_PERCENT;
        }
        // Every peer that will ever run is up before the first pull.
        config.limits.retry_pulls = false;
        config
    }

    fn service(&self, vertex: usize, keys: &[PeerKey]) -> Service {
        let mut service = Service::new(self.graph.vertices()[vertex].service());
        service.customers =
            self.customers[vertex].iter().map(|&party| keys[party].clone()).collect();
        service.modes = [self.mode].into_iter().collect();
        service.confirmed = true;
        service.children = (self.graph.edges_from(vertex).iter())
            .map(|edge| {
                let supplier = &self.graph.vertices()[edge.supplier()];
                let id = || self.graph.parties()[supplier.party()].id().clone();
                let listing = match edge.listed() {
                    Listed::Peer => Listing::Peer {
                        peer: keys[supplier.party()].clone(),
                        service: supplier.service().into(),
                    },
                    Listed::Public => Listing::Public(id()),
                    Listed::Opaque => Listing::Opaque(Some(id())),
                };
                Child { name: supplier.name().into(), listing }
            })
            .collect();
        service
    }
}

/// For each vertex, whether it would run if no party were stopped.
fn running(graph: &Graph, source: usize, all: bool) -> Vec<bool> {
    let mut runs = vec![all; graph.vertices().len()];
    if all {
        // A vertex that is only ever listed as running no peer runs none.
        for peers in [false, true] {
            for edge in graph.edges().iter().filter(|edge| (edge.listed() == Listed::Peer) == peers)
            {
                runs[edge.supplier()] = peers;
            }
        }
    }
    runs[source] = true;
    let mut pending = vec![source];
    while let Some(vertex) = pending.pop() {
        for edge in graph.edges_from(vertex).iter().filter(|edge| edge.listed() == Listed::Peer) {
            if !std::mem::replace(&mut runs[edge.supplier()], true) {
                pending.push(edge.supplier());
            }
        }
    }
    runs
}
