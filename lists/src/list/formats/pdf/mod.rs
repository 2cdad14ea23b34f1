//! The text layer of a PDF.
//!
//! lopdf parses the file (`load`). A page's instructions then give runs of text with their positions
//! (`page`, `font`), and those are put together into lines, paragraphs and tables (`strips`, `typeset`).

mod font;
mod load;
mod page;
mod state;
mod strips;
mod typeset;

use self::page::Interpreter;
use crate::list::ListError;
use crate::list::document::Document;

const MAX_PAGES: usize = 500;

/// A page with a picture and fewer characters than this is a scan, perhaps with a stamp on it.
const FEW_CHARACTERS: usize = 80;

pub(super) fn is_pdf(bytes: &[u8]) -> bool {
    bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes).trim_ascii_start().starts_with(b"%PDF-")
}

pub(super) fn read(bytes: &[u8]) -> Result<Document, ListError> {
    let file = load::load(bytes)?;
    let ids: Vec<_> = file.page_iter().take(MAX_PAGES + 1).collect();
    if ids.len() > MAX_PAGES {
        return Err(ListError::TooMuch(format!("{MAX_PAGES} pages")));
    } else if ids.is_empty() {
        return Err(crate::archive::damaged("it has no pages").into());
    }
    let (mut interpreter, mut document) = (Interpreter::new(&file), Document::default());
    let mut pages = Vec::new();
    for (index, &id) in ids.iter().enumerate() {
        let page = interpreter.page(id)?;
        let characters = || page.runs.iter().flat_map(|run| run.text.chars());
        let unknown = characters().filter(|&c| c == char::REPLACEMENT_CHARACTER).count();
        let known = characters().filter(|c| c.is_alphanumeric()).count();
        let fault = match () {
            () if page.has_large_picture && known < FEW_CHARACTERS => {
                Some("it is a picture, so any company on it was not read")
            }
            () if unknown > 20 && 10 * unknown > known => {
                Some("its fonts do not say which letters they show, so it was not read in full")
            }
            () if page.is_damaged => Some("it is damaged, so it was not read in full"),
            () => None,
        };
        document.unread.extend(fault.map(|reason| (format!("page {}", index + 1), reason)));
        pages.push((known, strips::of(page, index + 1)));
    }
    let has_text = |&(known, _): &(usize, _)| known >= FEW_CHARACTERS;
    if pages.iter().all(|page| page.0 == 0)
        || (document.unread.len() == pages.len() && !pages.iter().any(has_text))
    {
        return Err(ListError::Scanned);
    }
    let pages = pages.into_iter().map(|(_, strips)| strips).collect();
    typeset::fill(&mut document, strips::without_furniture(pages))?;
    Ok(document)
}
