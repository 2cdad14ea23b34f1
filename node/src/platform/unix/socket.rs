//! The control socket: a Unix socket in the home, for this user alone.

use std::fs::{self, Permissions};
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use rustix::process as sys;

pub(crate) type LocalStream = std::os::unix::net::UnixStream;
pub(crate) type AsyncLocalStream = tokio::net::UnixStream;

/// Calls `use_path` with a path to `folder/name` that fits a socket address, which holds about 100 bytes.
fn with_short_path<T>(
    folder: &Path,
    name: &str,
    use_path: impl FnOnce(&Path) -> io::Result<T>,
) -> io::Result<T> {
    let path = folder.join(name);
    if path.as_os_str().len() < 100 {
        return use_path(&path);
    }
    if cfg!(target_os = "linux") {
        let open = fs::File::open(folder)?;
        return use_path(Path::new(&format!("/proc/self/fd/{}/{name}", open.as_raw_fd())));
    }
    let nearby = tempfile::tempdir()?;
    let link = nearby.path().join("home");
    std::os::unix::fs::symlink(std::path::absolute(folder)?, &link)?;
    use_path(&link.join(name))
}

pub(crate) fn connect_local(folder: &Path, name: &str) -> io::Result<LocalStream> {
    with_short_path(folder, name, |path| LocalStream::connect(path))
}

/// A socket in a folder, for this user alone. Dropping it removes the file.
pub(crate) struct LocalListener {
    listener: tokio::net::UnixListener,
    path: PathBuf,
}

impl LocalListener {
    /// Replaces any socket that a killed peer left, so the caller must hold the home's lock.
    pub(crate) fn bind(folder: &Path, name: &str) -> io::Result<Self> {
        let path = folder.join(name);
        match fs::remove_file(&path) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
            _ => {}
        }
        let listener = with_short_path(folder, name, |path| tokio::net::UnixListener::bind(path))?;
        fs::set_permissions(&path, Permissions::from_mode(0o600))?;
        Ok(Self { listener, path })
    }

    /// The next connection from this user or root. The check covers the moment before the mode was set.
    pub(crate) async fn accept(&self) -> io::Result<AsyncLocalStream> {
        loop {
            let (stream, _) = self.listener.accept().await?;
            let trusted = [0, sys::geteuid().as_raw()];
            if stream.peer_cred().is_ok_and(|peer| trusted.contains(&peer.uid())) {
                return Ok(stream);
            }
        }
    }
}

impl Drop for LocalListener {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_socket_works_in_a_deep_folder_and_is_private() {
        let top = tempfile::tempdir().unwrap();
        let folder = top.path().join("d".repeat(200));
        fs::create_dir(&folder).unwrap();
        let listener = LocalListener::bind(&folder, "s").unwrap();
        assert_eq!(fs::metadata(folder.join("s")).unwrap().permissions().mode() & 0o777, 0o600);
        let _client = connect_local(&folder, "s").unwrap();
        listener.accept().await.unwrap();
        drop(listener);
        assert!(!folder.join("s").exists());
    }
}
