//! The events of an office file's XML, without prefixes and with entities resolved.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion, escape};

use crate::archive::damaged;
use crate::list::ListError;

const MAX_DEPTH: usize = 400;
const MAX_TAGS: usize = 3_000_000;

pub(super) enum Xml<'a> {
    Open(&'a str, Tag<'a>),
    Close(&'a str),
    Text(&'a str),
}

#[derive(Clone, Copy)]
pub(super) struct Tag<'a>(&'a BytesStart<'a>);

impl Tag<'_> {
    pub(super) fn get(self, name: &str) -> Option<String> {
        let mut attributes = self.0.attributes();
        let mut attributes = attributes.with_checks(false).map_while(Result::ok);
        let found = attributes.find(|attribute| attribute.key.local_name().as_ref() == name)?;
        Some(found.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned())
    }

    pub(super) fn number(self, name: &str) -> Option<usize> {
        self.get(name)?.parse().ok()
    }
}

/// Hands each event to `handle`, but for the elements in `passed_over` and all that they hold.
pub(super) fn walk(
    xml: &str,
    passed_over: &[&str],
    mut handle: impl FnMut(Xml) -> Result<(), ListError>,
) -> Result<(), ListError> {
    if xml.matches('<').count() > MAX_TAGS {
        return Err(ListError::TooMuch(format!("{MAX_TAGS} tags")));
    }
    let mut reader = Reader::from_str(xml);
    reader.config_mut().expand_empty_elements = true;
    let (mut depth, mut passing_from) = (0_usize, None);
    loop {
        let event = reader.read_event().map_err(damaged)?;
        match &event {
            Event::Start(_) if depth == MAX_DEPTH => {
                return Err(ListError::TooMuch(format!("{MAX_DEPTH} levels of nested tags")));
            }
            Event::Start(tag) => {
                let name = tag.local_name();
                if passing_from.is_none() && passed_over.contains(&name.as_ref()) {
                    passing_from = Some(depth);
                }
                depth += 1;
                if passing_from.is_none() {
                    handle(Xml::Open(name.as_ref(), Tag(tag)))?;
                }
            }
            Event::End(tag) => {
                depth = depth.saturating_sub(1);
                if passing_from.is_none() {
                    handle(Xml::Close(tag.local_name().as_ref()))?;
                }
                passing_from = passing_from.filter(|&from| from < depth);
            }
            Event::Eof if depth > 0 => return Err(damaged("its content is cut short").into()),
            Event::Eof => return Ok(()),
            _ if passing_from.is_some() => {}
            Event::Text(text) => handle(Xml::Text(text))?,
            Event::CData(text) => handle(Xml::Text(text))?,
            Event::GeneralRef(name) => {
                let entity = format!("&{};", &**name);
                handle(Xml::Text(&escape::unescape(&entity).map_err(damaged)?))?;
            }
            _ => {}
        }
    }
}
