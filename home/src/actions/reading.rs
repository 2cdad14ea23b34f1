//! Reading many lists at once: a folder of files, or one table.

use std::path::{Path, PathBuf};

use cusp_lists::catalogue::Catalogue;
use cusp_lists::list::{List, Options};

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
    let file_name = |path: &Path| path.file_name().map(|name| name.to_string_lossy().into_owned());
    let mut batch = Batch::default();
    if !path.is_dir() {
        let lists = List::read_by_supplier(path, options);
        for (supplier, list) in
            lists.map_err(|error| Error::List { path: path.to_owned(), error })?
        {
            let import = ListImport::new(supplier.name, list, file_name(path));
            batch.lists.push(ListImport { supplier_id: supplier.id, ..import });
        }
        return Ok(batch);
    }
    let files = path.read_dir().and_then(|files| files.map(|file| Ok(file?.path())).collect());
    let mut files: Vec<PathBuf> = files.map_err(crate::Error::io("read", path))?;
    files.retain(|file| {
        !file.is_dir() && file_name(file).is_some_and(|name| !name.starts_with(['.', '~']))
    });
    files.sort();
    for file in files {
        let supplier = file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let mut options = options;
        options.of = Some(&supplier);
        match List::read(&file, options) {
            Ok(list) => batch.lists.push(ListImport::new(&supplier, list, file_name(&file))),
            Err(error) => batch.failures.push(Error::List { path: file, error }),
        }
    }
    Ok(batch)
}
