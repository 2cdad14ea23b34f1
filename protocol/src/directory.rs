//! What an assessor knows about parties with a public id. None of it leaves the party.

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock};

use crate::PublicId;

/// Names for public ids, and the published sub-processor lists that the party holds.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Directory {
    /// The ids to guess at in answers, each with the name to show.
    pub names: BTreeMap<PublicId, String>,
    /// The ids on each party's published list. The list of a child that runs a peer is followed only
    /// while that child is a blind spot.
    pub lists: BTreeMap<PublicId, Vec<PublicId>>,
}

impl Directory {
    /// One empty directory for all who need none.
    pub(crate) fn empty() -> Arc<Self> {
        static EMPTY: LazyLock<Arc<Directory>> = LazyLock::new(Arc::default);
        Arc::clone(&EMPTY)
    }
}
