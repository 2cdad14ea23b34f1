//! What must hold of every result, whatever has gone wrong.

use std::collections::BTreeSet;

use cusp_protocol::{Assessment, Mode, Verdict};

use super::world::World;
use crate::oracle::{findings, truth};

/// How many results of each kind were checked, which shows that the faults bit.
#[derive(Clone, Copy, Debug, Default)]
pub struct Checked {
    pub whole: u64,
    pub with_blind_spot: u64,
    /// Of the latter, those that also had to hold every party reached through healthy peers.
    pub healthy_branches: u64,
}

impl Checked {
    pub fn add(&mut self, more: Self) {
        self.whole += more.whole;
        self.with_blind_spot += more.with_blind_spot;
        self.healthy_branches += more.healthy_branches;
    }
}

pub fn every_standing_result(world: &World) -> Checked {
    let mut checked = Checked::default();
    for (source, vertex) in world.rig.graph.vertices().iter().enumerate() {
        if let Some(standing) = world.rig.standing(vertex.name()) {
            checked.add(result(world, source, &standing.assessment));
        }
    }
    checked
}

/// A result invents nothing, and is either the exact one or has a blind spot.
pub fn result(world: &World, source: usize, result: &Assessment) -> Checked {
    let (seed, rig) = (world.seed, &world.rig);
    let truth = truth(&rig.graph, source, &BTreeSet::new(), rig.mode);
    let focal = focal_points(world, result);
    assert_eq!(focal.len() as u64, result.focal_points, "seed {seed}");
    assert!(focal.is_subset(&truth.focal), "seed {seed} invented a focal point");
    assert!(result.parties <= truth.parties.len() as u64, "seed {seed} invented a party");
    let known: BTreeSet<_> = result.recognised.iter().map(|party| world.host(&party.id)).collect();
    assert_eq!(known.len(), result.recognised.len(), "seed {seed} took one party for two");
    assert!(result.looped <= truth.looped, "seed {seed} invented a loop");

    if result.blind_spots.is_empty() {
        let seen = (result.parties, result.looped, findings(result));
        assert_eq!(seen, (truth.parties.len() as u64, truth.looped, truth.findings), "seed {seed}");
        return Checked { whole: 1, ..Checked::default() };
    }
    assert!(result.verdict != Verdict::Clear && !result.exact, "seed {seed}");
    let healthy = world.calm && !world.disturbed.contains(&rig.graph.vertices()[source].party());
    if healthy {
        keeps_healthy_branches(world, source, result);
    }
    Checked { whole: 0, with_blind_spot: 1, healthy_branches: healthy.into() }
}

/// Each branch holds at least what it would if the disturbed peers had never run.
fn keeps_healthy_branches(world: &World, source: usize, result: &Assessment) {
    let (seed, graph) = (world.seed, &world.rig.graph);
    let least = truth(graph, source, &world.disturbed, Mode::Standing);
    let seen: BTreeSet<_> = (result.recognised.iter())
        .flat_map(|party| party.via.iter().map(|child| (world.host(&party.id), child)))
        .collect();
    for (party, via) in &least.via {
        let kept = via.iter().all(|child| seen.contains(&(*party, child)));
        assert!(kept, "seed {seed} lost a healthy branch");
    }
    assert!(least.focal.is_subset(&focal_points(world, result)), "seed {seed} lost a focal point");
}

/// A peer that restarts may serve one epoch in two ways, which can look like an early mark. Nothing else may.
pub fn no_honest_peer_is_accused(world: &World) {
    for vertex in world.rig.graph.vertices().iter().filter(|_| !world.restarted) {
        let hindsight = world.rig.hindsight(vertex.name()).unwrap();
        assert_eq!(hindsight.early_mark_at, None, "seed {}", world.seed);
    }
}

fn focal_points(world: &World, result: &Assessment) -> BTreeSet<usize> {
    let named = result.findings.iter().flat_map(|finding| &finding.named);
    named.filter(|party| party.focal).map(|party| world.host(&party.id)).collect()
}
