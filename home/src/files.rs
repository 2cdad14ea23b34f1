//! Reading and writing that a kill, a power cut or a full disk cannot leave half done.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use crate::Error;
use crate::platform;

const MAX_SETTINGS_BYTES: u64 = 16 << 20;

pub(crate) fn check_size(path: &Path, bytes: u64) -> Result<(), Error> {
    if bytes <= MAX_SETTINGS_BYTES {
        return Ok(());
    }
    let message = format!("the settings may not exceed {} MiB", MAX_SETTINGS_BYTES >> 20);
    Err(Error::Settings { path: path.to_owned(), line: None, message })
}

/// The file's text, in whichever encoding an editor saved it.
pub(crate) fn read_text(path: &Path) -> Result<String, Error> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_SETTINGS_BYTES + 1).read_to_end(&mut bytes))
        .map_err(Error::io("read", path))?;
    check_size(path, bytes.len() as u64)?;
    let text = cusp_dpia::text::decode(&bytes).map_err(|error| Error::Settings {
        path: path.to_owned(),
        line: None,
        message: error.to_string(),
    })?;
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// Puts `bytes` in place of the file, whole or not at all. The caller holds the edit lock.
pub(crate) fn replace(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    // Settings that link to a file under version control stay a link.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
    let folder = folder.unwrap_or(Path::new("."));
    // One fixed name, so that killed writers leave at most one file behind.
    let draft = target.with_added_extension("new");
    let write = || -> io::Result<()> {
        let _ = fs::remove_file(&draft);
        let mut file = platform::private_file().create_new(true).open(&draft)?;
        platform::match_owner(&file, folder)?;
        file.write_all(bytes)?;
        file.sync_all()?;
        fs::rename(&draft, &target)?;
        platform::sync_dir(folder)
    };
    write().map_err(|error| {
        let _ = fs::remove_file(&draft);
        Error::io("write", path)(error)
    })
}

pub(crate) fn open_lock(folder: &Path, name: &str) -> Result<File, Error> {
    let path = folder.join(name);
    let open = || match platform::private_file().create_new(true).open(&path) {
        Ok(file) => platform::match_owner(&file, folder).map(|()| file),
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
            platform::private_file().open(&path)
        }
        Err(error) => Err(error),
    };
    open().map_err(Error::io("open", &path))
}

/// Waits for a lock, which lasts until the file is dropped.
pub(crate) fn lock(folder: &Path, name: &str) -> Result<File, Error> {
    let file = open_lock(folder, name)?;
    file.lock().map_err(Error::io("lock", &folder.join(name)))?;
    Ok(file)
}
