//! Real peers and relays on loopback.

mod links;
mod relayed;
mod support;
mod walks;
