//! Linux and macOS: signals, the shell and process limits.

mod socket;

use std::convert::Infallible;
use std::io::{self, IsTerminal};
use std::os::unix::process::CommandExt;
use std::process::Command;

use rustix::io::Errno;
use rustix::process::{self as sys, Pid, Resource, Rlimit};
use tokio::signal::unix::{self, SignalKind};

pub(crate) use self::socket::{AsyncLocalStream, LocalListener, LocalStream, connect_local};
use super::Signal;

/// The limit on open files that macOS grants even where its hard limit says "unlimited".
const OPEN_MAX: u64 = 10_240;

/// Raises the soft limit on open files to the hard one, and returns the limit now in force.
pub fn raise_descriptor_limit() -> u64 {
    let Rlimit { current, maximum } = sys::getrlimit(Resource::Nofile);
    let set = |current| sys::setrlimit(Resource::Nofile, Rlimit { current, maximum });
    // If the system refuses, the old limit stands and is what the caller is told.
    if set(maximum).is_err() && current.is_some_and(|current| current < OPEN_MAX) {
        let _ = set(Some(OPEN_MAX));
    }
    sys::getrlimit(Resource::Nofile).current.unwrap_or(OPEN_MAX)
}

/// Whether a call failed because the process, or the system, has too many files open.
pub(crate) fn is_out_of_descriptors(error: &io::Error) -> bool {
    matches!(Errno::from_io_error(error), Some(Errno::MFILE | Errno::NFILE))
}

/// Whether a double click started this process. Only Windows runs a terminal program that way.
pub fn started_by_double_click() -> bool {
    false
}

/// Makes a write past the limit on file size fail like any other, where it would end the process.
pub fn survive_file_size_limit() {
    // The flag is never read: having a handler at all is what counts. Without one, the limit still holds.
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Default::default());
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
#[cfg(target_os = "linux")]
pub fn is_alive(pid: u32) -> bool {
    // The state follows the last bracket, since the command's name may hold brackets too.
    std::fs::read_to_string(format!("/proc/{pid}/stat")).is_ok_and(|stat| {
        stat.rsplit_once(") ").is_some_and(|(_, rest)| !rest.starts_with(['Z', 'X']))
    })
}

/// Gives `command` a process group of its own, so that Ctrl-C in this terminal does not reach it.
pub fn detach(command: &mut Command) -> &mut Command {
    command.process_group(0)
}

/// As [`detach`], for a command that still writes to this terminal.
pub(crate) fn set_apart(command: &mut Command) -> &mut Command {
    detach(command)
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
pub fn shell(line: &str) -> Command {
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
}
