//! The way up: check the children's answers, merge them, and unblind what is left.

use super::job::Step;
use super::open::Fanout;
use crate::entry::{self, AnswerEntry, LinkTag, State};
use crate::entry_maker::EntryMaker;
use crate::group::{self, Encoded, Salt};
use crate::keys::Purpose;
use crate::tally::{Answer, tally};
use crate::{Assessment, Child, Failure, Listing, Mode, Verdict};

/// The packed entries that a child sent, or why it sent none. Empty for a child that runs no peer.
pub(super) type Fetched = Result<Vec<u8>, Failure>;

pub(super) struct Closed {
    /// Packed entries for the customer. Empty at the source.
    pub answer: Vec<u8>,
    /// None where the walk was cut for a loop, and the service saw nothing.
    pub result: Option<Assessment>,
}

pub(super) fn close(step: &Step, fanout: &Fanout, fetched: Vec<Fetched>) -> Closed {
    let derive = |purpose: Purpose<'_>| fanout.below.pseudonym(&step.keys.scalar(purpose));
    let (mode, adopted) = (step.keys.mode, step.keys.identity.adopted.as_ref());
    let maker = EntryMaker { service: &step.service, mode, adopted, derive: &derive };
    let children = &step.service.children;
    let mut answers: Vec<_> =
        children.iter().zip(fetched).map(|(child, fetched)| read(&maker, child, fetched)).collect();

    // Decoding a point is dear, so each is decoded once, after the merge. Only if one turns out invalid
    // are the answers checked one by one, to find whose it is.
    let mut entries = combine(step, fanout, &maker, &answers).unwrap_or_else(|| {
        for (child, answer) in children.iter().zip(&mut answers) {
            if !group::all_valid(&points(&answer.entries)) {
                *answer =
                    read(&maker, child, Err(Failure::invalid("its answer has an invalid point")));
            }
        }
        combine(step, fanout, &maker, &answers).expect("every point left has just been checked")
    });

    let own = own_entry(step, &fanout.above);
    let mut result = tally(&maker, &step.directory, &answers, own.is_none());
    if own.is_some() {
        // A loop cut short above looks like a leaf from here.
        result.exact = false;
        if result.verdict == Verdict::Clear && !children.is_empty() {
            result.verdict = Verdict::Unknown;
        }
    }
    entries.extend(own);
    entry::merge(&mut entries);
    Closed { answer: entry::pack(&entries), result: Some(result) }
}

/// This party's entry for the customer that asked. The source has none.
pub(super) fn own_entry(step: &Step, salt: &Salt) -> Option<AnswerEntry<32>> {
    let customer = step.customer.as_ref()?;
    let key = step.keys.scalar(Purpose::Pseudonym);
    if step.keys.mode == Mode::Paper {
        return Some(AnswerEntry::new(salt.pseudonym(&key), State::Counted(1)));
    }
    let [pseudonym, tag] = salt.pseudonyms([&key, &step.keys.scalar(Purpose::Link(customer))]);
    Some(AnswerEntry::new(pseudonym, State::Linked(LinkTag(tag))))
}

fn read(maker: &EntryMaker<'_, 32>, child: &Child, fetched: Fetched) -> Answer<32> {
    if !matches!(child.listing, Listing::Peer { .. }) {
        return Answer { entries: maker.listed(child), failure: None };
    }
    let entries = fetched.and_then(|bytes| {
        let entries = entry::unpack(&bytes, maker.mode).map_err(Failure::invalid)?;
        let has_party = entries.iter().any(|entry| entry.state.is_party());
        has_party
            .then_some(entries)
            .ok_or_else(|| Failure::invalid("its answer lacks its own entry"))
    });
    match entries {
        Ok(entries) => Answer { entries, failure: None },
        Err(failure) => {
            Answer { entries: vec![maker.edge(child, failure.reason)], failure: Some(failure) }
        }
    }
}

/// The merged entries on the customer's salt (none at the source), or nothing if a point is invalid.
fn combine(
    step: &Step,
    fanout: &Fanout,
    maker: &EntryMaker<'_, 32>,
    answers: &[Answer<32>],
) -> Option<Vec<AnswerEntry<32>>> {
    let all = || answers.iter().flat_map(|answer| &answer.entries);
    let mut merged: Vec<_> = all().copied().chain(maker.unconfirmed()).collect();
    entry::merge(&mut merged);

    // A tag that made a focal point is gone from the merge, but it must not be nonsense either.
    let tagless: Vec<_> = merged
        .iter()
        .filter(|entry| entry.state.tag().is_none())
        .map(|entry| entry.pseudonym)
        .collect();
    let absorbed: Vec<_> = all()
        .filter(|entry| tagless.binary_search(&entry.pseudonym).is_ok())
        .filter_map(|entry| entry.state.tag())
        .collect();
    if !group::all_valid(&absorbed) {
        return None;
    }
    if step.customer.is_none() {
        return group::all_valid(&points(&merged)).then(Vec::new);
    }

    if merged.len() >= step.max_entries {
        merged.truncate(step.max_entries.saturating_sub(2));
        merged.push(maker.limit());
    }
    if let Some(blind) = &fanout.blind {
        let mut unblinded = blind.undo(&points(&merged))?.into_iter();
        for entry in &mut merged {
            entry.pseudonym.0 = unblinded.next()?;
            if let State::Linked(tag) = &mut entry.state {
                tag.0 = unblinded.next()?;
            }
        }
    }
    Some(merged)
}

/// Each entry's pseudonym, followed by its tag if it has one.
fn points(entries: &[AnswerEntry<32>]) -> Vec<Encoded> {
    entries
        .iter()
        .flat_map(|entry| std::iter::once(entry.pseudonym.0).chain(entry.state.tag()))
        .collect()
}
