//! The ristretto255 arithmetic: salts, pseudonyms, blinding and unblinding.
//!
//! Every multiplication here is the constant-time one, since every scalar is secret.

use curve25519_dalek::ristretto::CompressedRistretto;
use curve25519_dalek::{RistrettoPoint, Scalar};
use rayon::prelude::*;
use zeroize::Zeroizing;

use crate::keys::Entropy;

/// The encoding of a point.
pub(crate) type Encoded = [u8; 32];

/// Points to a batch: enough to make the shared inversion cheap, and to be worth a thread.
const BATCH: usize = 256;

/// The point that pseudonyms are computed on: p(y, k) = k·y.
#[derive(Clone, Copy)]
pub(crate) struct Salt(RistrettoPoint);

impl Salt {
    pub fn random(entropy: &mut Entropy) -> Self {
        Self(random_point(entropy))
    }

    pub fn decode(bytes: &Encoded) -> Option<Self> {
        decode(bytes).map(Self)
    }

    pub fn times(&self, key: &Scalar) -> RistrettoPoint {
        key * self.0
    }

    pub fn pseudonym(&self, key: &Scalar) -> Encoded {
        self.times(key).compress().to_bytes()
    }

    /// Two pseudonyms for the price of one encoding.
    pub fn pseudonyms(&self, keys: [&Scalar; 2]) -> [Encoded; 2] {
        let halves = keys.map(|key| self.times(&half(key)));
        let encoded = RistrettoPoint::double_and_compress_batch(&halves);
        [encoded[0].to_bytes(), encoded[1].to_bytes()]
    }

    pub fn encode(&self) -> Encoded {
        self.0.compress().to_bytes()
    }
}

/// The fresh scalar r that hides a query from the party above and the party below alike.
pub(crate) struct Blind(Zeroizing<Scalar>);

impl Blind {
    pub fn random(entropy: &mut Entropy) -> Self {
        Self(entropy.scalar())
    }

    pub fn salt(&self, salt: &Salt) -> Salt {
        Salt(salt.times(&self.0))
    }

    pub fn points(&self, points: &[RistrettoPoint]) -> Vec<Encoded> {
        scale(points, &half(&self.0))
    }

    /// Multiplies every point by 1/r, or gives nothing if one of them is invalid.
    pub fn undo(&self, points: &[Encoded]) -> Option<Vec<Encoded>> {
        let half = half(&Zeroizing::new(self.0.invert()));
        let batch = |batch: &[Encoded]| {
            let points: Option<Vec<_>> = batch.iter().map(decode).collect();
            Some(scale(&points?, &half))
        };
        if points.len() <= BATCH {
            return batch(points);
        }
        let batches: Option<Vec<_>> = points.par_chunks(BATCH).map(batch).collect();
        Some(batches?.concat())
    }
}

pub(crate) fn random_point(entropy: &mut Entropy) -> RistrettoPoint {
    RistrettoPoint::mul_base(&entropy.scalar())
}

/// Rejects non-canonical encodings, and the identity, under which every key gives the same pseudonym.
pub(crate) fn decode(bytes: &Encoded) -> Option<RistrettoPoint> {
    CompressedRistretto(*bytes).decompress().filter(|_| *bytes != [0; 32])
}

pub(crate) fn all_valid(points: &[Encoded]) -> bool {
    let batch = |batch: &[Encoded]| batch.iter().all(|point| decode(point).is_some());
    if points.len() <= BATCH { batch(points) } else { points.par_chunks(BATCH).all(batch) }
}

fn half(scalar: &Scalar) -> Zeroizing<Scalar> {
    Zeroizing::new(scalar.div_by_2())
}

/// Multiplies by twice `half`: doubled points can share one inversion when they are encoded.
fn scale(points: &[RistrettoPoint], half: &Scalar) -> Vec<Encoded> {
    let halves: Vec<_> = points.iter().map(|point| half * point).collect();
    RistrettoPoint::double_and_compress_batch(&halves).iter().map(|point| point.0).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Secret;

    #[test]
    fn unblinding_gives_the_pseudonym_of_the_original_salt() {
        let mut entropy = Entropy::new(Secret::from_bytes([1; 32]));
        let (salt, blind) = (Salt::random(&mut entropy), Blind::random(&mut entropy));
        let keys: Vec<_> = (0..BATCH + 3).map(|_| entropy.scalar()).collect();
        let on = |salt: Salt| keys.iter().map(|key| salt.pseudonym(key)).collect::<Vec<_>>();
        let blinded = on(blind.salt(&salt));
        assert_ne!(blinded[0], on(salt)[0]);
        assert_eq!(blind.undo(&blinded), Some(on(salt)));
        assert_eq!(salt.pseudonyms([&keys[0], &keys[1]]), on(salt)[..2]);
    }

    #[test]
    fn the_identity_and_non_canonical_encodings_are_rejected() {
        let mut negative = [0; 32];
        negative[0] = 1;
        for bytes in [[0; 32], [0xff; 32], negative] {
            assert!(decode(&bytes).is_none());
        }
    }
}
