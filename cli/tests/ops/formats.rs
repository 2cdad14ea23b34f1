//! Homes as released versions wrote them. Their files never change: a new format gets a new folder.

use std::fs;
use std::io::Write;

use cusp_node::home::platform::create_private_file;

use serde_json::json;

use crate::support::Party;

/// A home with these files, and the keys with which they were written.
fn home_with(files: &[(&str, &[u8])]) -> Party {
    let party = Party::with("Example Clinic", &[]);
    let keys = ["identity", "secret"]
        .map(|kind| (format!("{kind}.key"), format!("cusp-{kind}-1 {}\n", "11".repeat(32))));
    let keys = keys.iter().map(|(name, text)| (name.as_str(), text.as_bytes()));
    for (name, bytes) in files.iter().copied().chain(keys) {
        let path = party.path.join(name);
        let _ = fs::remove_file(&path);
        create_private_file(&path, None).unwrap().write_all(bytes).unwrap();
    }
    party
}

/// A home with a result and a decision, as the first release left it.
pub fn home_of_format_1() -> Party {
    home_with(&[
        ("cusp.toml", include_bytes!("format-1/cusp.toml")),
        ("history.sqlite", include_bytes!("format-1/history.sqlite")),
    ])
}

#[test]
fn a_home_of_format_1_opens_whole() {
    let party = home_of_format_1();
    assert_eq!(party.id(), "12D3KooWPqT2nMDSiXUSx5D7fasaxhxKigVhcqfkKqrLghCq9jxz");
    assert!(party.ok(&["status"]).contains("Insurer"));
    assert_eq!(party.json(&["history", "1"])["findings"][0]["named"][0]["id"], "amazon.com");
    let risk = party.ok(&["risks", "R1"]);
    for kept in ["Head of IT", "The keys move.", "2030-06-30", "significant"] {
        assert!(risk.contains(kept), "{kept} is not in {risk}");
    }
    let result = party.assess("blinded");
    assert_eq!(
        (&result["findings"][0]["id"], &result["rules"][0]["outcome"]),
        (&"R1".into(), &"breached".into())
    );
}

#[test]
fn a_decision_of_format_1_covers_its_provider_before_and_after_the_lists_move() {
    let party = home_of_format_1();
    let assert_in_force = || {
        let providers = party.json(&["providers"]);
        let amazon = &providers["providers"][0];
        assert_eq!(
            (&amazon["status"], &providers["outdated"]),
            (&"eliminating".into(), &false.into())
        );
        assert_eq!(amazon["decision"]["reason"], "The keys move.");
        assert_eq!(amazon["listed_by"], json!(["Example Archive", "Example Key Vault"]));
    };
    assert_in_force();
    let before = party.home().settings().unwrap().lists;

    let list = party.scratch("mailer.csv");
    fs::write(&list, "Name\nStripe\n").unwrap();
    party.ok(&["import", list.to_str().unwrap(), "--of", "Example Mailer"]);
    let text = fs::read_to_string(party.home().settings_path()).unwrap();
    assert!(text.contains("version = 2") && !text.contains("[lists"), "{text}");
    let after = party.home().settings().unwrap().lists;
    assert!(before.iter().all(|(id, list)| after.get(id) == Some(list)) && after.len() == 3);
    party.assess("blinded");
    assert_in_force();
}

#[test]
fn a_newer_file_of_lists_is_refused_and_left_as_it_is() {
    let party = home_of_format_1();
    let newer = r#"{"version": 3, "lists": [], "novelty": true}"#;
    fs::write(party.home().lists_path(), newer).unwrap();
    assert!(party.fails(&["add", "New", "--opaque"]).contains("version 3"));
    assert_eq!(fs::read_to_string(party.home().lists_path()).unwrap(), newer);
    assert_eq!(
        fs::read(party.home().settings_path()).unwrap(),
        include_bytes!("format-1/cusp.toml")
    );
}

#[test]
fn a_home_of_format_2_opens_whole() {
    let party = home_with(&[
        ("cusp.toml", include_bytes!("format-2/cusp.toml")),
        ("lists.json", include_bytes!("format-2/lists.json")),
        ("history.sqlite", include_bytes!("format-2/history.sqlite")),
        ("hindsight.json", include_bytes!("format-2/hindsight.json")),
        ("identities.json", include_bytes!("format-2/identities.json")),
        ("identities.stopped.json", include_bytes!("format-2/identities.stopped.json")),
    ]);
    let assert_in_force = || {
        let ranked = party.json(&["providers"]);
        let [amazon, printer] = [0, 1].map(|rank| &ranked["providers"][rank]);
        assert_eq!(
            (&amazon["status"], &amazon["countries"]),
            (&json!("eliminating"), &json!(["DE", "IE"]))
        );
        assert_eq!(amazon["decision"]["author"], "Data protection office");
        assert_eq!(
            (&printer["status"], &printer["matched_by_name"]),
            (&json!("inspected"), &json!(false))
        );
        assert_eq!(ranked["outdated"], false);
    };
    assert_in_force();
    assert_eq!(
        party.json(&["lists", "show", "Example Mailer"])["review"]["dropped"],
        json!(["Twilio"])
    );
    assert!(party.ok(&["history", "2"]).contains("Example Key Vault removed AWS."));
    let edition: serde_json::Value =
        serde_json::from_str(&party.ok(&["report", "--edition", "1", "--format", "json"])).unwrap();
    let amazon = &edition["providers"][0];
    assert_eq!(amazon["via"].as_array().unwrap().len(), 3);
    assert_eq!(amazon["links"][0]["source"], "https://archive.example/sub-processors");
    assert_eq!(party.assess("blinded")["verdict"], "found");
    assert_in_force();
}
