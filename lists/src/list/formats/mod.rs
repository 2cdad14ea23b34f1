//! One reader for each file format, and the choice between them.

mod delimited;
mod docx;
mod html;
mod markdown;
mod opendocument;
mod pdf;
mod plain;
mod rich;
mod tree;
mod unrolled;
mod xls;
mod xlsx;
mod xml;
mod yaml;

use super::document::Document;
use super::{ListError, Options, export};
use crate::archive::{self, Archive};
use crate::{panics, text};

pub(super) fn read(
    bytes: &[u8],
    extension: Option<&str>,
    options: Options,
    warnings: &mut Vec<String>,
) -> Result<Document, ListError> {
    let read = || match bytes {
        _ if archive::is_zip(bytes) => office_file(bytes),
        _ if xls::is_compound(bytes) => xls::read(bytes),
        _ if pdf::is_pdf(bytes) => pdf::read(bytes),
        [0x89, b'P', b'N', b'G', ..] | [0xFF, 0xD8, 0xFF, ..] => {
            Err(ListError::Format("a picture"))
        }
        [b'{', b'\\', b'r', b't', b'f', ..] => Err(ListError::Format("an RTF document")),
        _ => text_file(&text::decode_noting(bytes, warnings)?, extension, options),
    };
    let mut document = panics::contain(read).ok_or(ListError::ReaderFailed)??;
    unrolled::roll_up(&mut document);
    Ok(document)
}

fn text_file(text: &str, extension: Option<&str>, options: Options) -> Result<Document, ListError> {
    // Names can mislead: many a "CSV" download is a sign-in page.
    let start = text.trim_start().chars().take(15).collect::<String>().to_ascii_lowercase();
    let is_page = start.starts_with("<!doctype html") || start.starts_with("<html");
    match extension.map(str::to_ascii_lowercase).as_deref() {
        _ if is_page => html::read(text),
        _ if export::is_exported(text) => delimited::read(text, options),
        Some("json" | "jsonl" | "ndjson") => tree::read_json(unfenced(text)),
        Some("yaml" | "yml") => yaml::read(unfenced(text)),
        Some("csv" | "tsv" | "tab") if delimited::is_likely(text, options, true) => {
            delimited::read(text, options)
        }
        Some("md" | "markdown" | "mdx") => markdown::read(text),
        Some("html" | "htm" | "xhtml") => html::read(text),
        _ if tree::is_json(text) => tree::read_json(text),
        _ if html::is_likely(text) => html::read(text),
        _ if start.starts_with("<?xml") => Err(ListError::Format("XML")),
        _ if start.starts_with("from: <saved by") => Err(ListError::Format("a web archive")),
        _ if yaml::is_likely(text) => yaml::read(text),
        _ if markdown::is_likely(text) => markdown::read(text),
        _ if delimited::is_likely(text, options, false) => delimited::read(text, options),
        _ => plain::read(text),
    }
}

/// Text that was copied from a chat or a wiki brings its code fence along.
fn unfenced(text: &str) -> &str {
    let inner = text.trim().strip_prefix("```").and_then(|rest| rest.strip_suffix("```"));
    inner.and_then(|inner| inner.split_once('\n')).map_or(text, |(_, content)| content)
}

fn office_file(bytes: &[u8]) -> Result<Document, ListError> {
    let mut archive = Archive::open(bytes)?;
    let names = archive.names();
    let has = |file: &str| names.iter().any(|name| name.replace('\\', "/").ends_with(file));
    if has(docx::MAIN_PART) {
        docx::read(&mut archive)
    } else if has("workbook.xml") {
        xlsx::read(bytes)
    } else if has("content.xml") {
        opendocument::read(&text::decode(&archive.read("content.xml")?)?)
    } else {
        Err(ListError::Format("a zip archive with no workbook or document in it"))
    }
}
