//! A run over real libp2p peers, one for each party, on 127.0.0.1 in this process.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant, SystemTime};

use cusp_node::peer::{self, Change, Keypair, Multiaddr, Partner, Peer, PeerConfig, PeerId, Step};
use cusp_protocol::{ChildState, DEFAULT_EPOCH, Mode, PeerKey, Secret};
use futures::stream::{FuturesUnordered, StreamExt};
use libp2p::multiaddr::Protocol;
use tokio::sync::broadcast::error::RecvError;

use crate::Error;
use crate::plan::Plan;
use crate::run::Session;

/// Descriptors for everything but the peers' sockets.
const SPARE_DESCRIPTORS: usize = 64;

pub(crate) fn run(plan: &Plan<'_>, session: &mut Session<'_>) -> Result<(), Error> {
    let runtime = tokio::runtime::Runtime::new().map_err(Error::Runtime)?;
    let outcome = runtime.block_on(async {
        let network = Loopback::start(plan, session).await?;
        let began = Instant::now();
        if plan.mode == Mode::Standing {
            network.pull(session).await?
        } else {
            network.walk(session).await?
        }
        session.protocol_time = began.elapsed();
        network.gather(session).await
    });
    runtime.shutdown_background();
    outcome
}

struct Loopback<'a> {
    plan: &'a Plan<'a>,
    /// By party.
    peers: BTreeMap<usize, (Peer, PeerConfig)>,
}

impl<'a> Loopback<'a> {
    /// Starts the peers, and has each connect to its suppliers.
    async fn start(plan: &'a Plan<'a>, session: &mut Session<'_>) -> Result<Self, Error> {
        let parties: Vec<_> = plan.parties().collect();
        let links: usize = parties.iter().map(|&party| plan.suppliers(party).count()).sum();
        peer::reserve_descriptors((parties.len() + 2 * links + SPARE_DESCRIPTORS) as u64)?;

        let mentioned = parties.iter().flat_map(|&party| plan.suppliers(party).chain([party]));
        let keypairs: BTreeMap<usize, Keypair> = BTreeSet::from_iter(mentioned)
            .into_iter()
            .map(|party| (party, Keypair::generate_ed25519()))
            .collect();
        let ids: BTreeMap<usize, PeerId> =
            keypairs.iter().map(|(&party, keys)| (party, keys.public().to_peer_id())).collect();
        let mut keys = vec![PeerKey::new(&[]); plan.graph.parties().len()];
        for (&party, id) in &ids {
            keys[party] = peer::peer_key(id);
        }

        let mut peers = BTreeMap::new();
        let mut addresses = BTreeMap::new();
        let clock_offset_ms = back_to_epoch_start();
        for (started, &party) in parties.iter().enumerate() {
            session.report("peers started", started, parties.len());
            let mut config = PeerConfig::default();
            config.protocol = plan.config(party, &keys);
            config.protocol.standing = false;
            config.partners = plan
                .customers(party)
                .map(|customer| Partner::new(ids[&customer], Vec::new()))
                .collect();
            config.listen =
                vec![Multiaddr::from(std::net::Ipv4Addr::LOCALHOST).with(Protocol::Tcp(0))];
            config.clock_offset_ms = clock_offset_ms;
            let secret = Secret::random(&mut rand::rng());
            let peer = Peer::start(keypairs[&party].clone(), secret, config.clone()).await?;
            addresses.insert(party, peer.listen_addrs().await?);
            peers.insert(party, (peer, config));
        }

        let connecting = FuturesUnordered::new();
        for (&party, (peer, config)) in &mut peers {
            let suppliers: Vec<_> =
                plan.suppliers(party).filter(|&supplier| plan.runs(supplier)).collect();
            // A stopped party has no address, so a request to it fails at once.
            config.partners.extend(
                suppliers.iter().map(|other| Partner::new(ids[other], addresses[other].clone())),
            );
            let (peer, config) = (peer.clone(), config.clone());
            let suppliers = suppliers.iter().map(|supplier| ids[supplier]).collect();
            connecting.push(async move {
                peer.reconfigure(config).await?;
                peer.connected(suppliers).await
            });
        }
        session.await_all("peers connected", connecting).await?;
        Ok(Self { plan, peers })
    }

