//! Many cusp peers from one graph file.

mod loopback;
#[doc(hidden)]
pub mod memory;
#[doc(hidden)]
pub mod plan;
mod run;

pub use run::{Error, Options, Outcome, Progress, run};
