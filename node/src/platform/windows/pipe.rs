//! The control socket: a named pipe that only the home's owner can open.
//!
//! All users share one list of pipe names. So a peer draws a random name, which nobody can take
//! before it does, and writes it to a private file in the home. A client checks who owns the pipe,
//! since another user could take the name that a killed peer left in that file.

use std::fs;
use std::io::{self, ErrorKind, Read, Write};
use std::net::Shutdown;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};
use std::time::{Duration, Instant};

use interprocess::os::windows::named_pipe::tokio::{DuplexPipeStream, PipeListener};
use interprocess::os::windows::named_pipe::{PipeListenerOptions, pipe_mode::Bytes};
use interprocess::os::windows::security_descriptor::SecurityDescriptor;
use tokio::io::Interest;
use tokio::net::windows::named_pipe::{ClientOptions, NamedPipeClient};
use tokio::runtime::{Builder, Runtime};
use tokio::sync::watch;
use widestring::U16CString;
use windows_sys::Win32::Foundation::ERROR_PIPE_BUSY;

use crate::home::platform as files;

pub(super) const PREFIX: &str = r"\\.\pipe\cusp-";
/// How long a client waits for its turn. A listener takes one at a time.
const TURN: Duration = Duration::from_secs(20);
const BUFFER_BYTES: u32 = 64 << 10;

pub(crate) type AsyncLocalStream = DuplexPipeStream<Bytes>;
pub(super) type Listener = PipeListener<Bytes, Bytes>;

/// Makes a pipe that is private to `home` and takes no client from another host.
pub(super) fn listen(pipe: &str, home: Option<&Path>) -> io::Result<Listener> {
    let access = U16CString::from_str_truncate(files::private_access(home)?);
    PipeListenerOptions::new()
        .path(pipe)
        .security_descriptor(Some(SecurityDescriptor::deserialize(&access)?))
        .accept_remote(false)
        .input_buffer_size_hint(BUFFER_BYTES)
        .output_buffer_size_hint(BUFFER_BYTES)
        .create_tokio_duplex()
}

/// Whether a pipe could not be opened because its listener has yet to take the client before.
pub(super) fn is_busy(error: &io::Error) -> bool {
    error.raw_os_error() == Some(ERROR_PIPE_BUSY.cast_signed())
}

/// The file that holds the name of the pipe, such as `control.pipe` for `control.sock`.
fn name_file(folder: &Path, name: &str) -> PathBuf {
    folder.join(name).with_extension("pipe")
}

/// A pipe that belongs to a folder, for this user alone. Dropping it removes the file that names it.
pub(crate) struct LocalListener {
    listener: Listener,
    name_file: PathBuf,
}

impl LocalListener {
    /// Replaces any name that a killed peer left, so the caller must hold the home's lock.
    pub(crate) fn bind(folder: &Path, name: &str) -> io::Result<Self> {
        let token = format!("{:032x}", rand::random::<u128>());
        let listener = listen(&format!("{PREFIX}{token}"), Some(folder))?;
        let name_file = name_file(folder, name);
        files::replace_private_file(&name_file, token.as_bytes())?;
        Ok(Self { listener, name_file })
    }

    /// The next connection. Windows has checked that its user may open the pipe.
    pub(crate) async fn accept(&self) -> io::Result<AsyncLocalStream> {
        self.listener.accept().await
    }
}

impl Drop for LocalListener {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.name_file);
    }
}

pub(crate) fn connect_local(folder: &Path, name: &str) -> io::Result<LocalStream> {
    // The file cannot be read for the instant in which a peer replaces or removes it.
    let token = fs::read_to_string(name_file(folder, name)).ok();
    let token = token.and_then(|token| u128::from_str_radix(&token, 16).ok());
    connect(&format!("{PREFIX}{:032x}", token.ok_or(ErrorKind::NotFound)?), folder)
}

/// Drives the pipes of all blocking clients, since a blocking read of a pipe can have no time limit.
fn runtime() -> io::Result<&'static Runtime> {
    static RUNTIME: LazyLock<io::Result<Runtime>> =
        LazyLock::new(|| Builder::new_multi_thread().worker_threads(1).enable_all().build());
    RUNTIME.as_ref().map_err(|error| io::Error::other(error.to_string()))
}

