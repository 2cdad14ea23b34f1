//! The commands that get partners connected, and check that they stay so.

pub mod doctor;
pub mod health;
pub mod relay;

/// The exit status when a check fails, as for `cusp assess --fail-on`.
const CHECK_FAILED: u8 = 3;
