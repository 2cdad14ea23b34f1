//! Two live peers under one id.

use cusp_node::peer::{Cause, LinkState};
use cusp_protocol::{DEFAULT_SERVICE, Reason, Verdict};

use crate::support::{Party, eventually};

async fn with_a_supplier_that_dials() -> (Party, Party) {
    let (mut shop, mut cloud) = (Party::open("shop").await, Party::closed("cloud").await);
    shop.add("cloud", cloud.id(), Vec::new()).await;
    cloud.allow(shop.id(), shop.config.listen.clone()).await;
    shop.until_up(cloud.id()).await;
    (shop, cloud)
}

#[tokio::test]
async fn twins_that_dial_are_a_blind_spot_and_both_are_told_until_one_stops() {
    let (shop, cloud) = with_a_supplier_that_dials().await;
    let copy = cloud.twin().await;
    copy.until_up(shop.id()).await;
    for _ in 0..4 {
        let result = shop.assess().await;
        assert_eq!(result.blind_spots, [(Reason::Unreachable, 1)].into());
        assert!(result.branches[0].failure.as_ref().unwrap().detail.contains("two live peers"));
    }
    assert_eq!(shop.link(cloud.id()).await.state, LinkState::Down);
    cloud.until_told_of_twin(true).await;
    copy.until_told_of_twin(true).await;

    copy.peer.shutdown().await;
    cloud.until_told_of_twin(false).await;
    assert_eq!(shop.assess().await.verdict, Verdict::Clear);
}

#[tokio::test]
async fn a_twin_that_dials_is_found_beside_the_one_that_is_dialled() {
    let (mut shop, mut cloud) = (Party::open("shop").await, Party::open("cloud").await);
    shop.uses(&mut cloud).await;
    shop.until_up(cloud.id()).await;
    cloud.config.listen.clear();
    let mut copy = cloud.twin().await;
    copy.allow(shop.id(), shop.config.listen.clone()).await;
    shop.until_failing(cloud.id(), Cause::Twins).await;
    assert_eq!(shop.assess().await.verdict, Verdict::Unknown);
}

#[tokio::test]
async fn a_standing_result_from_before_the_twin_showed_is_no_longer_clear() {
    let (mut shop, cloud) = with_a_supplier_that_dials().await;
    shop.config.protocol.standing = true;
    shop.apply().await;
    let verdict =
        async || Some(shop.peer.standing(DEFAULT_SERVICE).await.unwrap()?.assessment.verdict);
    assert_eq!(eventually("a result", verdict).await, Verdict::Clear);

    let _copy = cloud.twin().await;
    shop.until_failing(cloud.id(), Cause::Twins).await;
    assert_eq!(verdict().await, Some(Verdict::Unknown));
}

#[tokio::test]
async fn twin_customers_are_told_and_cannot_silence_themselves_or_their_supplier() {
    let (mut shop, mut cloud) = (Party::closed("shop").await, Party::open("cloud").await);
    shop.uses(&mut cloud).await;
    let copy = shop.twin().await;
    for one in [&shop, &copy] {
        one.until_told_of_twin(true).await;
        assert_eq!(one.assess().await.verdict, Verdict::Clear);
    }
    cloud.until_failing(shop.id(), Cause::Twins).await;
}

#[tokio::test]
async fn the_first_twin_to_dial_a_peer_that_has_just_started_is_not_believed() {
    let (mut shop, cloud) = with_a_supplier_that_dials().await;
    shop.peer.shutdown().await;
    shop.start_again().await;
    let answered = async || (cloud.peer.totals().await.unwrap().queries_answered > 0).then_some(());
    let late_twin = async {
        eventually("the first twin answer", answered).await;
        cloud.twin().await
    };
    assert_eq!(tokio::join!(shop.assess(), late_twin).0.verdict, Verdict::Unknown);
}
