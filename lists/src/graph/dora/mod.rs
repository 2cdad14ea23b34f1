//! A DORA register of information, as a zip or a folder of CSVs.

mod chain;
mod templates;

use std::path::{Path, PathBuf};

use self::templates::{Register, Template};
use super::{Graph, GraphError, MAX_BYTES};
use crate::archive::Archive;
use crate::text::{self, FileError, quoted};

/// How many entries of a folder are looked at, and how deep.
const MAX_ENTRIES: usize = 10_000;
const MAX_DEPTH: usize = 3;

pub(super) fn from_zip(bytes: &[u8]) -> Result<Graph, GraphError> {
    let mut archive = Archive::open(bytes)?;
    let names = archive.names();
    if names.iter().any(|name| name.starts_with("xl/") || name == "content.xml") {
        return Err(GraphError::Spreadsheet);
    }
    from_files(&names, |index| Ok(archive.read(&names[index])?))
}

pub(super) fn from_folder(folder: &Path) -> Result<Graph, GraphError> {
    let paths = files_below(folder).map_err(FileError::Io)?;
    let relative = |path: &PathBuf| path.strip_prefix(folder).unwrap_or(path).display().to_string();
    let names: Vec<String> = paths.iter().map(relative).collect();
    from_files(&names, |index| Ok(text::load(&paths[index], MAX_BYTES)?))
}

fn files_below(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let (mut files, mut folders, mut entries) = (Vec::new(), vec![(folder.to_owned(), 0)], 0);
    while let Some((folder, depth)) = folders.pop() {
        for entry in std::fs::read_dir(folder)? {
            let path = entry?.path();
            entries += 1;
            if entries > MAX_ENTRIES {
                let cause = format!("over {MAX_ENTRIES} entries: give the register's own folder");
                return Err(std::io::Error::other(cause));
            } else if path.is_file() {
                files.push(path);
            } else if path.is_dir() && depth < MAX_DEPTH {
                folders.push((path, depth + 1));
            }
        }
    }
    files.sort();
    Ok(files)
}

fn from_files(
    names: &[String],
    mut load: impl FnMut(usize) -> Result<Vec<u8>, GraphError>,
) -> Result<Graph, GraphError> {
    let mut register = Register::default();
    for template in Template::ALL {
        let mut found = names.iter().enumerate().filter(|(_, name)| template.is_named(name));
        match (found.next(), found.next()) {
            (Some((index, name)), None) => load(index)
                .and_then(|bytes| register.read(template, &bytes))
                .map_err(|error| GraphError::In { file: quoted(name), error: Box::new(error) })?,
            (Some((_, one)), Some((_, other))) => {
                return Err(GraphError::TwoRegisters(format!("{one:?} and {other:?}")));
            }
            (None, _) if template == Template::Chain => return Err(GraphError::NoRegister),
            (None, _) => {}
        }
    }
    chain::graph(&register)
}
