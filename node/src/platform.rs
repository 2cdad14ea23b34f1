//! All that ties cusp to Linux: file modes, the local socket, signals and process limits.

use std::fs::{self, DirBuilder, File, OpenOptions, Permissions};
use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use rustix::fs::OFlags;
use rustix::process::{self as sys, Pid, Resource, Rlimit};
use tokio::signal::unix::{self, SignalKind};

pub(crate) type LocalStream = std::os::unix::net::UnixStream;
pub(crate) type AsyncLocalStream = tokio::net::UnixStream;

/// Raises the soft limit on open files to the hard one, and returns the limit now in force.
pub fn raise_descriptor_limit() -> u64 {
    let Rlimit { maximum, .. } = sys::getrlimit(Resource::Nofile);
    // If the system refuses, the old limit stands and is what the caller is told.
    let _ = sys::setrlimit(Resource::Nofile, Rlimit { current: maximum, maximum });
    sys::getrlimit(Resource::Nofile).current.unwrap_or(u64::MAX)
}

/// Makes a write past the limit on file size fail like any other, where it would end the process.
pub fn survive_file_size_limit() {
    // The flag is never read: having a handler at all is what counts. Without one, the limit still holds.
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Default::default());
}

/// What to ask of a process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Signal {
    /// Exit cleanly.
    Terminate,
    /// Exit at once.
    Kill,
    /// Freeze.
    Stop,
    /// Thaw.
    Continue,
}

/// Sends `signal` to one process. [`Home::peer_pid`](crate::home::Home::peer_pid) gives a peer's pid.
pub fn signal(pid: u32, signal: Signal) -> io::Result<()> {
    let signal = match signal {
        Signal::Terminate => sys::Signal::TERM,
        Signal::Kill => sys::Signal::KILL,
        Signal::Stop => sys::Signal::STOP,
        Signal::Continue => sys::Signal::CONT,
    };
    Ok(sys::kill_process(to_pid(pid)?, signal)?)
}

/// Whether a process exists and has not exited.
pub fn is_alive(pid: u32) -> bool {
    // The state follows the last bracket, since the command's name may hold brackets too.
    fs::read_to_string(format!("/proc/{pid}/stat")).is_ok_and(|stat| {
        stat.rsplit_once(") ").is_some_and(|(_, rest)| !rest.starts_with(['Z', 'X']))
    })
}

/// Whether a process has the file at `path` open. Another user's is given the benefit of the doubt.
pub(crate) fn has_open(pid: u32, path: &Path) -> bool {
    let identity = |path: &Path| fs::metadata(path).ok().map(|file| (file.dev(), file.ino()));
    let Some(wanted) = identity(path) else { return false };
    match fs::read_dir(format!("/proc/{pid}/fd")) {
        Ok(open) => open.flatten().any(|entry| identity(&entry.path()) == Some(wanted)),
        Err(error) => error.kind() == io::ErrorKind::PermissionDenied,
    }
}

/// Gives `command` a process group of its own, so that Ctrl-C in this terminal does not reach it.
pub fn detach(command: &mut Command) -> &mut Command {
    command.process_group(0)
}

/// Kills a process that was started with [`detach`], and all that it started.
pub(crate) fn kill_group(pid: u32) -> io::Result<()> {
    Ok(sys::kill_process_group(to_pid(pid)?, sys::Signal::KILL)?)
}

fn to_pid(pid: u32) -> io::Result<Pid> {
    let pid = i32::try_from(pid).ok().and_then(Pid::from_raw);
    pid.ok_or_else(|| io::ErrorKind::InvalidInput.into())
}

/// A command line for the system's shell.
pub(crate) fn shell(line: &str) -> Command {
    let mut command = Command::new("/bin/sh");
    command.arg("-c").arg(line);
    command
}

