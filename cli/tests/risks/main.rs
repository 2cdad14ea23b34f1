//! From a supplier list to an annex, with the real binary and real peers.

mod cases;
mod commands;
mod non_participants;
#[path = "../support/mod.rs"]
mod support;
