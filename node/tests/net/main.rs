//! Real peers and relays on loopback.

mod links;
mod proxied;
mod relayed;
mod support;
mod twins;
mod walks;
