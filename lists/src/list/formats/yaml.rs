//! YAML, as the values that JSON has. Aliases are expanded within limits.

use std::collections::HashMap;

use saphyr_parser::{Event, Parser, ScalarStyle};
use serde_json::Value;

use super::tree::{self, MAX_VALUES, too_many_values};
use crate::list::ListError;
use crate::list::document::{Document, MAX_TEXT, too_much_text};

const MAX_DEPTH: usize = 64;

/// What a value costs once every alias in it is expanded.
#[derive(Clone, Copy, Default)]
struct Size {
    values: usize,
    text: usize,
}

/// A sequence or mapping that has not ended yet. A mapping's keys and values take turns.
#[derive(Default)]
struct Open {
    items: Vec<Value>,
    anchor: usize,
    size_before: Size,
}

/// Whether `text` has records, which a Markdown list with the odd colon in it has not.
pub(super) fn is_likely(text: &str) -> bool {
    let is_field = |line: &str| {
        line.split_once(':').is_some_and(|(key, value)| {
            key.starts_with(char::is_lowercase) && !key.contains(' ') && !value.starts_with('/')
        })
    };
    let lines = text.lines().map(str::trim).filter(|l| !l.is_empty() && !l.starts_with('#'));
    let lines: Vec<&str> = lines.take(200).collect();
    let fields = lines.iter().filter(|line| is_field(line.trim_start_matches("- "))).count();
    let items = lines.iter().filter(|line| line.starts_with("- ") && !is_field(&line[2..])).count();
    let has_front_matter = lines.iter().filter(|line| **line == "---").count() == 2;
    fields > 0 && 4 * (fields + items) > 3 * lines.len() && !has_front_matter
}

pub(super) fn read(text: &str) -> Result<Document, ListError> {
    // The parser holds the whole of a line such as "[a, b, c]" before it gives the first value.
    if text.matches([',', '[', '{']).count() > MAX_VALUES {
        return Err(too_many_values());
    }
    let (mut innermost, mut outer) = (Open::default(), Vec::new());
    let (mut anchors, mut size) = (HashMap::<usize, (Value, Size)>::new(), Size::default());
    for event in Parser::new_from_str(text) {
        let invalid = |cause: String| ListError::Syntax { format: "YAML", cause };
        let (event, _) = event.map_err(|error| invalid(error.to_string()))?;
        let (value, anchor, before) = match event {
            Event::SequenceStart(anchor, _) | Event::MappingStart(anchor, _) => {
                let opened = Open { items: Vec::new(), anchor, size_before: size };
                outer.push(std::mem::replace(&mut innermost, opened));
                size.grow(Size { values: 1, text: 0 })?;
                if outer.len() > MAX_DEPTH {
                    return Err(ListError::TooMuch(format!("{MAX_DEPTH} levels of nesting")));
                }
                continue;
            }
            Event::SequenceEnd | Event::MappingEnd => {
                let ended = std::mem::replace(&mut innermost, outer.pop().unwrap_or_default());
                let is_mapping = matches!(event, Event::MappingEnd);
                let value = if is_mapping { mapping(ended.items) } else { ended.items.into() };
                (value, ended.anchor, ended.size_before)
            }
            Event::Scalar(text, style, anchor, _) => {
                let before = size;
                size.grow(Size { values: 1, text: text.len() })?;
                let is_null = style == ScalarStyle::Plain && matches!(&*text, "~" | "null");
                (if is_null { Value::Null } else { text.into() }, anchor, before)
            }
            Event::Alias(anchor) => {
                let (value, own) =
                    anchors.get(&anchor).ok_or(invalid("an alias holds itself".into()))?;
                size.grow(*own)?;
                if outer.len() + depth(value) > MAX_DEPTH {
                    return Err(ListError::TooMuch(format!("{MAX_DEPTH} levels of nesting")));
                }
                (value.clone(), 0, size)
            }
            _ => continue,
        };
        if anchor != 0 {
            let own = Size { values: size.values - before.values, text: size.text - before.text };
            size.grow(own)?;
            anchors.insert(anchor, (value.clone(), own));
        }
        innermost.items.push(value);
    }
    tree::read(innermost.items)
}

impl Size {
    fn grow(&mut self, by: Self) -> Result<(), ListError> {
        *self = Self { values: self.values + by.values, text: self.text + by.text };
        match *self {
            Self { values, .. } if values > MAX_VALUES => Err(too_many_values()),
            Self { text, .. } if text > MAX_TEXT => Err(too_much_text()),
            _ => Ok(()),
        }
    }
}

fn depth(value: &Value) -> usize {
    match value {
        Value::Array(items) => 1 + items.iter().map(depth).max().unwrap_or(0),
        Value::Object(fields) => 1 + fields.values().map(depth).max().unwrap_or(0),
        _ => 0,
    }
}

/// The key `<<` merges another mapping's fields into this one.
fn mapping(items: Vec<Value>) -> Value {
    let (mut fields, mut items) = (serde_json::Map::new(), items.into_iter());
    while let (Some(key), Some(value)) = (items.next(), items.next()) {
        match (key, value) {
            (Value::String(key), Value::Object(merged)) if key == "<<" => {
                for (key, value) in merged {
                    fields.entry(key).or_insert(value);
                }
            }
            (Value::String(key), value) => _ = fields.insert(key, value),
            _ => {}
        }
    }
    Value::Object(fields)
}
