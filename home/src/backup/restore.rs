//! Making a home from a back-up.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Component, Path};

use jiff::Timestamp;
use rusqlite::Connection;
use zip::ZipArchive;

use super::{Error, FILES, FORMAT, LOST_AND_FOUND, MANIFEST, Manifest, damage_in, failed_to};
use crate::store::{self, Store};
use crate::{Home, platform};

const MAX_MANIFEST_BYTES: u64 = 16 << 20;

/// The outcome of [`restore`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Restored {
    /// The new home. It has the keys of the old one, so only one of the two may run a peer.
    pub home: Home,
    /// When the back-up was made.
    pub made: Timestamp,
    /// The paths of its files within the home.
    pub files: Vec<String>,
}

/// Makes a home in `folder`, which must be new or empty, from the back-up `from`.
///
/// The files are checked before any is put in place. Settings that were broken when the back-up was
/// made come back as they were, since the keys and the history are worth having regardless.
pub fn restore(from: &Path, folder: &Path) -> Result<Restored, Error> {
    let file = File::open(from).map_err(failed_to("read", from))?;
    let mut backup = Backup { path: from, archive: ZipArchive::new(file).map_err(damaged(from))? };
    let manifest = backup.manifest()?;
    let existed = check_empty(folder)?;
    platform::create_private_dir(folder, None).map_err(failed_to("create", folder))?;
    let outcome = backup.unpack(&manifest, folder);
    if outcome.is_err() && !existed {
        // It fails, as it should, if anything has appeared in the folder.
        let _ = fs::remove_dir(folder);
    }
    outcome?;
    Ok(Restored { home: Home::open(folder)?, made: manifest.made, files: manifest.files })
}

struct Backup<'a> {
    path: &'a Path,
    archive: ZipArchive<File>,
}

impl Backup<'_> {
    fn manifest(&mut self) -> Result<Manifest, Error> {
        let member = self.archive.by_name(MANIFEST);
        let member = member.map_err(|_| damaged(self.path)(format!("it has no {MANIFEST}")))?;
        let json: serde_json::Value =
            serde_json::from_reader(member.take(MAX_MANIFEST_BYTES)).map_err(damaged(self.path))?;
        if json["format"].as_u64().is_some_and(|format| format > FORMAT.into()) {
            return Err(Error::Newer(self.path.to_owned()));
        }
        serde_json::from_value(json).map_err(damaged(self.path))
    }

    fn unpack(&mut self, manifest: &Manifest, folder: &Path) -> Result<(), Error> {
        // Within the folder, which may be a volume of its own and so cannot be renamed into place.
        let staging = tempfile::Builder::new().prefix(".restoring-").tempdir_in(folder);
        let staging = staging.map_err(failed_to("write", folder))?;
        let staged = staging.path().join("home");
        platform::create_private_dir(&staged, Some(folder)).map_err(failed_to("write", folder))?;
        for name in &manifest.files {
            self.extract(name, &staged)?;
        }
        let settings = self.check(manifest, &staged)?.settings_path();

        let move_up = || {
            let mut items = fs::read_dir(&staged)?.collect::<io::Result<Vec<_>>>()?;
            // The settings make a folder a home, so a restore that is cut short leaves none.
            items.sort_by_key(|item| Some(&*item.file_name()) == settings.file_name());
            for item in items {
                platform::rename(&item.path(), &folder.join(item.file_name()))?;
            }
            platform::sync_dir(folder)
        };
        move_up().map_err(failed_to("write", folder))
    }

    fn extract(&mut self, name: &str, staged: &Path) -> Result<(), Error> {
        let parts: Vec<_> = Path::new(name).components().collect();
        let plain = parts.iter().all(|part| matches!(part, Component::Normal(_)));
        let Some((_, folders)) = parts.split_last().filter(|_| plain) else {
            return Err(damaged(self.path)(format!("{name:?} is no path within a home")));
        };
        let unreadable = |why: &dyn std::fmt::Display| damaged(self.path)(format!("{name}: {why}"));
        let mut member =
            self.archive.by_name(&format!("{FILES}{name}")).map_err(|why| unreadable(&why))?;
        let executable = member.unix_mode().is_some_and(|mode| mode & 0o100 != 0);

        let path = staged.join(name);
        let create = || {
            let mut folder = staged.to_owned();
            for part in folders {
                folder.push(part);
                platform::create_private_dir(&folder, Some(staged))?;
            }
            let file = platform::create_private_file(&path, Some(staged))?;
            if executable {
                platform::make_executable(&file)?;
            }
            Ok(file)
        };
        let mut file = create().map_err(failed_to("write", &path))?;
        // Not `io::copy`, whose error would not say whether the back-up or the disk is at fault.
        let mut buffer = vec![0; 64 << 10];
        loop {
            match member.read(&mut buffer).map_err(|why| unreadable(&why))? {
                0 => return file.sync_all().map_err(failed_to("write", &path)),
                read => file.write_all(&buffer[..read]).map_err(failed_to("write", &path))?,
            }
        }
    }

    fn check(&self, manifest: &Manifest, staged: &Path) -> Result<Home, Error> {
        let home = Home::open(staged)
            .map_err(|_| damaged(self.path)("it lacks a sound key, or the settings"))?;
        if home.id().to_string() != manifest.id {
            return Err(damaged(self.path)("its key is not the one that it was made with"));
        }
        let history = staged.join(store::FILE);
        if history.exists() {
            let prepare = || {
                let database = Connection::open(&history)?;
                // The copy was made without the log that lets processes share the history.
                database.execute_batch("PRAGMA journal_mode = WAL")?;
                damage_in(&database)
            };
            match prepare().map_err(store::Error::from) {
                Ok(Some(damage)) | Err(store::Error::Damaged(damage)) => {
                    return Err(damaged(self.path)(format!("{}: {damage}", store::FILE)));
                }
                outcome => outcome?,
            };
            if let Err(store::Error::Newer { .. }) = Store::open(&home) {
                return Err(Error::Newer(self.path.to_owned()));
            }
        }
        Ok(home)
    }
}

/// Says whether the folder exists.
fn check_empty(folder: &Path) -> Result<bool, Error> {
    let mut items = match fs::read_dir(folder) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(false),
        items => items.map_err(failed_to("read", folder))?,
    };
    if items.all(|item| item.is_ok_and(|item| item.file_name() == LOST_AND_FOUND)) {
        Ok(true)
    } else {
        Err(Error::FolderNotEmpty(folder.to_owned()))
    }
}

fn damaged<E: ToString>(path: &Path) -> impl FnOnce(E) -> Error {
    move |why| Error::Damaged { path: path.to_owned(), why: why.to_string() }
}
