//! The settings file under a running peer.

use std::fs;

use serde_json::json;

use crate::support::until;
use crate::{assert_has, party};

#[test]
fn a_hand_edit_applies_and_a_broken_one_leaves_the_last_good_settings() {
    let (shop, mut mail) = (party("Shop"), party("Mail"));
    shop.uses(&mail);
    mail.start();
    let path = mail.home().settings_path();
    let good = fs::read_to_string(&path).unwrap() + "\n[services.default.subprocessors.Archive]\n";
    fs::write(&path, &good).unwrap();
    until("the edit", || mail.status(), |status| status.services[0].subprocessors.len() == 1);

    fs::write(&path, format!("{good}lsted = 'public'\n")).unwrap();
    let line = format!("line {}", good.lines().count() + 1);
    let error = until("the fault", || mail.status().settings_error, Option::is_some).unwrap();
    assert!(error.contains(&line) && error.contains("lsted"), "{error}");
    assert!(mail.fails(&["revoke", "Shop"]).contains(&line));
    assert_has(&shop.assess("blinded"), &json!({"blind_spots": {"opaque": 1}}));
    let own = mail.output(&["assess"]);
    assert!(own.status.success() && String::from_utf8_lossy(&own.stderr).contains(&line));

    fs::write(&path, &good).unwrap();
    until("the repair", || mail.status().settings_error, Option::is_none);
    assert_eq!(mail.log().matches(&line).count(), 1, "{}", mail.log());
}

#[test]
fn a_file_saved_by_another_editor_takes_the_same_edit() {
    let shop = party("Bäckerei Müller");
    let path = shop.home().settings_path();
    let text = fs::read_to_string(&path).unwrap();
    let edited = |bytes: Vec<u8>| {
        fs::write(&path, bytes).unwrap();
        shop.ok(&["add", "Mail", "--opaque"]);
        fs::read_to_string(&path).unwrap()
    };
    let plain = edited(text.clone().into_bytes());
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    assert_eq!(edited(windows.clone().into_bytes()), plain);
    assert_eq!(edited(windows.encode_utf16().flat_map(u16::to_le_bytes).collect()), plain);
    assert_eq!(edited(windows.encode_utf16().flat_map(u16::to_be_bytes).collect()), plain);
    assert_eq!(edited(text.chars().map(|c| u8::try_from(c).unwrap()).collect()), plain);
}

#[test]
fn a_broken_catalogue_does_not_hold_up_a_revocation() {
    let (shop, mut mail) = (party("Shop"), party("Mail"));
    shop.uses(&mail);
    mail.start();
    fs::write(mail.home().catalogue_path(), "no header here\n").unwrap();
    mail.ok(&["revoke", "Shop"]);
    let status = mail.status();
    assert!(status.services[0].customers.is_empty());
    assert!(status.settings_error.unwrap().contains("catalogue.csv"));
}

#[test]
fn a_port_that_the_system_chose_outlasts_edits_and_restarts() {
    let mut shop = party("Shop");
    shop.edit(|settings| settings.listen = vec!["/ip4/127.0.0.1/tcp/0".parse().unwrap()]);
    shop.start();
    let listen = shop.status().listen;
    assert_eq!(listen, [shop.address()]);
    shop.ok(&["add", "Mail", "--opaque"]);
    assert_eq!(shop.status().listen, listen);
    shop.stop();
    shop.start();
    assert_eq!(shop.status().listen, listen);
}

#[test]
#[cfg(unix)]
fn a_deep_home_works_and_all_in_it_is_private() {
    use std::os::unix::fs::PermissionsExt;

    use crate::support::stdout;

    let mut shop = crate::support::Party::at("Shop", &"deep/".repeat(60));
    stdout(shop.shell("umask 0; cusp init --name Shop"));
    shop.start();
    shop.assess("blinded");
    assert_eq!(shop.json(&["status"])["pid"], shop.pid());
    let files = fs::read_dir(&shop.path).unwrap().map(|entry| entry.unwrap().path());
    for path in files.chain([shop.path.clone()]) {
        assert_eq!(path.metadata().unwrap().permissions().mode() & 0o077, 0, "{path:?}");
    }
}

#[test]
fn services_keep_their_own_lists_and_history() {
    let shop = party("Shop");
    shop.ok(&["service", "add", "payroll", "--default-mode", "standing"]);
    shop.ok(&["add", "Bank", "--opaque", "--service", "payroll"]);
    shop.ok(&["--service", "payroll", "confirm"]);
    let payroll = json!({"service": "payroll", "mode": "standing", "blind_spots": {"opaque": 1}});
    assert_has(&shop.json(&["assess", "--service", "payroll"]), &payroll);
    assert_has(&shop.json(&["assess"]), &json!({"service": "default", "verdict": "clear"}));

    shop.ok(&["service", "remove", "payroll", "--force"]);
    assert!(!shop.ok(&["service"]).contains("payroll"));
    assert_has(&shop.json(&["history", "--service", "payroll"])["history"][0], &payroll);
}