/// Quotes `word`, if need be, so that the system's shell reads it as it is.
pub fn quote(word: &str) -> String {
    let plain = |c: char| c.is_ascii_alphanumeric() || "/._-:@+,".contains(c);
    if !word.is_empty() && word.chars().all(plain) {
        word.to_owned()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

/// Catches the system's requests to exit from now on. The future ends at the first.
///
/// Must be called within a Tokio runtime.
pub fn termination() -> io::Result<impl Future<Output = ()>> {
    let mut terminate = unix::signal(SignalKind::terminate())?;
    let mut interrupt = unix::signal(SignalKind::interrupt())?;
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

/// The address by which others most likely reach this host, or loopback if it has no other.
pub(crate) fn host_address(ipv6: bool) -> IpAddr {
    let table = |name: &str| fs::read_to_string(format!("/proc/net/{name}")).unwrap_or_default();
    if ipv6 {
        global_ipv6(&table("if_inet6")).unwrap_or(Ipv6Addr::LOCALHOST).into()
    } else {
        nearest_ipv4(&table("fib_trie"), &table("route")).unwrap_or(Ipv4Addr::LOCALHOST).into()
    }
}

fn global_ipv6(interfaces: &str) -> Option<Ipv6Addr> {
    interfaces.lines().find_map(|line| match line.split_whitespace().collect::<Vec<_>>()[..] {
        [address, _, _, "00", ..] => u128::from_str_radix(address, 16).ok().map(Ipv6Addr::from),
        _ => None,
    })
}

/// The local address nearest the default gateway, which passes over container bridges.
fn nearest_ipv4(trie: &str, routes: &str) -> Option<Ipv4Addr> {
    let gateway = routes.lines().find_map(|line| match line.split('\t').collect::<Vec<_>>()[..] {
        [_, "00000000", gateway, ..] => u32::from_str_radix(gateway, 16).ok().map(u32::from_be),
        _ => None,
    });
    let mut leaf = None;
    let locals = trie.lines().map(str::trim).filter_map(|line| {
        if let Some(address) = line.strip_prefix("|-- ") {
            leaf = address.parse::<Ipv4Addr>().ok();
        }
        leaf.filter(|ip| line == "/32 host LOCAL" && !ip.is_loopback())
    });
    locals.min_by_key(|ip| ip.to_bits() ^ gateway.unwrap_or(0))
}

/// Calls `react` on another thread at each request to exit, a closed terminal included.
///
/// From now on those requests no longer end the process. For programs with no runtime of their own.
pub fn on_exit_request(mut react: impl FnMut() + Send + 'static) -> io::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
    let kinds = [SignalKind::terminate(), SignalKind::interrupt(), SignalKind::hangup()];
    let signals = runtime.block_on(async { kinds.map(unix::signal) });
    let mut signals = signals.into_iter().collect::<io::Result<Vec<_>>>()?;
    let listen = async move {
        loop {
            futures::future::select_all(signals.iter_mut().map(|kind| Box::pin(kind.recv()))).await;
            react();
        }
    };
    std::thread::Builder::new().spawn(move || runtime.block_on(listen)).map(drop)
}

/// The party's folder when none is named.
pub(crate) fn default_home() -> Option<PathBuf> {
    directories::ProjectDirs::from("", "", "cusp").map(|dirs| dirs.data_dir().to_owned())
}

/// Makes a folder, and any missing above it, that only the owner can enter.
pub(crate) fn create_private_dir(path: &Path) -> io::Result<()> {
    DirBuilder::new().recursive(true).mode(0o700).create(path)
}

/// Options that, if they create a file, make it the owner's alone.
///
/// They follow no link, which the peer's user could point at a file that only root may write.
pub(crate) fn private_file() -> OpenOptions {
    let mut options = OpenOptions::new();
    options.read(true).write(true).mode(0o600).custom_flags(OFlags::NOFOLLOW.bits().cast_signed());
    options
}

/// Whether anyone but the owner may use the file.
pub(crate) fn is_exposed(file: &File) -> io::Result<bool> {
    Ok(file.metadata()?.mode() & 0o077 != 0)
}

/// Gives a new file to the owner of `folder`, so that a command run by root does not lock the peer out.
pub(crate) fn match_owner(file: &File, folder: &Path) -> io::Result<()> {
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
    File::open(folder)?.sync_all()
}

/// Calls `use_path` with a path to `folder/name` that fits a socket address, which holds 107 bytes.
fn with_short_path<T>(
    folder: &Path,
    name: &str,
    use_path: impl FnOnce(&Path) -> io::Result<T>,
) -> io::Result<T> {
    let path = folder.join(name);
    if path.as_os_str().len() < 100 {
        return use_path(&path);
    }
    let open = File::open(folder)?;
    use_path(Path::new(&format!("/proc/self/fd/{}/{name}", open.as_raw_fd())))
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

    #[test]
    fn the_shell_reads_quoted_words_as_they_are() {
        for word in ["plain", "", "O'Brien & Söhne", "$(echo x) `y` \\ \"z\"", "~", "*"] {
            let output = shell(&format!("printf %s {}", quote(word))).output().unwrap();
            assert_eq!(String::from_utf8(output.stdout).unwrap(), word);
        }
    }

    #[test]
    fn the_host_address_is_the_one_beside_the_gateway() {
        let local = |ip| format!("  |-- {ip}\n     /32 host LOCAL\n");
        let trie = ["127.0.0.1", "172.17.0.1", "192.168.1.20"].map(local).concat()
            + "  |-- 192.168.1.0\n     /24 link UNICAST\n";
        let gateway = u32::from_ne_bytes([192, 168, 1, 1]);
        let routes = format!("Iface\tDestination\tGateway\neth0\t00000000\t{gateway:08X}\t0003\n");
        assert_eq!(nearest_ipv4(&trie, &routes), Some(Ipv4Addr::new(192, 168, 1, 20)));
        assert_eq!(nearest_ipv4(&local("127.0.0.1"), ""), None);
    }

    #[tokio::test]
    async fn a_socket_works_in_a_deep_folder_and_is_private() {
        let top = tempfile::tempdir().unwrap();
        let folder = top.path().join("d".repeat(200));
        create_private_dir(&folder).unwrap();
        let listener = LocalListener::bind(&folder, "s").unwrap();
        assert_eq!(fs::metadata(folder.join("s")).unwrap().mode() & 0o777, 0o600);
        let _client = connect_local(&folder, "s").unwrap();
        listener.accept().await.unwrap();
        drop(listener);
        assert!(!folder.join("s").exists());
    }
}
