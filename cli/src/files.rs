//! Reading and writing the files that the user names.

use std::fs::File;
use std::io::{ErrorKind, Read, Write};
use std::path::Path;

use anyhow::{Context, ensure};
use cusp_node::actions;
use cusp_node::home::platform;
use tempfile::NamedTempFile;

/// The most that is read of any one file.
const MOST_MIB: u64 = 64;

/// A file, or for `-` standard input.
pub fn read(path: &Path) -> anyhow::Result<Vec<u8>> {
    let unreadable = || format!("cannot read {}", path.display());
    let source: Box<dyn Read> = match path.to_str() {
        Some("-") => Box::new(std::io::stdin()),
        _ => Box::new(File::open(path).with_context(unreadable)?),
    };
    let mut bytes = Vec::new();
    source.take((MOST_MIB << 20) + 1).read_to_end(&mut bytes).with_context(unreadable)?;
    ensure!(bytes.len() as u64 <= MOST_MIB << 20, "{} is over {MOST_MIB} MiB", path.display());
    Ok(bytes)
}

/// Refuses a name under which a party keeps its own files.
pub fn check_output(path: &Path) -> anyhow::Result<()> {
    ensure!(
        !actions::is_own_file(path),
        "that name could be one of a party's own files, which must not be replaced: choose another name"
    );
    Ok(())
}

/// Writes a file that the user has asked for.
pub fn write(path: &Path, bytes: &[u8]) -> anyhow::Result<()> {
    check_output(path)?;
    replace(path, bytes).with_context(|| format!("cannot write {}", path.display()))
}

/// Replaces a file whole or not at all, since it may be the user's only copy of a PIA.
fn replace(path: &Path, bytes: &[u8]) -> std::io::Result<()> {
    let old = std::fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return std::fs::write(path, bytes);
    }
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(&path);
    std::fs::metadata(folder)?;
    let mut file = match platform::private_draft(folder) {
        // A report holds no key, so it may go to a drive that keeps nothing private, such as a stick
        // or a share on which this user may not change who has access.
        Err(error)
            if matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::PermissionDenied) =>
        {
            NamedTempFile::new_in(folder)?
        }
        draft => draft?,
    };
    file.write_all(bytes)?;
    if old.is_some() {
        platform::copy_access(&path, &file)?;
    }
    platform::sync(file.as_file())?;
    file.persist(&path)?;
    Ok(())
}
