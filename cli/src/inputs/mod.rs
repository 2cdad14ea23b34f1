//! The commands that read the user's own files.

pub mod check;
mod dora;
pub mod export;
pub mod import;
mod imported;
pub mod lists;
