//! The cusp protocol as a state machine, with no sockets, clock or files.
//!
//! A [`Party`] knows only its own customers and sub-processors. A driver gives it messages and the time,
//! and carries out the [`Output`] that it asks for. `docs/protocol.md` is the specification.

mod assessment;
mod config;
mod context;
mod directory;
mod entry;
mod entry_maker;
mod group;
pub mod hello;
mod identities;
mod keys;
pub mod limits;
mod output;
mod party;
mod public_id;
mod standing;
mod tally;
#[cfg(test)]
mod vectors;
mod walk;
#[doc(hidden)]
pub mod wire;

pub use assessment::{
    Assessment, BlindSpots, Branch, Failure, Finding, Named, Reason, Recognised, Verdict,
};
pub use config::{
    Child, Config, DEFAULT_EPOCH, DEFAULT_SERVICE, Listed, Listing, Mode, Modes, PeerKey, Service,
    UnknownMode,
};
pub use directory::Directory;
pub use identities::Identities;
pub use keys::Secret;
pub use limits::Limits;
pub use output::{ChildState, Event, Now, Output, ReplyId, RequestId, RunId, Standing, Totals};
pub use party::{Party, StartError};
pub use public_id::{InvalidId, PublicId};
pub use standing::Hindsight;
pub use walk::{Done, Job};

/// The name under which peers negotiate this version of the protocol.
pub const PROTOCOL: &str = "/cusp/1";
