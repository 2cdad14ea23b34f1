//! Text as people save it: any usual encoding, with stray spaces and invisible characters.

use std::borrow::Cow;
use std::io::Read;
use std::path::Path;

use unicode_normalization::UnicodeNormalization;

/// Bytes that cannot be read as text.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// The file is in a format that is not text at all.
    #[error("this is {0}, not plain text: save it as UTF-8 text")]
    NotText(&'static str),
    /// The file starts as one encoding and does not keep to it.
    #[error(
        "line {line} is not valid {encoding}, though the rest is: save the file again as UTF-8"
    )]
    Damaged {
        /// The first bad line, counted from 1.
        line: usize,
        /// The encoding of the rest.
        encoding: &'static str,
    },
}

/// A file that could not be loaded.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FileError {
    /// The operating system refused.
    #[error("cannot read the file: {0}")]
    Io(std::io::Error),
    /// The input is larger than its reader accepts.
    #[error("the file is larger than the limit of {} MiB: split it, or remove what is not needed", .0 >> 20)]
    TooLarge(usize),
}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, and failing that Windows-1252.
pub fn decode(bytes: &[u8]) -> Result<String, DecodeError> {
    decode_noting(bytes, &mut Vec::new())
}

/// As [`decode`], with a warning when the encoding had to be assumed.
pub(crate) fn decode_noting(
    bytes: &[u8],
    warnings: &mut Vec<String>,
) -> Result<String, DecodeError> {
    if let Some(format) = binary_format(bytes) {
        return Err(DecodeError::NotText(format));
    }
    let text = match bytes {
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes)?,
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes)?,
        [1..=0xFF, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0, 1..=0xFF, ..] => utf16(bytes, u16::from_be_bytes)?,
        _ => eight_bit(bytes, warnings)?,
    };
    if text.contains('\0') {
        return Err(DecodeError::NotText("a binary file"));
    }
    // Old Windows tools end a file with Ctrl-Z.
    Ok(text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}').to_owned())
}

fn binary_format(bytes: &[u8]) -> Option<&'static str> {
    Some(match bytes {
        [b'%', b'P', b'D', b'F', b'-', ..] => "a PDF",
        [b'P', b'K', 3 | 5, 4 | 6, ..] => "a zip archive or an office document",
        [0xD0, 0xCF, 0x11, 0xE0, ..] => "an old or password-protected office document",
        [0x1F, 0x8B, ..] => "a gzip archive",
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => "UTF-32",
        _ => return None,
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, DecodeError> {
    let damaged = |text: &str| DecodeError::Damaged {
        line: text.matches('\n').count() + 1,
        encoding: "UTF-16",
    };
    let (pairs, odd) = bytes.as_chunks::<2>();
    let mut text = String::with_capacity(pairs.len());
    for decoded in char::decode_utf16(pairs.iter().copied().map(unit)) {
        text.push(decoded.map_err(|_| damaged(&text))?);
    }
    if odd.is_empty() { Ok(text) } else { Err(damaged(&text)) }
}

fn eight_bit(bytes: &[u8], warnings: &mut Vec<String>) -> Result<String, DecodeError> {
    let bad = match std::str::from_utf8(bytes) {
        Ok(text) => return Ok(text.to_owned()),
        Err(error) => error.valid_up_to(),
    };
    let line = bytes[..bad].iter().filter(|&&byte| byte == b'\n').count() + 1;
    // In a file of two encodings one name has two spellings, which would hide a focal point.
    // These pairs start UTF-8's accents, spaces and dashes, and make no sense in Windows-1252.
    let is_utf8 = |pair: &[u8]| matches!(pair, [0xC2 | 0xC3, 0x80..=0xBF] | [0xE2, 0x80]);
    if bytes.starts_with("\u{feff}".as_bytes()) || bytes.windows(2).any(is_utf8) {
        return Err(DecodeError::Damaged { line, encoding: "UTF-8" });
    }
    warnings.push(format!(
        "line {line} is not UTF-8, so the file was read as Windows-1252: if accents look wrong, \
         save it as UTF-8"
    ));
    Ok(encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned())
}

/// Loads a file of at most `limit` bytes. A pipe or a device is cut off at the limit too.
pub(crate) fn load(path: &Path, limit: usize) -> Result<Vec<u8>, FileError> {
    let file = std::fs::File::open(path).map_err(FileError::Io)?;
    if file.metadata().is_ok_and(|metadata| metadata.len() > limit as u64) {
        return Err(FileError::TooLarge(limit));
    }
    let mut bytes = Vec::new();
    file.take(limit as u64 + 1).read_to_end(&mut bytes).map_err(FileError::Io)?;
    within(&bytes, limit)?;
    Ok(bytes)
}

/// Refuses more than `limit` bytes.
pub(crate) fn within(bytes: &[u8], limit: usize) -> Result<(), FileError> {
    if bytes.len() > limit { Err(FileError::TooLarge(limit)) } else { Ok(()) }
}

/// A name as it looks: composed, with single spaces, and with nothing invisible in it.
pub fn clean(text: &str) -> Cow<'_, str> {
    let is_word = |word: &str| !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_graphic());
    if text.is_empty() || text.split(' ').all(is_word) {
        return Cow::Borrowed(text);
    }
    let text = without_colours(text);
    let visible: String = text.chars().filter(|&c| !is_invisible(c)).nfc().collect();
    Cow::Owned(visible.split_whitespace().collect::<Vec<_>>().join(" "))
}

