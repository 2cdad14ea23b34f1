//! A DORA register of information: the zip that is filed, a folder of CSVs, or a workbook.
//!
//! `table` finds a template's rows, `register` reads their cells, `companies` settles which codes
//! are one company and which companies one group, `chain` joins the rows, and `parties` makes the
//! graph of them.

mod cells;
mod chain;
mod companies;
mod contracts;
mod parties;
mod register;
mod table;
mod workbook;

use std::path::{Path, PathBuf};

use self::register::Register;
use self::table::Template;
use self::workbook::Workbook;
use super::remarks::{Remarks, Scope};
use super::{Graph, GraphError, MAX_BYTES};
use crate::archive::Archive;
use crate::text::{self, FileError, quoted};

/// How many entries of a folder are looked at, and how deep.
const MAX_ENTRIES: usize = 10_000;
const MAX_DEPTH: usize = 3;

pub(super) fn from_zip(bytes: &[u8]) -> Result<Graph, GraphError> {
    let mut archive = Archive::open(bytes)?;
    let names = archive.names();
    if is_workbook(&names) {
        let mut workbook = Workbook::open(bytes)?;
        let sheets = workbook.sheets();
        if !has_chains(&sheets, Template::of_sheet) {
            return Err(GraphError::Spreadsheet);
        }
        return from_parts(&sheets, Template::of_sheet, |at| workbook.csv(&sheets[at]));
    }
    if names.iter().any(|name| name.starts_with("xl/") || name == "content.xml") {
        return Err(GraphError::Spreadsheet);
    }
    from_parts(&names, Template::of_file, |at| Ok(archive.read(&names[at])?))
}

pub(super) fn from_folder(folder: &Path) -> Result<Graph, GraphError> {
    let (paths, names) = files_below(folder).map_err(FileError::Io)?;
    from_parts(&names, Template::of_file, |at| Ok(text::load(&paths[at], MAX_BYTES)?))
}

/// Whether `path` is a folder, zip or workbook with a register's supply chains in it.
pub(super) fn is_at(path: &Path) -> bool {
    if path.is_dir() {
        return files_below(path).is_ok_and(|(_, names)| has_chains(&names, Template::of_file));
    }
    // Reading a pipe would take its content from whoever reads it next.
    let Some(Ok(bytes)) = path.is_file().then(|| text::load(path, MAX_BYTES)) else { return false };
    is_in(&bytes)
}

/// The same for the bytes of a zip or workbook.
pub(super) fn is_in(bytes: &[u8]) -> bool {
    match Archive::open(bytes).map(|archive| archive.names()) {
        Ok(names) if is_workbook(&names) => Workbook::open(bytes)
            .is_ok_and(|workbook| has_chains(&workbook.sheets(), Template::of_sheet)),
        Ok(names) => has_chains(&names, Template::of_file),
        Err(_) => false,
    }
}

fn is_workbook(names: &[String]) -> bool {
    names.iter().any(|name| name.replace('\\', "/") == "xl/workbook.xml")
}

fn has_chains(names: &[String], template_of: fn(&str) -> Option<Template>) -> bool {
    names.iter().any(|name| template_of(name) == Some(Template::Chains))
}

/// Each file's path, and its name within `top`.
fn files_below(top: &Path) -> std::io::Result<(Vec<PathBuf>, Vec<String>)> {
    let (mut files, mut folders, mut entries) = (Vec::new(), vec![(top.to_owned(), 0)], 0);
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
    let relative = |path: &PathBuf| path.strip_prefix(top).unwrap_or(path).display().to_string();
    let names = files.iter().map(relative).collect();
    Ok((files, names))
}

/// Reads a register from files or sheets with these names. `load` gives one of them as CSV.
fn from_parts(
    names: &[String],
    template_of: fn(&str) -> Option<Template>,
    mut load: impl FnMut(usize) -> Result<Vec<u8>, GraphError>,
) -> Result<Graph, GraphError> {
    if !has_chains(names, template_of) {
        return Err(GraphError::NoRegister);
    }
    let (mut register, mut remarks) = (Register::default(), Remarks::default());
    for template in Template::ALL {
        let mut found =
            names.iter().enumerate().filter(|(_, name)| template_of(name) == Some(template));
        let Some((at, name)) = found.next() else { continue };
        if let Some((_, other)) = found.next() {
            return Err(GraphError::TwoRegisters(format!("{name:?} and {other:?}")));
        }
        match load(at).and_then(|bytes| register.read(template, &bytes, &mut remarks)) {
            Ok(()) => {}
            // The chains can be drawn without these, so a fault in one need not stop the check.
            Err(error) if template.is_supplement() => {
                remarks.doubt(Scope::Whole, format!("{} is left out: {error}", quoted(name)));
            }
            Err(error) => {
                return Err(GraphError::In { file: quoted(name), error: Box::new(error) });
            }
        }
    }
    if register.links.is_empty() {
        return Err(GraphError::NoRegister);
    }
    contracts::drop_ended(&mut register, &mut remarks)?;
    parties::graph(&register, remarks)
}

/// Whether a workbook's sheet is called as B_05.01 is.
pub(crate) fn is_sheet_of_providers(name: &str) -> bool {
    table::Template::of_sheet(name) == Some(table::Template::Providers)
}
