//! The protocol as a whole: many parties, joined in memory or on loopback.

mod bad_messages;
mod changes;
mod held;
mod identities;
mod known_ids;
mod limits;
mod listed;
mod oracle;
mod paper;
mod privacy;
mod properties;
mod rig;
mod simulation;
