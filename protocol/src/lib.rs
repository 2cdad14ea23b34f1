//! The cusp protocol as a state machine, with no sockets, clock or files.

mod assessment;
mod config;
mod directory;
pub mod limits;
mod public_id;

pub use assessment::{Assessment, BlindSpots, Branch, Failure, Finding, Named, Reason, Verdict};
pub use config::{
    Child, Config, DEFAULT_EPOCH, DEFAULT_SERVICE, Listing, Mode, Modes, PeerKey, Service,
    UnknownMode,
};
pub use directory::Directory;
pub use limits::Limits;
pub use public_id::{InvalidId, PublicId};
