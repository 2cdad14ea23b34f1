//! `cusp backup` and `cusp restore`.

use std::fs;
#[cfg(unix)]
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};

use serde_json::Value;

use crate::party;
use crate::support::{Party, refusal, until};

fn text(path: &Path) -> &str {
    path.to_str().unwrap()
}

#[cfg(unix)]
fn mode(path: &Path) -> u32 {
    fs::metadata(path).unwrap().permissions().mode() & 0o777
}

/// The numbers of the results in the history, oldest first.
fn records(party: &Party) -> Vec<i64> {
    let history = party.json(&["history", "--all"]);
    let records = history["history"].as_array().unwrap().iter().rev();
    records.map(|one| one["record"].as_i64().unwrap()).collect()
}

/// A party with a finding that has been decided.
pub fn with_a_decision() -> Party {
    let shop = party("Shop");
    shop.edit(|settings| settings.standing = false);
    shop.ok(&["add", "A", "--opaque", "--id", "same.example"]);
    shop.ok(&["add", "B", "--opaque", "--id", "same.example"]);
    let result = shop.assess("blinded");
    let finding = result["findings"][0]["id"].as_str().unwrap();
    shop.ok(&["decide", finding, "accept", "--owner", "DPO", "--reason", "It holds no data."]);
    shop
}

#[test]
fn a_backup_taken_during_writes_restores_the_whole_party() {
    let mut shop = with_a_decision();
    fs::write(shop.path.join("catalogue.csv"), "id,name\nsame.example,Same\n").unwrap();
    shop.start();
    let (stop, acknowledged) = (AtomicBool::new(false), AtomicUsize::new(0));
    let (copy, before) = std::thread::scope(|scope| {
        scope.spawn(|| {
            // Bounded, so that a failure below cannot leave this running.
            for _ in (0..500).take_while(|_| !stop.load(SeqCst)) {
                let number = shop.assess("blinded")["record"].as_u64().unwrap();
                acknowledged.store(number as usize, SeqCst);
            }
        });
        let before = until("some writes", || acknowledged.load(SeqCst), |number| *number >= 4);
        let copy = shop.restored_copy();
        stop.store(true, SeqCst);
        (copy, before)
    });

    assert_eq!(copy.id(), shop.id());
    for file in ["cusp.toml", "catalogue.csv", "secret.key"] {
        assert_eq!(
            fs::read(copy.path.join(file)).unwrap(),
            fs::read(shop.path.join(file)).unwrap()
        );
    }
    let restored = records(&copy);
    assert!(restored.len() >= before && records(&shop).starts_with(&restored), "{restored:?}");
    assert!(copy.ok(&["report"]).contains("It holds no data."));
    shop.stop();
    assert_eq!(copy.assess("blinded")["record"], Value::from(restored.last().unwrap() + 1));
    #[cfg(unix)]
    assert_eq!(
        [&copy.scratch("backup.zip"), &copy.path, &copy.path.join("history.sqlite")]
            .map(|path| mode(path)),
        [0o600, 0o700, 0o600]
    );
}

#[test]
#[cfg(unix)]
fn every_file_comes_back_and_a_linked_key_as_itself() {
    let shop = party("Shop");
    fs::create_dir(shop.path.join("hooks")).unwrap();
    fs::write(shop.path.join("hooks/alert"), "#!/bin/sh\n").unwrap();
    fs::set_permissions(shop.path.join("hooks/alert"), fs::Permissions::from_mode(0o755)).unwrap();
    fs::rename(shop.path.join("identity.key"), shop.scratch("mounted")).unwrap();
    symlink(shop.scratch("mounted"), shop.path.join("identity.key")).unwrap();
    symlink(shop.scratch("nothing"), shop.path.join("dangling")).unwrap();

    let copy = shop.restored_copy();
    assert_eq!((copy.id(), mode(&copy.path.join("hooks/alert"))), (shop.id(), 0o700));
    assert!(!copy.path.join("identity.key").is_symlink());
    let said = shop.output(&["backup", text(&shop.scratch("again"))]).stderr;
    assert!(String::from_utf8(said).unwrap().contains("dangling, which is no plain file"));
}

#[test]
fn nothing_is_ever_overwritten_and_a_restore_warns_of_twins() {
    let (shop, other) = (party("Shop"), party("Other"));
    let (file, id) = (shop.scratch("backup"), other.id());
    shop.ok(&["backup", text(&file)]);
    assert!(other.fails(&["backup", text(&file)]).contains("already exists"));
    assert!(shop.fails(&["backup", text(&shop.path.join("b"))]).contains("within the home"));
    assert!(other.fails(&["restore", text(&file)]).contains("not empty"));
    assert_eq!(other.id(), id);

    let volume = Party::at("Shop", "volume");
    fs::create_dir_all(volume.path.join("lost+found")).unwrap();
    let said = String::from_utf8(volume.output(&["restore", text(&file)]).stderr).unwrap();
    assert!(said.contains("twins"), "{said}");
    assert_eq!(volume.id(), shop.id());
}

#[test]
fn a_damaged_backup_is_refused_and_leaves_nothing_or_restores_whole() {
    let shop = with_a_decision();
    let file = shop.scratch("backup");
    shop.ok(&["backup", text(&file)]);
    let whole = fs::read(&file).unwrap();
    let flipped = (0..whole.len()).step_by(whole.len() / 24).map(|at| {
        let mut bytes = whole.clone();
        bytes[at] ^= 0x10;
        bytes
    });
    let mut refused = 0;
    for bytes in flipped.chain([Vec::new(), whole[..whole.len() / 2].to_vec()]) {
        fs::write(&file, bytes).unwrap();
        let copy = Party::at("Shop", "home");
        let output = copy.output(&["restore", text(&file)]);
        // A few bytes of an archive, such as its dates, are not read.
        if output.status.success() {
            assert_eq!((copy.id(), records(&copy)), (shop.id(), records(&shop)));
        } else {
            assert!(refusal(output).contains("no whole back-up") && !copy.path.exists());
            refused += 1;
        }
    }
    assert!(refused >= 15, "only {refused} were refused");
}
