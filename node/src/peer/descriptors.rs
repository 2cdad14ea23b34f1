//! Making sure of enough file descriptors before they run out in the middle of a run.

use super::Error;
use crate::platform;

/// Descriptors for all but partners: ports, the store, the control socket, the runtime.
const OVERHEAD: u64 = 48;

/// Raises this process's limit on open files to at least `needed`, or says how to allow that.
pub fn reserve_descriptors(needed: u64) -> Result<(), Error> {
    let allowed = platform::raise_descriptor_limit();
    if allowed < needed { Err(Error::Descriptors { needed, allowed }) } else { Ok(()) }
}

/// Reserves what one peer or relay needs. Two that dial each other hold two connections.
pub(crate) fn reserve_for(partners: usize) -> Result<(), Error> {
    reserve_descriptors(OVERHEAD + 2 * partners as u64)
}
