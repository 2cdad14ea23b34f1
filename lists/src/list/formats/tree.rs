//! JSON and YAML. A list of records becomes a table, and the key above it a heading.

use serde_json::{Map, Value};

use super::html;
use crate::list::document::{Cell, Document, Line, LineKind, Row, Table};
use crate::list::vocabulary::{Sense, Words};
use crate::list::{ListError, headers};
use crate::text;

/// The most values in a file. Each takes some hundred bytes.
pub(super) const MAX_VALUES: usize = 500_000;

type Record = Map<String, Value>;

pub(super) fn too_many_values() -> ListError {
    ListError::TooMuch(format!("{MAX_VALUES} values"))
}

/// Whether `text` starts as JSON does, and not as a Markdown link.
pub(super) fn is_json(text: &str) -> bool {
    let mut signs = text.chars().filter(|c| !c.is_whitespace());
    matches!((signs.next(), signs.next()), (Some('{' | '['), Some('"' | '{' | '[' | ']' | '}')))
}

/// Reads one JSON value, or several in a row as in JSON Lines.
pub(super) fn read_json(text: &str) -> Result<Document, ListError> {
    if text.matches([',', '[', '{']).count() > MAX_VALUES {
        return Err(too_many_values());
    }
    let values = serde_json::Deserializer::from_str(text).into_iter().take(MAX_VALUES + 1);
    let values = values.collect::<Result<_, _>>();
    read(values.map_err(|error| ListError::Syntax { format: "JSON", cause: error.to_string() })?)
}

/// Reads the values at the top of a file.
pub(super) fn read(mut values: Vec<Value>) -> Result<Document, ListError> {
    if values.len() > MAX_VALUES {
        return Err(too_many_values());
    }
    let root = if values.len() == 1 { values.swap_remove(0) } else { Value::Array(values) };
    let mut document = Document::default();
    let source =
        ["source", "source_url", "sourceUrl"].iter().find_map(|key| root.get(key)?.as_str());
    document.source = source.map(|source| text::shortened(&text::clean(source), 500));
    add(&mut document, &root, "", 1)?;
    Ok(document)
}

fn add(document: &mut Document, value: &Value, path: &str, level: u8) -> Result<(), ListError> {
    let place = |index: usize| match path {
        "" => format!("item {}", index + 1),
        _ => format!("item {} of {}", index + 1, text::quoted(path)),
    };
    match value {
        Value::Array(items) => {
            let list = document.blocks.len();
            let mut records = Vec::new();
            for (index, item) in items.iter().enumerate() {
                match unwrapped(item) {
                    Value::Object(record) if !is_group(record) => {
                        records.push((place(index), None, record))
                    }
                    group @ Value::Object(_) => add(document, group, path, level)?,
                    other => {
                        let kind = LineKind::Bullet { list, depth: 0 };
                        document.add_paragraph(Line::new(
                            place(index),
                            Cell::new(&flat(other)),
                            kind,
                        ))?;
                    }
                }
            }
            add_table(document, &records)
        }
        // As in {"stripe": {"purpose": "Payments"}, "sentry": {"purpose": "Errors"}}.
        Value::Object(fields) if is_keyed(fields) => {
            let records = fields.iter().enumerate().filter_map(|(index, (key, record))| {
                Some((place(index), Some(key.as_str()), record.as_object()?))
            });
            add_table(document, &records.collect::<Vec<_>>())
        }
        Value::Object(fields) => {
            let is_nested = |value: &Value| value.is_array() || value.is_object();
            let title = fields.iter().find(|(key, value)| value.is_string() && is_title(key));
            for (key, value) in fields.iter().filter(|(_, value)| !is_nested(value)) {
                let place = format!("the field {}", text::quoted(key));
                if let Some(page) = page_in(value) {
                    document.embed(html::read(page)?, &place)?;
                    continue;
                }
                let (text, kind) = match title {
                    Some((title, _)) if title == key => (flat(value), LineKind::Heading(level)),
                    _ => (format!("{}: {}", spaced(key), flat(value)), LineKind::Text),
                };
                document.add_paragraph(Line::new(place, Cell::new(&text), kind))?;
            }
            let level = level.saturating_add(u8::from(title.is_some()));
            for (key, value) in fields.iter().filter(|(_, value)| is_nested(value)) {
                let (place, heading) = (format!("the field {}", text::quoted(key)), spaced(key));
                document.add_line(Line::new(
                    place,
                    Cell::new(&heading),
                    LineKind::Heading(level),
                ))?;
                add(document, value, key, level.saturating_add(1))?;
            }
            Ok(())
        }
        other => {
            document.add_paragraph(Line::new(place(0), Cell::new(&flat(other)), LineKind::Text))
        }
    }
}

