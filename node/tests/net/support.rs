//! A party with one service, which a test can pair, stop and start again.

use std::time::Duration;

use cusp_node::peer::{
    Cause, Fault, Keypair, Link, LinkState, Multiaddr, Partner, Peer, PeerConfig, PeerId, peer_key,
};
use cusp_protocol::{Assessment, Child, DEFAULT_SERVICE, Listing, Mode, Secret, Service};

pub const PATIENCE: Duration = Duration::from_secs(60);

pub fn any_port() -> Multiaddr {
    "/ip4/127.0.0.1/tcp/0".parse().unwrap()
}

pub fn secret() -> Secret {
    Secret::random(&mut rand::rng())
}

/// Polls until `probe` has something.
pub async fn eventually<T>(what: &str, mut probe: impl AsyncFnMut() -> Option<T>) -> T {
    let poll = async {
        loop {
            match probe().await {
                Some(found) => return found,
                None => tokio::time::sleep(Duration::from_millis(20)).await,
            }
        }
    };
    tokio::time::timeout(PATIENCE, poll).await.unwrap_or_else(|_| panic!("never saw {what}"))
}

pub struct Party {
    pub name: &'static str,
    pub peer: Peer,
    pub config: PeerConfig,
    identity: Keypair,
}

impl Party {
    pub async fn open(name: &'static str) -> Self {
        let mut party = Self::listening(name, vec![any_port()]).await;
        // It comes back on the same port after a restart.
        party.config.listen = party.peer.listen_addrs().await.unwrap();
        party.apply().await;
        party
    }

    pub async fn closed(name: &'static str) -> Self {
        Self::listening(name, Vec::new()).await
    }

    async fn listening(name: &'static str, listen: Vec<Multiaddr>) -> Self {
        let mut service = Service::new(DEFAULT_SERVICE);
        service.confirmed = true;
        let mut config = PeerConfig::default();
        config.protocol.services = vec![service];
        config.protocol.standing = false;
        config.listen = listen;
        let identity = Keypair::generate_ed25519();
        let peer = Peer::start(identity.clone(), secret(), config.clone()).await.unwrap();
        Self { name, peer, config, identity }
    }

    pub fn id(&self) -> PeerId {
        self.peer.id()
    }

    pub fn service(&mut self) -> &mut Service {
        &mut self.config.protocol.services[0]
    }

    pub async fn apply(&self) {
        self.peer.reconfigure(self.config.clone()).await.unwrap();
    }

    pub async fn start_again(&mut self) {
        self.peer =
            Peer::start(self.identity.clone(), secret(), self.config.clone()).await.unwrap();
    }

    /// A second peer with the same key and settings.
    pub async fn twin(&self) -> Self {
        let (identity, config) = (self.identity.clone(), self.config.clone());
        let peer = Peer::start(identity.clone(), secret(), config.clone()).await.unwrap();
        Self { name: self.name, peer, config, identity }
    }

    /// What `cusp allow` does.
    pub async fn allow(&mut self, customer: PeerId, dial: Vec<Multiaddr>) {
        self.service().customers.push(peer_key(&customer));
        self.config.partners.push(Partner::new(customer, dial));
        self.apply().await;
    }

    /// What `cusp add` does.
    pub async fn add(&mut self, name: &str, supplier: PeerId, dial: Vec<Multiaddr>) {
        let listing = Listing::Peer { peer: peer_key(&supplier), service: DEFAULT_SERVICE.into() };
        self.service().children.push(Child { name: name.into(), listing });
        self.config.partners.push(Partner::new(supplier, dial));
        self.apply().await;
    }

    /// Pairs with a supplier, and dials it wherever it listens.
    pub async fn uses(&mut self, supplier: &mut Party) {
        supplier.allow(self.id(), Vec::new()).await;
        self.add(supplier.name, supplier.id(), supplier.config.listen.clone()).await;
    }

    pub async fn assess(&self) -> Assessment {
        let run = self.peer.walk(DEFAULT_SERVICE, Mode::Blinded, PATIENCE).await.unwrap();
        run.result().await.unwrap()
    }

    pub async fn link(&self, id: PeerId) -> Link {
        self.peer.links().await.unwrap().into_iter().find(|link| link.id == id).unwrap()
    }

    pub async fn until_up(&self, id: PeerId) {
        let up = tokio::time::timeout(PATIENCE, self.peer.connected(vec![id])).await;
        assert!(matches!(up, Ok(Ok(()))), "{:?}", self.link(id).await);
    }

    pub async fn until_down(&self, id: PeerId) {
        let down = async || (self.link(id).await.state != LinkState::Connected).then_some(());
        eventually("the link go down", down).await;
    }

    pub async fn until_failing(&self, id: PeerId, cause: Cause) -> Fault {
        let failing = async || self.link(id).await.last_error.filter(|fault| fault.cause == cause);
        eventually(&format!("{cause:?}"), failing).await
    }

    /// Waits until a partner or relay says that this peer has a twin, or until none does.
    pub async fn until_told_of_twin(&self, wanted: bool) {
        eventually("the news of a twin change", async || {
            let links = [self.peer.links().await.unwrap(), self.peer.relays().await.unwrap()];
            (links.iter().flatten().any(|link| link.sees_our_twin) == wanted).then_some(())
        })
        .await;
    }

    pub async fn fault_with(&self, id: PeerId) -> Fault {
        self.peer.hello(id, None).await.unwrap().expect_err("the partner should be out of reach")
    }
}
