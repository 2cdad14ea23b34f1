//! The commands that get partners connected.

pub mod doctor;
pub mod relay;
