//! Making a back-up, whether or not the peer is running.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use jiff::Timestamp;
use rusqlite::{Connection, OpenFlags};
use tempfile::NamedTempFile;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::{Error, FILES, FORMAT, LOST_AND_FOUND, MANIFEST, Manifest, damage_in, failed_to};
use crate::{Home, identity, platform, store};

/// The ends of the names of files that mean nothing without their process: locks, its id and its
/// pipe, the drafts of writes under way, and SQLite's logs, whose content is in the copy of the history.
const PASSING: [&str; 7] =
    [".lock", "peer.pid", "control.pipe", ".new", ".sqlite-wal", ".sqlite-shm", ".sqlite-journal"];

/// The outcome of [`write`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Written {
    /// The paths, within the home, of the files that the back-up holds.
    pub files: Vec<String>,
    /// What it does not hold: names that are not Unicode, and links to anything but a file that the
    /// home's owner can read.
    pub left_out: Vec<PathBuf>,
}

/// Writes all of `home` to the new file `to`, which only its owner can read.
///
/// Edits of the settings wait meanwhile, and the history is copied as it is at one instant. The
/// file appears whole or not at all.
pub fn write(home: &Home, to: &Path) -> Result<Written, Error> {
    let folder = to.parent().filter(|folder| !folder.as_os_str().is_empty());
    let folder =
        fs::canonicalize(folder.unwrap_or(Path::new("."))).map_err(failed_to("write", to))?;
    if fs::canonicalize(home.path()).is_ok_and(|home| folder.starts_with(home)) {
        return Err(Error::WithinHome(to.to_owned()));
    }
    if to.symlink_metadata().is_ok() {
        return Err(Error::FileExists(to.to_owned()));
    }
    let draft = || platform::private_draft(&folder).map_err(failed_to("write", to));

    let turn = home.take_turn()?;
    let mut written = Written { files: Vec::new(), left_out: Vec::new() };
    list(home.path(), "", &mut written)?;
    written.files.sort();
    let mut archive = ZipWriter::new(draft()?);
    for name in &written.files {
        let path = home.path().join(name);
        let copy = (name == store::FILE).then(|| copy_history(&path, draft()?)).transpose()?;
        let file = File::open(copy.as_ref().map_or(&*path, NamedTempFile::path));
        add(&mut archive, name, file.map_err(failed_to("read", &path))?)
            .map_err(failed_to("write", to))?;
    }
    drop(turn);

    let manifest = Manifest {
        format: FORMAT,
        version: env!("CARGO_PKG_VERSION").to_owned(),
        id: home.id().to_string(),
        made: Timestamp::now(),
        files: written.files.clone(),
    };
    let finish = || {
        archive.start_file(MANIFEST, SimpleFileOptions::default().unix_permissions(0o600))?;
        archive.write_all(&serde_json::to_vec_pretty(&manifest)?)?;
        let file = archive.finish()?;
        platform::sync(file.as_file())?;
        file.persist_noclobber(to)?;
        platform::sync_dir(&folder)
    };
    finish().map_err(failed_to("write", to))?;
    Ok(written)
}

/// Notes the files in and below `folder`, whose path within the home is `prefix`.
///
/// A link to a file counts as that file, since keys and settings are often kept elsewhere.
fn list(folder: &Path, prefix: &str, found: &mut Written) -> Result<(), Error> {
    let owner = folder.metadata().map_err(failed_to("read", folder))?;
    let may_be_followed =
        |to: fs::Metadata| to.is_file() && platform::owner_could_read(&to, &owner);
    for item in fs::read_dir(folder).map_err(failed_to("read", folder))? {
        let item = item.map_err(failed_to("read", folder))?;
        let (path, kind) = (item.path(), item.file_type().map_err(failed_to("read", folder))?);
        let Some(name) = item.file_name().to_str().map(|name| format!("{prefix}{name}")) else {
            found.left_out.push(path);
            continue;
        };
        let passing = prefix.is_empty() && PASSING.iter().any(|end| name.ends_with(end));
        // It says how far the peer has answered, which is no longer true once that has run again.
        let passing = passing || name == identity::STOPPED;
        if passing || name == LOST_AND_FOUND {
            continue;
        } else if kind.is_dir() {
            list(&path, &format!("{name}/"), found)?;
        } else if kind.is_file() || path.metadata().is_ok_and(may_be_followed) {
            found.files.push(name);
        } else if kind.is_symlink() {
            found.left_out.push(path);
        }
    }
    Ok(())
}

/// A plain copy would lack what is still in SQLite's log, which can be everything.
fn copy_history(history: &Path, copy: NamedTempFile) -> Result<NamedTempFile, Error> {
    let vacuum = || {
        // Not through the store, which would bring an older format up to date.
        let source = Connection::open_with_flags(history, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
        source.busy_timeout(Duration::from_secs(20))?;
        source.execute("VACUUM INTO ?1", [copy.path().to_string_lossy()])?;
        damage_in(&Connection::open(copy.path())?)
    };
    match vacuum().map_err(store::Error::from)? {
        Some(damage) => Err(store::Error::Damaged(damage).into()),
        None => Ok(copy),
    }
}

fn add(archive: &mut ZipWriter<NamedTempFile>, name: &str, mut file: File) -> io::Result<()> {
    let metadata = file.metadata()?;
    let options = SimpleFileOptions::default()
        .unix_permissions(if platform::is_executable(&metadata) { 0o700 } else { 0o600 })
        .large_file(metadata.len() > u64::from(u32::MAX / 2));
    archive.start_file(format!("{FILES}{name}"), options)?;
    io::copy(&mut file, archive).map(drop)
}
