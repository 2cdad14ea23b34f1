//! A party on a real network: a libp2p swarm joined to the protocol's state machine.
//!
//! One task owns both. A [`Peer`] is a handle that sends it commands. Nothing here reads a file.

mod address;
mod behaviour;
mod calls;
mod circuit_queue;
mod circuits;
mod codec;
pub(crate) mod descriptors;
mod dialling;
mod driver;
mod error;
mod fault;
pub(crate) mod gate;
mod link;
pub(crate) mod listeners;
mod network;
mod pool;
mod proxy;
mod resolver;
mod run;
pub(crate) mod tcp;
pub(crate) mod transport;
pub(crate) mod twins;
mod wanted;

use std::time::Duration;

use cusp_protocol::hello::{self, Hello};
use cusp_protocol::limits::SILENCE;
use cusp_protocol::{
    Assessment, Config, Hindsight, Identities, Mode, PeerKey, Secret, Standing, Totals,
};
pub use libp2p::identity::Keypair;
pub use libp2p::{Multiaddr, PeerId};
use tokio::sync::{broadcast, mpsc, oneshot};
use tokio::time::{Instant, timeout_at};

use crate::home::proxy::ProxySettings;
pub use address::{check_dial_address, check_listen_address};
pub use descriptors::reserve_descriptors;
use driver::{Command, Driver};
pub use error::Error;
pub use fault::{Cause, Fault};
pub use link::{Link, LinkState};
pub use run::{Run, Step};

/// How many changes a subscriber may fall behind before it is told that it lagged.
const CHANGES_KEPT: usize = 64;

/// A peer's settings. Start from the default and set what differs.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PeerConfig {
    /// The party's services and limits.
    pub protocol: Config,
    /// The customers and sub-processors that may connect. Nobody else may, apart from the relays
    /// that an address here or in `listen` names.
    pub partners: Vec<Partner>,
    /// Where to listen. An address that ends in `/p2p-circuit` reserves a place at that relay.
    pub listen: Vec<Multiaddr>,
    /// The proxy through which partners and relays are dialled.
    pub proxy: Option<ProxySettings>,
    /// Added to the system's clock, so that tests can show what a wrong one does.
    pub clock_offset_ms: i64,
}

/// A customer or sub-processor that runs a peer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Partner {
    /// Who it must prove to be.
    pub id: PeerId,
    /// Where to dial it, with or without a final `/p2p/ID`. With none, it dials this peer.
    pub addresses: Vec<Multiaddr>,
}

impl Partner {
    /// A partner that is dialled at `addresses`, or that dials this peer if there are none.
    pub fn new(id: PeerId, addresses: Vec<Multiaddr>) -> Self {
        Self { id, addresses }
    }
}

/// Something that a subscriber may want to read again.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Change {
    /// [`Peer::standing`] has a new result.
    Standing {
        /// For which service.
        service: String,
    },
    /// A link came up, went down or failed in a new way.
    Link {
        /// The partner or relay at its other end.
        id: PeerId,
    },
    /// [`Peer::listen_addrs`] has changed.
    Listening,
    /// [`Link::sees_our_twin`] has changed for some link.
    Twin,
}

/// The name under which the protocol knows a peer.
pub fn peer_key(id: &PeerId) -> PeerKey {
    PeerKey::new(&id.to_bytes())
}

/// A handle on a running peer, which stops when the last handle and [`Run`] are dropped.
#[derive(Clone, Debug)]
pub struct Peer {
    id: PeerId,
    started: Instant,
    commands: mpsc::UnboundedSender<Command>,
    changes: broadcast::Sender<Change>,
}

impl Peer {
    /// Starts a peer on the current tokio runtime, and returns once its ports are open.
    ///
    /// Partners and relays are dialled in the background.
    pub async fn start(
        identity: Keypair,
        secret: Secret,
        config: PeerConfig,
    ) -> Result<Self, Error> {
        descriptors::reserve_for(config.partners.len())?;
        let (commands, inbox) = mpsc::unbounded_channel();
        let changes = broadcast::Sender::new(CHANGES_KEPT);
        let mut driver = Box::new(Driver::new(&identity, secret, config, changes.clone())?);
        driver.network.until_listening().await;
        tokio::spawn(driver.run(inbox));
        Ok(Self { id: identity.public().to_peer_id(), started: Instant::now(), commands, changes })
    }

    /// The peer's id.
    pub fn id(&self) -> PeerId {
        self.id
    }

    /// Where partners can dial this peer now, less the final `/p2p/ID`.
    ///
    /// A wildcard gives an address for each interface. A relay counts while it holds a reservation.
    pub async fn listen_addrs(&self) -> Result<Vec<Multiaddr>, Error> {
        self.ask(|driver| driver.network.listen_addrs()).await
    }

    /// Applies new settings, and at once drops the connections of partners that are not in them.
    ///
    /// If a new port cannot be opened, the old ones stay open and all else still applies.
    pub async fn reconfigure(&self, config: PeerConfig) -> Result<(), Error> {
        self.ask(|driver| driver.reconfigure(config)).await?
    }

