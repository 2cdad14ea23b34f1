//! The real binary against partners that misbehave, and `cusp doctor` and `cusp relay`.

mod doctor;
mod hostile;
mod mock;
mod relay;
mod remedies;
#[path = "../support/mod.rs"]
mod support;
mod twins;
