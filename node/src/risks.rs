//! The risk register's tables in the store.

use rusqlite::Transaction;

use crate::store::{Error, Record};

/// Run once, in the transaction that makes the store.
pub(crate) const SCHEMA: &str = "";

/// Brings the register up to date with `record`, in the transaction that adds it to the history.
pub(crate) fn observe(_transaction: &Transaction, _record: &Record) -> Result<(), Error> {
    Ok(())
}
