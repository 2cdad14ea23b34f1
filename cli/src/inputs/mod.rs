//! The commands that read the user's own files.

pub mod check;
pub mod import;
