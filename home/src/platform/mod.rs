//! All that ties a party's folder to one system: private files, process ids and the host's addresses.
//!
//! Each system's file offers the same functions. The few that are public serve the node and the
//! front ends, which keep private files of their own.

#[cfg(target_os = "linux")]
mod linux;
#[cfg(not(target_os = "linux"))]
mod portable;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

use std::io;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

#[cfg(target_os = "linux")]
pub(crate) use self::linux::*;
#[cfg(not(target_os = "linux"))]
pub(crate) use self::portable::*;
#[cfg(unix)]
pub use self::unix::*;
#[cfg(windows)]
pub use self::windows::*;

/// The party's folder when none is named.
pub(crate) fn default_home() -> Option<PathBuf> {
    // Not the roaming folder, which Windows would copy, keys and all, to each PC that the user visits.
    directories::ProjectDirs::from("", "", "cusp").map(|dirs| dirs.data_local_dir().to_owned())
}

/// A temporary file in `folder` that only this user can open, to be renamed once it is whole.
pub fn private_draft(folder: &Path) -> io::Result<NamedTempFile> {
    tempfile::Builder::new()
        .prefix(".cusp-")
        .make_in(folder, |path| create_private_file(path, None))
}
