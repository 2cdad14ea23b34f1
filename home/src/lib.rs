//! A party's folder: its settings, its keys and its store, and every action on them.
//!
//! Nothing here talks to another party.

pub mod address;
pub mod backup;
mod basis;
mod change;
mod document;
mod error;
mod files;
mod folder;
mod hindsight;
mod identity;
pub mod import;
mod keys;
pub mod pasted;
mod platform;
pub mod proxy;
mod reach;
pub mod risks;
mod settings;
pub mod store;
mod summary;
#[cfg(test)]
mod tests;
mod text_field;
mod validate;

pub use change::pick_service;
pub use error::{Error, Problem};
pub use folder::{Home, PeerLock};
use libp2p_identity::PeerId;
use multiaddr::Multiaddr;
pub use reach::Reach;
pub use settings::{
    Customer, LimitSettings, ListRow, Listing, PublishedList, ServiceSettings, Settings,
    SubProcessor, millis,
};
