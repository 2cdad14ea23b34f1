//! Homes as released versions wrote them. Their files never change: a new format gets a new folder.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use crate::support::Party;

#[test]
fn a_home_of_format_1_opens_whole() {
    let party = Party::with("Example Clinic", &[]);
    let key = |kind: &str| format!("cusp-{kind}-1 {}\n", "11".repeat(32)).into_bytes();
    for (name, bytes) in [
        ("cusp.toml", include_bytes!("format-1/cusp.toml").to_vec()),
        ("history.sqlite", include_bytes!("format-1/history.sqlite").to_vec()),
        ("identity.key", key("identity")),
        ("secret.key", key("secret")),
    ] {
        fs::write(party.path.join(name), bytes).unwrap();
        fs::set_permissions(party.path.join(name), Permissions::from_mode(0o600)).unwrap();
    }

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