    async fn walk(&self, session: &mut Session<'_>) -> Result<(), Error> {
        let source = &self.plan.graph.vertices()[self.plan.source];
        let (peer, _) = &self.peers[&source.party()];
        let mut run = peer.walk(source.service(), self.plan.mode, session.time_left()).await?;
        let (mut done, mut total) = (0, 0);
        loop {
            match run.next().await.ok_or(peer::Error::Stopped)? {
                Step::Concluded(result) => {
                    session.results.push((self.plan.source, *result));
                    return Ok(());
                }
                Step::Progress { state: ChildState::Waiting, .. } => total += 1,
                Step::Progress { state: ChildState::Asked, .. } => {}
                _ => done += 1,
            }
            session.report("sub-processors answered", done, total);
        }
    }

    /// Has every peer begin the epoch, and waits for each service's result.
    async fn pull(&self, session: &mut Session<'_>) -> Result<(), Error> {
        let finishing = FuturesUnordered::new();
        for (&party, (peer, config)) in &self.peers {
            let mut config = config.clone();
            config.protocol.standing = true;
            let mut changes = peer.subscribe();
            finishing.push(async move {
                peer.reconfigure(config).await?;
                let mut results = Vec::new();
                for &vertex in self.plan.services(party) {
                    let service = self.plan.graph.vertices()[vertex].service();
                    results.push(loop {
                        if let Some(result) = peer.standing(service).await? {
                            break (vertex, result);
                        }
                        loop {
                            match changes.recv().await {
                                Ok(Change::Standing { .. }) | Err(RecvError::Lagged(_)) => break,
                                Err(RecvError::Closed) => return Err(peer::Error::Stopped),
                                Ok(_) => {}
                            }
                        }
                    });
                }
                Ok(results)
            });
        }
        let finished = session.await_all("peers finished", finishing).await?;
        let mut results: BTreeMap<_, _> = finished.into_iter().flatten().collect();
        for &vertex in self.peers.keys().flat_map(|&party| self.plan.services(party)) {
            session.keep_standing(vertex, results.remove(&vertex));
        }
        Ok(())
    }

    async fn gather(&self, session: &mut Session<'_>) -> Result<(), Error> {
        let reports = self.peers.iter().map(|(&party, (peer, _))| async move {
            let (totals, overheard) = futures::try_join!(peer.totals(), peer.overheard())?;
            Ok::<_, peer::Error>((party, totals, overheard))
        });
        for (party, totals, overheard) in futures::future::try_join_all(reports).await? {
            session.totals.push(totals);
            session.keep_overheard(self.plan, party, overheard);
        }
        Ok(())
    }
}

impl Session<'_> {
    /// What the tasks give before the deadline.
    async fn await_all<T>(
        &mut self,
        what: &'static str,
        mut tasks: FuturesUnordered<impl Future<Output = Result<T, peer::Error>>>,
    ) -> Result<Vec<T>, Error> {
        let (total, mut values) = (tasks.len(), Vec::new());
        while let Ok(Some(value)) =
            tokio::time::timeout_at(self.deadline.into(), tasks.next()).await
        {
            values.push(value?);
            self.report(what, values.len(), total);
        }
        Ok(values)
    }
}

/// Sets the peers' clocks back so that the run has a whole epoch before it, and counts only that one.
fn back_to_epoch_start() -> i64 {
    let unix = SystemTime::UNIX_EPOCH.elapsed().unwrap_or(Duration::ZERO);
    -((unix.as_millis() % DEFAULT_EPOCH.as_millis()) as i64)
}