/// Each record comes with its place, and with its key if it has one.
fn add_table(
    document: &mut Document,
    records: &[(String, Option<&str>, &Record)],
) -> Result<(), ListError> {
    let Some((first, ..)) = records.first() else { return Ok(()) };
    let (mut header, mut columns) = (Vec::new(), Map::new());
    let mut table = Table { has_head: true, ..Table::default() };
    for (place, key, record) in records {
        let has_name = || record.keys().any(|key| headers::rank(&spaced(key)) >= Some(Sense::Name));
        let name = key.filter(|_| !has_name()).map(|key| ("name", key.to_owned()));
        let mut cells = Vec::new();
        for (key, text) in name.into_iter().chain(record.iter().map(|(k, v)| (k.as_str(), flat(v))))
        {
            let next = columns.len();
            let column = columns.entry(key).or_insert(next.into()).as_u64().unwrap_or(0) as usize;
            if column == next {
                document.put(&mut header, column, Cell::new(&spaced(key)))?;
            }
            document.put(&mut cells, column, Cell::new(&text))?;
        }
        table.rows.push(Row { place: place.clone(), cells });
    }
    table.rows.insert(0, Row { place: first.clone(), cells: header });
    document.add_table(table);
    Ok(())
}

/// Whether a record only holds others, as a category does. A supplier with its own sub-processors
/// is a row of a register.
fn is_group(record: &Record) -> bool {
    let names = |key: &String| headers::rank(&spaced(key));
    let is_supplier =
        record.iter().any(|(key, value)| value.is_string() && names(key) >= Some(Sense::Name));
    record.iter().any(|(key, value)| {
        if page_in(value).is_some() {
            return !is_supplier;
        }
        let Some(items) = value.as_array().filter(|items| !items.is_empty()) else { return false };
        match names(key) {
            Some(Sense::Subprocessor) => !is_supplier,
            Some(Sense::Company) => !is_supplier || items[0].is_object(),
            _ => {
                items[0].is_object()
                    && (!is_supplier || ["items", "entries", "rows"].contains(&&**key))
            }
        }
    })
}

/// A record without the wrapper that an API puts round it, as in `{"node": {"name": "Stripe"}}`.
fn unwrapped(item: &Value) -> &Value {
    let inner = ["node", "attributes", "fields", "data"].iter().find_map(|key| item.get(key));
    inner.filter(|inner| inner.is_object() && item.get("name").is_none()).unwrap_or(item)
}

/// The HTML in a value, as a site's editor stores the text of a page.
fn page_in(value: &Value) -> Option<&str> {
    value.as_str().filter(|text| html::is_likely(text))
}

fn is_keyed(fields: &Record) -> bool {
    let is_record = |value: &Value| value.as_object().is_some_and(|record| !is_group(record));
    fields.values().all(is_record)
        && !fields.keys().all(|key| Words::of(&spaced(key)).are_ordinary())
}

fn is_title(key: &str) -> bool {
    ["title", "heading", "name", "category", "group", "section"].contains(&key)
}

/// A value as the text of a cell, with a line for each of its parts.
fn flat(value: &Value) -> String {
    let lines =
        |values: &mut dyn Iterator<Item = &Value>| values.map(flat).collect::<Vec<_>>().join("\n");
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(items) => lines(&mut items.iter()),
        Value::Object(fields) => match fields.get("name").or(fields.get("en")) {
            Some(name) => flat(name),
            None => lines(&mut fields.values()),
        },
        other => other.to_string(),
    }
}

/// A key as words: "legalName" and "legal_name" give "legal Name" and "legal name".
fn spaced(key: &str) -> String {
    let mut words = String::new();
    for c in key.chars().take(200) {
        if c.is_uppercase()
            && words.ends_with(char::is_lowercase)
            && key.starts_with(char::is_lowercase)
        {
            words.push(' ');
        }
        words.push(if c == '_' { ' ' } else { c });
    }
    words
}
