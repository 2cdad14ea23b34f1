//! How `blinded` sees a loop: 16 points that are blinded afresh at every step.

use curve25519_dalek::RistrettoPoint;

use crate::group::{self, Blind};
use crate::keys::Entropy;

const SLOTS: usize = 16;

/// The size of a trail on the wire, at every depth.
pub(super) const TRAIL_BYTES: usize = SLOTS * 32;

/// The marks of the last 16 services on the path, newest first, and random points where there are fewer.
pub(super) struct Trail(Vec<RistrettoPoint>);

impl Trail {
    pub fn random(entropy: &mut Entropy) -> Self {
        Self((0..SLOTS).map(|_| group::random_point(entropy)).collect())
    }

    pub fn decode(bytes: &[u8]) -> Option<Self> {
        let slots = (bytes.len() == TRAIL_BYTES).then_some(bytes.as_chunks().0)?;
        slots.iter().map(group::decode).collect::<Option<_>>().map(Self)
    }

    pub fn contains(&self, mark: &RistrettoPoint) -> bool {
        self.0.contains(mark)
    }

    /// The trail for the children: `mark` in front, the last slot dropped, and all of it blinded.
    pub fn extend(mut self, mark: RistrettoPoint, blind: &Blind) -> Vec<u8> {
        self.0.rotate_right(1);
        self.0[0] = mark;
        blind.points(&self.0).into_flattened()
    }
}
