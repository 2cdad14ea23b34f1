//! Dialling, the allow list, and the cause that each failure is given.

use cusp_node::peer::{
    Cause, Error, Keypair, LinkState, Multiaddr, Peer, PeerConfig, PeerId, reserve_descriptors,
};
use cusp_protocol::{Reason, Verdict};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};

use crate::support::{PATIENCE, Party, any_port, eventually, secret};

async fn plain_port() -> (TcpListener, Multiaddr) {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let port = listener.local_addr().unwrap().port();
    (listener, format!("/ip4/127.0.0.1/tcp/{port}").parse().unwrap())
}

fn port_of(party: &Party) -> u16 {
    party.config.listen[0].to_string().rsplit('/').next().unwrap().parse().unwrap()
}

#[tokio::test]
async fn a_link_comes_up_by_name_and_shows_its_latency() {
    let (mut shop, mut cloud) = (Party::closed("shop").await, Party::open("cloud").await);
    cloud.allow(shop.id(), Vec::new()).await;
    assert_eq!(cloud.link(shop.id()).await.state, LinkState::Waiting);
    let by_name = format!("/dns/localhost/tcp/{}/p2p/{}", port_of(&cloud), cloud.id());
    shop.add("cloud", cloud.id(), vec![by_name.parse().unwrap()]).await;

    eventually("a latency", async || shop.link(cloud.id()).await.latency).await;
    let link = shop.link(cloud.id()).await;
    assert_eq!((link.state, link.relayed, link.last_error), (LinkState::Connected, false, None));
}

#[tokio::test]
async fn a_supplier_with_no_port_answers_over_the_connection_that_it_dialled() {
    let (mut shop, mut cloud) = (Party::open("shop").await, Party::closed("cloud").await);
    shop.add("cloud", cloud.id(), Vec::new()).await;
    // The request is made first, and waits for the supplier.
    let (result, ()) =
        tokio::join!(shop.assess(), cloud.allow(shop.id(), shop.config.listen.clone()));
    assert_eq!((result.verdict, result.parties), (Verdict::Clear, 1));

    shop.peer.shutdown().await;
    cloud.until_failing(shop.id(), Cause::ConnectionRefused).await;
    shop.start_again().await;
    shop.until_up(cloud.id()).await;
    assert_eq!(shop.assess().await.verdict, Verdict::Clear);

    cloud.peer.shutdown().await;
    shop.until_down(cloud.id()).await;
    assert_eq!(shop.fault_with(cloud.id()).await.cause, Cause::NotDialledIn);
}

#[tokio::test(flavor = "multi_thread")]
async fn peers_that_dial_each_other_at_once_both_get_answers() {
    for _ in 0..10 {
        let (mut a, mut b) = (Party::open("a").await, Party::open("b").await);
        let (to_a, to_b) = (a.config.listen.clone(), b.config.listen.clone());
        let (id_a, id_b) = (a.id(), b.id());
        tokio::join!(a.allow(id_b, Vec::new()), b.allow(id_a, Vec::new()));
        tokio::join!(a.allow(id_b, to_b), b.allow(id_a, to_a));
        let (from_b, from_a) = tokio::join!(a.peer.hello(id_b, None), b.peer.hello(id_a, None));
        from_a.unwrap().unwrap();
        from_b.unwrap().unwrap();
    }
}

#[tokio::test]
async fn a_stranger_is_told_that_it_is_not_allowed_and_gets_in_once_it_is() {
    let (mut shop, mut cloud) = (Party::closed("shop").await, Party::open("cloud").await);
    shop.add("cloud", cloud.id(), cloud.config.listen.clone()).await;
    let result = shop.assess().await;
    assert_eq!((result.parties, result.blind_spots), (0, [(Reason::Refused, 1)].into()));
    assert!(result.branches[0].failure.as_ref().unwrap().detail.contains("not allowed"));
    assert_eq!(cloud.peer.totals().await.unwrap().bytes_received, 0);

    cloud.allow(shop.id(), Vec::new()).await;
    shop.until_up(cloud.id()).await;
}

