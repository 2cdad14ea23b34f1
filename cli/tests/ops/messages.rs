//! Mistakes get a message that names the cause.

use std::fs;
#[cfg(unix)]
use std::os::unix::fs::PermissionsExt;

use crate::party;
use crate::support::{Party, stdout};

#[track_caller]
fn assert_says(message: String, words: &[&str]) {
    assert!(words.iter().all(|word| message.contains(word)), "wanted {words:?} in: {message}");
}

#[test]
fn a_port_that_another_peer_or_program_has_is_named() {
    let mut first = party("First");
    first.start();
    let other = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let socket = other.local_addr().unwrap();
    for address in [first.address(), format!("/ip4/127.0.0.1/tcp/{}", socket.port())] {
        let second = Party::with("Second", &["--listen", &address]);
        assert_says(second.fails(&["run"]), &[&address, "already in use"]);
    }
    let third = party("Third");
    third.edit(|settings| settings.metrics = Some(socket));
    assert_says(third.fails(&["run"]), &["metrics", &socket.to_string(), "in use"]);
}

#[test]
fn a_second_run_names_the_first_and_leaves_it_alone() {
    let mut shop = party("Shop");
    shop.start();
    assert_says(shop.fails(&["run"]), &["already running", &format!("process {}", shop.pid())]);
    assert_eq!(shop.status().pid, Some(shop.pid()));
}

#[test]
fn mistakes_in_commands_are_explained_and_change_nothing() {
    let (shop, mail) = (party("Shop"), party("Mail"));
    shop.ok(&["add", "Cloud", "--public", "cloud.example"]);
    let before = fs::read(shop.home().settings_path()).unwrap();
    let own = format!("{}/p2p/{}", shop.address(), shop.id());
    let wildcard = format!("/ip4/0.0.0.0/tcp/4001/p2p/{}", mail.id());
    for (args, words) in [
        (&["init", "--name", "Again"][..], "already holds a party"),
        (&["add", "Us", &own], "cannot add itself"),
        (&["allow", "Us", &shop.id()], "its own customer"),
        (&["allow", "Mail", "12D3KooW"], "not a peer id"),
        (&["add", "Mail", &mail.address()], "/p2p/ID"),
        (&["add", "Mail", &wildcard], "for listening only"),
        (&["add", "Mail"], "--opaque"),
        (&["add", "C", "--opaque", "--id", "cloud.example", "--service", "b"], "one id one way"),
        (&["add", "Cloud", "--public", "other.example"], "already listed"),
        (&["remove", "Clod"], "\"Cloud\""),
        (&["revoke", "Nobody"], "no customer"),
        (&["confirm", "--service", "defualt"], "no service"),
        (&["assess", "--service", "defualt"], "no service"),
        (&["assess", "--mode", "fast"], "not a mode"),
        (&["service", "remove", "default"], "--force"),
        (&["history", "99"], "no result 99"),
    ] {
        assert_says(shop.fails(args), &[words]);
    }
    assert_eq!(fs::read(shop.home().settings_path()).unwrap(), before);
    assert_says(Party::at("None", "empty").fails(&["status"]), &["cusp init"]);
}

#[test]
fn keys_are_refused_when_exposed_and_replaced_only_when_moved_away() {
    let shop = party("Shop");
    let (id, key) = (shop.id(), shop.path.join("identity.key"));
    #[cfg(unix)]
    {
        fs::set_permissions(&key, fs::Permissions::from_mode(0o644)).unwrap();
        assert_says(shop.fails(&["run"]), &["chmod 600", "identity.key"]);
        fs::set_permissions(&key, fs::Permissions::from_mode(0o600)).unwrap();
    }
    assert_says(shop.fails(&["init", "--new-keys"]), &["never overwritten"]);

    fs::remove_file(shop.path.join("secret.key")).unwrap();
    assert_says(shop.fails(&["run"]), &["secret.key", "--new-keys"]);
    let advice = shop.output(&["init", "--new-keys"]).stderr;
    assert!(String::from_utf8(advice).unwrap().contains("three epochs"));
    assert_eq!(shop.id(), id);
    fs::remove_file(&key).unwrap();
    shop.ok(&["init", "--new-keys"]);
    assert_ne!(shop.id(), id);
}

#[test]
fn names_cannot_drive_the_terminal() {
    let shop = party("Shop");
    let name = "Evil\u{1b}[2J\u{202e}";
    for args in [
        &["add", name, "--opaque", "--data", name][..],
        &["status"],
        &["assess"],
        &["remove", name],
    ] {
        let output = shop.output(args);
        let text = String::from_utf8_lossy(&output.stderr).into_owned() + &stdout(output);
        assert!(!text.contains(['\u{1b}', '\u{202e}']), "{text:?}");
    }
}

#[test]
fn completions_and_man_pages_cover_the_commands() {
    let shop = Party::at("Shop", "none");
    if cfg!(unix) {
        stdout(shop.shell("cusp completions bash | bash -n"));
    }
    assert_says(shop.ok(&["completions", "zsh"]), &["#compdef cusp", "--their-service"]);
    assert_says(shop.ok(&["man"]), &[".TH cusp 1", "assess"]);
    shop.ok(&["man", "--dir", shop.scratch("man").to_str().unwrap()]);
    assert_says(fs::read_to_string(shop.scratch("man/cusp-allow.1")).unwrap(), &["dial"]);
}
