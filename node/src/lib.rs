//! The cusp peer, relay and doctor, and the one entry point for front ends.

#![warn(missing_docs)]

pub mod actions;
pub mod control;
pub mod daemon;
pub mod doctor;
pub mod exposure;
pub mod peer;
pub mod platform;
pub mod relay;

pub use cusp_home as home;
pub use cusp_home::{import, risks, store};
pub use libp2p::{Multiaddr, PeerId};
