//! The real binary against partners that misbehave, and `cusp doctor` and `cusp relay`.

mod doctor;
// It reads the peak of memory from /proc.
#[cfg(target_os = "linux")]
mod hostile;
#[cfg_attr(not(target_os = "linux"), allow(dead_code))]
mod mock;
mod relay;
mod remedies;
#[path = "../support/mod.rs"]
mod support;
mod twins;
