//! The JSON that other programs read.
//!
//! These types are the promise to scripts. They stand apart from the protocol's result and from the
//! stored rows, so that those can change without any field here being renamed or lost.

mod providers;
mod result;

pub use self::providers::{ProviderDetailJson, ProviderJson};
pub(crate) use self::result::FindingJson;
pub use self::result::{ChangeJson, ResultJson};
