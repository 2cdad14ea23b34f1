use std::fs;
#[cfg(unix)]
use std::os::unix::fs::PermissionsExt;

use cusp_protocol::{Mode, PublicId};
use tempfile::TempDir;

use super::*;

fn home() -> (TempDir, Home) {
    let folder = tempfile::tempdir().unwrap();
    let home = Home::init(&folder.path().join("party"), &Settings::new("Shop")).unwrap();
    (folder, home)
}

fn id(text: &str) -> Option<PublicId> {
    PublicId::new(text).ok()
}

fn add(home: &Home, service: &str, name: &str, child: SubProcessor) -> Result<String, Error> {
    home.edit(|settings| settings.services.entry(service.into()).or_default().add(name, child))
}

fn text(home: &Home) -> String {
    fs::read_to_string(home.settings_path()).unwrap()
}

fn peer(peer: PeerId) -> SubProcessor {
    SubProcessor::new(Listing::Peer { peer, address: None, service: "default".into() }, None)
}

#[test]
fn the_template_and_its_commented_limits_are_the_defaults() {
    let (_folder, home) = home();
    assert_eq!(home.settings().unwrap(), Settings::new("Shop"));
    let live = ["open_", "quer", "max_", "on_change_timeout"]
        .iter()
        .fold(text(&home), |text, key| text.replace(&format!("# {key}"), key));
    assert!(live.contains("\nmax_entries"));
    fs::write(home.settings_path(), live).unwrap();
    assert_eq!(home.settings().unwrap(), Settings::new("Shop"));
}

#[test]
fn every_setting_survives_a_write() {
    let (_folder, home) = home();
    let address = || "/dns/cusp.example.com/tcp/4001".parse().ok();
    let written = home.edit(|settings| {
        settings.listen = vec!["/ip4/0.0.0.0/tcp/4001".parse().unwrap()];
        settings.announce = address();
        settings.public_id = id("shop.example");
        settings.epoch_seconds = 1.5;
        settings.on_change = Some("cat > \"it's\"".into());
        settings.metrics = "127.0.0.1:9464".parse().ok();
        settings.limits.query_burst = 3;
        settings.services.insert("empty".into(), ServiceSettings::default());
        let rows = vec![ListRow::new("A", id("a.example")), ListRow::new("B\n\"", None)];
        settings.lists.insert(id("x.example").unwrap(), PublishedList::new("X", rows));
        let service = settings.services.entry("card.payments".into()).or_default();
        service.modes = vec![Mode::Paper];
        service.default_mode = Some(Mode::Standing);
        service.rules.push(["key".into(), "ciphertext".into()]);
        service.allow("Bank & Söhne", Customer::new(PeerId::random(), address()))?;
        let listing =
            Listing::Peer { peer: PeerId::random(), address: address(), service: "eu".into() };
        service.add(
            "云",
            SubProcessor {
                details: Default::default(),
                listing,
                id: id("c.example"),
                data: vec!["key".into()],
            },
        )?;
        service.add("Opaque", SubProcessor::new(Listing::Opaque, None))?;
        Ok::<_, Error>(settings.clone())
    });
    assert_eq!(home.settings().unwrap(), written.unwrap());
}

#[test]
fn comments_survive_changes_and_removals() {
    let (_folder, home) = home();
    let mine =
        "\n# contract 7\n[services.default.subprocessors.Mail]\nid = \"m.example\" # checked\n";
    let before = text(&home).replace("confirmed = false", "confirmed = false # ask legal") + mine;
    fs::write(home.settings_path(), &before).unwrap();
    home.edit(|settings| {
        let service = settings.service_mut("default")?;
        service.confirmed = true;
        service.remove("mail")
    })
    .unwrap();
    let after = text(&home);
    assert!(after.contains("confirmed = true # ask legal") && !after.contains("Mail"));
    for comment in before.lines().filter_map(|line| line.find('#').map(|at| &line[at..])) {
        assert!(after.contains(comment), "lost {comment}");
    }
}

#[test]
fn inline_and_dotted_tables_can_be_edited() {
    let (_folder, home) = home();
    for services in [
        "services.default.subprocessors.A.listed = 'opaque'",
        "[services]\ndefault = { subprocessors = { A = {} } }",
    ] {
        fs::write(home.settings_path(), format!("name = 'Shop'\n{services}\n")).unwrap();
        add(&home, "default", "B", SubProcessor::new(Listing::Public, id("b.example"))).unwrap();
        assert_eq!(home.settings().unwrap().services["default"].subprocessors.len(), 2);
    }
}

