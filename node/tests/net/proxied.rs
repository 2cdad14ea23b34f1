//! Dialling through a mock proxy, which alone knows the supplier's name.

use cusp_node::home::address::socket_of;
use cusp_node::home::proxy::ProxySettings;
use cusp_node::peer::{Cause, Fault};
use cusp_protocol::Verdict;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;

use crate::support::Party;

const NAME: &str = "cloud.invalid";

/// Takes `ann` with the password `s3/cret`, and connects to port 443 of `NAME` only.
struct Mock {
    port: u16,
    _task: JoinSet<()>,
}

impl Mock {
    async fn before(supplier: &Party) -> Self {
        let supplier = socket_of(&supplier.config.listen[0]).unwrap();
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let (port, mut task) = (listener.local_addr().unwrap().port(), JoinSet::new());
        task.spawn(async move {
            let mut clients = JoinSet::new();
            while let Ok((mut client, _)) = listener.accept().await {
                clients.spawn(async move {
                    let is_socks = client.read_u8().await? == 5;
                    let admitted = if is_socks {
                        socks5(&mut client).await?
                    } else {
                        http(&mut client).await?
                    };
                    if admitted {
                        let mut onward = TcpStream::connect(supplier).await?;
                        tokio::io::copy_bidirectional(&mut client, &mut onward).await?;
                    }
                    std::io::Result::Ok(())
                });
            }
        });
        Self { port, _task: task }
    }
}

/// Both this and [`socks5`] begin after the first byte.
async fn http(client: &mut TcpStream) -> std::io::Result<bool> {
    let mut head = String::from("C");
    while !head.ends_with("\r\n\r\n") {
        head.push(client.read_u8().await?.into());
    }
    let status = if !head.contains("\r\nProxy-Authorization: Basic YW5uOnMzL2NyZXQ=\r\n") {
        "407 Wrong password, try s3/cret"
    } else if !head.starts_with(&format!("CONNECT {NAME}:443 HTTP/1.1\r\n")) {
        "403 Forbidden"
    } else {
        "200 OK"
    };
    client.write_all(format!("HTTP/1.0 {status}\r\nVia: mock\r\n\r\n").as_bytes()).await?;
    Ok(status == "200 OK")
}

async fn socks5(client: &mut TcpStream) -> std::io::Result<bool> {
    async fn counted(client: &mut TcpStream) -> std::io::Result<Vec<u8>> {
        let mut bytes = vec![0; client.read_u8().await?.into()];
        client.read_exact(&mut bytes).await.map(|_| bytes)
    }
    if !counted(client).await?.contains(&2) {
        return client.write_all(&[5, 0xff]).await.map(|()| false);
    }
    client.write_all(&[5, 2]).await?;
    client.read_u8().await?;
    let known = [counted(client).await?, counted(client).await?] == [&b"ann"[..], b"s3/cret"];
    client.write_all(&[1, u8::from(!known)]).await?;
    assert_eq!(client.read_u32().await?, 0x0501_0003, "it should ask to connect to a name");
    let allowed = (counted(client).await?, client.read_u16().await?) == (NAME.into(), 443);
    client.write_all(&[5, if allowed { 0 } else { 2 }, 0, 1, 0, 0, 0, 0, 0, 0]).await?;
    Ok(allowed)
}

/// A shop that dials `cloud` at `name` and `port` through `proxy`.
async fn shop(cloud: &mut Party, proxy: &str, name: &str, port: u16) -> Party {
    let mut shop = Party::closed("shop").await;
    shop.config.proxy = Some(ProxySettings::new(proxy.parse().unwrap()));
    cloud.allow(shop.id(), Vec::new()).await;
    shop.add("cloud", cloud.id(), vec![format!("/dns/{name}/tcp/{port}").parse().unwrap()]).await;
    shop
}

async fn fault(cloud: &mut Party, proxy: &str, name: &str, port: u16) -> Fault {
    let fault = shop(cloud, proxy, name, port).await.fault_with(cloud.id()).await;
    assert!(["ann:", "cret", "wrong"].iter().all(|word| !fault.detail.contains(word)), "{fault}");
    fault
}

#[tokio::test]
async fn a_walk_passes_either_kind_of_proxy_and_each_refusal_is_named() {
    let mut cloud = Party::open("cloud").await;
    let mock = Mock::before(&cloud).await;
    for scheme in ["http", "socks5"] {
        let url = |credentials| format!("{scheme}://{credentials}127.0.0.1:{}", mock.port);
        let right = url("ann:s3%2Fcret@");
        assert_eq!(
            shop(&mut cloud, &right, NAME, 443).await.assess().await.verdict,
            Verdict::Clear
        );
        for (url, port, words) in [
            (url(""), 443, "wants a user name"),
            (url("ann:wrong@"), 443, "does not accept"),
            (right, 4001, "refuses to connect there"),
        ] {
            let fault = fault(&mut cloud, &url, NAME, port).await;
            assert!(
                fault.cause == Cause::Proxy && fault.detail.contains(words),
                "{url}: {fault:?}"
            );
        }
    }
}

#[tokio::test]
async fn a_proxy_that_is_down_is_named_and_a_mended_setting_applies_at_once() {
    let mut cloud = Party::open("cloud").await;
    let (mock, closed) = (Mock::before(&cloud).await, tokio::net::TcpSocket::new_v4().unwrap());
    closed.bind("127.0.0.1:0".parse().unwrap()).unwrap();
    let url = |port| format!("http://ann:s3%2Fcret@127.0.0.1:{port}");
    let mut shop = shop(&mut cloud, &url(closed.local_addr().unwrap().port()), NAME, 443).await;
    let fault = shop.until_failing(cloud.id(), Cause::Proxy).await;
    assert!(fault.detail.contains("the proxy http://127.0.0.1:"), "{fault}");

    shop.config.proxy = Some(ProxySettings::new(url(mock.port).parse().unwrap()));
    shop.apply().await;
    shop.until_up(cloud.id()).await;
}

#[tokio::test]
async fn a_name_with_a_line_break_is_never_sent() {
    let mut cloud = Party::open("cloud").await;
    let mock = Mock::before(&cloud).await;
    let url = format!("http://ann:s3%2Fcret@127.0.0.1:{}", mock.port);
    assert_eq!(fault(&mut cloud, &url, "cloud.invalid\r\nX: y", 443).await.cause, Cause::Address);
}
