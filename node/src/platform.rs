//! All that ties the peer to Linux: the local socket, signals and process limits.

use std::convert::Infallible;
use std::fs::{self, File, Permissions};
use std::io::{self, IsTerminal};
use std::os::fd::AsRawFd;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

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
    /// Read the settings again.
    Reload,
}

/// Sends `signal` to one process. [`Home::peer_pid`](crate::home::Home::peer_pid) gives a peer's pid.
pub fn signal(pid: u32, signal: Signal) -> io::Result<()> {
    let signal = match signal {
        Signal::Terminate => sys::Signal::TERM,
        Signal::Kill => sys::Signal::KILL,
        Signal::Stop => sys::Signal::STOP,
        Signal::Continue => sys::Signal::CONT,
        Signal::Reload => sys::Signal::HUP,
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
/// SIGHUP is one only if the terminal that standard error went to has closed. Otherwise it is one of
/// the [`ReloadRequests`]. Must be called within a Tokio runtime.
pub fn termination() -> io::Result<impl Future<Output = ()>> {
    let mut terminate = unix::signal(SignalKind::terminate())?;
    let mut interrupt = unix::signal(SignalKind::interrupt())?;
    let mut hangup = unix::signal(SignalKind::hangup())?;
    let had_terminal = io::stderr().is_terminal();
    let terminal_closed = async move {
        while hangup.recv().await.is_some() && (!had_terminal || io::stderr().is_terminal()) {}
    };
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
            () = terminal_closed => {}
        }
    })
}

/// An administrator's requests to read the settings again, by SIGHUP.
pub struct ReloadRequests(unix::Signal);

impl ReloadRequests {
    /// Catches them from now on. Must be called within a Tokio runtime.
    pub fn catch() -> io::Result<Self> {
        unix::signal(SignalKind::hangup()).map(Self)
    }

    /// Waits for the next. It is cancel-safe.
    pub(crate) async fn next(&mut self) {
        if self.0.recv().await.is_none() {
            std::future::pending().await
        }
    }
}

/// The processes that fall to this one if it is the first of a container, when their parents exit.
pub(crate) struct Orphans(Option<unix::Signal>);

impl Orphans {
    pub(crate) fn watch() -> Self {
        let first = sys::getpid().is_init();
        Self(first.then(|| unix::signal(SignalKind::child()).ok()).flatten())
    }

    /// Collects every child that exits, so that none stays a zombie. It is cancel-safe.
    pub(crate) async fn reap(&mut self) -> Infallible {
        while let Some(exits) = &mut self.0 {
            while let Ok(Some(_)) = sys::wait(sys::WaitOptions::NOHANG) {}
            if exits.recv().await.is_none() {
                break;
            }
        }
        std::future::pending().await
    }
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