#[test]
fn errors_name_the_line() {
    let (_folder, home) = home();
    for (body, line, words) in [
        ("epoch_seconds = \n", 2, ""),
        ("\nepoch_second = 5\n", 3, "unknown field"),
        ("\n\nepoch_seconds = nan\n", 4, "must be from"),
        ("metrics = '0.0.0.0:9464'\n", 2, "loopback"),
        ("version = 3\nnovelty = 1\n", 2, "upgrade"),
        ("[services.a]\n\nmodes = ['fast']\n", 4, "not a mode"),
        ("[services.a.customers.B]\npeer = 'x'\n", 3, "not a peer id"),
        ("[services.a]\n[services.a.subprocessors.B]\nlisted = 'public'\n", 3, "needs an id"),
    ] {
        fs::write(home.settings_path(), format!("name = 'Shop'\n{body}")).unwrap();
        let error = home.settings().unwrap_err().to_string();
        assert!(error.contains(&format!("line {line}:")) && error.contains(words), "{error}");
    }
}

#[test]
fn a_refused_change_leaves_the_file_as_it_was() {
    let (_folder, home) = home();
    add(&home, "default", "Cloud", SubProcessor::new(Listing::Public, id("c.example"))).unwrap();
    add(&home, "default", "Mail", peer(PeerId::random())).unwrap();
    let before = text(&home);
    for (service, name, child, words) in [
        ("other", "C", SubProcessor::new(Listing::Opaque, id("c.example")), "one id one way"),
        ("default", "Us", peer(home.id()), "cannot add itself"),
        ("default", "mail", peer(PeerId::random()), "already listed"),
        ("default", " ", peer(PeerId::random()), "empty"),
    ] {
        let error = add(&home, service, name, child).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
        assert_eq!(text(&home), before);
    }
}

#[test]
fn a_supplier_that_starts_a_peer_keeps_its_id_and_labels() {
    let (_folder, home) = home();
    let old = SubProcessor {
        details: Default::default(),
        listing: Listing::Opaque,
        id: id("m.example"),
        data: vec!["a".into()],
    };
    add(&home, "default", "Mail", old.clone()).unwrap();
    let new = peer(PeerId::random());
    add(&home, "default", "mail", new.clone()).unwrap();
    let listed = &home.settings().unwrap().services["default"].subprocessors["Mail"];
    assert_eq!(listed, &SubProcessor { listing: new.listing, ..old });
}

#[test]
fn edits_at_the_same_time_all_land() {
    let (_folder, home) = home();
    std::thread::scope(|scope| {
        for n in 0..8 {
            let child = SubProcessor::new(Listing::Opaque, None);
            let home = &home;
            scope.spawn(move || add(home, "default", &n.to_string(), child).unwrap());
        }
    });
    assert_eq!(home.settings().unwrap().services["default"].subprocessors.len(), 8);
}

#[test]
fn keys_are_private_never_replaced_and_refused_when_exposed() {
    let (_folder, home) = home();
    assert!(matches!(Home::init(home.path(), &Settings::new("Other")), Err(Error::Exists(_))));
    assert!(matches!(Home::replace_missing_keys(home.path()), Err(Error::KeysPresent(_))));
    assert_eq!(Home::open(home.path()).unwrap().id(), home.id());
    #[cfg(unix)]
    for name in ["identity.key", "secret.key"] {
        let key = home.path().join(name);
        assert_eq!(fs::metadata(&key).unwrap().permissions().mode() & 0o777, 0o600);
        fs::set_permissions(&key, fs::Permissions::from_mode(0o640)).unwrap();
        assert!(matches!(Home::open(home.path()), Err(Error::ExposedKey(path)) if path == key));
        fs::set_permissions(&key, fs::Permissions::from_mode(0o600)).unwrap();
    }
    fs::write(home.path().join("secret.key"), "cusp-secret-1 00").unwrap();
    assert!(matches!(Home::open(home.path()), Err(Error::DamagedKey(_))));
}

#[test]
fn one_peer_holds_the_lock() {
    let (_folder, home) = home();
    assert_eq!(home.peer_pid(), None);
    let _lock = home.lock().unwrap();
    assert_eq!(home.peer_pid(), Some(std::process::id()));
    assert!(matches!(home.lock(), Err(Error::Locked { pid: Some(_), .. })));
}
