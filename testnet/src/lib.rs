//! Many cusp peers from one graph file.

mod loopback;
#[doc(hidden)]
pub mod memory;
#[doc(hidden)]
pub mod plan;
pub mod processes;
mod run;

pub use run::{Error, Options, Outcome, Progress, run};