    /// Starts a `paper` or `blinded` run for one of the party's own services.
    pub async fn walk(&self, service: &str, mode: Mode, timeout: Duration) -> Result<Run, Error> {
        let (service, peer) = (service.to_owned(), self.clone());
        // The run is made on the peer's task, so that dropping this future still cancels it.
        self.ask(move |driver| {
            let (id, steps) = driver.walk(&service, mode, timeout)?;
            Ok(Run::new(peer, id, steps))
        })
        .await?
    }

    /// The `standing` result for the latest finished epoch. It sends nothing.
    pub async fn standing(&self, service: &str) -> Result<Option<Standing>, Error> {
        let service = service.to_owned();
        self.ask(move |driver| driver.party.standing(&service)).await
    }

    /// What the service knows from its latest finished epoch, for its owner to store.
    pub async fn hindsight(&self, service: &str) -> Result<Option<Hindsight>, Error> {
        let service = service.to_owned();
        self.ask(move |driver| driver.party.hindsight(&service)).await
    }

    /// For each service, the latest result that it got while answering someone else's walk.
    pub async fn overheard(&self) -> Result<Vec<(String, Assessment)>, Error> {
        self.ask(|driver| driver.party.overheard()).await
    }

    /// As [`Party::identities`](cusp_protocol::Party::identities).
    pub(crate) async fn identities(&self) -> Result<Identities, Error> {
        self.ask(|driver| driver.party.identities()).await
    }

    /// As [`Party::retire`](cusp_protocol::Party::retire).
    pub(crate) async fn retire(&self) -> Result<Identities, Error> {
        self.ask(|driver| driver.party.retire()).await
    }

    /// Counts since the peer started.
    pub async fn totals(&self) -> Result<Totals, Error> {
        self.ask(|driver| driver.party.totals()).await
    }

    /// The link to each partner, sorted by id.
    pub async fn links(&self) -> Result<Vec<Link>, Error> {
        self.ask(|driver| driver.network.links(|contact| contact.partner)).await
    }

    /// The link to each relay, sorted by id.
    pub async fn relays(&self) -> Result<Vec<Link>, Error> {
        self.ask(|driver| driver.network.links(|contact| contact.relay.is_some())).await
    }

    /// Whether any partner or relay sees two live peers under this peer's id.
    pub(crate) async fn has_twin(&self) -> Result<bool, Error> {
        self.ask(|driver| driver.network.contacts.values().any(|one| one.sees_our_twin)).await
    }

    /// Waits, with no deadline, until each of `partners` is or has since been connected.
    pub async fn connected(&self, partners: Vec<PeerId>) -> Result<(), Error> {
        let (reply, done) = oneshot::channel();
        self.tell(|driver| driver.await_links(partners, reply));
        done.await.map_err(|_| Error::Stopped)
    }

    /// Waits for what a peer that has only just started cannot know yet. Later it returns at once.
    ///
    /// `callers` are the suppliers that dial this peer, and get the time to notice it. Host names get
    /// their first look-up, which may take longer than a request can wait.
    pub(crate) async fn warmed_up(&self, callers: Vec<PeerId>) -> Result<(), Error> {
        // One that stays away becomes a blind spot.
        timeout_at(self.started + SILENCE, self.connected(callers)).await.unwrap_or(Ok(()))?;
        self.ask(|driver| driver.network.first_look_ups()).await?.await;
        Ok(())
    }

    /// Asks a partner for its version, epoch and clock, and which modes `service` answers.
    pub async fn hello(
        &self,
        partner: PeerId,
        service: Option<&str>,
    ) -> Result<Result<Hello, Fault>, Error> {
        let request = hello::request(service);
        let (reply, answer) = oneshot::channel();
        self.tell(move |driver| {
            driver.network.call(partner, calls::Caller::Handle(reply), request)
        });
        let answer = answer.await.map_err(|_| Error::Stopped)?;
        Ok(answer.and_then(|bytes| hello::read(&bytes).map_err(Fault::from)))
    }

    /// Changes from now on. A subscriber that has lagged should read everything again.
    pub fn subscribe(&self) -> broadcast::Receiver<Change> {
        self.changes.subscribe()
    }

    /// Stops the peer, and returns once its ports are closed.
    pub async fn shutdown(&self) {
        // A peer that has stopped already has nothing left to do.
        let _ = self.commands.send(Command::Stop);
        self.commands.closed().await;
    }

    /// Runs `action` on the peer's task, unless the peer has stopped.
    fn tell(&self, action: impl FnOnce(&mut Driver) + Send + 'static) {
        let _ = self.commands.send(Command::Act(Box::new(action)));
    }

    async fn ask<T: Send + 'static>(
        &self,
        question: impl FnOnce(&mut Driver) -> T + Send + 'static,
    ) -> Result<T, Error> {
        let (reply, answer) = oneshot::channel();
        self.tell(|driver| drop(reply.send(question(driver))));
        answer.await.map_err(|_| Error::Stopped)
    }
}
