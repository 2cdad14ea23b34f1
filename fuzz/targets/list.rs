//! The readers of sub-processor lists. The first byte chooses the format, and the rest is the file.

#![no_main]

use std::collections::HashSet;
use std::io::{Cursor, Write};

use cusp_lists::list::{List, ListError, Options};
use zip::CompressionMethod;
use zip::write::{SimpleFileOptions, ZipWriter};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((format, content)) = input.split_first() else { return };
    // A checksum would stop nearly every change to a zip, so those are built around the input.
    let (extension, bytes) = match format {
        b'c' => (Some("csv"), content.to_vec()),
        b'm' => (Some("md"), content.to_vec()),
        b'h' => (Some("html"), content.to_vec()),
        b'j' => (Some("json"), content.to_vec()),
        b'y' => (Some("yaml"), content.to_vec()),
        b'd' => (None, zipped("word/document.xml", content)),
        b'o' => (None, zipped("content.xml", content)),
        _ => (None, content.to_vec()),
    };
    let by_supplier = List::parse_by_supplier(&bytes, extension, Options::default());
    by_supplier.iter().flatten().for_each(|(_, list)| check(list));
    match List::parse(&bytes, extension, Options::default()) {
        Ok(list) => check(&list),
        // Users get an error in place of a parser's panic, but it is a fault to look into.
        Err(error) => assert!(!matches!(error, ListError::ReaderFailed)),
    }
});

fn check(list: &List) {
    let names: HashSet<&str> =
        list.subprocessors.iter().map(|company| company.name.trim()).collect();
    assert!(names.len() == list.subprocessors.len() && !names.contains(""));
}

fn zipped(name: &str, content: &[u8]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    zip.start_file(
        name,
        SimpleFileOptions::default().compression_method(CompressionMethod::Stored),
    )
    .unwrap();
    zip.write_all(content).unwrap();
    zip.finish().unwrap().into_inner()
}
