//! Peers with no open port, meeting at a relay.

use std::time::Duration;

use cusp_node::peer::{Cause, Change, Keypair, Multiaddr, Partner, PeerId};
use cusp_node::relay::{Relay, RelayConfig};
use cusp_protocol::{Child, Listing, PublicId, Verdict};
use futures::future::join_all;
use tokio::sync::mpsc;
use tokio::task::JoinHandle;

use crate::support::{Party, any_port, eventually};

struct Meeting {
    shop: Party,
    cloud: Party,
    identity: Keypair,
    config: RelayConfig,
    relay: Option<(mpsc::Sender<RelayConfig>, JoinHandle<()>)>,
}

impl Meeting {
    async fn new(reservation: Duration) -> Self {
        let (shop, cloud) = (Party::closed("shop").await, Party::closed("cloud").await);
        let mut config = RelayConfig::default();
        config.listen = vec![any_port()];
        config.allowed = vec![shop.id(), cloud.id()];
        config.reservation = reservation;
        let mut meeting =
            Self { shop, cloud, identity: Keypair::generate_ed25519(), config, relay: None };
        let place = meeting.start_relay().await;
        meeting.config.listen = vec![place.iter().take(2).collect()];
        meeting.cloud.config.listen = vec![place];
        meeting.shop.uses(&mut meeting.cloud).await;
        meeting.until_reserved(true).await;
        meeting
    }

    async fn start_relay(&mut self) -> Multiaddr {
        let mut relay = Relay::start(&self.identity, &self.config).await.unwrap();
        let place = relay.addresses().remove(0);
        let (changes, mut changed) = mpsc::channel(1);
        let task = tokio::spawn(async move {
            loop {
                tokio::select! {
                    _ = relay.serve() => {}
                    config = changed.recv() => match config {
                        Some(config) => relay.reconfigure(&config).unwrap(),
                        None => return,
                    },
                }
            }
        });
        self.relay = Some((changes, task));
        place
    }

    async fn stop_relay(&mut self) {
        let (changes, task) = self.relay.take().unwrap();
        drop(changes);
        task.await.unwrap();
    }

    async fn allow_only(&mut self, allowed: Vec<PeerId>) {
        self.config.allowed = allowed;
        self.relay.as_ref().unwrap().0.send(self.config.clone()).await.unwrap();
    }

    async fn until_reserved(&self, wanted: bool) {
        eventually("the reservation change", async || {
            (self.cloud.peer.listen_addrs().await.unwrap().is_empty() != wanted).then_some(())
        })
        .await;
    }
}

const LONG: Duration = Duration::from_secs(3600);

#[tokio::test(flavor = "multi_thread")]
async fn an_answer_above_the_default_circuit_limit_gets_through() {
    let Meeting { shop, mut cloud, relay: _relay, .. } = Meeting::new(LONG).await;
    cloud.service().children.extend((0..3000).map(|n| {
        let name = format!("s{n}.example");
        Child { listing: Listing::Public(PublicId::new(&name).unwrap()), name }
    }));
    cloud.apply().await;

    assert_eq!(shop.assess().await.parties, 3001);
    assert!(shop.peer.totals().await.unwrap().bytes_received > 128 << 10);
    assert!(shop.link(cloud.id()).await.relayed);
}

