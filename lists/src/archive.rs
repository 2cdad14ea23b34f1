//! Zip archives, opened only once it is known that they unpack to a modest size.

use std::io::{self, Cursor, Read};

use zip::ZipArchive;

/// The most that an archive may unpack to, in bytes.
const MAX_UNPACKED: u64 = 64 << 20;
/// The most files in an archive.
const MAX_FILES: usize = 2000;

/// An archive that cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ArchiveError {
    /// It is cut short, corrupt or encrypted.
    #[error("the file is damaged or has a password ({0}): save or download it again, with none")]
    Damaged(String),
    /// It unpacks to too much.
    #[error(
        "the file unpacks to more than the limit of {} MiB or {MAX_FILES} files: remove what is \
         not needed, or save the table as CSV",
        MAX_UNPACKED >> 20
    )]
    TooLarge,
}

pub(crate) struct Archive<'a>(ZipArchive<Cursor<&'a [u8]>>);

pub(crate) fn is_zip(bytes: &[u8]) -> bool {
    matches!(bytes, [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..])
}

pub(crate) fn damaged(cause: impl ToString) -> ArchiveError {
    ArchiveError::Damaged(cause.to_string())
}

impl<'a> Archive<'a> {
    pub(crate) fn open(bytes: &'a [u8]) -> Result<Self, ArchiveError> {
        let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let declared = zip.decompressed_size().unwrap_or(0);
        if zip.len() > MAX_FILES || declared > u128::from(MAX_UNPACKED) {
            return Err(ArchiveError::TooLarge);
        }
        // The declared sizes may lie, and the spreadsheet library would believe the data.
        let mut room = MAX_UNPACKED;
        for index in 0..zip.len() {
            let mut file = zip.by_index(index).map_err(damaged)?.take(room + 1);
            let size = io::copy(&mut file, &mut io::sink()).map_err(damaged)?;
            room = room.checked_sub(size).ok_or(ArchiveError::TooLarge)?;
        }
        Ok(Self(zip))
    }

    pub(crate) fn names(&self) -> Vec<String> {
        self.0.file_names().filter_map(Result::ok).map(String::from).collect()
    }

    pub(crate) fn read(&mut self, name: &str) -> Result<Vec<u8>, ArchiveError> {
        let mut bytes = Vec::new();
        self.0.by_name(name).map_err(damaged)?.read_to_end(&mut bytes).map_err(damaged)?;
        Ok(bytes)
    }
}
