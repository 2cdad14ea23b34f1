//! What a party knows of the network: its own customers and sub-processors, and nothing else.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::{Directory, Hindsight, Identities, Limits, PublicId};

/// The service that a party has unless it names others.
pub const DEFAULT_SERVICE: &str = "default";

/// The length of an epoch unless the network agrees on another.
pub const DEFAULT_EPOCH: Duration = Duration::from_secs(600);

/// A way to look for focal points.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Mode {
    /// Protocol 1 as published: an upper bound, from queries that can be linked.
    Paper,
    /// An exact count on demand, at one query per path.
    Blinded,
    /// An exact count once an epoch, for all parties together.
    Standing,
}

impl Mode {
    /// Every mode.
    pub const ALL: [Self; 3] = [Self::Paper, Self::Blinded, Self::Standing];

    /// The name used in settings, flags and JSON.
    pub const fn as_str(self) -> &'static str {
        match self {
            Self::Paper => "paper",
            Self::Blinded => "blinded",
            Self::Standing => "standing",
        }
    }
}

impl std::fmt::Display for Mode {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self.as_str())
    }
}

/// A word that names no [`Mode`].
#[derive(Debug, thiserror::Error)]
#[error("{0:?} is not a mode: use blinded, standing or paper")]
pub struct UnknownMode(String);

impl std::str::FromStr for Mode {
    type Err = UnknownMode;

    fn from_str(word: &str) -> Result<Self, UnknownMode> {
        Self::ALL
            .into_iter()
            .find(|mode| mode.as_str().eq_ignore_ascii_case(word.trim()))
            .ok_or_else(|| UnknownMode(word.to_owned()))
    }
}

/// A set of modes. The default holds `blinded` and `standing`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Modes([bool; 3]);

impl Modes {
    /// Whether `mode` is in the set.
    pub fn contains(self, mode: Mode) -> bool {
        self.0[mode as usize]
    }

    /// The modes in the set.
    pub fn iter(self) -> impl Iterator<Item = Mode> {
        Mode::ALL.into_iter().filter(move |mode| self.contains(*mode))
    }
}

impl Default for Modes {
    fn default() -> Self {
        [Mode::Blinded, Mode::Standing].into_iter().collect()
    }
}

impl FromIterator<Mode> for Modes {
    fn from_iter<I: IntoIterator<Item = Mode>>(modes: I) -> Self {
        let mut set = [false; 3];
        for mode in modes {
            set[mode as usize] = true;
        }
        Self(set)
    }
}

/// The authenticated name of a peer: on a real network, the bytes of its libp2p peer id.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PeerKey {
    /// The last eight bytes, so that a search among many customers rarely has to follow the pointer.
    tail: u64,
    bytes: Arc<[u8]>,
}

impl PeerKey {
    /// Wraps the bytes that the transport vouches for.
    pub fn new(bytes: &[u8]) -> Self {
        let tail = bytes.iter().fold(0, |tail, byte| tail << 8 | u64::from(*byte));
        Self { tail, bytes: bytes.into() }
    }

    /// The wrapped bytes.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }
}

/// A party's settings. Start from the default and set what differs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Config {
    /// The party's services, each under a name of its own.
    pub services: Vec<Service>,
    /// The length of an epoch, in whole milliseconds. Partners must agree on it.
    pub epoch: Duration,
    /// Whether to pull `standing` layers in every epoch without being asked.
    pub standing: bool,
    /// The public id that this party uses as its pseudonym key, if it has adopted one. A change begins
    /// with the first epoch that the party has not yet answered for.
    pub adopted: Option<PublicId>,
    /// The identities that the party answered under when it last ran. It is read only at the start.
    pub identities: Identities,
    /// Names and published lists, for this party's own results only.
    pub directory: Arc<Directory>,
    /// How long to sit on each answer to a walk, so that a testnet shows progress.
    pub answer_delay: Duration,
    /// Quotas, size caps and deadlines.
    pub limits: Limits,
    /// What each service knew when the party last ran. It is read only when the party starts.
    pub hindsight: BTreeMap<String, Hindsight>,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            services: Vec::new(),
            epoch: DEFAULT_EPOCH,
            standing: true,
            adopted: None,
            identities: Identities::default(),
            directory: Directory::empty(),
            answer_delay: Duration::ZERO,
            limits: Limits::default(),
            hindsight: BTreeMap::new(),
        }
    }
}

