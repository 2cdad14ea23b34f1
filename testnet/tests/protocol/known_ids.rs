//! Ids that the assessor knows its own sub-processors by, and the published lists that they lead to.

use std::collections::BTreeSet;
use std::sync::Arc;

use cusp_protocol::{Assessment, Directory, Listing, Mode, PublicId, Reason, Verdict};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use crate::oracle::{findings, truth};
use crate::rig::{Rig, graph, spots};

fn id(text: &str) -> PublicId {
    PublicId::new(text).unwrap()
}

/// A rig in which S knows these children by these ids, and holds these lists.
fn rig(edges: &str, mode: Mode, ids: &[(&str, &str)], lists: &[(&str, &[&str])]) -> Rig {
    let mut rig = Rig::new(edges, mode);
    let mut directory = Directory::default();
    directory.lists.extend(
        lists.iter().map(|(owner, rows)| (id(owner), rows.iter().copied().map(id).collect())),
    );
    rig.config("S").directory = Arc::new(directory);
    rig.config("S").services[0].ids =
        ids.iter().map(|(name, it)| (name.to_string(), id(it))).collect();
    rig
}

/// Each named party as `id via A+B`, with a star if it is a focal point.
fn named(result: &Assessment) -> Vec<String> {
    let parties = result.findings.iter().flat_map(|it| it.named.iter().map(move |one| (it, one)));
    let star = |focal| if focal { "*" } else { "" };
    parties
        .map(|(it, one)| format!("{}{} via {}", one.id, star(one.focal), it.via.join("+")))
        .collect()
}

const EXACT: [Mode; 2] = [Mode::Blinded, Mode::Standing];
const H: &[(&str, &str)] = &[("H", "h.example")];

#[test]
fn two_peers_under_one_id_are_one_shared_party() {
    for mode in EXACT {
        let edges = "S>East S>West";
        assert_eq!(rig(edges, mode, &[], &[]).start().assess("S").verdict, Verdict::Clear);
        let ids = [("East", "h.example"), ("West", "h.example")];
        let result = rig(edges, mode, &ids, &[]).start().assess("S");
        assert_eq!((result.verdict, result.parties, result.exact), (Verdict::Found, 1, true));
        assert_eq!(named(&result), ["h.example via East+West"], "{mode}");

        let mut one_down = rig(edges, mode, &ids, &[]);
        let west = one_down.start().host("West");
        one_down.net.stop(west);
        assert_eq!(named(&one_down.assess("S")), ["h.example via East+West"], "{mode}");
    }
}

#[test]
fn a_supplier_that_starts_a_peer_stays_a_focal_point() {
    for mode in Mode::ALL {
        for (adopts, runs) in [(false, true), (true, true), (false, false)] {
            let mut rig = rig("S>A S>H A>h.example:public", mode, H, &[]);
            rig.config("H").adopted = adopts.then(|| id("h.example"));
            let host = rig.start().host("H");
            if !runs {
                rig.net.stop(host);
            }
            let result = rig.assess("S");
            assert_eq!(named(&result), ["h.example* via A+H"], "{mode} {adopts} {runs}");
            assert_eq!((result.parties, result.focal_points), (2, 1), "{mode} {adopts} {runs}");
        }
    }
}

#[test]
fn a_peer_matches_its_id_on_a_published_list_and_leads_on_to_its_answer() {
    for mode in EXACT {
        let lists: &[(_, &[_])] = &[("a.example", &["h.example"]), ("h.example", &["old.example"])];
        let result = rig("S>a.example:opaque S>H H>X", mode, H, lists).start().assess("S");
        assert_eq!(named(&result), ["h.example* via H+a.example"], "{mode}");
        assert_eq!(findings(&result), [(vec!["H".into(), "a.example".into()], 1, 1)], "{mode}");
        assert!(result.findings[0].published);
        assert_eq!(result.parties, 3);
    }
}

#[test]
fn a_list_is_followed_only_while_its_peer_is_a_blind_spot() {
    let lists: &[(_, &[_])] = &[("h.example", &["z.example"])];
    for mode in EXACT {
        for state in ["whole", "public", "down", "unconfirmed", "opaque"] {
            let below = match state {
                "opaque" => "H>z.example:opaque",
                "public" => "H>y.example:public",
                _ => "",
            };
            let mut rig = rig(&format!("S>B S>H B>z.example:public {below}"), mode, H, lists);
            rig.config("H").services[0].confirmed = state != "unconfirmed";
            let host = rig.start().host("H");
            if state == "down" {
                rig.net.stop(host);
            }
            let result = rig.assess("S");
            let followed = !["whole", "public"].contains(&state);
            let wanted = Vec::from_iter(followed.then_some("z.example* via B+H"));
            assert_eq!(named(&result), wanted, "{mode} {state}");
            assert_eq!(result.branches[1].list_followed, followed, "{mode} {state}");
            assert_eq!(result.parties, 3 + u64::from(state == "public"), "{mode} {state}");
        }
    }
}

#[test]
fn a_link_in_both_an_answer_and_the_same_peers_list_is_one_link() {
    for mode in EXACT {
        let mut rig = rig("S>H H>z.example:public", mode, H, &[("h.example", &["z.example"])]);
        rig.config("H").services[0].confirmed = false;
        let result = rig.start().assess("S");
        assert!(result.branches[0].list_followed);
        assert_eq!((result.verdict, result.parties), (Verdict::Unknown, 2), "{mode}");
    }
}

