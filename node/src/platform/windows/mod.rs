//! Windows: console events, the shells and process trees.

mod exit;
mod pipe;

use std::convert::Infallible;
use std::io;
use std::os::windows::process::CommandExt;
use std::process::Command;

use sysinfo::{Pid, Process, ProcessesToUpdate, System};
use windows_sys::Win32::Networking::WinSock::WSAEMFILE;
use windows_sys::Win32::System::Threading::{CREATE_NEW_PROCESS_GROUP, CREATE_NO_WINDOW};

pub use self::exit::{on_exit_request, termination};
pub(crate) use self::pipe::{AsyncLocalStream, LocalListener, LocalStream, connect_local};
use super::Signal;
use super::processes::snapshot;

/// Returns the limit on open files, which on Windows is beyond any peer's needs.
pub fn raise_descriptor_limit() -> u64 {
    u64::MAX
}

/// Whether a call failed because the process has too many sockets open.
pub(crate) fn is_out_of_descriptors(error: &io::Error) -> bool {
    error.raw_os_error() == Some(WSAEMFILE)
}

/// Does nothing: Windows ends no process for the size of a file.
pub fn survive_file_size_limit() {}

/// Whether a double click started this process: then Explorer is its parent, and not a shell.
pub fn started_by_double_click() -> bool {
    let Some(system) = snapshot(ProcessesToUpdate::All) else { return false };
    let this = system.process(Pid::from_u32(std::process::id()));
    let parent = this.and_then(Process::parent).and_then(|parent| system.process(parent));
    parent.is_some_and(|parent| parent.name().eq_ignore_ascii_case("explorer.exe"))
}

/// Does for one process what `signal` does elsewhere, as far as Windows can.
/// [`Home::peer_pid`](crate::home::Home::peer_pid) gives a peer's pid.
pub fn signal(pid: u32, signal: Signal) -> io::Result<()> {
    let kill = || {
        let pid = Pid::from_u32(pid);
        let system = snapshot(ProcessesToUpdate::Some(&[pid]));
        match system.and_then(|system| Some(system.process(pid)?.kill())) {
            Some(true) => Ok(()),
            Some(false) => Err(io::ErrorKind::PermissionDenied.into()),
            None => Err(io::ErrorKind::NotFound.into()),
        }
    };
    match signal {
        // A process that does not listen for the request is ended by it, as elsewhere.
        Signal::Terminate => exit::request(pid).or_else(|_| kill()),
        Signal::Kill => kill(),
        // Nothing can have been frozen.
        Signal::Continue => Ok(()),
        Signal::Stop | Signal::Reload => Err(io::ErrorKind::Unsupported.into()),
    }
}

/// Gives `command` a hidden console of its own, so that Ctrl-C in this one does not reach it.
pub fn detach(command: &mut Command) -> &mut Command {
    command.creation_flags(CREATE_NEW_PROCESS_GROUP | CREATE_NO_WINDOW)
}

/// Keeps Ctrl-C from a command that still writes to this console.
pub(crate) fn set_apart(command: &mut Command) -> &mut Command {
    command.creation_flags(CREATE_NEW_PROCESS_GROUP)
}

/// Kills a process that was started with [`set_apart`], and all that it started.
pub(crate) fn kill_group(pid: u32) -> io::Result<()> {
    fn kill_tree(system: &System, top: &Process) {
        top.kill();
        // A process that is older than `top` had another parent, whose id `top` was given later.
        let is_child = |process: &&Process| {
            process.parent() == Some(top.pid()) && process.start_time() >= top.start_time()
        };
        system.processes().values().filter(is_child).for_each(|child| kill_tree(system, child));
    }
    let system = snapshot(ProcessesToUpdate::All).ok_or(io::ErrorKind::Unsupported)?;
    kill_tree(&system, system.process(Pid::from_u32(pid)).ok_or(io::ErrorKind::NotFound)?);
    Ok(())
}

/// A command line for `cmd.exe`.
pub fn shell(line: &str) -> Command {
    let mut command = Command::new(std::env::var_os("ComSpec").unwrap_or("cmd.exe".into()));
    // /D skips the user's start-up commands, and /S takes off the outer quotes and no others.
    command.raw_arg(format!("/D /S /C \"{line}\""));
    command
}

/// Quotes `word`, if need be, so that PowerShell reads it as it is.
///
/// Double quotes are used wherever they will do, since `cmd.exe` and a partner's `sh` read them too.
pub fn quote(word: &str) -> String {
    // PowerShell takes typographic quotes for plain ones.
    let (double, single) = (['"', '“', '”', '„'], ['\'', '‘', '’', '‚', '‛']);
    let plain = |c: char| c.is_ascii_alphanumeric() || r"/\._-:+".contains(c);
    if !word.is_empty() && word.chars().all(plain) {
        word.to_owned()
    } else if !word.contains(double) && !word.contains(['$', '`']) && !word.ends_with('\\') {
        format!("\"{word}\"")
    } else {
        let doubled = word.chars().flat_map(|c| [Some(c), single.contains(&c).then_some(c)]);
        format!("'{}'", doubled.flatten().collect::<String>())
    }
}

/// An administrator's requests to read the settings again. Windows has no such signal.
pub struct ReloadRequests(());

impl ReloadRequests {
    /// Catches them from now on.
    pub fn catch() -> io::Result<Self> {
        Ok(Self(()))
    }

    pub(crate) async fn next(&mut self) {
        std::future::pending().await
    }
}

/// The processes that fall to this one when their parents exit. On Windows none does.
pub(crate) struct Orphans;

impl Orphans {
    pub(crate) fn watch() -> Self {
        Self
    }

    pub(crate) async fn reap(&mut self) -> Infallible {
        std::future::pending().await
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_are_quoted_for_powershell() {
        for (word, quoted) in [
            (r"C:\Users\dpo\cusp", r"C:\Users\dpo\cusp"),
            ("", r#""""#),
            ("O'Brien & Söhne", r#""O'Brien & Söhne""#),
            ("a,b", r#""a,b""#),
            ("$(exit) O'Brien’s", "'$(exit) O''Brien’’s'"),
            ("„Wolke“ AG", "'„Wolke“ AG'"),
        ] {
            assert_eq!(quote(word), quoted);
        }
    }

    #[test]
    fn the_shell_gets_its_line_with_the_quotes_in_it() {
        let output = shell(r#"echo "a b" & exit 3"#).output().unwrap();
        assert_eq!(String::from_utf8(output.stdout).unwrap().trim(), r#""a b""#);
        assert_eq!(output.status.code(), Some(3));
    }
}
