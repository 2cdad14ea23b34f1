//! Each command that `cusp doctor` prints mends the problem that it is printed for.

use cusp_node::PeerId;
use cusp_node::home::{Customer, Listing, SubProcessor};
use serde_json::{Value, json};

use crate::doctor::{examine, problem};
use crate::support::{Party, stdout, until};

/// Names that a shell or a parser of flags could trip over.
///
/// On Windows the tests have only `cmd.exe`, which cannot read how a `$` is quoted for PowerShell.
const NAME: &str = if cfg!(windows) { "--O'Neil & Sons" } else { "--O'Neil & $Sons" };
const SERVICE: &str = "-eu west";

fn awkward(flags: &[&str]) -> Party {
    let party = Party::with("Plain", flags);
    party.edit(|settings| {
        settings.name = NAME.into();
        settings.choose_ports().unwrap();
    });
    party
}

fn open() -> Party {
    awkward(&["--listen", "/ip4/127.0.0.1/tcp/0"])
}

#[track_caller]
fn mends(problem: &Value, run_by: &Party, patient: &Party) {
    stdout(run_by.shell(problem["command"].as_str().unwrap()));
    let sound = |report: &Value| report["partners"][0]["problems"] == json!([]);
    until("the link sound", || examine(patient), sound);
}

#[test]
fn a_supplier_that_mistyped_the_customers_id() {
    let (shop, mut cloud) = (open(), Party::new("Cloud"));
    let (name, service) = (NAME.trim_start_matches('-'), format!("--service={SERVICE}"));
    stdout(shop.shell(&cloud.ok(&["allow", name, &PeerId::random().to_string(), &service])));
    cloud.start();
    assert!(cloud.fails(&["allow", name, &shop.id(), &service]).contains("another peer id"));
    mends(&problem(&shop, "allowed"), &cloud, &shop);
    let customers = cloud.status().service(SERVICE).unwrap().customers.clone();
    assert_eq!(customers.iter().map(|one| &one.peer).collect::<Vec<_>>(), [&shop.id()]);
}

#[test]
fn a_customer_that_mistyped_the_id_of_a_supplier_that_dials() {
    let (mut shop, cloud) = (Party::new("Shop"), awkward(&[]));
    let name = NAME.trim_start_matches('-');
    shop.ok(&["add", name, &format!("/p2p/{}", PeerId::random()), "--data", "key"]);
    shop.start();
    cloud.ok(&[
        "allow",
        "Shop",
        &shop.id(),
        "--dial",
        &shop.address(),
        &format!("--service={SERVICE}"),
    ]);
    mends(&problem(&cloud, "allowed"), &shop, &cloud);
    let listed = shop.status().services.remove(0).subprocessors;
    assert_eq!((listed.len(), &listed[0].data), (1, &vec!["key".to_owned()]));
    assert_eq!(listed[0].their_service.as_deref(), Some(SERVICE));
}

#[test]
fn a_supplier_that_was_never_told_to_dial() {
    let (mut shop, mut cloud) = (open(), Party::with("Cloud", &[]));
    shop.ok(&["add", "Cloud", &format!("/p2p/{}", cloud.id())]);
    shop.start();
    cloud.start();
    mends(&problem(&shop, "reachable"), &cloud, &shop);
}

#[test]
fn a_relay_that_mistyped_a_peers_id() {
    let (relay, cloud) = (Party::new("Relay"), awkward(&[]));
    let name = NAME.trim_start_matches('-');
    let place = relay.ok(&["relay", "allow", name, &PeerId::random().to_string()]);
    cloud.edit(|settings| settings.listen = vec![place.trim().parse().unwrap()]);
    let _running = crate::relay::start(&relay);
    mends(&problem(&cloud, "allowed"), &relay, &cloud);
}

#[test]
fn an_unconfirmed_service_of_a_home_that_a_flag_names() {
    let (shop, elsewhere) = (Party::new("Shop"), Party::new("Elsewhere"));
    shop.ok(&["add", "Mail", "--opaque", &format!("--service={SERVICE}")]);
    let report = elsewhere.json(&["doctor", "--home", shop.path.to_str().unwrap()]);
    for problem in report["problems"].as_array().unwrap() {
        stdout(elsewhere.shell(problem["command"].as_str().unwrap()));
    }
    assert_eq!(examine(&shop)["problems"], json!([]));
}

#[test]
fn two_thousand_partners_are_summed_up_with_the_rare_fault_first() {
    let (mail, mut cloud) = (Party::new("Mail"), Party::new("Cloud"));
    mail.uses(&cloud);
    cloud.start();
    mail.edit(|settings| {
        let service = settings.service_mut("default").unwrap();
        let customer = |n| (format!("Customer {n:04}"), Customer::new(PeerId::random(), None));
        service.customers.extend((0..2000).map(customer));
        let (peer, address) = (PeerId::random(), cloud.address().parse().ok());
        let listing = Listing::Peer { peer, address, service: "default".into() };
        service.subprocessors.insert("Mistyped".into(), SubProcessor::new(listing, None));
    });
    let text = |flags: &[&str]| {
        String::from_utf8(mail.output(&[&["doctor"], flags].concat()).stdout).unwrap()
    };
    let brief = text(&[]);
    assert!(brief.lines().count() < 30, "{brief}");
    assert!(brief.starts_with("ok       1 partner\nFAILED   Mistyped"), "{brief}");
    assert!(brief.contains("1995 others") && brief.contains("--all"), "{brief}");
    assert!(text(&["--all"]).contains("Customer 1999"));
}

#[test]
fn a_proxys_password_is_never_shown() {
    // A port of the test's own, on which nothing listens.
    let closed = tokio::net::TcpSocket::new_v4().unwrap();
    closed.bind("127.0.0.1:0".parse().unwrap()).unwrap();
    let (mut shop, proxy) = (Party::with("Shop", &[]), closed.local_addr().unwrap());
    let path = shop.home().settings_path();
    let plain = std::fs::read_to_string(&path).unwrap();
    let set = |line: &str| std::fs::write(&path, format!("{line}\n{plain}")).unwrap();
    for broken in [
        format!("proxy = {{ url = \"ftp://ann:hunter2@{proxy}\" }}"),
        format!("proxy = {{ url = \"http://{proxy}\", except = \"hunter2\" }}"),
        format!("proxy = {{ url = http://ann:hunter2@{proxy} }}"),
    ] {
        set(&broken);
        let message = shop.fails(&["status"]);
        assert!(message.contains("line 1") && !message.contains("hunter2"), "{message}");
    }

    set(&format!("proxy = \"http://ann:hunter2@{proxy}\""));
    shop.ok(&["add", "Cloud", &format!("/dns/cloud.invalid/tcp/443/p2p/{}", PeerId::random())]);
    shop.start();
    assert_eq!(problem(&shop, "reachable")["cause"], "proxy");
    let log = until("the fault logged", || shop.log(), |log| log.contains("the proxy"));
    for shown in [
        log,
        examine(&shop).to_string(),
        shop.ok(&["status", "--json"]),
        shop.assess("blinded").to_string(),
    ] {
        assert!(shown.contains(&proxy.to_string()) && !shown.contains("hunter2"), "{shown}");
    }
}
