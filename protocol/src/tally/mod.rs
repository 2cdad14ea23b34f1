//! From the children's answers, kept apart by child, to a party's own result.
//!
//! The answers give parties under pseudonyms (`parties`). The ids that the assessor knows add more, and
//! lead on to other answers and to published lists (`leads`, `peer_ids`). Each party is then counted
//! under the set of children that lead to it (`via`).

mod leads;
mod parties;
mod peer_ids;
mod via;

use std::collections::BTreeMap;

use crate::entry::{AnswerEntry, Pseudonym, State, sort_key};
use crate::entry_maker::EntryMaker;
use crate::keys::Purpose;
use crate::{
    Assessment, Branch, Directory, Failure, Finding, Mode, Named, PublicId, Reason, Recognised,
    Service,
};
use leads::Leads;
use parties::{Parties, Received, Seen};
use peer_ids::Matcher;
use via::{Reach, Via};

/// What one child gave, in the order of the service's children. A pseudonym may repeat.
pub(crate) struct Answer<const N: usize> {
    pub entries: Vec<AnswerEntry<N>>,
    pub failure: Option<Failure>,
}

/// The parties that one set of two or more children leads to, or the focal points below one child.
#[derive(Default)]
struct Shared {
    finding: Finding,
    /// The place of each among the parties, and whether it is a focal point.
    places: Vec<(usize, bool)>,
}

/// Computes the result. `asked_for` is false where it is only overheard while answering a customer.
///
/// Looking for an id in the answers costs a pseudonym. So an overheard result looks for the directory's
/// ids only where there is a finding to name, and a `public` blind spot shows that it may have a name.
pub(crate) fn tally<const N: usize>(
    maker: &EntryMaker<'_, N>,
    directory: &Directory,
    answers: &[Answer<N>],
    asked_for: bool,
) -> Assessment {
    let service = maker.service;
    let mut result = Assessment::new(Some(maker.mode));
    result.branches = (service.children.iter().zip(answers))
        .map(|(child, answer)| Branch {
            failure: answer.failure.clone(),
            ..Branch::new(child.name.clone(), 0)
        })
        .collect();
    if !service.confirmed {
        result.blind_spots.insert(Reason::Unconfirmed, 1);
    }
    if answers.is_empty() {
        return result.concluded();
    }

    let received = received(answers);
    let groups = received.chunk_by(|a, b| a.entry.pseudonym == b.entry.pseudonym).map(|group| {
        let states = group[1..].iter().map(|received| received.entry.state);
        (group, states.fold(group[0].entry.state, State::merge))
    });
    count_blind_spots(maker, groups.clone(), &mut result);
    let mut parties = Parties::new(maker, groups.filter(|(_, state)| state.is_party()));
    let leads = Leads::follow(maker, directory, answers, &mut parties);
    leads.lists_followed.iter().for_each(|&child| result.branches[child].list_followed = true);

    let own_pseudonym = || Pseudonym((maker.derive)(Purpose::Pseudonym));
    let me = match maker.adopted {
        Some(id) => parties.by_id(id),
        None if parties.peers_answered => parties.by_pseudonym(&own_pseudonym()),
        None => None,
    };
    result.looped = me.is_some();
    let sure = Matcher { maker, directory, answers, parties: &mut parties, me }.match_all(&leads);

    let shared = count_parties(maker.mode, &parties, &leads, &mut result);
    if asked_for || (!shared.is_empty() && result.blind_spots.contains_key(&Reason::Public)) {
        parties.recognise(directory);
    }
    if asked_for {
        result.recognised = parties.all.iter().filter_map(|it| recognised(service, it)).collect();
    }
    result.findings = findings(service, directory, &parties, shared);
    let mut result = result.concluded();
    result.exact &= sure;
    result
}

/// Every entry of every answer, sorted by pseudonym and then by child, and merged within each answer.
fn received<const N: usize>(answers: &[Answer<N>]) -> Vec<Received<N>> {
    let mut all = Vec::with_capacity(answers.iter().map(|answer| answer.entries.len()).sum());
    for (child, answer) in answers.iter().enumerate() {
        all.extend(answer.entries.iter().map(|&entry| Received { entry, child }));
    }
    all.sort_unstable_by_key(|received| (sort_key(&received.entry.pseudonym.0), received.child));
    all.dedup_by(|later, kept| {
        let same = later.child == kept.child && later.entry.pseudonym == kept.entry.pseudonym;
        if same {
            kept.entry.state = kept.entry.state.merge(later.entry.state);
        }
        same
    });
    all
}

