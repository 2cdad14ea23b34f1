//! From the children's answers, kept apart by child, to a party's own result.

use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet};

use crate::entry::{Entry, Pseudonym, State, sort_key};
use crate::keys::Purpose;
use crate::local::Local;
use crate::{
    Assessment, Branch, Directory, Failure, Finding, Listing, Named, PublicId, Reason, Recognised,
};

/// What one child gave, in the order of the service's children. A pseudonym may repeat.
pub(crate) struct Answer<const N: usize> {
    pub entries: Vec<Entry<N>>,
    pub failure: Option<Failure>,
}

/// One entry, and the child that it came through.
struct Sighting<const N: usize> {
    entry: Entry<N>,
    child: u32,
    /// Whether it was read off a published list.
    published: bool,
}

/// All sightings of one pseudonym, merged.
struct Seen<const N: usize> {
    state: State<N>,
    via: Vec<u32>,
}

/// Computes the result. Guessing at public ids costs a pseudonym each, so unless `guess` is set it is
/// done only where a `public` blind spot shows that there is something to find.
pub(crate) fn tally<const N: usize>(
    local: &Local<'_, N>,
    directory: &Directory,
    answers: &[Answer<N>],
    guess: bool,
) -> Assessment {
    let children = &local.service.children;
    let mut result = Assessment::new(Some(local.mode));
    result.branches = (children.iter().zip(answers))
        .map(|(child, answer)| Branch {
            failure: answer.failure.clone(),
            ..Branch::new(child.name.clone(), 0)
        })
        .collect();
    if !local.service.confirmed {
        result.blind_spots.insert(Reason::Unconfirmed, 1);
    }

    let own = LazyCell::new(|| Pseudonym((local.derive)(Purpose::Pseudonym)));
    let own_spot = local.unconfirmed().map(|entry| entry.pseudonym);
    let sightings = sightings(local, directory, answers);
    let mut shared = Vec::new();
    for group in sightings.chunk_by(|a, b| a.entry.pseudonym == b.entry.pseudonym) {
        let Some(seen) = combine(group.iter()) else { continue };
        let pseudonym = group[0].entry.pseudonym;
        if let State::Blind { reason, .. } = seen.state {
            // On a loop the service's own blind spot comes back, and it is counted above.
            if Some(pseudonym) != own_spot || reason != Reason::Unconfirmed {
                *result.blind_spots.entry(reason).or_default() += 1;
            }
            for &child in &seen.via {
                *result.branches[child as usize].blind_spots.entry(reason).or_default() += 1;
            }
            continue;
        }
        result.parties += 1;
        result.looped |= pseudonym == *own;
        for &child in &seen.via {
            result.branches[child as usize].parties += 1;
        }
        if seen.state.is_focal() || seen.via.len() > 1 {
            shared.push((seen, group));
        }
    }

    let recognise = guess && local.service.asks_peers();
    let guess = !shared.is_empty() && (guess || result.blind_spots.contains_key(&Reason::Public));
    let names = names(local, (guess || recognise).then_some(directory));
    if recognise {
        for group in sightings.chunk_by(|a, b| a.entry.pseudonym == b.entry.pseudonym) {
            let Some(&(id, _)) = names.get(&group[0].entry.pseudonym) else { continue };
            let mut via: Vec<_> = (group.iter())
                .filter(|sighting| !sighting.published && sighting.entry.state.is_party())
                .map(|sighting| &children[sighting.child as usize])
                .filter(|child| child.peer().is_some())
                .map(|child| child.name.clone())
                .collect();
            via.dedup();
            if !via.is_empty() {
                result.recognised.push(Recognised::new(id.clone(), via));
            }
        }
    }
    let mut findings = BTreeMap::<Vec<u32>, Finding>::new();
    for (seen, group) in shared {
        let focal = seen.state.is_focal();
        let published = combine(group.iter().filter(|sighting| !sighting.published))
            .is_none_or(|network| network.via != seen.via || network.state.is_focal() != focal);
        let finding = findings.entry(seen.via).or_default();
        *(if focal { &mut finding.focal_points } else { &mut finding.downstream }) += 1;
        finding.published |= published;
        if let Some(&(id, name)) = names.get(&group[0].entry.pseudonym) {
            finding.named.push(Named::new(id.clone(), name.to_owned(), focal));
        }
    }
    for (via, mut finding) in findings {
        finding.via = via.iter().map(|&child| children[child as usize].name.clone()).collect();
        finding.via.sort();
        finding.named.sort_by(|a, b| (!a.focal, &a.id).cmp(&(!b.focal, &b.id)));
        result.findings.push(finding);
    }
    result.concluded()
}

