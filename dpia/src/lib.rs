//! Supplier lists in; risk register and reports out.

pub mod words;

pub mod catalogue;
mod delimited;
pub mod graph;
pub mod ids;
pub mod text;

pub mod register;
pub mod rules;
mod sight;
