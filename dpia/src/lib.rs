//! Supplier lists in; risk register and reports out.

pub mod words;

mod delimited;
pub mod graph;
pub mod text;
