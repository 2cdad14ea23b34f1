//! A service's register as the store holds it.

pub use crate::store::register::{DecideError, Risks};
