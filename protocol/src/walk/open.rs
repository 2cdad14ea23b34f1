//! The way down: check a query for a loop, and blind it for the children.

use super::close::{Closed, close, own_entry};
use super::filter::Filter;
use super::job::Step;
use super::trail::{TRAIL_BYTES, Trail};
use crate::group::{Blind, Salt};
use crate::keys::{Entropy, Purpose};
use crate::wire::Path;
use crate::{Mode, entry};

/// What a service must remember while its children answer.
pub(super) struct Fanout {
    /// The salt that the customer sent.
    pub above: Salt,
    /// The salt that the children get.
    pub below: Salt,
    /// What lies between the two. None if there is no child to ask, and they are the same.
    pub blind: Option<Blind>,
}

pub(super) enum Opened {
    Ask(Box<Fanout>, Path),
    Closed(Closed),
}

/// The checks that cost no curve work.
pub(super) fn well_formed(path: &Path) -> bool {
    match path {
        Path::Trail(bytes) => bytes.len() == TRAIL_BYTES,
        Path::Filter(bytes) => Filter::well_formed(bytes),
    }
}

/// Gives nothing if the query holds an invalid point.
pub(super) fn open(
    step: &Step,
    query: Option<([u8; 32], Path)>,
    entropy: &mut Entropy,
) -> Option<Opened> {
    let (above, path) = match query {
        Some((salt, path)) => (Salt::decode(&salt)?, Some(path)),
        None => (Salt::random(entropy), None),
    };
    if !step.service.asks_peers() {
        let fetched = step.service.children.iter().map(|_| Ok(Vec::new())).collect();
        let fanout = Fanout { above, below: above, blind: None };
        return Some(Opened::Closed(close(step, &fanout, fetched)));
    }

    let looped = || {
        let answer = entry::pack(own_entry(step, &above).as_slice());
        Some(Opened::Closed(Closed { answer, result: None }))
    };
    let mark = Purpose::Mark(&step.service.name);
    let bytes = path.map(|(Path::Trail(bytes) | Path::Filter(bytes))| bytes);
    let blind = Blind::random(entropy);
    let path = if step.keys.mode == Mode::Paper {
        let filter = bytes.map_or_else(|| Some(Filter::empty()), |bytes| Filter::decode(&bytes))?;
        let mark = step.keys.bytes(mark);
        if filter.contains(mark) {
            return looped();
        }
        Path::Filter(filter.extend(mark))
    } else {
        let trail =
            bytes.map_or_else(|| Some(Trail::random(entropy)), |bytes| Trail::decode(&bytes))?;
        let mark = above.times(&step.keys.scalar(mark));
        if trail.contains(&mark) {
            return looped();
        }
        Path::Trail(trail.extend(mark, &blind))
    };
    let fanout = Fanout { above, below: blind.salt(&above), blind: Some(blind) };
    Some(Opened::Ask(Box::new(fanout), path))
}
