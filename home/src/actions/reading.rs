//! Reading many lists at once: a folder of files, or one table.

use std::path::{Path, PathBuf};

use cusp_lists::catalogue::Catalogue;
use cusp_lists::list::{Company, List, ListError, Options};

use super::{Error, ListImport};
use crate::Home;

/// The lists in a folder or a table.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Batch {
    /// Those that could be read.
    pub lists: Vec<ListImport>,
    /// Why each of the other files could not.
    pub failures: Vec<Error>,
}

/// The built-in catalogue with the user's additions.
pub fn catalogue(home: &Home) -> Result<Catalogue, Error> {
    home.catalogue().map_err(|error| Error::Catalogue { path: home.catalogue_path(), error })
}

/// Reads a table of suppliers and their sub-processors, or each file in a folder.
///
/// In a folder, a file's name less its ending names the supplier: `twilio.com.html`, or `DeepL.pdf`.
/// Hidden files and folders within it are passed over.
pub fn read_batch(path: &Path, options: Options) -> Result<Batch, Error> {
    let mut batch = Batch::default();
    if !path.is_dir() {
        let lists = List::read_by_supplier(path, options);
        batch.add_table(path, lists.map_err(|error| Error::List { path: path.to_owned(), error })?);
        return Ok(batch);
    }
    let files = path.read_dir().and_then(|files| files.map(|file| Ok(file?.path())).collect());
    let mut files: Vec<PathBuf> = files.map_err(crate::Error::io("read", path))?;
    files.retain(|file| {
        !file.is_dir() && file_name(file).is_some_and(|name| !name.starts_with(['.', '~']))
    });
    files.sort();
    for file in files {
        batch.add_file(&file, options, |options| List::read(&file, options));
    }
    Ok(batch)
}

/// As [`read_batch`], for files that are in memory, each with its name.
///
/// A file that holds a table of suppliers and their sub-processors gives a list for each supplier. Any
/// other is the list of the supplier that it is named after.
pub fn parse_batch(files: &[(&str, &[u8])], options: Options) -> Batch {
    let mut batch = Batch::default();
    for (name, bytes) in files {
        let file = Path::new(name);
        let ending = file.extension().and_then(|ending| ending.to_str());
        match List::parse_by_supplier(bytes, ending, options) {
            Ok(lists) if lists.len() > 1 || (files.len() == 1 && !lists.is_empty()) => {
                batch.add_table(file, lists)
            }
            _ => batch.add_file(file, options, |options| List::parse(bytes, ending, options)),
        }
    }
    batch
}

impl Batch {
    fn add_table(&mut self, file: &Path, lists: Vec<(Company, List)>) {
        for (supplier, list) in lists {
            let import = ListImport::new(supplier.name, list, file_name(file));
            self.lists.push(ListImport { supplier_id: supplier.id, ..import });
        }
    }

    fn add_file(
        &mut self,
        file: &Path,
        options: Options,
        read: impl FnOnce(Options) -> Result<List, ListError>,
    ) {
        let supplier = file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let mut options = options;
        options.of = Some(&supplier);
        match read(options) {
            Ok(list) => self.lists.push(ListImport::new(&supplier, list, file_name(file))),
            Err(error) => self.failures.push(Error::List { path: file.to_owned(), error }),
        }
    }
}

fn file_name(path: &Path) -> Option<String> {
    path.file_name().map(|name| name.to_string_lossy().into_owned())
}
