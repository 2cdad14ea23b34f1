//! What a result means for a DPIA: providers, rules, the risk register, one view of them, and reports.

#![warn(missing_docs)]

pub mod checked;
pub mod json;
pub mod providers;
pub mod register;
pub mod report;
pub mod rules;
pub mod sources;
pub mod view;
mod visibility;
pub mod words;

pub use cusp_lists::{catalogue, check, countries, graph, ids, list, names, text};
