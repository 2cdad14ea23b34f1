//! The cusp peer, its settings, its store and its control socket.

mod basis;
pub mod control;
pub mod daemon;
pub mod doctor;
pub mod home;
pub mod import;
pub mod peer;
pub mod platform;
pub mod relay;
pub mod risks;
pub mod store;
mod summary;

pub use libp2p::{Multiaddr, PeerId};
