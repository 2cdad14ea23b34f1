//! Parses a PDF's objects, within limits on what they unpack to.

use std::cell::Cell;

use lopdf::{DecompressError, Error, LoadOptions, Object, ObjectId, Stream};

use crate::archive::damaged;
use crate::list::ListError;

/// The most that one stream may unpack to, in bytes.
const MAX_STREAM: usize = 8 << 20;
/// The most that all the streams which are read may unpack to, counting each use. Pictures are not read.
const MAX_UNPACKED: usize = 64 << 20;
/// The most values in the file's objects, and in one stream. lopdf takes over 100 bytes for each.
const MAX_VALUES: usize = 1_000_000;

thread_local! {
    /// What the file's objects may still take. lopdf's filter is a plain function with no state.
    static ALLOWANCE: Cell<Option<Allowance>> = const { Cell::new(None) };
}

#[derive(Clone, Copy)]
pub(super) struct Allowance {
    bytes: usize,
    values: usize,
}

impl Allowance {
    pub(super) fn new() -> Self {
        Self { bytes: MAX_UNPACKED, values: MAX_VALUES }
    }

    /// The content of `stream`, or `None` if it is damaged.
    pub(super) fn unpack(&mut self, stream: &Stream) -> Result<Option<Vec<u8>>, ListError> {
        let content = match stream.get_plain_content_with_limit(MAX_STREAM) {
            Ok(content) => content,
            Err(error) if is_too_large(&error) => return Err(too_large()),
            // It may have failed at its very end, and so have cost as much as a whole one.
            Err(_) => return self.spend(MAX_STREAM / 8).map(|()| None),
        };
        self.spend(content.len() + 4096)?;
        self.check_values(&content).map(|()| Some(content))
    }

    pub(super) fn check_values(&self, content: &[u8]) -> Result<(), ListError> {
        if content.len() > MAX_STREAM || values(content) > MAX_VALUES {
            Err(too_large())
        } else {
            Ok(())
        }
    }

    pub(super) fn spend(&mut self, bytes: usize) -> Result<(), ListError> {
        self.bytes = self.bytes.checked_sub(bytes).ok_or_else(too_large)?;
        Ok(())
    }
}

pub(super) fn load(bytes: &[u8]) -> Result<lopdf::Document, ListError> {
    let values = MAX_VALUES.checked_sub(values(bytes)).ok_or_else(too_large)?;
    ALLOWANCE.set(Some(Allowance { values, ..Allowance::new() }));
    let options = LoadOptions {
        filter: Some(admit),
        max_decompressed_size: Some(MAX_STREAM),
        ..LoadOptions::default()
    };
    let loaded = lopdf::Document::load_mem_with_options(bytes, options);
    ALLOWANCE.take().ok_or_else(too_large)?;
    match loaded {
        Ok(file) if file.is_encrypted() => Err(ListError::Password),
        Ok(file) => Ok(file),
        Err(Error::InvalidPassword | Error::Decryption(_)) => Err(ListError::Password),
        Err(error) if is_too_large(&error) => Err(too_large()),
        Err(error) => Err(damaged(error).into()),
    }
}

/// Charges a stream of objects before lopdf parses it. Once the allowance is spent, nothing is admitted.
fn admit(id: ObjectId, object: &mut Object) -> Option<(ObjectId, Object)> {
    let mut allowance = ALLOWANCE.take()?;
    let kept = match object {
        Object::Stream(stream) if stream.dict.has_type(b"ObjStm") => {
            let content = allowance.unpack(stream).ok()?.unwrap_or_default();
            let first = stream.dict.get(b"First").and_then(Object::as_i64).unwrap_or(0);
            let index = content.get(..usize::try_from(first).unwrap_or(0)).unwrap_or_default();
            let parsed = values(&content).checked_mul(overlap(index))?;
            allowance.values = allowance.values.checked_sub(parsed)?;
            Object::Null
        }
        // lopdf keeps the object that it passed in, unless that came out of a stream.
        Object::Stream(_) => Object::Null,
        other => other.clone(),
    };
    ALLOWANCE.set(Some(allowance));
    Some((id, kept))
}

/// How often the same bytes may be parsed, by an index of object numbers and offsets.
fn overlap(index: &[u8]) -> usize {
    let index = String::from_utf8_lossy(index);
    let offsets = index.split_whitespace().skip(1).step_by(2).map(|offset| offset.parse().ok());
    let mut offsets: Vec<Option<usize>> = offsets.collect();
    offsets.sort_unstable();
    // Objects that start within two bytes of each other are one object, or one inside the other.
    1 + offsets
        .windows(2)
        .filter(|pair| pair[0].is_none_or(|at| pair[1] < Some(at.saturating_add(2))))
        .count()
}

/// An upper bound on the numbers, names, strings and containers in `bytes`.
fn values(bytes: &[u8]) -> usize {
    let starts_value = |pair: &&[u8]| match pair {
        [_, b'/' | b'[' | b'(' | b'<'] => true,
        [before, b'0'..=b'9' | b'.' | b'-' | b'+' | b't' | b'f' | b'n'] => {
            b" \r\n\t\x0c\0[])>".contains(before) || matches!(pair, [b'0'..=b'9', b'-' | b'+'])
        }
        _ => false,
    };
    bytes.windows(2).filter(starts_value).count()
}

fn is_too_large(error: &Error) -> bool {
    matches!(error, Error::Decompress(DecompressError::MemoryLimitExceeded { .. }))
}

fn too_large() -> ListError {
    let (stream, all) = (MAX_STREAM >> 20, MAX_UNPACKED >> 20);
    ListError::TooMuch(format!(
        "{stream} MiB a page, {all} MiB in all or {MAX_VALUES} values, unpacked"
    ))
}
