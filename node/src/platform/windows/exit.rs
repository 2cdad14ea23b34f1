//! Requests to exit: Ctrl-C, a closed console, a shutdown, or another cusp process that asks.
//!
//! Windows has no way to ask a process in another console to exit, so each listens on a private
//! pipe that bears its id. Connecting to that pipe is the request.

use std::fs::OpenOptions;
use std::io;
use std::os::windows::fs::OpenOptionsExt;

use tokio::signal::windows::{self as console, CtrlBreak, CtrlC, CtrlClose, CtrlShutdown};
use windows_sys::Win32::Storage::FileSystem::SECURITY_ANONYMOUS;

use super::pipe::{self, Listener};

fn pipe_of(pid: u32) -> String {
    format!("{}exit-{pid}", pipe::PREFIX)
}

/// Asks a process to exit. It fails if that process does not listen for the request.
pub(super) fn request(pid: u32) -> io::Result<()> {
    let mut options = OpenOptions::new();
    // Whoever has the pipe learns nothing of this user, and cannot act in that name.
    match options.write(true).security_qos_flags(SECURITY_ANONYMOUS).open(pipe_of(pid)) {
        // Someone else has just asked.
        Err(error) if pipe::is_busy(&error) => Ok(()),
        opened => opened.map(drop),
    }
}

struct Requests {
    interrupt: CtrlC,
    ctrl_break: CtrlBreak,
    close: CtrlClose,
    shutdown: CtrlShutdown,
    /// None if the pipe's name is taken, which must not keep a peer from running.
    pipe: Option<Listener>,
}

impl Requests {
    fn catch() -> io::Result<Self> {
        Ok(Self {
            interrupt: console::ctrl_c()?,
            ctrl_break: console::ctrl_break()?,
            close: console::ctrl_close()?,
            shutdown: console::ctrl_shutdown()?,
            pipe: pipe::listen(&pipe_of(std::process::id()), None).ok(),
        })
    }

    async fn next(&mut self) {
        let asked = async { self.pipe.as_ref()?.accept().await.ok() };
        tokio::select! {
            _ = self.interrupt.recv() => {}
            _ = self.ctrl_break.recv() => {}
            _ = self.close.recv() => {}
            _ = self.shutdown.recv() => {}
            Some(_) = asked => {}
        }
    }
}

/// Catches the system's requests to exit from now on. The future ends at the first.
///
/// Must be called within a Tokio runtime.
pub fn termination() -> io::Result<impl Future<Output = ()>> {
    let mut requests = Requests::catch()?;
    Ok(async move { requests.next().await })
}

/// Calls `react` on another thread at each request to exit, a closed console included.
///
/// From now on those requests no longer end the process, though Windows does so a few seconds after
/// its console closes. For programs with no runtime of their own.
pub fn on_exit_request(mut react: impl FnMut() + Send + 'static) -> io::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
    let mut requests = runtime.block_on(async { Requests::catch() })?;
    let listen = async move {
        loop {
            requests.next().await;
            react();
        }
    };
    std::thread::Builder::new().spawn(move || runtime.block_on(listen)).map(drop)
}