/// Every entry that the party can see, sorted by pseudonym and then by child.
fn sightings<const N: usize>(
    local: &Local<'_, N>,
    directory: &Directory,
    answers: &[Answer<N>],
) -> Vec<Sighting<N>> {
    let listed = LazyCell::new(|| -> BTreeMap<_, _> {
        let spot = |id| Pseudonym((local.derive)(Purpose::PublicSpot(id)));
        directory.lists.keys().map(|id| (spot(id), id)).collect()
    });
    let mut all = Vec::with_capacity(answers.iter().map(|answer| answer.entries.len()).sum());
    for (index, (child, answer)) in local.service.children.iter().zip(answers).enumerate() {
        let sight = |published| move |entry| Sighting { entry, child: index as u32, published };
        all.extend(answer.entries.iter().copied().map(sight(false)));

        let mut peerless: Vec<&PublicId> = (answer.entries.iter())
            .filter(|entry| matches!(entry.state, State::Blind { reason: Reason::Public, .. }))
            .filter_map(|entry| listed.get(&entry.pseudonym).copied())
            .collect();
        if let Listing::Opaque(Some(id)) = &child.listing {
            all.push(sight(false)(local.public(id)));
            peerless.push(id);
        }
        all.extend(follow(local, directory, peerless).into_iter().map(sight(true)));
    }
    all.sort_unstable_by_key(|sighting| (sort_key(&sighting.entry.pseudonym.0), sighting.child));
    all
}

/// The edges on the published lists of `pending`, and on the lists that those lead to.
fn follow<'a, const N: usize>(
    local: &Local<'_, N>,
    directory: &'a Directory,
    mut pending: Vec<&'a PublicId>,
) -> Vec<Entry<N>> {
    let mut followed = BTreeSet::new();
    let mut entries = Vec::new();
    while let Some(customer) = pending.pop() {
        let Some(list) = directory.lists.get(customer) else { continue };
        if !followed.insert(customer) {
            continue;
        }
        let state = State::reached(local.mode, || (local.derive)(Purpose::ListLink(customer)));
        for supplier in list.iter().filter(|supplier| *supplier != customer) {
            entries.push(Entry::new((local.derive)(Purpose::Public(supplier)), state));
            pending.push(supplier);
        }
    }
    entries
}

fn combine<'a, const N: usize>(
    mut group: impl Iterator<Item = &'a Sighting<N>>,
) -> Option<Seen<N>> {
    let first = group.next()?;
    let mut seen = Seen { state: first.entry.state, via: vec![first.child] };
    for sighting in group {
        seen.state = seen.state.merge(sighting.entry.state);
        seen.via.push(sighting.child);
    }
    seen.via.dedup();
    Some(seen)
}

/// The pseudonym of each id that the party knows. Its own name for a child wins over the directory's.
fn names<'a, const N: usize>(
    local: &Local<'a, N>,
    directory: Option<&'a Directory>,
) -> BTreeMap<Pseudonym<N>, (&'a PublicId, &'a str)> {
    let mut names = BTreeMap::<&PublicId, &str>::new();
    if let Some(directory) = directory {
        let listed = directory.lists.keys().chain(directory.lists.values().flatten());
        names.extend(listed.map(|id| (id, id.as_str())));
        names.extend(directory.names.iter().map(|(id, name)| (id, name.as_str())));
    }
    for child in &local.service.children {
        if let Listing::Public(id) | Listing::Opaque(Some(id)) = &child.listing {
            names.insert(id, &child.name);
        }
    }
    let pseudonym = |id| Pseudonym((local.derive)(Purpose::Public(id)));
    names.into_iter().map(|(id, name)| (pseudonym(id), (id, name))).collect()
}
