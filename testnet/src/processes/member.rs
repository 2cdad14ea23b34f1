//! One party of a testnet, and its process.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use cusp_node::control::{self, Client, Status};
use cusp_node::home::{self, Home, Settings};
use cusp_node::platform::{self, Signal};

use super::Error;

const LOG: &str = "peer.log";
pub(super) const POLL: Duration = Duration::from_millis(25);
/// How long a peer has to exit, once when asked and once when killed.
const EXIT: Duration = Duration::from_secs(10);

/// A party that runs a peer.
#[derive(Debug)]
pub struct Member {
    name: String,
    path: PathBuf,
    /// The peer, if this process started it.
    child: Option<Child>,
}

impl Member {
    pub(super) fn new(name: String, path: PathBuf) -> Self {
        Self { name, path, child: None }
    }

    /// The party's name as the graph has it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The party's folder.
    pub fn home(&self) -> &Path {
        &self.path
    }

    /// The process that is the party's peer now, if any.
    ///
    /// This is whoever holds the home's lock, so it is never a stranger that got a dead peer's pid.
    pub fn pid(&self) -> Result<Option<u32>, Error> {
        match Home::open(&self.path) {
            Ok(home) => Ok(home.proven_peer_pid()),
            Err(home::Error::Missing(_)) => Ok(None),
            Err(error) => Err(Error::home(&self.name)(error)),
        }
    }

    pub(super) fn open(&self) -> Result<Home, Error> {
        Home::open(&self.path).map_err(Error::home(&self.name))
    }

    /// Changes the settings, and returns once they are in force.
    pub(super) fn edit(&self, change: impl FnOnce(&mut Settings)) -> Result<(), Error> {
        let home = self.open()?;
        let change = |settings: &mut Settings| {
            change(settings);
            Ok(())
        };
        home.edit(change).map_err(Error::home(&self.name))?;
        control::apply(&home).map(drop).map_err(|source| self.failed(source))
    }

    pub(super) fn spawn(&mut self, program: &Path) -> Result<(), Error> {
        let path = self.path.join(LOG);
        let log = File::options().create(true).append(true).open(&path);
        let mut command = Command::new(program);
        command.arg("run").env("CUSP_HOME", self.open()?.path()).env_remove("CUSP_SERVICE");
        command.stdin(Stdio::null()).stdout(Stdio::null());
        command.stderr(log.map_err(Error::io("create", &path))?);
        self.child =
            Some(platform::detach(&mut command).spawn().map_err(Error::io("run", program))?);
        Ok(())
    }

    /// The peer's status, or none while it is starting or stopped.
    pub(super) fn status(&mut self) -> Result<Option<Status>, Error> {
        if let Some(exit) = self.child.as_mut().and_then(|child| child.try_wait().ok().flatten()) {
            self.child = None;
            let log = self.path.join(LOG);
            let text = fs::read_to_string(&log).unwrap_or_default();
            let last = text.lines().last().map(|line| line.trim_start_matches("error: "));
            let last_words = last.map_or_else(|| exit.to_string(), str::to_owned);
            return Err(Error::Exited { party: self.name.clone(), last_words, log });
        }
        match Client::connect(&self.open()?).and_then(|mut client| client.status()) {
            Ok(status) => Ok(Some(status)),
            Err(control::Error::NotRunning | control::Error::Closed) => Ok(None),
            Err(source) => Err(self.failed(source)),
        }
    }

    /// Sends `signal` to the peer, and returns its pid if there is one.
    fn signal(&mut self, signal: Signal) -> Result<Option<u32>, Error> {
        // A child keeps its pid until it is waited for, and counts even before it holds the lock.
        self.child.take_if(|child| !matches!(child.try_wait(), Ok(None)));
        let pid = match &self.child {
            Some(child) => Some(child.id()),
            None => self.pid()?,
        };
        let Some(pid) = pid else { return Ok(None) };
        // A frozen peer can obey only once it is thawed.
        match platform::signal(pid, signal).and_then(|()| platform::signal(pid, Signal::Continue)) {
            Err(source) if platform::is_alive(pid) => {
                Err(Error::Io { action: format!("stop the peer of {:?}", self.name), source })
            }
            _ => Ok(Some(pid)),
        }
    }

    /// Ends the peer if this process started it, and leaves alone one that someone else did.
    pub(super) fn end_own(&mut self) -> Result<usize, Error> {
        if self.child.is_some() { end(std::slice::from_mut(self)) } else { Ok(0) }
    }

    fn failed(&self, source: control::Error) -> Error {
        Error::Control { party: self.name.clone(), source }
    }
}

/// Ends the peers of `members` together, and returns how many there were.
///
/// A fault with one does not spare the others: it is reported after they have gone.
pub(super) fn end(members: &mut [Member]) -> Result<usize, Error> {
    let mut fault = None;
    let mut ended = 0;
    let mut left: Vec<(&mut Member, u32)> = members.iter_mut().map(|member| (member, 0)).collect();
    for signal in [Signal::Terminate, Signal::Kill] {
        left.retain_mut(|(member, pid)| match member.signal(signal) {
            Ok(found) => found.map(|found| *pid = found).is_some(),
            Err(error) => {
                fault.get_or_insert(error);
                false
            }
        });
        ended = ended.max(left.len());
        let deadline = Instant::now() + EXIT;
        while !left.is_empty() && Instant::now() < deadline {
            std::thread::sleep(POLL);
            left.retain_mut(|(member, pid)| match &mut member.child {
                Some(child) => matches!(child.try_wait(), Ok(None)),
                // The lock outlasts the main thread by an instant.
                None => {
                    platform::is_alive(*pid)
                        || member.open().is_ok_and(|home| home.peer_pid() == Some(*pid))
                }
            });
        }
    }
    let stuck = left.first().map(|(member, _)| member.name.clone());
    let fault = fault.or(stuck.map(|party| Error::Slow { party, step: "exit" }));
    for member in members {
        member.child = None;
    }
    fault.map_or(Ok(ended), Err)
}