/// Text that was copied from a terminal can carry its colour codes.
fn without_colours(text: &str) -> String {
    let mut parts = text.split("\u{1b}[");
    let first = parts.next().unwrap_or("");
    let rest = parts.map(|part| {
        let code_end = part.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';');
        code_end.strip_prefix('m').unwrap_or(part)
    });
    [first].into_iter().chain(rest).collect()
}

fn is_invisible(c: char) -> bool {
    (c.is_control() && !c.is_whitespace())
        || matches!(c, '\u{ad}' | '\u{61c}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}')
        || matches!(c, '\u{2060}'..='\u{2069}' | '\u{feff}')
}

/// The one rule for "the same name": two names are the same if this gives both the same text.
///
/// It passes over letter case, the number of spaces, invisible characters, and curled quotes and long
/// dashes. So `ACME  Ltd` is `Acme Ltd`, but `Acme` is another name.
pub fn fold(text: &str) -> String {
    let text = clean(text);
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    // By way of upper case, so that "ß" meets "SS". Word processors curl quotes and stretch dashes.
    let plain = |c| match c {
        '\u{2018}' | '\u{2019}' => '\'',
        '\u{201c}' | '\u{201d}' => '"',
        '\u{2010}'..='\u{2015}' => '-',
        other => other,
    };
    text.nfkc().map(plain).collect::<String>().to_uppercase().to_lowercase()
}

/// The start of `text` in quotes, short enough for a message.
pub(crate) fn quoted(text: &str) -> String {
    format!("{:?}", shortened(text, 60))
}

/// The first `most` characters of `text`, with an ellipsis if there are more.
pub fn shortened(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_usual_encoding_gives_the_same_text() {
        let text = "Müller – €\n";
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [
            text.as_bytes().to_vec(),
            [b"\xEF\xBB\xBF", text.as_bytes()].concat(),
            [b"\xFF\xFE", &little[..]].concat(),
            [b"\xFE\xFF", &big[..]].concat(),
            little,
            big,
            b"M\xFCller \x96 \x80\n".to_vec(),
        ] {
            assert_eq!(decode(&bytes).unwrap(), text);
        }
    }

    #[test]
    fn mixed_encodings_and_binary_files_are_refused() {
        let mixed = decode(b"M\xC3\xBCller\nM\xFCller\n").unwrap_err();
        assert!(mixed.to_string().starts_with("line 2 is not valid UTF-8"), "{mixed}");
        assert!(decode(b"M\xC3\xBCller caf\xE9").is_err());
        assert_eq!(decode(b"Gro\xDF\xADhandel\n\xE9").unwrap(), "Groß\u{ad}handel\né");
        assert!(decode(b"%PDF-1.7").unwrap_err().to_string().contains("PDF"));
        assert!(decode(b"abc\0def").is_err());
        assert!(decode(b"\xFF\xFEa\0b").is_err());
    }

    #[test]
    fn spellings_fold_together() {
        assert_eq!(clean(" Mail\u{ad}gun\u{a0} Inc.\u{202e}\u{1b}\n"), "Mailgun Inc.");
        assert_eq!(clean("\u{1b}[1;32mAcme\u{1b}[0m"), "Acme");
        assert_eq!(fold("Stra\u{df}e Mu\u{308}ller’s"), fold("STRASSE MÜLLER'S"));
    }
}
