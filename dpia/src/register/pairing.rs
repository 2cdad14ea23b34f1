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

/// For each new finding, the old one that it continues. Pairs are one to one.
///
/// `same` gives the old finding with exactly the `via` of a new one, and those pair first. Of the
/// rest, the pairs with the highest `score` come first.
pub(super) fn pair(
    old: usize,
    new: usize,
    same: impl Fn(usize) -> Option<usize>,
    score: impl Fn(usize, usize) -> Option<usize>,
) -> Vec<Option<usize>> {
    let mut taken = vec![false; old];
    let mut take = |o: usize| !std::mem::replace(&mut taken[o], true);
    let mut continues: Vec<_> = (0..new).map(|n| same(n).filter(|&o| take(o))).collect();
    let single: Vec<usize> = (0..new).filter(|&n| continues[n].is_none()).collect();
    let mut pairs: Vec<_> = ((0..old).filter(|&o| !taken[o]))
        .flat_map(|o| single.iter().map(move |&n| (o, n)))
        .filter_map(|(o, n)| Some((Reverse(score(o, n)?), o, n)))
        .collect();
    pairs.sort_unstable();
    for (_, o, n) in pairs {
        if !taken[o] && continues[n].is_none() {
            taken[o] = true;
            continues[n] = Some(o);
        }
    }
    continues
}

/// The other way round: for each old finding, the new one that continues it.
pub(super) fn successors(continues: &[Option<usize>], old: usize) -> Vec<Option<usize>> {
    let mut successors = vec![None; old];
    for (n, o) in continues.iter().enumerate().filter_map(|(n, o)| Some((n, (*o)?))) {
        successors[o] = Some(n);
    }
    successors
}