#[test]
fn an_id_alone_names_no_party_that_came_under_a_secret_pseudonym() {
    for mode in EXACT {
        let result = rig("S>A S>H A>H", mode, H, &[]).start().assess("S");
        assert_eq!((result.focal_points, result.exact), (1, true));
        assert!(named(&result).is_empty() && result.recognised.is_empty(), "{mode}");
    }
}

#[test]
fn known_ids_that_peers_sent_are_recognised_whether_shared_or_not() {
    for mode in Mode::ALL {
        let edges = "S>A S>B S>c.example:public A>x.example:public A>y.example:public A>Secret \
                     B>y.example:public B>unheard.example:public";
        let lists: &[(_, &[_])] = &[("c.example", &["x.example", "y.example", "secret"])];
        let result = rig(edges, mode, &[], lists).start().assess("S");
        let got: Vec<_> =
            result.recognised.iter().map(|it| (it.id.as_str(), it.via.join("+"))).collect();
        assert_eq!(got, [("x.example", "A".into()), ("y.example", "A+B".into())], "{mode}");
    }
}

#[test]
fn a_made_up_id_matches_at_home_and_never_goes_upstream() {
    for mode in EXACT {
        for listing in [Listing::Opaque(None), Listing::Public(id("name:acme"))] {
            let edges = "R>S R>T S>Acme:opaque S>b.example:opaque T>Acme:opaque";
            let ids = [("Acme", "name:acme")];
            let mut rig = rig(edges, mode, &ids, &[("b.example", &["name:acme"])]);
            for name in ["S", "T"] {
                rig.config(name).services[0].children[0].listing = listing.clone();
            }
            assert_eq!(named(&rig.start().assess("S")), ["name:acme* via Acme+b.example"]);
            let above = rig.assess("R");
            assert_eq!((above.parties, spots(&above)), (2, vec![(Reason::Opaque, 3)]), "{mode}");
        }
    }
}

/// Edges among `p0` to `p{parties - 1}`, with loops, but none back to `p0`.
fn random_edges(rng: &mut StdRng, parties: usize) -> BTreeSet<(usize, usize)> {
    let own: Vec<_> = (1..parties).filter(|_| rng.random_bool(0.6)).map(|to| (0, to)).collect();
    let count = rng.random_range(0..parties * 3 / 2);
    let others = (0..count).map(|_| (rng.random_range(1..parties), rng.random_range(1..parties)));
    others.chain(own).chain([(0, 1)]).filter(|(from, to)| from != to).collect()
}

fn written(
    edges: &BTreeSet<(usize, usize)>,
    listed: impl Fn(usize, usize) -> &'static str,
) -> String {
    edges.iter().map(|&(from, to)| format!("p{from}>p{to}:{} ", listed(from, to))).collect()
}

#[test]
fn published_lists_give_what_the_plain_graph_does() {
    for seed in 0..200 {
        let rng = &mut StdRng::seed_from_u64(seed);
        // Now and then more children than one word of a bit set holds.
        let edges = random_edges(rng, if seed % 20 == 0 { 200 } else { 12 });
        let mut directory = Directory::default();
        for &(from, to) in edges.iter().filter(|(from, _)| *from > 0) {
            directory.lists.entry(id(&format!("p{from}"))).or_default().push(id(&format!("p{to}")));
        }
        let own = edges.iter().copied().filter(|(from, _)| *from == 0).collect();
        let mut rig = Rig::new(&written(&own, |_, _| "opaque"), Mode::Blinded);
        rig.config("p0").directory = Arc::new(directory);
        let result = rig.start().assess("p0");
        let truth = truth(&graph(&written(&edges, |_, _| "peer")), 0, &BTreeSet::new(), rig.mode);
        assert_eq!(findings(&result), truth.findings, "seed {seed}");
        assert_eq!(result.parties, truth.parties.len() as u64, "seed {seed}");
    }
}

#[test]
fn a_peer_that_others_still_list_as_public_counts_as_if_they_asked_it() {
    let mut matched = 0;
    for seed in 0..300 {
        let edges = random_edges(&mut StdRng::seed_from_u64(seed), 8);
        let listed = |from, to| if from > 0 && to == 1 { "public" } else { "peer" };
        let mut rig = Rig::new(&written(&edges, listed), Mode::Standing);
        rig.config("p1").adopted = None;
        let children = &rig.config("p0").services[0].children;
        let ids = children.iter().map(|child| (child.name.clone(), id(&child.name))).collect();
        rig.config("p0").services[0].ids = ids;
        let result = rig.start().assess("p0");
        let truth = truth(&graph(&written(&edges, |_, _| "peer")), 0, &BTreeSet::new(), rig.mode);
        // On a loop through p1, its answer cannot tell an adopted id from one that two parties list.
        if result.recognised.iter().all(|it| !it.via.contains(&"p1".to_owned())) {
            assert_eq!(findings(&result), truth.findings, "seed {seed}");
            assert_eq!(result.parties, truth.parties.len() as u64, "seed {seed}");
            matched += result.recognised.len();
        }
        assert_eq!(result.findings.is_empty(), truth.findings.is_empty(), "seed {seed}");
    }
    assert!(matched > 50);
}
