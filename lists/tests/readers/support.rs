use std::io::{Cursor, Write};

use cusp_lists::list::{List, Options};
use zip::write::{SimpleFileOptions, ZipWriter};

pub fn zip(files: &[(&str, &str)]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in files {
        zip.start_file(*name, SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

pub fn list(extension: &str, bytes: impl AsRef<[u8]>) -> List {
    List::parse(bytes.as_ref(), Some(extension), Options::default()).unwrap()
}

pub fn list_error(extension: &str, bytes: impl AsRef<[u8]>) -> String {
    List::parse(bytes.as_ref(), Some(extension), Options::default()).unwrap_err().to_string()
}

/// Each entry as `name=id`.
pub fn entries(list: &List) -> Vec<String> {
    let entries = list.subprocessors.iter();
    entries.map(|e| format!("{}={}", e.name, e.id.as_ref().map_or("", |id| id.as_str()))).collect()
}

/// A CSV with no comma in any cell, as people save it.
pub fn as_saved(csv: &str) -> Vec<Vec<u8>> {
    let texts = [
        csv.to_owned(),
        format!("\u{feff}{csv}"),
        csv.replace(',', ";"),
        format!("```csv\n{csv}```\n"),
        format!("sep=;\n{}", csv.replace(',', ";")),
        csv.replace(',', "\t"),
        csv.replace('\n', "\r\n"),
        csv.replace('\n', "\r"),
        format!("Our suppliers, as of May\n\n{csv}"),
        csv.replace('\n', "\n\n,,\n"),
        csv.replace(',', " ,\u{a0}"),
        csv.replace('l', "l\u{ad}"),
        csv.replace('\n', ",\n"),
    ];
    let utf16 = format!("\u{feff}{csv}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let windows = encoding_rs::WINDOWS_1252.encode(csv).0.into_owned();
    texts.into_iter().map(String::into_bytes).chain([utf16, windows]).collect()
}

/// The names of the companies that count.
pub fn names(list: &List) -> Vec<&str> {
    list.subprocessors.iter().map(|company| company.name.as_str()).collect()
}

/// The names of the skipped rows that could be kept, each with a question mark if it is doubtful.
pub fn left_out(list: &List) -> Vec<String> {
    let mark = |is_doubtful| if is_doubtful { "?" } else { "" };
    let skipped = list.skipped.iter();
    skipped
        .filter_map(|s| Some(format!("{}{}", s.company.as_ref()?.name, mark(s.doubtful))))
        .collect()
}

/// The names of the companies that count with a suspicion.
pub fn suspects(list: &List) -> Vec<&str> {
    let suspects = list.subprocessors.iter().filter(|company| company.suspicion.is_some());
    suspects.map(|company| company.name.as_str()).collect()
}

pub fn is_in_doubt(list: &List) -> bool {
    list.skipped.iter().any(|skipped| skipped.doubtful)
}
