//! The readers of graphs, registers, lists and catalogues, through their public entry points.

mod catalogue;
mod check;
mod damage;
mod documents;
mod dora;
mod dora_faults;
mod graph;
mod graph_doubts;
mod list_data;
mod list_details;
mod list_doubts;
mod list_entries;
mod list_ids;
mod list_innocent;
mod list_layouts;
mod list_prose;
mod list_wording;
mod support;
mod workbooks;
