//! A party's secret, and everything derived from it.

use std::sync::Arc;

use curve25519_dalek::Scalar;
use rand::CryptoRng;
use zeroize::{Zeroize, Zeroizing};

use crate::{Mode, PeerKey, PublicId};

/// Stands in for the secret where anyone must be able to derive the same key.
const PUBLIC_KEY: &[u8; 32] = b"cusp/1 public ids have no secret";

/// The one secret of a party. It is separate from the peer's identity key, and wiped when dropped.
#[derive(Clone)]
pub struct Secret(Zeroizing<[u8; 32]>);

impl Secret {
    /// A fresh secret.
    pub fn random(rng: &mut impl CryptoRng) -> Self {
        let mut secret = Self::from_bytes([0; 32]);
        rng.fill_bytes(secret.0.as_mut());
        secret
    }

    /// A secret read back from storage.
    pub fn from_bytes(bytes: [u8; 32]) -> Self {
        Self(Zeroizing::new(bytes))
    }

    /// The bytes to store.
    pub fn as_bytes(&self) -> &[u8; 32] {
        &self.0
    }

    /// Tells this secret from any other, and gives nothing of it away. It is stored and never sent.
    pub(crate) fn fingerprint(&self) -> String {
        blake3::keyed_hash(&self.0, b"cusp/1 fingerprint").to_hex()[..32].to_owned()
    }
}

impl std::fmt::Debug for Secret {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Secret(..)")
    }
}

/// What a key is for.
#[derive(Clone, Copy)]
pub(crate) enum Purpose<'a> {
    /// This party's pseudonym.
    Pseudonym,
    /// The tag on this party's entry when that customer asks.
    Link(&'a PeerKey),
    /// What one of its services leaves in a trail, a filter or a layer.
    Mark(&'a str),
    /// The blind spot for the edge from a service to a child.
    Edge(&'a str, &'a str),
    /// The blind spot of a service that is not confirmed.
    Unconfirmed(&'a str),
    /// The blind spot of a service whose answer is cut short.
    Limit(&'a str),
    /// The pseudonym that anyone derives for a public id.
    Public(&'a PublicId),
    /// The blind spot that anyone derives for a public id.
    PublicSpot(&'a PublicId),
    /// This party's tag on the entry for a public id.
    PublicLink(&'a PublicId),
    /// How long a service holds its first layer. It is never sent.
    Patience(&'a str),
}

/// The part of a party that its keys depend on.
pub(crate) struct Identity {
    pub secret: Secret,
    pub adopted: Option<PublicId>,
}

/// The keys of one party for one mode and epoch.
#[derive(Clone)]
pub(crate) struct Keys {
    pub identity: Arc<Identity>,
    pub mode: Mode,
    pub epoch: u64,
}

impl Keys {
    /// The key as a scalar, for the walks.
    pub fn scalar(&self, purpose: Purpose<'_>) -> Zeroizing<Scalar> {
        let (key, input) = self.input(purpose);
        wide_scalar(key, &input)
    }

    /// The key as plain bytes, for `standing` and the filter.
    pub fn bytes(&self, purpose: Purpose<'_>) -> [u8; 16] {
        let (key, input) = self.input(purpose);
        first_half(&blake3::keyed_hash(key, &input))
    }

    fn input(&self, purpose: Purpose<'_>) -> (&[u8; 32], Vec<u8>) {
        let secret = self.identity.secret.as_bytes();
        let (key, label, context): (_, _, &[&[u8]]) = match purpose {
            Purpose::Pseudonym => match &self.identity.adopted {
                Some(id) => return self.input(Purpose::Public(id)),
                None => (secret, "pseudonym", &[]),
            },
            Purpose::Link(customer) => (secret, "link", &[customer.as_bytes()]),
            Purpose::Mark(service) => (secret, "mark", &[service.as_bytes()]),
            Purpose::Edge(service, child) => {
                (secret, "edge", &[service.as_bytes(), child.as_bytes()])
            }
            Purpose::Unconfirmed(service) => (secret, "unconfirmed", &[service.as_bytes()]),
            Purpose::Limit(service) => (secret, "limit", &[service.as_bytes()]),
            Purpose::Public(id) => (PUBLIC_KEY, "public", &[id.as_str().as_bytes()]),
            Purpose::PublicSpot(id) => (PUBLIC_KEY, "public-spot", &[id.as_str().as_bytes()]),
            Purpose::PublicLink(id) => (secret, "public-link", &[id.as_str().as_bytes()]),
            Purpose::Patience(service) => (secret, "patience", &[service.as_bytes()]),
        };
        let head: [&[u8]; 4] =
            [b"cusp/1", self.mode.as_str().as_bytes(), label.as_bytes(), &self.epoch.to_be_bytes()];
        let mut input = Vec::with_capacity(128);
        // Lengths keep ("ab", "c") and ("a", "bc") apart.
        for field in head.iter().chain(context) {
            input.extend((field.len() as u32).to_be_bytes());
            input.extend(*field);
        }
        (key, input)
    }
}

/// Random values drawn from one seed, so that a party is deterministic once it is made.
pub(crate) struct Entropy {
    seed: Secret,
    drawn: u64,
}

impl Entropy {
    pub fn new(seed: Secret) -> Self {
        Self { seed, drawn: 0 }
    }

    /// An independent source, for a job to take with it.
    pub fn fork(&mut self) -> Self {
        let input = self.advance();
        Self::new(Secret::from_bytes(blake3::keyed_hash(self.seed.as_bytes(), &input).into()))
    }

    pub fn token(&mut self) -> [u8; 16] {
        let input = self.advance();
        first_half(&blake3::keyed_hash(self.seed.as_bytes(), &input))
    }

    pub fn scalar(&mut self) -> Zeroizing<Scalar> {
        let input = self.advance();
        wide_scalar(self.seed.as_bytes(), &input)
    }

    fn advance(&mut self) -> [u8; 8] {
        self.drawn += 1;
        self.drawn.to_be_bytes()
    }
}

/// 512 bits reduced modulo the group order, which leaves no usable bias.
fn wide_scalar(key: &[u8; 32], input: &[u8]) -> Zeroizing<Scalar> {
    let mut wide = Zeroizing::new([0; 64]);
    let mut hasher = blake3::Hasher::new_keyed(key);
    let mut reader = hasher.update(input).finalize_xof();
    reader.fill(wide.as_mut());
    reader.zeroize();
    hasher.zeroize();
    Zeroizing::new(Scalar::from_bytes_mod_order_wide(&wide))
}

fn first_half(hash: &blake3::Hash) -> [u8; 16] {
    std::array::from_fn(|i| hash.as_bytes()[i])
}
