//! Supplier lists in; risk register and reports out.

pub mod words;
