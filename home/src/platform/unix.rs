//! Private files on Linux and macOS, by modes and owners.

use std::fs::{self, DirBuilder, File, OpenOptions};
use std::io;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::Path;

use rustix::fs::OFlags;
use rustix::io::Errno;
use rustix::process as sys;
use tempfile::NamedTempFile;

/// Puts one file in another's place.
pub(crate) fn rename(from: &Path, to: &Path) -> io::Result<()> {
    fs::rename(from, to)
}

/// Where a peer writes its process id: in the file that it holds locked.
pub(crate) const PID_FILE: &str = crate::folder::PEER_LOCK;

/// Makes a folder, and any missing above it, that only the owner can enter.
///
/// Within a `home`, it belongs to that home's owner, as for [`create_private_file`].
pub(crate) fn create_private_dir(path: &Path, home: Option<&Path>) -> io::Result<()> {
    DirBuilder::new().recursive(true).mode(0o700).create(path)?;
    home.map_or(Ok(()), |home| match_owner(&File::open(path)?, home))
}

/// Makes a file that is its owner's alone, and fails if there is one already.
///
/// Within a `home`, it belongs to that home's owner, so that a command run by root does not lock
/// the peer out.
pub fn create_private_file(path: &Path, home: Option<&Path>) -> io::Result<File> {
    let file = without_links().create_new(true).mode(0o600).open(path)?;
    home.map_or(Ok(()), |home| match_owner(&file, home)).map(|()| file)
}

/// Opens a file of a home for reading and writing.
pub(crate) fn open_private_file(path: &Path) -> io::Result<File> {
    without_links().open(path)
}

/// Options that follow no link, which the peer's user could point at a file that only root may write.
fn without_links() -> OpenOptions {
    let mut options = OpenOptions::new();
    options.read(true).write(true).custom_flags(OFlags::NOFOLLOW.bits().cast_signed());
    options
}

/// Whether this process may write to a file or folder. It does not open it.
pub(crate) fn is_writable(path: &Path) -> bool {
    let outcome = rustix::fs::access(path, rustix::fs::Access::WRITE_OK);
    !matches!(outcome, Err(Errno::ACCESS | Errno::ROFS | Errno::PERM))
}

/// The command that makes a key private again.
pub(crate) fn command_to_protect(key: &Path) -> String {
    format!("chmod 600 {}", key.display())
}

/// Whether anyone but the owner may use the key `file` of the home `folder`.
///
/// One exception is how Kubernetes mounts a secret: root owns the file, nobody may write it, and a
/// group of the peer's own may read it. If root is asking, the peer's group is the folder's.
pub(crate) fn is_exposed(file: &File, folder: &Path) -> io::Result<bool> {
    let key = file.metadata()?;
    if key.mode() & 0o077 == 0 {
        return Ok(false);
    }
    let mut groups: Vec<_> = sys::getgroups()?.iter().map(|group| group.as_raw()).collect();
    groups.push(sys::getegid().as_raw());
    if sys::geteuid().is_root() {
        groups.push(fs::metadata(folder)?.gid());
    }
    Ok(!is_mounted_secret(key.uid(), key.gid(), key.mode(), &groups))
}

fn is_mounted_secret(owner: u32, group: u32, mode: u32, own_groups: &[u32]) -> bool {
    owner == 0 && mode & 0o777 == 0o440 && own_groups.contains(&group)
}

/// Whether the owner of `folder` could read `file` as well as this process can.
///
/// Root must not put into a back-up whatever the peer's user has pointed a link at.
pub(crate) fn owner_could_read(file: &fs::Metadata, folder: &fs::Metadata) -> bool {
    !sys::geteuid().is_root()
        || [0, file.uid()].contains(&folder.uid())
        || file.mode() & if file.gid() == folder.gid() { 0o040 } else { 0o004 } != 0
}

/// Whether the owner may run the file, as `on_change` might.
pub(crate) fn is_executable(file: &fs::Metadata) -> bool {
    file.mode() & 0o100 != 0
}

/// Lets the owner, and nobody else, run the file.
pub(crate) fn make_executable(file: &File) -> io::Result<()> {
    file.set_permissions(fs::Permissions::from_mode(0o700))
}

fn match_owner(file: &File, folder: &Path) -> io::Result<()> {
    if !sys::geteuid().is_root() {
        return Ok(());
    }
    let (owner, current) = (fs::metadata(folder)?, file.metadata()?);
    if owner.uid() == current.uid() {
        return Ok(());
    }
    std::os::unix::fs::fchown(file, Some(owner.uid()), Some(owner.gid()))
}

/// Makes a rename within `folder` survive a power cut.
pub(crate) fn sync_dir(folder: &Path) -> io::Result<()> {
    sync(&File::open(folder)?)
}

/// Makes a file's content survive a power cut, as far as its drive can.
pub fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        // macOS asks for a full flush, which a network share does not offer.
        Err(error) if Errno::from_io_error(&error) == Some(Errno::NOTSUP) => {
            Ok(rustix::fs::fsync(file)?)
        }
        outcome => outcome,
    }
}

/// Opens the file `draft` to those who may use `old`, whose place it is about to take.
pub fn copy_access(old: &Path, draft: &NamedTempFile) -> io::Result<()> {
    draft.as_file().set_permissions(fs::metadata(old)?.permissions())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_read_only_file_of_roots_may_be_shared_with_the_peers_group() {
        assert!(is_mounted_secret(0, 2000, 0o100440, &[1000, 2000]));
        for (owner, group, mode) in [
            (1000, 2000, 0o440),
            (0, 100, 0o440),
            (0, 2000, 0o444),
            (0, 2000, 0o460),
            (0, 2000, 0o640),
        ] {
            assert!(
                !is_mounted_secret(owner, group, mode, &[1000, 2000]),
                "{owner}:{group} {mode:o}"
            );
        }
    }
}