fn count_blind_spots<'a, const N: usize>(
    maker: &EntryMaker<'_, N>,
    groups: impl Iterator<Item = (&'a [Received<N>], State<N>)>,
    result: &mut Assessment,
) {
    let own_spot = maker.unconfirmed().map(|entry| entry.pseudonym);
    for (group, state) in groups {
        let State::Blind { reason, .. } = state else { continue };
        // On a loop the service's own blind spot comes back, and it has been counted.
        if Some(group[0].entry.pseudonym) != own_spot || reason != Reason::Unconfirmed {
            *result.blind_spots.entry(reason).or_default() += 1;
        }
        for received in group {
            *result.branches[received.child].blind_spots.entry(reason).or_default() += 1;
        }
    }
}

/// Counts the parties, in all and in each branch, and returns those that are shared.
fn count_parties<const N: usize>(
    mode: Mode,
    parties: &Parties<'_, N>,
    leads: &Leads<'_>,
    result: &mut Assessment,
) -> BTreeMap<Via, Shared> {
    let (reach, without_lists) = (leads.reach(), leads.reach_without_lists());
    let children = result.branches.len();
    // `paper` counts paths and not users.
    let is_focal = |users, via: &Via| users > 1 || (mode == Mode::Paper && via.len() > 1);
    let mut shared = BTreeMap::<Via, Shared>::new();
    let (mut via, mut via_without_lists) = (Via::default(), Via::default());
    for (place, seen) in parties.all.iter().enumerate().filter(|(_, seen)| !seen.absorbed) {
        result.parties += 1;
        seen.via(&reach, &mut via);
        let focal = is_focal(users_with_lists(seen, children, leads, &reach), &via);
        if !focal && via.len() == 1 {
            via.iter().for_each(|child| result.branches[child].parties += 1);
            continue;
        }
        let Shared { finding, places } = match shared.get_mut(&via) {
            Some(known) => known,
            None => shared.entry(via.clone()).or_default(),
        };
        *(if focal { &mut finding.focal_points } else { &mut finding.downstream }) += 1;
        places.push((place, focal));
        if let Some(reach) = without_lists.as_ref().filter(|_| !finding.published) {
            seen.via(reach, &mut via_without_lists);
            finding.published = via_without_lists != via || is_focal(seen.users, &via) != focal;
        }
    }
    for (via, Shared { places, .. }) in &shared {
        via.iter().for_each(|child| result.branches[child].parties += places.len() as u64);
    }
    shared
}

/// How many parties use `seen`, now counting those whose published list holds it.
///
/// Where a peer's list is followed beside its answer, the two tell of the same links. A party with one
/// user in that answer and one on those lists may well have one user in all.
fn users_with_lists<const N: usize>(
    seen: &Seen<'_, N>,
    children: usize,
    leads: &Leads<'_>,
    reach: &Reach,
) -> u32 {
    let mut lists = seen.holders.iter().filter(|&&source| source >= children);
    match (lists.next(), lists.next()) {
        (None, _) => seen.users,
        (Some(&list), None) => {
            let repeats = |child| leads.lists_followed.contains(&child) && reach.leads(child, list);
            seen.users + u32::from(!seen.senders().any(repeats))
        }
        _ => 2,
    }
}

/// The party as peers sent it, if they did so under an id that the assessor knows.
fn recognised<const N: usize>(service: &Service, seen: &Seen<'_, N>) -> Option<Recognised> {
    let id = seen.id?;
    let peers = seen.senders().map(|child| &service.children[child]);
    let via: Vec<_> = peers.filter(|it| it.peer().is_some()).map(|it| it.name.clone()).collect();
    (!via.is_empty()).then(|| Recognised::new(id.clone(), via))
}

/// The assessor's own name for a child wins over the directory's.
fn findings<const N: usize>(
    service: &Service,
    directory: &Directory,
    parties: &Parties<'_, N>,
    shared: BTreeMap<Via, Shared>,
) -> Vec<Finding> {
    let own_names: BTreeMap<&PublicId, &String> = (service.children.iter())
        .filter_map(|child| Some((service.id_of(child)?, &child.name)))
        .collect();
    let named = |(place, focal): (usize, bool)| {
        let id = parties.all[place].id?;
        let name = own_names.get(id).copied().or_else(|| directory.names.get(id));
        Some(Named::new(id.clone(), name.map_or_else(|| id.to_string(), String::clone), focal))
    };
    let finish = |(via, Shared { mut finding, places }): (Via, Shared)| {
        finding.via = via.iter().map(|child| service.children[child].name.clone()).collect();
        finding.via.sort();
        finding.named = places.into_iter().filter_map(named).collect();
        finding.named.sort_by(|a, b| (!a.focal, &a.id).cmp(&(!b.focal, &b.id)));
        finding
    };
    shared.into_iter().map(finish).collect()
}
