//! What must get nowhere: strangers, other sites, files that are too large, and names that are markup.

use std::collections::BTreeSet;
use std::fs;

use cusp_dpia::list::MAX_BYTES;

use crate::client::Server;
use crate::http::{Response, send};
use crate::support::Party;

fn shop() -> (Party, Server) {
    let shop = Party::with("Hidden Shop", &[]);
    shop.ok(&["add", "Hidden Vault", "--opaque"]);
    let server = Server::start(&shop);
    (shop, server)
}

#[track_caller]
fn assert_nothing(response: Response) {
    assert_eq!(response.status, 403);
    assert!(!response.text().contains("Hidden") && response.header("set-cookie").is_none());
}

#[test]
fn only_the_printed_token_signs_a_browser_in() {
    let (shop, server) = shop();
    let (_, token) = server.address.split_once("token=").unwrap();
    let (name, _) = server.cookie.split_once('=').unwrap();
    let get = |path: &str, headers: &[(&str, &str)]| {
        send(server.port, &format!("GET {path}"), headers, b"")
    };
    for path in [
        "/",
        "/suppliers",
        "/download-own-list",
        "/revision",
        "/page.css",
        "/nowhere",
        "/?token=",
        "/?token=00",
    ] {
        assert_nothing(get(path, &[]));
        assert_nothing(get(path, &[("Cookie", &format!("{name}="))]));
        assert_nothing(get(path, &[("Cookie", &format!("{name}={token}"))]));
    }

    let signed_in = get(&format!("/?token={token}"), &[]);
    assert_eq!((signed_in.status, signed_in.header("location")), (303, Some("/")));
    let cookie = signed_in.header("set-cookie").unwrap();
    assert!(cookie.contains("HttpOnly") && cookie.contains("SameSite=Strict"), "{cookie}");
    let page = server.fetch("/suppliers");
    assert!(page.text().contains("Hidden Vault") && !page.text().contains(token));
    let policy = page.header("content-security-policy").unwrap();
    assert!(policy.starts_with("default-src 'none'") && !policy.contains("unsafe"), "{policy}");

    let next_start = Server::start(&shop);
    assert_nothing(send(next_start.port, &format!("GET /?token={token}"), &[], b""));
}

#[test]
fn a_foreign_host_gets_nothing_even_with_the_token_and_the_cookie() {
    let (_shop, server) = shop();
    let (port, (_, token)) = (server.port, server.address.split_once("token=").unwrap());
    let get = |path: &str, host: &str| {
        send(port, &format!("GET {path}"), &[("Host", host), ("Cookie", &server.cookie)], b"")
    };
    for host in [
        format!("other.example:{port}"),
        format!("localhost.other.example:{port}"),
        "127.0.0.1".into(),
        String::new(),
    ] {
        assert_nothing(get("/suppliers", &host));
        assert_nothing(get(&format!("/?token={token}"), &host));
    }
    assert_eq!(get("/suppliers", &format!("localhost:{port}")).status, 200);
}

#[test]
fn a_form_from_another_site_changes_nothing() {
    let (shop, server) = shop();
    let before = shop.home().revision().unwrap();
    let form = server.open("/suppliers").form("Add the supplier").with("new-name", "Intruder");
    for header in [
        ("Origin", "https://other.example"),
        ("Origin", "http://127.0.0.1:1"),
        ("Origin", "null"),
        ("Sec-Fetch-Site", "cross-site"),
        ("Sec-Fetch-Site", "same-site"),
    ] {
        assert_nothing(server.post(&form, &[header]));
    }
    assert_nothing(server.post(&form.clone().with("form-key", ""), &[]));
    assert_eq!(shop.home().revision().unwrap(), before);

    let own = format!("http://127.0.0.1:{}", server.port);
    assert_eq!(server.post(&form, &[("Origin", &own)]).status, 303);
    assert_ne!(shop.home().revision().unwrap(), before);
}

#[test]
fn an_upload_beyond_the_readers_limit_is_refused() {
    let (_shop, server) = shop();
    let form = server.open("/suppliers").form("Drop a workbook here");
    server
        .submit(&form.clone().with_file("large.csv", vec![b'a'; MAX_BYTES + 1]))
        .says(413, "may have 16 MiB");
    assert_eq!(server.post(&form, &[("Content-Length", "1000000000")]).status, 413);
    server.open("/import?draft=1").says(404, "no longer open");
    server.submit(&form.with_file("empty.xlsx", "PK\x03\x04")).says(200, "It could not be read");
}

#[test]
fn a_name_is_text_on_every_page() {
    const MARKUP: &str = "'\"><img src=x onerror=alert(1)>";
    let shop = Party::with(&format!("Shop {MARKUP}"), &[]);
    let (list, cell) = (shop.scratch("list.csv"), MARKUP.replace('"', "\"\""));
    let rows = format!(
        "Sub-processor,Website,Purpose\n\"Cloud {cell}\",cloud.example,\"{cell}\"\n\"Bare {cell}\",,\n"
    );
    fs::write(&list, &rows).unwrap();
    for name in [format!("Mail {MARKUP}"), "javascript:alert(1)".into()] {
        shop.ok(&["add", &name, "--opaque", "--data", &name]);
        shop.ok(&["import", list.to_str().unwrap(), "--of", &name, "--source", &name]);
    }
    shop.ok(&["service", "add", MARKUP]);
    shop.ok(&[
        "allow",
        MARKUP,
        &cusp_node::PeerId::random().to_string(),
        "--dial",
        "/ip4/127.0.0.1/tcp/1",
    ]);
    shop.ok(&["assess"]);
    shop.ok(&["decide", "cloud.example", "accept", "--owner", MARKUP, "--reason", MARKUP]);
    let server = Server::start(&shop);
    for zone in ["Drop a workbook here", "Drop their lists here"] {
        server
            .submit(&server.open("/suppliers").form(zone).with_file("<img src=x>.csv", &*rows))
            .says(200, "<img src=x>");
    }

    let mut pending: Vec<String> = [
        "/",
        "/import?draft=1",
        "/import-lists?draft=2",
        "/providers?service=",
        "/providers?q=%22%3E%3Cimg+src%3Dx%3E",
    ]
    .map(Into::into)
    .into();
    let (mut seen, mut showing) = (BTreeSet::new(), BTreeSet::new());
    while let Some(path) = pending.pop() {
        if path.starts_with("/download") || !seen.insert(path.clone()) {
            continue;
        }
        let page = server.open(&path);
        assert_eq!(page.status, 200, "{path}: {:?}", page.texts("main"));
        assert!(
            page.all("[onerror], img:not([src='/icon.svg']), script:not([src='/page.js'])")
                .is_empty(),
            "{path}"
        );
        if page.texts("main")[0].contains("<img src=x onerror=alert(1)>") {
            showing.insert(path.split('?').next().unwrap().to_owned());
        }
        for link in page.all("a[href]").iter().filter_map(|link| link.attr("href")) {
            assert!(["/", "#", "mailto:?"].iter().any(|start| link.starts_with(start)), "{link}");
            pending.extend(
                link.split('#').next().filter(|link| link.starts_with('/')).map(Into::into),
            );
        }
    }
    for path in [
        "/suppliers",
        "/supplier",
        "/import",
        "/names",
        "/customers",
        "/activities",
        "/providers",
        "/provider",
    ] {
        assert!(showing.contains(path), "{path} is not among {showing:?}");
    }
}
