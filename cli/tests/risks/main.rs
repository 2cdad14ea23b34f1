//! From a supplier list to an annex, with the real binary and real peers.

mod cases;
mod commands;
mod lists;
// The manual's commands are written for sh.
#[cfg(unix)]
mod manual;
mod monitoring;
mod non_participants;
mod plain_graph;
mod providers;
#[path = "../support/mod.rs"]
mod support;
