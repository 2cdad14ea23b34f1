//! The real binary against partners that misbehave, and `cusp doctor` and `cusp relay`.

mod doctor;
mod hostile;
mod mock;
mod relay;
#[path = "../support/mod.rs"]
mod support;
