//! Parties that run no peer.

use std::sync::Arc;

use cusp_protocol::{Assessment, Directory, Mode, PublicId, Reason, Verdict};

use crate::rig::{Rig, spots};

fn named(result: &Assessment) -> Vec<&str> {
    result
        .findings
        .iter()
        .flat_map(|finding| &finding.named)
        .map(|party| party.id.as_str())
        .collect()
}

fn id(text: &str) -> PublicId {
    PublicId::new(text).unwrap()
}

#[test]
fn a_public_party_matches_across_peers_and_is_named_if_known() {
    for mode in Mode::ALL {
        for (cloud, names) in [("stripe.com", vec!["stripe.com"]), ("unheard.example", vec![])] {
            let result = Rig::new(&format!("S>A S>B A>{cloud}:public B>{cloud}:public"), mode)
                .start()
                .assess("S");
            assert_eq!(
                (result.focal_points, spots(&result)),
                (1, vec![(Reason::Public, 1)]),
                "{mode}"
            );
            assert_eq!(named(&result), names, "{mode}");
        }
    }
}

#[test]
fn an_opaque_party_is_a_blind_spot_for_each_customer() {
    for mode in Mode::ALL {
        let result = Rig::new("S>A S>B A>X:opaque B>X:opaque", mode).start().assess("S");
        assert_eq!(
            (result.verdict, spots(&result)),
            (Verdict::Unknown, vec![(Reason::Opaque, 2)]),
            "{mode}"
        );
    }
}

#[test]
fn an_opaque_party_matches_by_id_at_home_but_not_upstream() {
    for mode in Mode::ALL {
        let mut rig = Rig::new("R>S S>A S>x.example:opaque A>x.example:public", mode);
        assert_eq!(named(&rig.start().assess("S")), ["x.example"], "{mode}");
        assert_eq!(rig.assess("R").focal_points, 0, "{mode}");
    }
}

#[test]
fn a_peer_matches_its_public_listing_only_if_it_adopts_the_id() {
    for mode in Mode::ALL {
        for adopts in [true, false] {
            let mut rig = Rig::new("S>A S>B A>x.example B>x.example:public", mode);
            rig.config("x.example").adopted = adopts.then(|| id("x.example"));
            let result = rig.start().assess("S");
            assert_eq!(
                (result.focal_points, spots(&result)),
                (adopts.into(), vec![(Reason::Public, 1)])
            );
        }
    }
}

#[test]
fn published_lists_are_followed_below_own_and_others_suppliers() {
    for mode in Mode::ALL {
        let mut rig = Rig::new("S>a.example:opaque S>B B>b.example:public", mode);
        let mut directory = Directory::default();
        directory.lists.insert(id("a.example"), vec![id("c.example")]);
        directory.lists.insert(id("c.example"), vec![id("cloud.example")]);
        directory.lists.insert(id("b.example"), vec![id("cloud.example")]);
        rig.config("S").directory = Arc::new(directory);
        let result = rig.start().assess("S");
        assert_eq!(named(&result), ["cloud.example"], "{mode}");
        assert!(result.findings[0].published && !result.exact);
        assert_eq!(result.findings[0].via, ["B", "a.example"]);
        assert_eq!(spots(&result), [(Reason::Opaque, 1), (Reason::Public, 1)]);
    }
}
