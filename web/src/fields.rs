//! The fields of a form or of an address, and the files that came with them.

use std::collections::BTreeMap;

use axum::body::{Bytes, to_bytes};
use axum::extract::multipart::MultipartError;
use axum::extract::{FromRequest, Multipart, Request};
use axum::http::{HeaderMap, StatusCode, Uri};
use cusp_dpia::list::MAX_BYTES;
use jiff::civil::Date;
use url::form_urlencoded;

use crate::failure::Failure;

/// The most that one request may hold, in all its files together.
pub(crate) const MAX_REQUEST_BYTES: usize = 4 * MAX_BYTES;
const MOST_FILES: usize = 5_000;

/// Each field's values, in the order in which they were sent.
#[derive(Clone, Debug, Default)]
pub(crate) struct Fields {
    values: BTreeMap<String, Vec<String>>,
    pub(crate) files: Vec<Upload>,
}

/// A file from the browser. It stays in memory, and its name is never used as a path.
#[derive(Clone, Debug)]
pub(crate) struct Upload {
    pub(crate) name: String,
    pub(crate) bytes: Bytes,
}

impl Fields {
    pub(crate) fn of_query(uri: &Uri) -> Self {
        Self::decode(uri.query().unwrap_or_default().as_bytes())
    }

    /// Reads a form, and refuses one that is larger than the readers of lists would take.
    pub(crate) async fn of_body(request: Request) -> Result<Self, Failure> {
        let length = header_text(request.headers(), "content-length")
            .and_then(|text| text.parse::<u64>().ok());
        if length.is_some_and(|length| length > MAX_REQUEST_BYTES as u64) {
            return Err(too_large());
        }
        let kind = header_text(request.headers(), "content-type");
        if kind.is_some_and(|kind| kind.starts_with("multipart/")) {
            let parts = Multipart::from_request(request, &()).await;
            return Self::of_parts(parts.map_err(|error| Failure::refused(error.body_text()))?)
                .await;
        }
        Ok(Self::decode(&to_bytes(request.into_body(), MAX_BYTES).await.map_err(|_| too_large())?))
    }

    async fn of_parts(mut parts: Multipart) -> Result<Self, Failure> {
        let broken = |error: MultipartError| match error.status() {
            StatusCode::PAYLOAD_TOO_LARGE => too_large(),
            _ => Failure::refused("The upload did not arrive whole. Try again."),
        };
        let (mut fields, mut is_too_large) = (Self::default(), false);
        // It is read to its end, since a browser that is still sending would not show the refusal.
        while let Some(part) = parts.next_field().await.map_err(broken)? {
            let field = part.name().unwrap_or_default().to_owned();
            let file = part.file_name().and_then(|name| name.rsplit(['/', '\\']).next());
            let file = file.map(str::to_owned);
            let bytes = part.bytes().await.map_err(broken)?;
            is_too_large |= bytes.len() > MAX_BYTES || fields.files.len() >= MOST_FILES;
            match file {
                None => fields.add(field, String::from_utf8_lossy(&bytes).into_owned()),
                // This is how a browser sends a field in which no file was chosen.
                Some(name) if name.is_empty() => {}
                Some(name) => fields.files.push(Upload { name, bytes }),
            }
        }
        if is_too_large { Err(too_large()) } else { Ok(fields) }
    }

    fn decode(bytes: &[u8]) -> Self {
        let mut fields = Self::default();
        form_urlencoded::parse(bytes)
            .into_owned()
            .for_each(|(name, value)| fields.add(name, value));
        fields
    }

    fn add(&mut self, name: String, value: String) {
        self.values.entry(name).or_default().push(value.replace("\r\n", "\n"));
    }

    /// Every value of a field, as it was sent.
    pub(crate) fn all(&self, name: &str) -> &[String] {
        self.values.get(name).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.values.contains_key(name)
    }

    /// A field's value, trimmed. It is empty if there is none.
    pub(crate) fn text(&self, name: &str) -> &str {
        self.all(name).first().map_or("", |value| value.trim())
    }

    /// A field's value, unless it is blank.
    pub(crate) fn filled(&self, name: &str) -> Option<&str> {
        Some(self.text(name)).filter(|text| !text.is_empty())
    }

    pub(crate) fn date(&self, name: &str) -> Result<Option<Date>, Failure> {
        let wrong = |_| Failure::refused("Give a date that exists, such as 2030-06-30.");
        self.filled(name).map(|text| text.parse().map_err(wrong)).transpose()
    }

    /// Each name with each of its values.
    pub(crate) fn pairs(&self) -> impl Iterator<Item = (&str, &str)> {
        self.values.iter().flat_map(|(name, all)| all.iter().map(|value| (&**name, &**value)))
    }
}

impl Upload {
    pub(crate) fn ending(&self) -> Option<&str> {
        self.name.rsplit_once('.').map(|(_, ending)| ending)
    }
}

/// A header's value. One that is not plain text is empty.
pub(crate) fn header_text<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    headers.get(name).map(|value| value.to_str().unwrap_or_default())
}

/// The labels in a field, where commas stand between them.
pub(crate) fn labels(text: &str) -> Vec<String> {
    text.split(',').map(str::trim).filter(|label| !label.is_empty()).map(str::to_owned).collect()
}

/// What the page says of its limits.
pub(crate) fn limits() -> String {
    let (one, all) = (MAX_BYTES >> 20, MAX_REQUEST_BYTES >> 20);
    format!(
        "That is too large. A file may have {one} MiB, and up to {MOST_FILES} files together {all} MiB."
    )
}

fn too_large() -> Failure {
    Failure::new(StatusCode::PAYLOAD_TOO_LARGE, limits())
}
