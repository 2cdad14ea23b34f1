//! The protocol, carried by real peers.

use std::time::Duration;

use cusp_node::peer::{Cause, Change, Error, Step};
use cusp_protocol::{ChildState, DEFAULT_SERVICE, Finding, Mode, Reason, Verdict};

use crate::support::{PATIENCE, Party, eventually};

/// A shop whose two suppliers use one cloud.
async fn diamond() -> [Party; 4] {
    let mut shop = Party::closed("shop").await;
    let (mut billing, mut shipping) = (Party::open("billing").await, Party::open("shipping").await);
    let mut cloud = Party::open("cloud").await;
    billing.uses(&mut cloud).await;
    shipping.uses(&mut cloud).await;
    shop.uses(&mut billing).await;
    shop.uses(&mut shipping).await;
    [shop, billing, shipping, cloud]
}

fn the_cloud() -> [Finding; 1] {
    [Finding::new(vec!["billing".into(), "shipping".into()], 1, 0)]
}

#[tokio::test(flavor = "multi_thread")]
async fn a_walk_reports_progress_and_finds_the_focal_point() {
    let parties = diamond().await;
    let mut run = parties[0].peer.walk(DEFAULT_SERVICE, Mode::Blinded, PATIENCE).await.unwrap();
    let mut answered = Vec::new();
    let result = loop {
        match run.next().await.unwrap() {
            Step::Progress { child, state: ChildState::Answered } => answered.push(child),
            Step::Progress { .. } => {}
            Step::Concluded(result) => break result,
        }
    };
    answered.sort();
    assert_eq!(answered, ["billing", "shipping"]);
    assert_eq!((result.parties, result.exact), (3, true));
    assert_eq!(result.findings, the_cloud());
    assert!(run.next().await.is_none());
}

#[tokio::test(flavor = "multi_thread")]
async fn standing_is_pulled_each_epoch_and_announced() {
    let mut parties = diamond().await;
    let mut changes = parties[0].peer.subscribe();
    for party in parties.iter_mut().rev() {
        party.config.protocol.standing = true;
        party.config.protocol.epoch = Duration::from_secs(2);
        party.apply().await;
    }
    let result = eventually("a whole standing result", async || {
        let change = changes.recv().await.ok()?;
        let Change::Standing { service } = change else { return None };
        let result = parties[0].peer.standing(&service).await.unwrap()?.assessment;
        assert_ne!(result.verdict, Verdict::Clear, "{result:#?}");
        result.exact.then_some(result)
    });
    assert_eq!(result.await.findings, the_cloud());
}

#[tokio::test(flavor = "multi_thread")]
async fn the_first_run_after_a_peer_returns_is_whole() {
    let [shop, billing, shipping, mut cloud] = diamond().await;
    cloud.peer.shutdown().await;
    let result = shop.assess().await;
    assert_eq!((result.verdict, result.parties), (Verdict::Unknown, 2));
    assert_eq!(result.blind_spots, [(Reason::Unreachable, 2)].into());
    for customer in [&billing, &shipping] {
        // Each failure lengthens the back-off, which the next run must not wait for.
        for _ in 0..8 {
            assert_eq!(customer.fault_with(cloud.id()).await.cause, Cause::ConnectionRefused);
        }
    }

    cloud.start_again().await;
    let result = shop.assess().await;
    assert!(result.exact, "{result:?}");
    assert_eq!(result.findings, the_cloud());
}

#[tokio::test(flavor = "multi_thread")]
async fn a_run_can_be_finished_early_or_dropped() {
    let [shop, billing, _shipping, mut cloud] = diamond().await;
    cloud.config.protocol.answer_delay = PATIENCE * 10;
    cloud.apply().await;
    let open_at = async |party: &Party| party.peer.totals().await.unwrap().open_queries;
    let start = async || {
        let run = shop.peer.walk(DEFAULT_SERVICE, Mode::Blinded, PATIENCE * 10).await.unwrap();
        eventually("the query arrive", async || (open_at(&billing).await > 0).then_some(())).await;
        run
    };

    drop(start().await);
    eventually("the queries end", async || {
        (open_at(&billing).await + open_at(&cloud).await == 0).then_some(())
    })
    .await;

    let run = start().await;
    run.finish();
    let result = tokio::time::timeout(PATIENCE, run.result()).await.unwrap().unwrap();
    assert!(result.parties >= 1, "{result:?}");
}

#[tokio::test]
async fn a_stopped_peer_says_so() {
    let shop = Party::closed("shop").await;
    let error = shop.peer.walk("none", Mode::Blinded, PATIENCE).await.unwrap_err();
    assert!(matches!(error, Error::Walk(_)), "{error}");
    shop.peer.shutdown().await;
    assert!(matches!(shop.peer.totals().await, Err(Error::Stopped)));
}
