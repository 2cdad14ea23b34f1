//! What a result means for a DPIA: rules, the risk register and reports.

pub mod register;
pub mod report;
pub mod rules;
mod sight;
pub mod words;

pub use cusp_lists::{catalogue, check, graph, ids, list, text};
