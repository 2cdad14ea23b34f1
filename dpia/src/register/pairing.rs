//! Which new finding succeeds which old one. Pseudonyms change, so `via` is all there is to go by.

use std::cmp::Reverse;
use std::collections::BTreeSet;

/// A set of direct sub-processors.
pub(super) type Names<'a> = BTreeSet<&'a str>;

pub(super) fn names<'a>(via: impl IntoIterator<Item = &'a String>) -> Names<'a> {
    via.into_iter().map(String::as_str).collect()
}

/// The share of their names that two sets have in common, in millionths, if they overlap.
pub(super) fn likeness(a: &Names, b: &Names) -> Option<usize> {
    let common = a.intersection(b).count();
    (common > 0).then(|| common * 1_000_000 / (a.len() + b.len() - common))
}

/// The candidate most like `via`, and of equals the first.
pub(super) fn closest<'a>(
    via: &Names,
    candidates: impl IntoIterator<Item = (usize, &'a Names<'a>)>,
) -> Option<usize> {
    let scored = candidates.into_iter().filter_map(|(i, other)| Some((likeness(via, other)?, i)));
    scored.max_by_key(|&(score, i)| (score, Reverse(i))).map(|(_, i)| i)
}

/// For each new finding, the old one that it continues. Pairs are one to one, the most alike first.
pub(super) fn pair(
    old: usize,
    new: usize,
    score: impl Fn(usize, usize) -> Option<usize>,
) -> Vec<Option<usize>> {
    let mut pairs: Vec<_> = (0..old)
        .flat_map(|o| (0..new).map(move |n| (o, n)))
        .filter_map(|(o, n)| Some((Reverse(score(o, n)?), o, n)))
        .collect();
    pairs.sort_unstable();
    let (mut taken, mut continues) = (vec![false; old], vec![None; new]);
    for (_, o, n) in pairs {
        if !taken[o] && continues[n].is_none() {
            taken[o] = true;
            continues[n] = Some(o);
        }
    }
    continues
}