#[tokio::test]
async fn revoking_closes_the_connection() {
    let (mut shop, mut cloud) = (Party::closed("shop").await, Party::open("cloud").await);
    shop.uses(&mut cloud).await;
    assert_eq!(shop.assess().await.verdict, Verdict::Clear);

    cloud.config.partners.clear();
    cloud.apply().await;
    assert_eq!(shop.assess().await.verdict, Verdict::Unknown);
    shop.until_failing(cloud.id(), Cause::NotAllowed).await;
    assert_eq!(cloud.peer.links().await.unwrap(), []);
}

#[tokio::test]
async fn a_wrong_peer_id_is_named_with_the_right_one() {
    let (mut shop, cloud, wrong) =
        (Party::closed("shop").await, Party::open("cloud").await, PeerId::random());
    shop.add("cloud", wrong, cloud.config.listen.clone()).await;
    let fault = shop.fault_with(wrong).await;
    assert_eq!(fault.cause, Cause::WrongPeerId);
    assert!(fault.detail.contains(&cloud.id().to_string()), "{fault}");
}

#[tokio::test]
async fn a_port_that_is_no_peer_or_is_frozen_fails_at_the_handshake() {
    let mut shop = Party::closed("shop").await;
    let ((web, web_address), (_frozen, frozen_address)) = (plain_port().await, plain_port().await);
    let server = tokio::spawn(async move {
        while let Ok((mut stream, _)) = web.accept().await {
            let _ = stream.write_all(b"HTTP/1.1 400 Bad Request\r\n\r\n").await;
        }
    });
    for (address, words) in [(web_address, "no cusp peer"), (frozen_address, "frozen")] {
        let id = PeerId::random();
        shop.add(words, id, vec![address]).await;
        let fault = shop.fault_with(id).await;
        assert!(fault.cause == Cause::Handshake && fault.detail.contains(words), "{fault:?}");
    }
    server.abort();
}

#[tokio::test]
async fn a_busy_port_is_refused_and_a_failed_move_keeps_the_old_one() {
    let (first, mut second) = (Party::open("first").await, Party::open("second").await);
    let mut config = PeerConfig::default();
    config.listen = first.config.listen.clone();
    let error = Peer::start(Keypair::generate_ed25519(), secret(), config).await.unwrap_err();
    assert!(matches!(error, Error::PortBusy { .. }), "{error}");

    let old = std::mem::replace(&mut second.config.listen, vec![any_port()]);
    second.config.listen.extend(first.config.listen.clone());
    let error = second.peer.reconfigure(second.config.clone()).await.unwrap_err();
    assert!(error.to_string().contains("already in use"), "{error}");
    assert_eq!(second.peer.listen_addrs().await.unwrap(), old);
}

#[test]
#[cfg_attr(windows, ignore = "it needs ulimit")]
fn too_few_descriptors_says_what_to_do() {
    let error = reserve_descriptors(u64::MAX - 1).unwrap_err();
    assert!(error.to_string().contains("ulimit -n"), "{error}");
}

#[tokio::test]
async fn surplus_unfinished_handshakes_are_dropped_and_leave_a_partner_served() {
    let (mut shop, mut cloud) = (Party::closed("shop").await, Party::open("cloud").await);
    shop.uses(&mut cloud).await;
    shop.until_up(cloud.id()).await;

    let mut idle = Vec::new();
    for _ in 0..40 {
        idle.push(TcpStream::connect(("127.0.0.1", port_of(&cloud))).await.unwrap());
    }
    let read = tokio::time::timeout(PATIENCE, idle[39].read(&mut [0; 1])).await.unwrap();
    assert!(matches!(read, Ok(0) | Err(_)));
    let first = idle[0].try_read(&mut [0; 1]).unwrap_err();
    assert_eq!(first.kind(), std::io::ErrorKind::WouldBlock, "the first is still given its time");
    assert_eq!(shop.assess().await.verdict, Verdict::Clear);
}
