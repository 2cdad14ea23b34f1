//! The store of a home that cannot be written to, such as a copy in an archive.
//!
//! It is copied into memory, where an older format can be brought up to date as usual.

use std::path::Path;
use std::time::Duration;

use percent_encoding::{NON_ALPHANUMERIC, percent_encode};
use rusqlite::backup::Backup;
use rusqlite::{Connection, ErrorCode, OpenFlags};

use super::Error;

/// SQLite's way of reading files that takes no lock.
const WITHOUT_LOCKS: &str = if cfg!(windows) { "win32-none" } else { "unix-none" };

/// All that the database at `path` holds, with what is still in its log. No file means nothing.
pub(super) fn copy_to_memory(path: &Path) -> Result<Connection, Error> {
    let exists = |path: &Path| path.try_exists().map_err(crate::Error::io("read", path));
    let beside = |ending: &str| {
        let mut name = path.as_os_str().to_owned();
        name.push(ending);
        exists(name.as_ref())
    };
    if !exists(path)? {
        return Ok(Connection::open_in_memory()?);
    }
    // SQLite shares its log through an index, which it cannot make here.
    let copied = match (beside("-wal")?, beside("-shm")?) {
        // A peer may be writing through another path, so its locks are heeded.
        (true, true) => copy(path, "", ""),
        // Nobody has the database open. In exclusive mode, the index is made in memory.
        (true, false) => {
            copy(path, &format!("vfs={WITHOUT_LOCKS}"), "PRAGMA locking_mode = EXCLUSIVE")
        }
        (false, _) => copy(path, "immutable=1", ""),
    };
    copied.map_err(|error| match error.sqlite_error_code() {
        // Nothing was written, so the disk is not full.
        Some(ErrorCode::SystemIoFailure) => Error::Database(error.to_string()),
        _ => error.into(),
    })
}

fn copy(path: &Path, parameters: &str, pragmas: &str) -> rusqlite::Result<Connection> {
    let path = percent_encode(path.as_os_str().as_encoded_bytes(), NON_ALPHANUMERIC);
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
    let file = Connection::open_with_flags(format!("file:{path}?{parameters}"), flags)?;
    file.busy_timeout(Duration::from_secs(20))?;
    file.execute_batch(pragmas)?;
    let mut memory = Connection::open_in_memory()?;
    Backup::new(&file, &mut memory)?.run_to_completion(
        i32::MAX,
        Duration::from_millis(10),
        None,
    )?;
    Ok(memory)
}
