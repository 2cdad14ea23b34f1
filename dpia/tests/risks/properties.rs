//! What must hold for any network and any series of changes to it.

use cusp_dpia::register::{Changes, Presence, Register, RiskEntry, Status, Treatment};
use cusp_dpia::rules::Outcome;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use crate::model::{Network, decide, observe, on_paper, policy};

const SEEDS: std::ops::Range<u64> = 0..400;

fn all_accepted(network: &Network) -> Register {
    let mut register = Register::default();
    observe(&mut register, &network.assess());
    for n in 1..=register.entries().len() {
        decide(&mut register, &format!("R{n}"), Treatment::Accept);
    }
    register
}

fn live(register: &Register) -> Vec<(String, Vec<String>, Status)> {
    let live = register.entries().iter().filter(|entry| entry.is_live());
    live.map(|entry| (entry.id.to_string(), entry.finding.via.clone(), entry.status())).collect()
}

#[test]
fn nothing_is_lost_or_closed_blindly_whatever_happens() {
    for seed in SEEDS {
        let rng = &mut StdRng::seed_from_u64(seed);
        let mut network = Network::random(rng);
        let mut register = all_accepted(&network);
        for _ in 0..8 {
            let edge = network.random_edge(rng);
            if !network.edges.remove(&edge) {
                network.edges.insert(edge);
            }
            network.down = rng.random_bool(0.3).then(|| network.random_party(rng));
            let (before, result) = (register.clone(), network.assess());
            observe(&mut register, &result);

            assert_eq!(register.log(), before.log(), "seed {seed}");
            let seen = register.entries().iter().filter(|entry| entry.presence == Presence::Seen);
            assert_eq!(seen.count(), result.findings.len(), "seed {seed}");
            assert!(result.findings.iter().all(|finding| register.entry_for(finding).is_some()));
            for (old, new) in before.entries().iter().zip(register.entries()) {
                assert!(old.id == new.id && new.events.starts_with(&old.events), "seed {seed}");
                let heir: &RiskEntry = match new.presence {
                    Presence::Merged(id) if old.is_live() => register.get(id).unwrap(),
                    _ => new,
                };
                let inherited = register.decisions(heir);
                assert!(before.decisions(old).iter().all(|made| inherited.contains(made)));
                if old.is_live() && new.presence == Presence::Closed {
                    let mut own =
                        result.branches.iter().filter(|b| old.finding.via.contains(&b.name));
                    assert!(own.all(|branch| branch.blind_spots.is_empty()), "seed {seed}");
                }
            }

            let once = register.clone();
            observe(&mut register, &result);
            assert_eq!(register.entries().len(), once.entries().len(), "seed {seed}");
            // A change made during an outage may take a second run to count as growth.
            let entries = once.entries().iter().zip(register.entries());
            for (a, b) in entries.filter(|_| network.down.is_none()) {
                assert_eq!(a.events, b.events, "seed {seed}: the same result again is no news");
            }
            let stored = serde_json::to_string(&(register.entries(), register.log())).unwrap();
            let (entries, log) = serde_json::from_str(&stored).unwrap();
            assert_eq!(Register::restore(entries, log), register);
        }
    }
}

#[test]
fn a_new_edge_that_changes_the_findings_always_asks_for_a_decision() {
    let mut changed = 0;
    for seed in SEEDS {
        let rng = &mut StdRng::seed_from_u64(seed);
        let mut network = Network::random(rng);
        let (mut register, before) = (all_accepted(&network), network.assess());
        network.edges.insert(network.random_edge(rng));
        let after = network.assess();
        observe(&mut register, &after);
        let grown = before.findings != after.findings;
        let asks = register.entries().iter().any(|entry| entry.status().needs_decision());
        assert_eq!(asks, grown, "seed {seed}");
        assert_eq!(Changes::between(&before, &after).worse(), grown, "seed {seed}");
        changed += u32::from(grown);
    }
    assert!(changed > 100);
}

#[test]
fn an_outage_or_a_paper_run_leaves_ids_and_decisions_as_they_were() {
    for seed in SEEDS {
        let rng = &mut StdRng::seed_from_u64(seed);
        let mut network = Network::random(rng);
        let (mut register, whole) = (all_accepted(&network), network.assess());
        let before = live(&register);
        observe(&mut register, &on_paper(whole.clone()));
        assert_eq!(live(&register), before, "seed {seed}");
        for _ in 0..3 {
            network.down = Some(network.random_party(rng));
            observe(&mut register, &network.assess());
            let asks = register.entries().iter().any(|entry| entry.status().needs_decision());
            assert!(!asks, "seed {seed}: {:?} after {before:?}", live(&register));
            observe(&mut register, &whole);
            assert_eq!(live(&register), before, "seed {seed}");
        }
    }
}

#[test]
fn a_rule_is_never_kept_where_the_labels_do_meet() {
    for seed in SEEDS {
        let rng = &mut StdRng::seed_from_u64(seed);
        let mut network = Network::random(rng);
        let meet = !network.reach(1).is_disjoint(&network.reach(2));
        let policy = policy(&Network::name(1), &Network::name(2));
        let truth = if meet { Outcome::Breached } else { Outcome::Kept };
        assert_eq!(policy.check(&network.assess())[0].outcome, truth, "seed {seed}");
        network.down = Some(network.random_party(rng));
        let outcome = policy.check(&network.assess())[0].outcome;
        assert!(outcome == truth || outcome == Outcome::Unverified, "seed {seed}");
    }
}
