//! The formats in which a report can be written. Front ends offer whatever is listed here.
//!
//! To add one, write a file that defines a [`Writer`], and give it a line in `formats!`.

use std::path::Path;

use super::{Error, Report};
use crate::view::View;

macro_rules! formats {
    ($($(#[$doc:meta])* $variant:ident => $module:ident,)*) => {
        /// A format in which a report can be written.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Format {
            $($(#[$doc])* $variant,)*
        }

        impl Format {
            /// Every format, in the order in which to offer them.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            const fn writer(self) -> &'static Writer {
                match self {
                    $(Self::$variant => &super::$module::WRITER,)*
                }
            }
        }
    };
}

formats! {
    /** The annex as one self-contained page. */ Html => html,
    /** The annex as a Word document. */ Docx => docx,
    /** Providers, links and the action plan as an Excel workbook. */ Xlsx => xlsx,
    /** The annex as Markdown. */ Markdown => markdown,
    /** Everything, for other programs. */ Json => json,
    /** The register as findings for CISO Assistant. */ Csv => csv,
    /** An export of CNIL's PIA tool. */ Pia => pia,
}

/// Endings that name a kind of file which cusp does not write. A program that trusts the ending
/// would fail to open a report that was given one.
const UNWRITTEN_ENDINGS: &str = "pdf ps odt ott fodt ods ots fods odp odg doc docm dot dotx rtf wps \
    pages xls xlsm xlsb xlt xltx numbers ppt pptx key epub tex xml xhtml mht mhtml xbrl yaml yml \
    toml tsv jsonl sqlite db png jpg jpeg gif webp tif tiff svg zip gz tgz tar 7z eml msg";

/// All that sets one format apart.
pub(super) struct Writer {
    /// The format's name, and then other names for it.
    pub(super) names: &'static [&'static str],
    pub(super) ending: &'static str,
    pub(super) media_type: &'static str,
    pub(super) description: &'static str,
    pub(super) write: Write,
}

/// How a format is written.
pub(super) enum Write {
    /// From the report alone.
    Fresh(fn(&View) -> Result<Rendered, Error>),
    /// Into the user's own file, if one is given.
    Merging(fn(&View, Option<&[u8]>) -> Result<Rendered, Error>),
}

/// A report, written out.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rendered {
    /// The file's content. It is UTF-8 if the format [is text](Format::is_text).
    pub bytes: Vec<u8>,
    /// What to tell the user who asked for it, as sentences. The report's cautions come first.
    pub warnings: Vec<String>,
}

impl Rendered {
    pub(super) fn new(bytes: impl Into<Vec<u8>>) -> Self {
        Self { bytes: bytes.into(), warnings: Vec::new() }
    }
}

impl Format {
    /// The word for it in commands and addresses, such as `md`.
    pub const fn name(self) -> &'static str {
        self.writer().names[0]
    }

    /// Other words for it, such as `markdown`.
    pub const fn aliases(self) -> &'static [&'static str] {
        self.writer().names.split_at(1).1
    }

    /// The usual ending of its files, with no dot.
    pub const fn ending(self) -> &'static str {
        self.writer().ending
    }

    /// Its media type, as a `Content-Type` header gives it.
    pub const fn media_type(self) -> &'static str {
        self.writer().media_type
    }

    /// What it is for, in one line with no full stop.
    pub const fn description(self) -> &'static str {
        self.writer().description
    }

    /// Whether it is text, and so can be shown on a terminal.
    pub fn is_text(self) -> bool {
        self.media_type().starts_with("text/") || self.media_type() == "application/json"
    }

    /// Whether it can be merged into a file of the user's.
    pub const fn can_merge(self) -> bool {
        matches!(self.writer().write, Write::Merging(_))
    }

    /// The format with this name or alias, in any case.
    pub fn named(name: &str) -> Option<Self> {
        let is_named =
            |format: &Self| format.writer().names.iter().any(|one| one.eq_ignore_ascii_case(name));
        Self::ALL.iter().copied().find(is_named)
    }

    /// The format in which to write `file`: the one that was `asked` for, else the one that its
    /// ending names, else Markdown.
    ///
    /// It refuses an ending that the content would belie: `annex.odt` always, and `annex.docx` if
    /// another format was asked for. An ending that promises nothing, such as `.txt`, takes any.
    pub fn for_file(file: &Path, asked: Option<Self>) -> Result<Self, Error> {
        let ending = file.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match (Self::named(&ending), asked) {
            (None, _) if UNWRITTEN_ENDINGS.split(' ').any(|one| one == ending) => {
                Err(Error::UnwrittenEnding(ending))
            }
            (Some(named), Some(asked))
                if named != asked && !(named.is_text() && asked.is_text()) =>
            {
                Err(Error::WrongEnding { ending, format: asked })
            }
            (named, asked) => Ok(asked.or(named).unwrap_or(Self::Markdown)),
        }
    }
}

impl std::fmt::Display for Format {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self.name())
    }
}

impl Report {
    /// Writes the report in `format`. `merge_into` is the content of the user's own file, for a
    /// format that [can merge](Format::can_merge).
    pub fn render(&self, format: Format, merge_into: Option<&[u8]>) -> Result<Rendered, Error> {
        View::of(self.clone()).render(format, merge_into)
    }
}

impl View {
    /// As [`Report::render`], which must first copy a register that can be large.
    pub fn render(&self, format: Format, merge_into: Option<&[u8]>) -> Result<Rendered, Error> {
        let mut rendered = match (&format.writer().write, merge_into) {
            (Write::Fresh(_), Some(_)) => return Err(Error::CannotMerge(format)),
            (Write::Fresh(write), None) => write(self)?,
            (Write::Merging(write), _) => write(self, merge_into)?,
        };
        rendered.warnings.splice(..0, self.report.cautions.iter().cloned());
        Ok(rendered)
    }
}

/// What to write in place of a file with this ending, as a clause.
pub(super) fn instead_of(ending: &str) -> String {
    if ending == "pdf" {
        return "write an .html file, and print that to PDF from a browser".into();
    }
    let mut endings: Vec<String> = Vec::new();
    for ending in Format::ALL.iter().map(|format| format!(".{}", format.ending())) {
        if !endings.contains(&ending) {
            endings.push(ending);
        }
    }
    format!("end the name in one of {}", endings.join(", "))
}
