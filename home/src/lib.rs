//! A party's folder: its settings, its keys and its store, and every action on them.
//!
//! Nothing here talks to another party.

#![warn(missing_docs)]

pub mod actions;
pub mod address;
pub mod backup;
mod change;
mod digest;
mod document;
mod error;
mod files;
mod folder;
mod formats;
mod hindsight;
mod identity;
pub mod import;
mod keys;
pub mod pasted;
pub mod platform;
pub mod proxy;
mod reach;
mod revision;
pub mod risks;
mod settings;
mod sources;
pub mod store;
#[cfg(test)]
mod tests;
mod text_field;
mod validate;

pub use change::pick_service;
pub use cusp_dpia::sources::{ListRow, PublishedList};
pub use error::{Error, Problem, ProblemKind};
pub use folder::{Home, PeerLock};
use libp2p_identity::PeerId;
use multiaddr::Multiaddr;
pub use reach::Reach;
pub use revision::Revision;
pub use settings::{
    Customer, LimitSettings, Listing, ServiceSettings, Settings, SubProcessor, millis,
};
