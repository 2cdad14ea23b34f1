//! What a font's codes stand for, and how wide each is.

use std::collections::BTreeMap;

use lopdf::{Dictionary, Document, Encoding, Object};
use unicode_normalization::UnicodeNormalization;

use super::load::Allowance;
use crate::list::ListError;

/// Helvetica's widths from the space to the tilde, in thousandths of the size. A PDF may use the
/// standard fonts without giving their widths, and these are near enough for all of them.
const HELVETICA: [u16; 95] = [
    278, 278, 355, 556, 556, 889, 667, 191, 333, 333, 389, 584, 278, 333, 278, 278, 556, 556, 556,
    556, 556, 556, 556, 556, 556, 556, 278, 278, 584, 584, 584, 556, 1015, 667, 667, 722, 722, 667,
    611, 778, 722, 278, 500, 667, 556, 833, 722, 778, 667, 778, 722, 667, 611, 722, 667, 944, 667,
    667, 611, 278, 278, 278, 469, 556, 333, 556, 556, 500, 556, 556, 278, 556, 556, 222, 222, 500,
    222, 833, 556, 556, 556, 556, 333, 500, 278, 556, 500, 722, 500, 500, 500, 334, 260, 334, 584,
];

/// The largest map from codes to letters, in bytes.
const MAX_MAP: usize = 1 << 20;

pub(super) struct Font<'a> {
    encoding: Option<Encoding<'a>>,
    /// The bytes in one code.
    pub(super) code_length: usize,
    /// For each first code of a range, the last code and their width, as a share of the size.
    widths: BTreeMap<u32, (u32, f32)>,
    default_width: Option<f32>,
    /// The standard font's width as a share of Helvetica's.
    stretch: f32,
    pub(super) is_bold: bool,
}

impl<'a> Font<'a> {
    pub(super) fn load(
        file: &'a Document,
        font: &'a Dictionary,
        allowance: &mut Allowance,
    ) -> Result<Self, ListError> {
        let get = |within: &'a Dictionary, key: &[u8]| within.get_deref(key, file).ok();
        let array = |within, key| get(within, key).and_then(|found| found.as_array().ok());
        let resolved =
            |object: &'a Object| file.dereference(object).map_or(object, |(_, found)| found);
        let descendant =
            array(font, b"DescendantFonts").and_then(|all| resolved(all.first()?).as_dict().ok());
        let map = get(font, b"ToUnicode").and_then(|map| map.as_stream().ok());
        let map = map.map(|map| allowance.unpack(map)).transpose()?.flatten();
        // lopdf keeps a map in a form that is many times larger.
        allowance.spend(4096 + 16 * map.as_ref().map_or(0, Vec::len))?;
        // Without a map, the codes of a composite font are mere glyph numbers.
        let is_readable = descendant.is_none() || map.is_some();
        let encoding = is_readable.then(|| font.get_font_encoding_with_limit(file, MAX_MAP).ok());

        let descriptor =
            get(descendant.unwrap_or(font), b"FontDescriptor").and_then(|d| d.as_dict().ok());
        let name = get(font, b"BaseFont").or(descriptor.and_then(|d| get(d, b"FontName")));
        let name = String::from_utf8_lossy(name.and_then(|n| n.as_name().ok()).unwrap_or_default());
        let name = name.to_lowercase();
        let number = |within, key| get(within, key).and_then(|found| found.as_float().ok());
        let is_bold = ["bold", "black", "demi", "cmbx"].iter().any(|mark| name.contains(mark))
            || descriptor
                .and_then(|d| number(d, b"FontWeight"))
                .is_some_and(|weight| weight >= 600.0);

        let unit =
            array(font, b"FontMatrix").and_then(|m| m.first()?.as_float().ok()).unwrap_or(0.001);
        let mut widths = BTreeMap::new();
        let mut add = |first: f32, last: f32, width: &Object| {
            let width =
                file.dereference(width).and_then(|(_, width)| width.as_float()).unwrap_or(0.0);
            widths.insert(first as u32, (last as u32, width * unit));
            allowance.spend(32)
        };
        let first = number(font, b"FirstChar").unwrap_or(0.0);
        for (offset, width) in array(font, b"Widths").into_iter().flatten().enumerate() {
            add(first + offset as f32, first + offset as f32, width)?;
        }
        // Either "first [width width …]" or "first last width".
        let mut ranges =
            descendant.and_then(|d| array(d, b"W")).into_iter().flatten().map(resolved);
        while let (Some(Ok(first)), Some(next)) =
            (ranges.next().map(Object::as_float), ranges.next())
        {
            match next {
                Object::Array(each) => {
                    each.iter().enumerate().try_for_each(|(offset, width)| {
                        add(first + offset as f32, first + offset as f32, width)
                    })?
                }
                last => {
                    add(first, last.as_float().unwrap_or(first), ranges.next().unwrap_or(last))?
                }
            }
        }
        let default_width = descendant.map(|d| number(d, b"DW").unwrap_or(1000.0) * unit);
        let family = if name.contains("times") { 0.9 } else { 1.0 };
        Ok(Self {
            encoding: encoding.flatten(),
            code_length: if descendant.is_some() { 2 } else { 1 },
            widths,
            default_width: default_width.or(name.contains("courier").then_some(0.6)),
            stretch: family * if is_bold { 1.06 } else { 1.0 },
            is_bold,
        })
    }

    /// The letters of one code. A ligature gives two or three.
    pub(super) fn text(&self, code: &[u8]) -> String {
        match self.encoding.as_ref().and_then(|encoding| encoding.bytes_to_string(code).ok()) {
            Some(text) if text.starts_with(|c| ('\u{fb00}'..='\u{fb06}').contains(&c)) => {
                text.nfkc().collect()
            }
            Some(text) => text,
            None => char::REPLACEMENT_CHARACTER.into(),
        }
    }

    /// The width of one code, as a share of the font's size.
    pub(super) fn width(&self, code: &[u8]) -> f32 {
        let code = code.iter().fold(0, |number, &byte| number << 8 | u32::from(byte));
        let given = self.widths.range(..=code).next_back().filter(|(_, (last, _))| code <= *last);
        given.map(|(_, &(_, width))| width).or(self.default_width).unwrap_or_else(|| {
            let standard = HELVETICA.get((code as usize).wrapping_sub(32)).unwrap_or(&556);
            f32::from(*standard) / 1000.0 * self.stretch
        })
    }
}
