//! How `paper` sees a loop: the Bloom filter of Protocol 1.

use std::hash::{Hash, Hasher};
use std::sync::LazyLock;

use bloomfilter::Bloom;

/// Far above what the library advises, since its small filters miss their target and a false positive
/// would hide part of the chain.
const BITMAP_BYTES: usize = 2048;
/// With that many bytes, this many expected items make the library pick 7 hashes.
const ITEMS_FOR_SEVEN_HASHES: usize = 1622;
/// Fixed, since a random seed would travel with the filter as a run id.
const SEED: &[u8; 32] = b"cusp/1 paper mode Bloom filter 1";

static EMPTY: LazyLock<Bloom<Item>> = LazyLock::new(|| {
    Bloom::new_with_seed(BITMAP_BYTES, ITEMS_FOR_SEVEN_HASHES, SEED)
        .expect("the sizes are not zero")
});

/// Hashed as its bare bytes: an array would add a length that depends on the platform.
#[derive(Clone)]
struct Item([u8; 16]);

impl Hash for Item {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write(&self.0);
    }
}

/// The marks of every service on the path.
pub(super) struct Filter(Bloom<Item>);

impl Filter {
    pub fn empty() -> Self {
        Self(EMPTY.clone())
    }

    /// Whether the size and header are exactly ours. The library would take a header that makes it panic
    /// or spin.
    pub fn well_formed(bytes: &[u8]) -> bool {
        let ours = EMPTY.as_slice();
        bytes.len() == ours.len() && bytes.starts_with(&ours[..ours.len() - BITMAP_BYTES])
    }

    pub fn decode(bytes: &[u8]) -> Option<Self> {
        Self::well_formed(bytes).then(|| Bloom::from_slice(bytes).ok().map(Self))?
    }

    pub fn contains(&self, mark: [u8; 16]) -> bool {
        self.0.check(&Item(mark))
    }

    /// The filter for the children.
    pub fn extend(mut self, mark: [u8; 16]) -> Vec<u8> {
        self.0.set(&Item(mark));
        self.0.into_bytes()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Secret;
    use crate::keys::Entropy;

    #[test]
    fn a_path_of_64_gives_no_false_positive_in_200_000_tries() {
        let mut entropy = Entropy::new(Secret::from_bytes([7; 32]));
        let marks: Vec<_> = (0..64).map(|_| entropy.token()).collect();
        let push = |filter: Filter, mark: &[u8; 16]| Filter::decode(&filter.extend(*mark)).unwrap();
        let filter = marks.iter().fold(Filter::empty(), push);
        assert_eq!(filter.0.number_of_hash_functions(), 7);
        assert!(marks.iter().all(|mark| filter.contains(*mark)));
        assert_eq!((0..200_000).filter(|_| filter.contains(entropy.token())).count(), 0);
    }

    #[test]
    fn any_change_to_the_header_or_size_is_rejected() {
        let good = Filter::empty().extend([1; 16]);
        for at in 0..good.len() - BITMAP_BYTES {
            let mut bad = good.clone();
            bad[at] ^= 0x80;
            assert!(Filter::decode(&bad).is_none(), "byte {at}");
        }
        assert!(Filter::decode(&good[..good.len() - BITMAP_BYTES]).is_none());
    }
}
