//! A party's folder: its keys, its settings and the lock that keeps it to one peer.

use std::fs::{File, TryLockError};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::PeerId;
use cusp_protocol::Secret;
use libp2p_identity::Keypair;

use crate::files::Draft;
use crate::revision::Terms;
use crate::{Error, Settings, document, files, formats, keys, platform, validate};

const SETTINGS: &str = "cusp.toml";
const LISTS: &str = "lists.json";
const CATALOGUE: &str = "catalogue.csv";
const EDIT_LOCK: &str = "edit.lock";
pub(crate) const PEER_LOCK: &str = "peer.lock";

const MAX_SETTINGS_BYTES: u64 = 16 << 20;

/// A party's folder.
#[derive(Clone, Debug)]
pub struct Home {
    path: PathBuf,
    id: PeerId,
    pub(crate) terms: Terms,
}

impl Home {
    /// The folder to use when none is named.
    pub fn default_path() -> Result<PathBuf, Error> {
        platform::default_home().ok_or(Error::NoDefault)
    }

    /// Sets up a party in `path`. Keys that are already there are kept; settings are never replaced.
    pub fn init(path: &Path, settings: &Settings) -> Result<Self, Error> {
        let text = document::create(settings)?;
        platform::create_private_dir(path, None).map_err(Error::io("create", path))?;
        let _lock = files::lock(path, EDIT_LOCK)?;
        if path.join(SETTINGS).exists() {
            return Err(Error::Exists(path.to_owned()));
        }
        keys::create_missing(path, false)?;
        // The settings come last, so that an init that was cut short can be run again.
        files::replace(&path.join(SETTINGS), text.as_bytes())?;
        Self::open(path)
    }

