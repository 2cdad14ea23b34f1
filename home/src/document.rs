//! The settings as TOML text: errors by line, and edits that touch only what changed.

use std::path::Path;

use crate::PeerId;
use toml_edit::{Array, Document, DocumentMut, InlineTable, Item, Table, TableLike, Value};

use crate::{Error, Problem, ServiceSettings, Settings, formats, validate};

pub(crate) const TEMPLATE: &str = include_str!("template.toml");

pub(crate) fn parse(path: &Path, text: &str, own: PeerId) -> Result<Settings, Error> {
    let error = |offset: Option<usize>, message: &str| Error::Settings {
        path: path.to_owned(),
        line: offset.map(|end| text.bytes().take(end).filter(|&byte| byte == b'\n').count() + 1),
        message: message.trim().to_owned(),
    };
    let document = Document::parse(text)
        .map_err(|fault| error(fault.span().map(|span| span.start), fault.message()))?;
    let locate = |problem: Problem| error(offset(&document, &problem.keys), &problem.message);
    // First, since a newer layout may have keys that would be refused as unknown.
    let version = document.get("version").and_then(Item::as_integer);
    if let Some(message) = version.and_then(formats::refusal) {
        return Err(locate(Problem::at(&["version"], message)));
    }
    let settings = toml::from_str(text)
        .map_err(|fault| error(fault.span().map(|span| span.start), fault.message()))?;
    validate::check(&settings, Some(own)).map_err(locate)?;
    Ok(settings)
}

/// Where the innermost of `keys` that the document has is written.
fn offset(document: &Document<&str>, keys: &[String]) -> Option<usize> {
    let (mut item, mut offset) = (document.as_item(), None);
    for key in keys {
        let Some((key, inner)) = item.as_table_like().and_then(|table| table.get_key_value(key))
        else {
            break;
        };
        offset = key.span().map(|span| span.start).or(offset);
        item = inner;
    }
    offset
}

/// The commented file for a new party.
pub(crate) fn create(settings: &Settings) -> Result<String, Error> {
    validate::check(settings, None)?;
    update(
        TEMPLATE,
        &Settings::new(""),
        &Settings { version: formats::Format(1), ..settings.clone() },
    )
}

/// Changes `text`, which reads as `old`, so that it reads as `new`.
pub(crate) fn update(text: &str, old: &Settings, new: &Settings) -> Result<String, Error> {
    let unwritable = |error: &dyn std::error::Error| {
        Problem::new(format!("the settings cannot be written as TOML: {error}"))
    };
    let table = |settings| toml::Table::try_from(settings).map_err(|error| unwritable(&error));
    let mut document: DocumentMut = text.parse().map_err(|error| unwritable(&error))?;
    let mut old = old.clone();
    // A new service then gets its own heading, and no line for a setting left at its default.
    for name in new.services.keys() {
        let confirmed = !new.services[name].confirmed;
        let unlike = ServiceSettings { confirmed, ..ServiceSettings::default() };
        old.services.entry(name.clone()).or_insert(unlike);
    }
    let mut orphans = String::new();
    apply(document.as_table_mut(), &table(&old)?, &table(new)?, &mut orphans);
    if !orphans.is_empty() {
        let trailing = document.trailing().as_str().unwrap_or_default();
        document.set_trailing(format!("{trailing}\n{orphans}"));
    }
    Ok(document.to_string())
}

/// Writes the difference between two tables. Comments on what goes are gathered in `orphans`.
fn apply(into: &mut dyn TableLike, old: &toml::Table, new: &toml::Table, orphans: &mut String) {
    for key in old.keys().filter(|key| !new.contains_key(*key)) {
        if let Some((key, item)) = into.get_key_value(key) {
            gather_comments(key, item, orphans);
        }
        into.remove(key);
    }
    for (key, value) in new.iter().filter(|(key, value)| old.get(*key) != Some(value)) {
        if let toml::Value::Table(inner) = value {
            if into.get(key).is_none_or(|item| !item.is_table_like()) {
                let mut table = Table::new();
                table.set_implicit(true);
                into.insert(key, Item::Table(table));
            }
            let empty = toml::Table::new();
            let before = old.get(key).and_then(toml::Value::as_table).unwrap_or(&empty);
            if let Some(table) = into.get_mut(key).and_then(Item::as_table_like_mut) {
                apply(table, before, inner, orphans);
            }
        } else if let Some(current) = into.get_mut(key).and_then(Item::as_value_mut) {
            gather_inner_comments(current, orphans);
            let decor = current.decor().clone();
            *current = to_value(value);
            *current.decor_mut() = decor;
        } else {
            into.insert(key, Item::Value(to_value(value)));
        }
    }
}

/// A comment above a removed entry may be about its neighbours, so none is thrown away.
fn gather_comments(key: &toml_edit::Key, item: &Item, orphans: &mut String) {
    gather_decor(key.leaf_decor(), orphans);
    match item {
        Item::Table(table) => {
            gather_decor(table.decor(), orphans);
            for (key, item) in table.iter().filter_map(|(key, _)| table.get_key_value(key)) {
                gather_comments(key, item, orphans);
            }
        }
        Item::Value(value) => {
            gather_inner_comments(value, orphans);
            gather_decor(value.decor(), orphans);
        }
        Item::None | Item::ArrayOfTables(_) => {}
    }
}

fn gather_inner_comments(value: &Value, orphans: &mut String) {
    if let Value::Array(array) = value {
        array.iter().for_each(|value| gather_decor(value.decor(), orphans));
        gather_text(array.trailing(), orphans);
    }
}

fn gather_decor(decor: &toml_edit::Decor, orphans: &mut String) {
    decor.prefix().into_iter().chain(decor.suffix()).for_each(|raw| gather_text(raw, orphans));
}

fn gather_text(raw: &toml_edit::RawString, orphans: &mut String) {
    let lines = raw.as_str().unwrap_or_default().lines().map(str::trim);
    orphans.extend(lines.filter(|line| line.starts_with('#')).flat_map(|line| [line, "\n"]));
}

fn to_value(value: &toml::Value) -> Value {
    match value {
        toml::Value::String(text) => text.into(),
        toml::Value::Integer(number) => (*number).into(),
        toml::Value::Float(number) if number.fract() == 0.0 => (*number as i64).into(),
        toml::Value::Float(number) => (*number).into(),
        toml::Value::Boolean(flag) => (*flag).into(),
        toml::Value::Datetime(time) => (*time).into(),
        toml::Value::Table(table) => {
            let fields = table.iter().map(|(key, value)| (key, to_value(value)));
            fields.collect::<InlineTable>().into()
        }
        toml::Value::Array(values) => {
            let mut array: Array = values.iter().map(to_value).collect();
            if values.iter().any(toml::Value::is_table) {
                array.iter_mut().for_each(|row| row.decor_mut().set_prefix("\n    "));
                array.set_trailing_comma(true);
                array.set_trailing("\n");
            }
            array.into()
        }
    }
}
