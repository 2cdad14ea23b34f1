//! Files in: supplier lists, graphs and DORA registers, with the catalogue that gives companies their ids.

mod archive;
pub mod catalogue;
pub mod check;
mod delimited;
pub mod graph;
pub mod ids;
pub mod list;
pub mod text;
pub mod words;
