//! A testnet to play with: one real `cusp run` process for each party, on loopback.

mod error;
mod folders;
mod launch;
mod manifest;
mod member;
mod plan;
mod ports;
mod tour;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use cusp_dpia::graph::Graph;
use cusp_dpia::words;
use cusp_protocol::DEFAULT_EPOCH;

pub use error::Error;
pub use member::Member;
pub use tour::Tour;

use manifest::Entry;

/// The most processes that one testnet starts.
pub const MAX_PARTIES: usize = 500;

/// How to start peers.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The `cusp` binary.
    pub program: PathBuf,
    /// How long each peer of a new testnet sits on its answer to a walk.
    pub delay: Duration,
    /// The length of a new testnet's epochs.
    pub epoch: Duration,
    /// Set this from another thread to give up, with nothing left running.
    pub interrupt: Arc<AtomicBool>,
}

impl Options {
    /// Peers that run `program`, with no delay and the usual epoch.
    pub fn new(program: PathBuf) -> Self {
        Self { program, delay: Duration::ZERO, epoch: DEFAULT_EPOCH, interrupt: Arc::default() }
    }
}

/// The parties in one folder. Their peers outlive this value: end them with [`Self::down`].
#[derive(Debug)]
pub struct Testnet {
    dir: PathBuf,
    members: Vec<Member>,
    whole: bool,
}

impl Testnet {
    /// Starts a peer for each party of `graph`, and returns once each has a `standing` result.
    ///
    /// Homes that an earlier testnet left in `dir` keep their keys, history, rules and decisions.
    /// After an error, none of the peers is left running.
    pub fn up(graph: &Graph, dir: &Path, options: &Options) -> Result<Self, Error> {
        let parties = plan::peers(graph);
        if parties.len() > MAX_PARTIES {
            return Err(Error::TooLarge(parties.len()));
        }
        std::fs::create_dir_all(dir).map_err(Error::io("create", dir))?;
        let _lock = manifest::lock(dir)?;
        let earlier = match Self::open(dir) {
            Err(Error::Missing(_)) => Vec::new(),
            earlier => earlier?.members,
        };
        let names: Vec<&str> = parties.iter().map(|party| graph.parties()[*party].name()).collect();
        let entries: Vec<Entry> = (names.iter().zip(folders::assign(&names)))
            .map(|(name, folder)| Entry { name: (*name).to_owned(), folder })
            .collect();
        let mut testnet = Self::new(dir, &entries);
        testnet.members.iter().try_for_each(|member| launch::check_vacant(member.home()))?;
        for member in earlier.iter().chain(&testnet.members) {
            if member.pid()?.is_some() {
                return Err(Error::AlreadyUp(dir.to_owned()));
            }
        }
        // Written first, so that `down` finds the peers even if this process is killed.
        manifest::write(dir, entries)?;
        match launch::launch(&mut testnet.members, &parties, graph, options) {
            Ok(whole) => Ok(Self { whole, ..testnet }),
            Err(error) => {
                // The first fault is the one to report.
                let _ = member::end(&mut testnet.members);
                Err(error)
            }
        }
    }

    /// Whether [`Self::up`] saw a first `standing` result that a late peer or a limit cut short.
    pub fn began_with_gaps(&self) -> bool {
        !self.whole
    }

    /// The testnet that was last brought up in `dir`, running or not.
    pub fn open(dir: &Path) -> Result<Self, Error> {
        Ok(Self::new(dir, &manifest::read(dir)?))
    }

    fn new(dir: &Path, entries: &[Entry]) -> Self {
        let member = |entry: &Entry| Member::new(entry.name.clone(), dir.join(&entry.folder));
        Self { dir: dir.to_owned(), members: entries.iter().map(member).collect(), whole: true }
    }

    /// The parties that run a peer, in the graph's order.
    pub fn members(&self) -> &[Member] {
        &self.members
    }

    /// The party with this name or folder, in any letter case.
    pub fn member(&self, name: &str) -> Result<&Member, Error> {
        Ok(&self.members[self.find(name)?])
    }

    /// Ends the testnet's peers, and returns how many were running. The homes stay.
    pub fn down(&mut self) -> Result<usize, Error> {
        let _lock = manifest::lock(&self.dir)?;
        member::end(&mut self.members)
    }

    /// Ends one party's peer, and says whether it was running.
    pub fn stop(&mut self, name: &str) -> Result<bool, Error> {
        let index = self.find(name)?;
        Ok(member::end(&mut self.members[index..=index])? > 0)
    }

    /// Starts one party's peer again, at its old address, and says whether it was stopped.
    pub fn start(&mut self, name: &str, options: &Options) -> Result<bool, Error> {
        let index = self.find(name)?;
        let member = &mut self.members[index];
        if member.pid()?.is_some() {
            return Ok(false);
        }
        member.spawn(&options.program)?;
        if let Err(error) = launch::wait_until_listening(member, options) {
            let _ = member.end_own();
            return Err(error);
        }
        Ok(true)
    }

    fn find(&self, name: &str) -> Result<usize, Error> {
        let fold = |name: &str| name.trim().to_lowercase();
        // `party/service` stands for the party, which has one peer for all its services.
        let party = fold(name.split('/').next().unwrap_or(name));
        let mut members = self.members.iter();
        let by_folder = || {
            let is_it = |member: &Member| member.home().file_name() == Path::new(name).file_name();
            self.members.iter().position(is_it)
        };
        let found = members.position(|member| fold(member.name()) == party).or_else(by_folder);
        found.ok_or_else(|| {
            let names: Vec<_> =
                self.members.iter().map(|member| member.name().to_owned()).collect();
            Error::UnknownParty { name: name.to_owned(), known: words::list(&names) }
        })
    }
}
