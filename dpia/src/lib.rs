//! Supplier lists in; risk register and reports out.

pub mod words;

mod archive;
pub mod catalogue;
pub mod check;
mod delimited;
pub mod graph;
pub mod ids;
pub mod list;
pub mod text;

pub mod register;
pub mod report;
pub mod rules;
mod sight;
