//! Reading and writing that a kill, a power cut or a full disk cannot leave half done.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use crate::Error;
use crate::platform;

pub(crate) fn check_size(path: &Path, bytes: u64, most: u64) -> Result<(), Error> {
    if bytes <= most {
        return Ok(());
    }
    let message = format!("the settings may not exceed {} MiB", most >> 20);
    Err(Error::Settings { path: path.to_owned(), line: None, message })
}

/// The file's text, in whichever encoding an editor saved it.
pub(crate) fn read_text(path: &Path, most: u64) -> Result<String, Error> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(most + 1).read_to_end(&mut bytes))
        .map_err(Error::io("read", path))?;
    check_size(path, bytes.len() as u64, most)?;
    let text = cusp_dpia::text::decode(&bytes).map_err(|error| Error::Settings {
        path: path.to_owned(),
        line: None,
        message: error.to_string(),
    })?;
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text })
}

/// Puts `bytes` in place of the file, whole or not at all. The caller holds the edit lock.
pub(crate) fn replace(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    Draft::write(path, bytes)?.commit()
}

/// A file's next content, on disk but not yet in its place. Dropping it removes it.
///
/// To change two files, write both drafts first: a full disk then changes neither.
pub(crate) struct Draft {
    draft: PathBuf,
    target: PathBuf,
}

impl Draft {
    pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<Self, Error> {
        // Settings that link to a file under version control stay a link.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        // One fixed name, so that killed writers leave at most one file behind.
        let this = Self { draft: target.with_added_extension("new"), target };
        let write = || -> io::Result<()> {
            let _ = fs::remove_file(&this.draft);
            let mut file = platform::create_private_file(&this.draft, Some(this.folder()))?;
            file.write_all(bytes)?;
            file.sync_all()
        };
        write().map_err(Error::io("write", path))?;
        Ok(this)
    }

    pub(crate) fn commit(self) -> Result<(), Error> {
        let renamed = platform::rename(&self.draft, &self.target);
        renamed
            .and_then(|()| platform::sync_dir(self.folder()))
            .map_err(Error::io("write", &self.target))
    }

    fn folder(&self) -> &Path {
        let folder = self.target.parent().filter(|folder| !folder.as_os_str().is_empty());
        folder.unwrap_or(Path::new("."))
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.draft);
    }
}

pub(crate) fn open_lock(folder: &Path, name: &str) -> Result<File, Error> {
    let path = folder.join(name);
    let open = || match platform::create_private_file(&path, Some(folder)) {
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
            platform::open_private_file(&path)
        }
        created => created,
    };
    open().map_err(Error::io("open", &path))
}

/// Waits for a lock, which lasts until the file is dropped.
pub(crate) fn lock(folder: &Path, name: &str) -> Result<File, Error> {
    let file = open_lock(folder, name)?;
    file.lock().map_err(Error::io("lock", &folder.join(name)))?;
    Ok(file)
}
