//! The two formats of the settings, and the step from one to the other.
//!
//! Format 1 is `cusp.toml` alone, with any published lists inside it. Format 2 keeps the lists in
//! `lists.json` beside it, since they can run to a hundred thousand rows, and knows of details, doubts
//! and choices. Settings stay in format 1 until an edit needs more, so that a party that only answers
//! its customers still has one small file.

use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::path::Path;

use cusp_protocol::PublicId;
use serde::{Deserialize, Serialize};

use crate::{Error, PublishedList, Settings, files};

/// The newest format that this version reads.
pub(crate) const VERSION: u32 = 2;

const MAX_LISTS_BYTES: u64 = 256 << 20;

/// The format that a home's settings are written in. It is no setting: all formats count as equal.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Format(pub(crate) u32);

impl PartialEq for Format {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

type Lists = BTreeMap<PublicId, PublishedList>;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct ListsFile<T> {
    version: u32,
    lists: T,
}

/// Why files of format `version` cannot be read, if it is not a known one.
pub(crate) fn refusal(version: i64) -> Option<String> {
    (!(1..=VERSION.into()).contains(&version)).then(|| {
        format!(
            "these settings have version {version}, and this cusp reads up to {VERSION}: upgrade it"
        )
    })
}

/// Adds the lists in the file at `path`. One that is written in the settings themselves goes first.
pub(crate) fn add_lists(settings: &mut Settings, path: &Path) -> Result<(), Error> {
    let broken = |line, message| Error::Settings { path: path.to_owned(), line, message };
    let text = match files::read_text(path, MAX_LISTS_BYTES) {
        Err(Error::Io { error, .. }) if error.kind() == ErrorKind::NotFound => {
            let message = "this file holds the published lists, and is missing: restore it from a \
                           back-up, or write `version = 1` in cusp.toml to go on without them";
            return if settings.version.0 < 2 { Ok(()) } else { Err(broken(None, message.into())) };
        }
        text => text?,
    };
    let (version, lists) = match serde_json::from_str::<ListsFile<Lists>>(&text) {
        Ok(file) => (Some(file.version.into()), Ok(file.lists)),
        // A newer format may have fields that are refused as unknown.
        Err(error) => {
            let loose = serde_json::from_str::<serde_json::Value>(&text).unwrap_or_default();
            (loose["version"].as_i64(), Err(broken(Some(error.line()), error.to_string())))
        }
    };
    if let Some(message) = version.and_then(refusal) {
        return Err(broken(None, message));
    }
    let mut lists = lists?;
    lists.append(&mut settings.lists);
    settings.lists = lists;
    Ok(())
}

/// Takes from `new` what does not belong in `cusp.toml`, and returns the text of `lists.json` if that
/// must be written. `written` is what `cusp.toml` alone holds now.
pub(crate) fn split(
    new: &mut Settings,
    lists_changed: bool,
    written: &Settings,
    path: &Path,
) -> Result<Option<String>, Error> {
    let lists = std::mem::take(&mut new.lists);
    let must_move =
        if written.version.0 < 2 { needs_format_2(new) } else { !written.lists.is_empty() };
    if !lists_changed && !must_move {
        (new.version, new.lists) = (written.version, written.lists.clone());
        return Ok(None);
    }
    new.version = Format(VERSION);
    let text = serde_json::to_string_pretty(&ListsFile { version: VERSION, lists })
        .map_err(|error| Error::io("write", path)(error.into()))?;
    files::check_size(path, text.len() as u64, MAX_LISTS_BYTES)?;
    Ok(Some(text + "\n"))
}

fn needs_format_2(settings: &Settings) -> bool {
    !settings.names.is_empty()
        || settings.services.values().any(|service| {
            !service.review.is_empty()
                || service.subprocessors.values().any(|one| !one.details.is_empty())
        })
}