    /// Opens a party's folder and checks its keys. The settings may be broken.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let settings = path.join(SETTINGS);
        if !settings.try_exists().map_err(Error::io("read", &settings))? {
            return Err(Error::Missing(path.to_owned()));
        }
        let path = std::path::absolute(path).map_err(Error::io("find", path))?;
        keys::secret(&path)?;
        Ok(Self { id: keys::identity(&path)?.public().to_peer_id(), path, terms: Terms::default() })
    }

    /// Makes a new key in place of each that the owner has moved away, and opens the home.
    pub fn replace_missing_keys(path: &Path) -> Result<Self, Error> {
        match Self::open(path) {
            Ok(_) => return Err(Error::KeysPresent(path.to_owned())),
            Err(Error::MissingKey(_)) => {}
            Err(error) => return Err(error),
        }
        let _lock = files::lock(path, EDIT_LOCK)?;
        keys::create_missing(path, true)?;
        Self::open(path)
    }

    /// The folder.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The settings file.
    pub fn settings_path(&self) -> PathBuf {
        self.path.join(SETTINGS)
    }

    /// The file of published lists. It exists once one has been imported.
    pub fn lists_path(&self) -> PathBuf {
        self.path.join(LISTS)
    }

    /// The user's additions to the catalogue of providers. The file need not exist.
    pub fn catalogue_path(&self) -> PathBuf {
        self.path.join(CATALOGUE)
    }

    /// The id that partners know this party by.
    pub fn id(&self) -> PeerId {
        self.id
    }

    /// The libp2p identity key.
    pub fn keypair(&self) -> Result<Keypair, Error> {
        keys::identity(&self.path)
    }

    /// The secret from which the party's pseudonyms derive.
    pub fn secret(&self) -> Result<Secret, Error> {
        Ok(Secret::from_bytes(*keys::secret(&self.path)?))
    }

    /// Reads and checks the settings as they are on disk now.
    pub fn settings(&self) -> Result<Settings, Error> {
        let path = self.settings_path();
        let mut settings =
            document::parse(&path, &files::read_text(&path, MAX_SETTINGS_BYTES)?, self.id)?;
        formats::add_lists(&mut settings, &self.lists_path())?;
        Ok(settings)
    }

    /// Lets `change` alter the settings, checks them, and writes the difference to the file.
    ///
    /// Edits take turns, comments stay, and on any error the file is as it was. A running peer notices
    /// within a second; the node can have it notice at once.
    pub fn edit<T, E: From<Error>>(
        &self,
        change: impl FnOnce(&mut Settings) -> Result<T, E>,
    ) -> Result<T, E> {
        let _turn = self.take_turn()?;
        self.refuse_if_stale(|| self.revision())?;
        let path = self.settings_path();
        let text = files::read_text(&path, MAX_SETTINGS_BYTES)?;
        let written = document::parse(&path, &text, self.id)?;
        let mut old = written.clone();
        formats::add_lists(&mut old, &self.lists_path())?;
        let mut new = old.clone();
        let outcome = change(&mut new)?;
        if new == old {
            return Ok(outcome);
        }
        validate::check(&new, Some(self.id)).map_err(Error::from)?;
        let lists_changed = new.lists != old.lists;
        let lists = formats::split(&mut new, lists_changed, &written, &self.lists_path())?;
        let text = document::update(&text, &written, &new)?;
        // Never write what could not be read back.
        files::check_size(&path, text.len() as u64, MAX_SETTINGS_BYTES)?;
        document::parse(&path, &text, self.id)?;
        if self.terms.is_rehearsal {
            return Ok(outcome);
        }
        let lists =
            lists.map(|lists| Draft::write(&self.lists_path(), lists.as_bytes())).transpose()?;
        let settings = Draft::write(&path, text.as_bytes())?;
        // The lists go first, since the settings may be about to give up their own copy of them.
        lists.into_iter().chain([settings]).try_for_each(Draft::commit)?;
        Ok(outcome)
    }

    /// Waits until no other process is setting up or editing the home.
    pub(crate) fn take_turn(&self) -> Result<File, Error> {
        files::lock(&self.path, EDIT_LOCK)
    }

    /// Claims the home for one peer, until the lock is dropped or the process ends.
    pub fn lock(&self) -> Result<PeerLock, Error> {
        let path = self.path.join(PEER_LOCK);
        let file = files::open_lock(&self.path, PEER_LOCK)?;
        // `peer_pid` holds the lock for an instant, which must not look like a running peer.
        for _ in 0..20 {
            match file.try_lock() {
                Ok(()) => {
                    // The pid only improves messages, so a full disk need not stop the peer.
                    if let Ok(mut file) = files::open_lock(&self.path, platform::PID_FILE) {
                        let _ =
                            file.set_len(0).and_then(|()| writeln!(file, "{}", std::process::id()));
                    }
                    return Ok(PeerLock { _file: file });
                }
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(10)),
                Err(TryLockError::Error(error)) => return Err(Error::io("lock", &path)(error)),
            }
        }
        Err(Error::Locked { home: self.path.clone(), pid: self.written_pid() })
    }

    /// The process that holds the home's lock now, if any.
    pub fn peer_pid(&self) -> Option<u32> {
        let file = File::open(self.path.join(PEER_LOCK)).ok()?;
        match file.try_lock_shared() {
            Err(TryLockError::WouldBlock) => self.written_pid(),
            _ => None,
        }
    }

    /// The same, checked against the system, for a caller that will signal it.
    ///
    /// For an instant after a peer takes the lock, the file still names the peer before.
    pub fn proven_peer_pid(&self) -> Option<u32> {
        self.peer_pid()
            .filter(|pid| platform::wrote_pid_file(*pid, &self.path.join(platform::PID_FILE)))
    }

    fn written_pid(&self) -> Option<u32> {
        let mut text = String::new();
        File::open(self.path.join(platform::PID_FILE))
            .ok()?
            .take(32)
            .read_to_string(&mut text)
            .ok()?;
        text.trim().parse().ok()
    }
}

/// Whether a home keeps something under this name whose ending a report could have too.
pub(crate) fn is_data_file(name: &str) -> bool {
    use crate::{hindsight, identity};
    [LISTS, CATALOGUE, hindsight::FILE, identity::RUNNING, identity::STOPPED]
        .contains(&name.strip_suffix(".new").unwrap_or(name))
}

/// Proof that no other peer runs in a home.
#[derive(Debug)]
#[must_use = "the home is free again once this is dropped"]
pub struct PeerLock {
    _file: File,
}
