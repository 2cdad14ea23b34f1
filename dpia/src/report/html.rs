//! The annex: one printable page with no script and nothing to fetch.

use serde::Serialize;

use super::drawing::Drawing;
use super::view::View;
use super::{Error, Report, render};

const TEMPLATE: &str = concat!(
    include_str!("templates/head.html"),
    "<style>\n{% raw %}",
    include_str!("templates/annex.css"),
    "{% endraw %}</style>\n",
    include_str!("templates/drawing.html"),
    include_str!("templates/annex.html"),
);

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
    pairs.iter().fold(text.to_owned(), |text, (plain, entity)| text.replace(plain, entity))
}