#[tokio::test(flavor = "multi_thread")]
async fn the_link_comes_back_after_the_relay_restarts() {
    let mut meeting = Meeting::new(LONG).await;
    let cloud = meeting.cloud.id();
    meeting.shop.until_up(cloud).await;

    meeting.stop_relay().await;
    meeting.until_reserved(false).await;
    meeting.shop.until_failing(cloud, Cause::Relay).await;
    let fault = meeting.shop.fault_with(cloud).await;
    assert!(fault.cause == Cause::Relay && fault.detail.contains("refused"), "{fault:?}");

    meeting.start_relay().await;
    meeting.shop.until_up(cloud).await;
    assert_eq!(meeting.shop.assess().await.verdict, Verdict::Clear);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_reservation_is_renewed() {
    let term = Duration::from_secs(4);
    let mut meeting = Meeting::new(term).await;
    meeting.shop.peer.shutdown().await;
    let mut changes = meeting.cloud.peer.subscribe();
    let lost = async { while changes.recv().await != Ok(Change::Listening) {} };
    assert!(tokio::time::timeout(term * 2, lost).await.is_err(), "the reservation lapsed");

    meeting.shop.start_again().await;
    assert_eq!(meeting.shop.assess().await.verdict, Verdict::Clear);
}

#[tokio::test(flavor = "multi_thread")]
async fn the_relay_serves_listed_peers_only() {
    let mut meeting = Meeting::new(LONG).await;
    let (shop, cloud) = (meeting.shop.id(), meeting.cloud.id());
    meeting.shop.until_up(cloud).await;

    meeting.allow_only(vec![shop]).await;
    meeting.shop.until_failing(cloud, Cause::NotAtRelay).await;
    eventually("the supplier be told why", async || {
        let fault = meeting.cloud.peer.relays().await.unwrap().remove(0).last_error?;
        (fault.cause == Cause::NotAllowed).then_some(())
    })
    .await;

    meeting.allow_only(vec![cloud]).await;
    meeting.until_reserved(true).await;
    meeting.shop.until_failing(cloud, Cause::Relay).await;
    let fault = meeting.shop.fault_with(cloud).await;
    assert!(fault.cause == Cause::Relay && fault.detail.contains("not allowed"), "{fault:?}");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_peer_that_the_relay_lists_is_still_a_stranger_to_the_others() {
    let mut meeting = Meeting::new(LONG).await;
    meeting.shop.until_up(meeting.cloud.id()).await;
    meeting.cloud.config.partners.clear();
    meeting.cloud.apply().await;
    meeting.shop.until_failing(meeting.cloud.id(), Cause::NotAllowed).await;

    meeting.cloud.config.listen.clear();
    meeting.cloud.apply().await;
    meeting.shop.until_failing(meeting.cloud.id(), Cause::NotAtRelay).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn twins_at_a_relay_are_told_by_it_and_tell_their_customer() {
    let Meeting { shop, cloud, relay: _relay, .. } = Meeting::new(LONG).await;
    shop.until_up(cloud.id()).await;
    let copy = cloud.twin().await;
    cloud.until_told_of_twin(true).await;
    copy.until_told_of_twin(true).await;
    assert_eq!(shop.assess().await.verdict, Verdict::Unknown);
    shop.until_failing(cloud.id(), Cause::Twins).await;

    copy.peer.shutdown().await;
    eventually("the link mend", async || shop.link(cloud.id()).await.latency).await;
    assert_eq!(shop.assess().await.verdict, Verdict::Clear);
}

/// libp2p takes ten requests for circuits at once.
#[tokio::test(flavor = "multi_thread")]
async fn a_peer_that_has_just_started_reaches_thirty_suppliers_behind_one_relay() {
    let mut meeting = Meeting::new(LONG).await;
    let mut others = Vec::new();
    for _ in 1..30 {
        others.push(Party::closed("other").await);
    }
    let everyone = others.iter().chain([&meeting.shop, &meeting.cloud]).map(Party::id).collect();
    meeting.allow_only(everyone).await;
    for (number, other) in others.iter_mut().enumerate() {
        other.config.listen = meeting.cloud.config.listen.clone();
        other.allow(meeting.shop.id(), Vec::new()).await;
        let reserved = async || other.peer.listen_addrs().await.unwrap().pop();
        let place = eventually("a reservation", reserved).await;
        meeting.shop.add(&format!("other {number}"), other.id(), vec![place]).await;
    }
    for _ in 0..3 {
        meeting.shop.peer.shutdown().await;
        meeting.shop.start_again().await;
        let result = meeting.shop.assess().await;
        assert_eq!((result.parties, &result.blind_spots), (30, &[].into()), "{result:#?}");
    }
}

/// libp2p's relay also puts only ten requests at once to the peer that is being dialled.
#[tokio::test(flavor = "multi_thread")]
async fn forty_customers_that_dial_at_once_all_reach_one_supplier_behind_a_relay() {
    let mut meeting = Meeting::new(LONG).await;
    let mut shops = Vec::new();
    for _ in 0..40 {
        shops.push(Party::closed("shop").await);
    }
    meeting.allow_only(shops.iter().chain([&meeting.cloud]).map(Party::id).collect()).await;
    let (cloud, place) = (meeting.cloud.id(), meeting.cloud.config.listen.clone());
    for shop in &mut shops {
        meeting.cloud.allow(shop.id(), Vec::new()).await;
        // A partner that is not there, so that the connection to the relay is up beforehand.
        let absent = PeerId::random();
        shop.config.partners.push(Partner::new(absent, place.clone()));
        shop.apply().await;
        shop.until_failing(absent, Cause::NotAtRelay).await;
    }
    let results = join_all(shops.iter_mut().map(async |shop| {
        shop.add("cloud", cloud, place.clone()).await;
        shop.assess().await
    }));
    let blind: Vec<_> = results.await.into_iter().filter(|result| !result.exact).collect();
    assert!(blind.is_empty(), "{} were blind, such as {:#?}", blind.len(), blind[0]);
}
