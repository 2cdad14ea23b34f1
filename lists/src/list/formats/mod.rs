//! One reader for each file format, and the choice between them.

mod delimited;
mod html;
mod markdown;
mod ods;
mod xlsx;

use super::document::Document;
use super::{ListError, Options};
use crate::archive::{self, Archive};
use crate::text;

pub(super) fn read(
    bytes: &[u8],
    extension: Option<&str>,
    options: Options,
    warnings: &mut Vec<String>,
) -> Result<Document, ListError> {
    if archive::is_zip(bytes) {
        return workbook(bytes);
    }
    let text = text::decode_noting(bytes, warnings)?;
    // Names can mislead: many a "CSV" download is a sign-in page.
    let start = text.trim_start().chars().take(15).collect::<String>().to_ascii_lowercase();
    let is_page = start.starts_with("<!doctype html") || start.starts_with("<html");
    match extension.map(str::to_ascii_lowercase).as_deref() {
        _ if is_page => html::read(&text),
        Some("csv" | "tsv" | "tab") => delimited::read(&text, options),
        Some("md" | "markdown" | "mdx") => markdown::read(&text),
        Some("html" | "htm" | "xhtml") => html::read(&text),
        Some("json") => Err(ListError::Format("JSON")),
        _ if markdown::is_likely(&text) => markdown::read(&text),
        _ if html::is_likely(&text) => html::read(&text),
        _ => delimited::read(&text, options),
    }
}

fn workbook(bytes: &[u8]) -> Result<Document, ListError> {
    let mut archive = Archive::open(bytes)?;
    let names = archive.names();
    let has = |file: &str| names.iter().any(|name| name.replace('\\', "/").ends_with(file));
    if has("workbook.xml") {
        xlsx::read(bytes)
    } else if has("content.xml") {
        ods::read(&text::decode(&archive.read("content.xml")?)?)
    } else if has("word/document.xml") {
        Err(ListError::Format("a Word document"))
    } else {
        Err(ListError::Format("a zip with no workbook in it (`cusp check` reads DORA registers)"))
    }
}
