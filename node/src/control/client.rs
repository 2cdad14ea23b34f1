//! The blocking side of the control socket.

use std::io::{self, BufRead, BufReader, ErrorKind, Write};
use std::net::Shutdown;
use std::time::{Duration, Instant};

use super::{AssessRequest, Envelope, Event, Reply, Request, RunEnd, SOCKET, Status, VERSION};
use crate::doctor::Report;
use crate::home::Home;
use crate::platform::{self, LocalStream};

/// How long a healthy peer may take over a request, on top of any run's own timeout.
const PATIENCE: Duration = Duration::from_secs(20);

/// Why the peer gave no answer.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No peer is running in the home.
    #[error("no peer is running in this home")]
    NotRunning,
    /// The peer closed the connection.
    #[error("the peer stopped before it answered: see its log, and start it again")]
    Closed,
    /// The peer is there but silent.
    #[error("the peer is running but does not answer: it may be frozen or overloaded")]
    Silent,
    /// The peer declined, for this reason.
    #[error("{0}")]
    Refused(String),
    /// The peer's answer made no sense.
    #[error("the running peer is another version of cusp: restart it")]
    Incompatible,
    /// The system refused.
    #[error("cannot use the control socket: {0}")]
    Io(io::Error),
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::NotFound | ErrorKind::ConnectionRefused => Self::NotRunning,
            ErrorKind::WouldBlock | ErrorKind::TimedOut => Self::Silent,
            ErrorKind::BrokenPipe | ErrorKind::ConnectionReset => Self::Closed,
            _ => Self::Io(error),
        }
    }
}

/// The running peer's status or, with none, what the files tell.
pub fn status(home: &Home) -> Result<Status, Error> {
    match Client::connect(home).and_then(|mut client| client.status()) {
        Err(Error::NotRunning | Error::Closed) => Ok(Status::offline(home)),
        outcome => outcome,
    }
}

/// Returns once the settings on disk are in force in the running peer, and says whether there is one.
pub fn apply(home: &Home) -> Result<bool, Error> {
    let deadline = Instant::now() + PATIENCE;
    loop {
        match Client::connect(home).and_then(|mut client| client.reload()) {
            // A peer that is just starting may have read the old settings.
            Err(Error::NotRunning | Error::Closed) if home.peer_pid().is_some() => {
                if Instant::now() > deadline {
                    return Err(Error::Silent);
                }
                std::thread::sleep(Duration::from_millis(20));
            }
            Err(Error::NotRunning | Error::Closed) => return Ok(false),
            outcome => return outcome.map(|()| true),
        }
    }
}

/// A connection to a running peer. Every call blocks, but never for ever.
#[derive(Debug)]
pub struct Client {
    stream: BufReader<LocalStream>,
}

impl Client {
    /// Connects to the home's peer.
    pub fn connect(home: &Home) -> Result<Self, Error> {
        let stream = match platform::connect_local(home.path(), SOCKET) {
            // A read-only copy of a home can hold the socket of a peer that is long gone.
            Err(error)
                if error.kind() == ErrorKind::PermissionDenied && home.peer_pid().is_none() =>
            {
                return Err(Error::NotRunning);
            }
            stream => stream?,
        };
        stream.set_read_timeout(Some(PATIENCE))?;
        stream.set_write_timeout(Some(PATIENCE))?;
        Ok(Self { stream: BufReader::new(stream) })
    }

    /// The peer's state now.
    pub fn status(&mut self) -> Result<Status, Error> {
        match self.call(Request::Status)? {
            Reply::Status(status) => Ok(*status),
            _ => Err(Error::Incompatible),
        }
    }

    /// Returns once the settings on disk are in force, or with the reason why they cannot be.
    pub fn reload(&mut self) -> Result<(), Error> {
        self.call(Request::Reload).map(drop)
    }

    /// Has the peer check each of its partners.
    pub fn doctor(&mut self) -> Result<Report, Error> {
        match self.call(Request::Doctor)? {
            Reply::Doctor(report) => Ok(*report),
            _ => Err(Error::Incompatible),
        }
    }

    /// Begins a run that goes on when this connection closes, and returns its number.
    ///
    /// Its progress and result arrive as [events](Self::subscribe).
    pub fn start(&mut self, request: AssessRequest) -> Result<u64, Error> {
        match self.call(Request::Start(request))? {
            Reply::Started(run) => Ok(run),
            _ => Err(Error::Incompatible),
        }
    }

    /// Ends a run with no result. A run that is already over is left as it is.
    pub fn cancel(&mut self, run: u64) -> Result<(), Error> {
        self.call(Request::Cancel(run)).map(drop)
    }

    /// Has a run make do with what has arrived.
    pub fn finish(&mut self, run: u64) -> Result<(), Error> {
        self.call(Request::Finish(run)).map(drop)
    }

    /// Runs an assessment to its end, passing its events to `watch`. It is cancelled if this process dies.
    pub fn assess(
        mut self,
        request: AssessRequest,
        mut watch: impl FnMut(&Event),
    ) -> Result<RunEnd, Error> {
        self.stream.get_ref().set_read_timeout(Some(request.timeout.saturating_add(PATIENCE)))?;
        self.send(Request::Assess(request))?;
        loop {
            match self.receive()? {
                Reply::Event(Event::RunEnded { end, .. }) => return Ok(end),
                Reply::Event(event) => watch(&event),
                _ => return Err(Error::Incompatible),
            }
        }
    }

    /// Turns the connection into a stream of events, of which the first is the status.
    pub fn subscribe(mut self) -> Result<Events, Error> {
        self.call(Request::Subscribe)?;
        self.stream.get_ref().set_read_timeout(None)?;
        Ok(Events(self))
    }

    fn call(&mut self, request: Request) -> Result<Reply, Error> {
        self.send(request)?;
        self.receive()
    }

    fn send(&mut self, request: Request) -> Result<(), Error> {
        let mut line = serde_json::to_vec(&Envelope { version: VERSION, request })
            .map_err(|error| Error::Io(error.into()))?;
        line.push(b'\n');
        Ok(self.stream.get_mut().write_all(&line)?)
    }

    fn receive(&mut self) -> Result<Reply, Error> {
        let mut line = Vec::new();
        self.stream.read_until(b'\n', &mut line)?;
        if line.last() != Some(&b'\n') {
            return Err(Error::Closed);
        }
        match serde_json::from_slice(&line).map_err(|_| Error::Incompatible)? {
            Reply::Refused(why) => Err(Error::Refused(why)),
            reply => Ok(reply),
        }
    }
}

/// A peer's events. Each `next` waits for one, and the stream ends when the peer goes away.
#[derive(Debug)]
pub struct Events(Client);

impl Events {
    /// A handle with which another thread can end the stream.
    pub fn closer(&self) -> Result<Closer, Error> {
        Ok(Closer(self.0.stream.get_ref().try_clone()?))
    }
}

impl Iterator for Events {
    type Item = Event;

    fn next(&mut self) -> Option<Event> {
        loop {
            match self.0.receive() {
                Ok(Reply::Event(event)) => return Some(event),
                // A newer peer may send events that this version has no use for.
                Ok(_) | Err(Error::Incompatible) => {}
                Err(_) => return None,
            }
        }
    }
}

/// Ends a stream of [`Events`] when it is dropped.
#[derive(Debug)]
pub struct Closer(LocalStream);

impl Drop for Closer {
    fn drop(&mut self) {
        let _ = self.0.shutdown(Shutdown::Both);
    }
}
