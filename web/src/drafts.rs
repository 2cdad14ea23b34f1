//! Files that have been uploaded and not yet saved. They are kept in memory only.

use std::collections::{BTreeMap, HashMap};

use cusp_dpia::list::Role;
use cusp_node::actions::{DoraImport, RowChoices};

use crate::fields::Upload;

/// Beyond this many, the oldest is forgotten.
const MOST_DRAFTS: usize = 4;

/// What the files are.
#[derive(Clone, Debug)]
pub(crate) enum Target {
    /// The party's own list.
    Own,
    /// The published list of this supplier.
    Supplier(String),
    /// The published lists of any number of suppliers.
    Batch,
    /// The party's DORA register.
    Register(Box<DoraImport>),
}

/// An upload, with the user's corrections so far.
#[derive(Clone, Debug)]
pub(crate) struct Draft {
    pub(crate) target: Target,
    pub(crate) files: Vec<Upload>,
    /// The column of names, by its header or number.
    pub(crate) column: Option<String>,
    pub(crate) roles: Vec<(String, Option<Role>)>,
    pub(crate) choices: RowChoices,
    /// For a name that a batch gives a supplier, the name that the user says it has.
    pub(crate) suppliers: HashMap<String, String>,
}

impl Draft {
    pub(crate) fn new(target: Target, files: Vec<Upload>) -> Self {
        let (column, roles, choices, suppliers) = Default::default();
        Self { target, files, column, roles, choices, suppliers }
    }
}

/// The drafts, by a number that is never given twice.
#[derive(Default)]
pub(crate) struct Drafts {
    last: u64,
    open: BTreeMap<u64, Draft>,
}

impl Drafts {
    pub(crate) fn add(&mut self, draft: Draft) -> u64 {
        self.last += 1;
        self.open.insert(self.last, draft);
        if self.open.len() > MOST_DRAFTS {
            self.open.pop_first();
        }
        self.last
    }

    pub(crate) fn get(&mut self, number: u64) -> Option<&mut Draft> {
        self.open.get_mut(&number)
    }

    pub(crate) fn remove(&mut self, number: u64) {
        self.open.remove(&number);
    }

    pub(crate) fn clear(&mut self) {
        self.open.clear();
    }
}
