//! The annex: one printable page with no script and nothing to fetch.

use serde::Serialize;

use super::contents::View;
use super::drawing::Drawing;
use super::format::{Rendered, Write, Writer};
use super::{Error, Report, render};

const TEMPLATE: &str = concat!(
    include_str!("templates/head.html"),
    "<style>\n{% raw %}",
    include_str!("templates/annex.css"),
    "{% endraw %}</style>\n",
    include_str!("templates/drawing.html"),
    include_str!("templates/annex.html"),
);

pub(super) const WRITER: Writer = Writer {
    names: &["html", "htm"],
    ending: "html",
    media_type: "text/html; charset=utf-8",
    description: "The annex as one page, to read in a browser or print to PDF",
    write: Write::Fresh(|view| view.report.html().map(Rendered::new)),
};

impl Report {
    /// The annex as one self-contained HTML page.
    pub fn html(&self) -> Result<String, Error> {
        #[derive(Serialize)]
        struct Page {
            #[serde(flatten)]
            view: View,
            drawing: Option<Drawing>,
        }
        render(TEMPLATE, Page { view: self.view(), drawing: self.drawing() }, escape)
    }
}

/// `text` as it must be written in an element or a quoted attribute.
pub(super) fn escape(text: &str) -> String {
    let pairs = [("&", "&amp;"), ("<", "&lt;"), (">", "&gt;"), ("\"", "&quot;"), ("'", "&#39;")];
    pairs.iter().fold(crate::words::printable(text).to_string(), |text, (plain, entity)| {
        text.replace(plain, entity)
    })
}