fn connect(pipe: &str, home: &Path) -> io::Result<LocalStream> {
    let _runtime = runtime()?.enter();
    let deadline = Instant::now() + TURN;
    let pipe = loop {
        match ClientOptions::new().open(pipe) {
            Err(error) if is_busy(&error) => {
                if Instant::now() > deadline {
                    return Err(ErrorKind::TimedOut.into());
                }
                std::thread::sleep(Duration::from_millis(5));
            }
            opened => break opened?,
        }
    };
    if !files::has_trusted_owner(&pipe, home)? {
        return Err(io::Error::new(ErrorKind::PermissionDenied, "another user has made its pipe"));
    }
    let (read_timeout, write_timeout) = Default::default();
    let closed = watch::Sender::new(false);
    Ok(LocalStream(Arc::new(Connection { pipe, closed, read_timeout, write_timeout })))
}

/// A blocking connection to a pipe, with the methods of a Unix socket that the control client needs.
#[derive(Debug)]
pub(crate) struct LocalStream(Arc<Connection>);

#[derive(Debug)]
struct Connection {
    pipe: NamedPipeClient,
    closed: watch::Sender<bool>,
    read_timeout: Timeout,
    write_timeout: Timeout,
}

#[derive(Debug, Default)]
struct Timeout(Mutex<Option<Duration>>);

impl Timeout {
    fn set(&self, limit: Option<Duration>) -> io::Result<()> {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = limit;
        Ok(())
    }

    fn get(&self) -> Duration {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).unwrap_or(Duration::MAX)
    }
}

impl LocalStream {
    pub(crate) fn set_read_timeout(&self, limit: Option<Duration>) -> io::Result<()> {
        self.0.read_timeout.set(limit)
    }

    pub(crate) fn set_write_timeout(&self, limit: Option<Duration>) -> io::Result<()> {
        self.0.write_timeout.set(limit)
    }

    pub(crate) fn try_clone(&self) -> io::Result<Self> {
        Ok(Self(Arc::clone(&self.0)))
    }

    /// Ends every read and write, on each clone, with no bytes.
    pub(crate) fn shutdown(&self, _: Shutdown) -> io::Result<()> {
        self.0.closed.send_replace(true);
        Ok(())
    }

    /// Blocks until `transfer` moves some bytes, the stream is shut down, or the time is up.
    fn block_on(
        &self,
        interest: Interest,
        limit: Duration,
        mut transfer: impl FnMut(&NamedPipeClient) -> io::Result<usize>,
    ) -> io::Result<usize> {
        let Connection { pipe, closed, .. } = &*self.0;
        let mut closed = closed.subscribe();
        let transferred = async {
            loop {
                pipe.ready(interest).await?;
                match transfer(pipe) {
                    Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                    outcome => return outcome,
                }
            }
        };
        let _runtime = runtime()?.enter();
        // Not Tokio's own `block_on`, which would panic if the caller is within another runtime.
        futures::executor::block_on(tokio::task::unconstrained(async {
            tokio::select! {
                biased;
                _ = closed.wait_for(|closed| *closed) => Ok(0),
                outcome = transferred => outcome,
                () = tokio::time::sleep(limit) => Err(ErrorKind::TimedOut.into()),
            }
        }))
    }
}

impl Read for LocalStream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.block_on(Interest::READABLE, self.0.read_timeout.get(), |pipe| pipe.try_read(buffer))
    }
}

impl Write for LocalStream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.block_on(Interest::WRITABLE, self.0.write_timeout.get(), |pipe| pipe.try_write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use tokio::io::{AsyncReadExt, AsyncWriteExt};

    use super::*;

    #[tokio::test(flavor = "multi_thread")]
    async fn a_pipe_carries_bytes_times_out_and_can_be_shut_down() {
        let folder = tempfile::tempdir().unwrap();
        let connect = || connect_local(folder.path(), "control.sock");
        assert_eq!(connect().unwrap_err().kind(), ErrorKind::NotFound);
        let listener = LocalListener::bind(folder.path(), "control.sock").unwrap();
        let mut client = connect().unwrap();
        let mut server = listener.accept().await.unwrap();

        client.write_all(b"?").unwrap();
        assert_eq!(server.read_u8().await.unwrap(), b'?');
        server.write_all(b"!").await.unwrap();
        let mut byte = [0];
        client.read_exact(&mut byte).unwrap();
        assert_eq!(&byte, b"!");

        client.set_read_timeout(Some(Duration::from_millis(20))).unwrap();
        assert_eq!(client.read(&mut byte).unwrap_err().kind(), ErrorKind::TimedOut);
        client.set_read_timeout(None).unwrap();
        let closer = client.try_clone().unwrap();
        let reader = std::thread::spawn(move || client.read(&mut byte).unwrap());
        closer.shutdown(Shutdown::Both).unwrap();
        assert_eq!(reader.join().unwrap(), 0);

        drop(listener);
        assert_eq!(connect().unwrap_err().kind(), ErrorKind::NotFound);
    }
}
