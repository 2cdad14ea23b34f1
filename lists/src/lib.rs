//! Files in: supplier lists, graphs and DORA registers, with the catalogue that gives companies their ids.

mod address;
mod archive;
pub mod catalogue;
pub mod check;
pub mod countries;
pub mod customers;
mod delimited;
pub mod graph;
pub mod ids;
pub mod list;
pub mod names;
mod panics;
pub mod text;
pub mod words;