/// A named list of sub-processors, with the customers that may ask about it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Service {
    /// The name that customers ask for.
    pub name: String,
    /// Who may ask.
    pub customers: Vec<PeerKey>,
    /// The direct sub-processors, each under a name of its own.
    pub children: Vec<Child>,
    /// By a child's name, the id of a child whose listing has none, such as one that runs a peer.
    ///
    /// It serves the party's own results and never goes on the wire. Children with one id are one party,
    /// and so is that id on a published list or in another child's answer.
    pub ids: BTreeMap<String, PublicId>,
    /// The modes that customers may use. The owner may use any.
    pub modes: Modes,
    /// Whether the owner has said that `children` is complete.
    pub confirmed: bool,
}

impl Service {
    /// An unconfirmed service with no partners, which answers the default modes.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            customers: Vec::new(),
            children: Vec::new(),
            ids: BTreeMap::new(),
            modes: Modes::default(),
            confirmed: false,
        }
    }

    /// Whether the two would give the same answers.
    pub(crate) fn same_list(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
            || (self.confirmed == other.confirmed && self.children == other.children)
    }

    /// The id by which the party knows one of the children.
    pub(crate) fn id_of<'a>(&'a self, child: &'a Child) -> Option<&'a PublicId> {
        match &child.listing {
            Listing::Public(id) | Listing::Opaque(Some(id)) => Some(id),
            Listing::Peer { .. } | Listing::Opaque(None) => self.ids.get(&child.name),
        }
    }

    /// The service as the party holds it: with its customers sorted, and no made-up id to send.
    pub(crate) fn settled(mut self) -> Self {
        self.customers.sort();
        for child in &mut self.children {
            if let Listing::Public(id) = &child.listing
                && id.is_made_up()
            {
                child.listing = Listing::Opaque(Some(id.clone()));
            }
        }
        self
    }

    pub(crate) fn asks_peers(&self) -> bool {
        self.children.iter().any(|child| child.peer().is_some())
    }
}

/// A direct sub-processor.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Child {
    /// What the customer calls it. It appears in `via` and never goes on the wire.
    pub name: String,
    /// How it is listed.
    pub listing: Listing,
}

impl Child {
    /// Its peer and the service used there, if it runs a peer.
    pub(crate) fn peer(&self) -> Option<(&PeerKey, &str)> {
        match &self.listing {
            Listing::Peer { peer, service } => Some((peer, service)),
            _ => None,
        }
    }
}

/// How a customer lists a sub-processor.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Listing {
    /// It runs a peer.
    Peer {
        /// Its peer.
        peer: PeerKey,
        /// Which of its services the customer uses.
        service: String,
    },
    /// It runs no peer, and anyone upstream may confirm a guess at its id.
    Public(PublicId),
    /// It runs no peer, and only a blind spot goes upstream. The id serves the customer's own results.
    Opaque(Option<PublicId>),
}

/// How a customer lists a sub-processor, in one word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Listed {
    /// It runs a peer.
    Peer,
    /// It runs none, and is listed by its public id.
    Public,
    /// It runs none, and is not named upstream.
    #[default]
    Opaque,
}

impl Listed {
    /// The word used in files, on screens and in JSON.
    pub const fn as_str(self) -> &'static str {
        match self {
            Self::Peer => "peer",
            Self::Public => "public",
            Self::Opaque => "opaque",
        }
    }
}
