//! The file that CNIL's PIA tool exports, and the few edits that cusp makes to it.

use serde_json::{Map, Value, json};

use super::PROCESSORS;
use crate::report::Error;

const LISTS: [&str; 4] = ["answers", "measures", "evaluations", "comments"];

/// What stands before the title of a measure whose decision no longer holds.
const WITHDRAWN: &str = "No longer in force: ";

pub(super) fn parse(bytes: &[u8]) -> Result<Value, Error> {
    // Sound UTF-8 is taken as it is, so that no character of the user's text changes.
    serde_json::from_slice(bytes).or_else(|_| {
        let text = crate::text::decode(bytes).map_err(|error| Error::NotPia(error.to_string()))?;
        serde_json::from_str(&text)
            .map_err(|error| Error::NotPia(format!("it is not JSON ({error})")))
    })
}

/// An export whose `pia` is an object and whose four lists are arrays of objects.
pub(super) struct Export {
    pub(super) root: Map<String, Value>,
    now: Value,
}

impl Export {
    pub(super) fn check(root: Value, now: Value) -> Result<Self, Error> {
        let mut root = match root {
            Value::Object(root) if root.get("pia").is_some_and(Value::is_object) => root,
            _ => return Err(Error::NotPia("it has no \"pia\" object".into())),
        };
        for name in LISTS {
            let list = filled(root.entry(name).or_insert(Value::Null), json!([]));
            if !list.as_array().is_some_and(|items| items.iter().all(Value::is_object)) {
                return Err(Error::NotPia(format!("its {name:?} is not a list of objects")));
            }
        }
        Ok(Self { root, now })
    }

    /// The first item of a list that `is_it`, or else `fresh`, added with the next free id.
    fn find_or_add(
        &mut self,
        list: &str,
        is_it: impl Fn(&Value) -> bool,
        mut fresh: Value,
    ) -> &mut Value {
        let items = self.items(list);
        let (found, end) = (items.iter().position(is_it), items.len());
        if found.is_none() {
            let last = items.iter().filter_map(|item| number(&item["id"])).max().unwrap_or(0);
            fresh["id"] = json!(last.saturating_add(1));
            fresh["pia_id"] = self.root["pia"]["id"].clone();
            fresh["created_at"] = self.now.clone();
            self.root[list].as_array_mut().into_iter().for_each(|items| items.push(fresh.take()));
        }
        &mut self.root[list][found.unwrap_or(end)]
    }

    /// One field of the answer to a question. It is `empty` if the user left it so.
    fn answer(&mut self, question: u64, field: &str, empty: Value) -> Result<&mut Value, Error> {
        let blank = json!({"text": null, "gauge": null, "list": []});
        let fresh = json!({"reference_to": question, "data": blank});
        let is_it = |answer: &Value| number(&answer["reference_to"]) == Some(question);
        let data = filled(&mut self.find_or_add("answers", is_it, fresh)["data"], blank);
        let data = data.as_object_mut().ok_or_else(|| malformed(question))?;
        Ok(filled(data.entry(field).or_insert(Value::Null), empty))
    }

    pub(super) fn write_passage(
        &mut self,
        [start, end]: &[String; 2],
        passage: &str,
    ) -> Result<(), Error> {
        let Value::String(text) = self.answer(PROCESSORS, "text", json!(""))? else {
            return Err(malformed(PROCESSORS));
        };
        let inner = format!("</p>\n{passage}<p>");
        // Only a whole pair is replaced: with a marker lost, the user's own text could be in between.
        let old = text.rfind(start).map(|at| at + start.len());
        match old.and_then(|from| Some(from..from + text[from..].find(end)?)) {
            Some(old) => text.replace_range(old, &inner),
            None => text.push_str(&format!("\n<p>{start}{inner}{end}</p>")),
        }
        Ok(())
    }

    pub(super) fn tag(&mut self, question: u64, tag: &str) -> Result<(), Error> {
        let tags = self.answer(question, "list", json!([]))?;
        let tags = tags.as_array_mut().ok_or_else(|| malformed(question))?;
        if !tags.iter().any(|other| other == tag) {
            tags.push(tag.into());
        }
        Ok(())
    }

    /// Adds a measure, unless one whose title ends in `key` is there, which the user may have added
    /// to. Returns its title.
    pub(super) fn add_measure(&mut self, key: &str, title: &str, content: &str) -> String {
        let fresh = json!({"title": title, "content": content, "placeholder": "measures.default_placeholder"});
        let is_it = |one: &Value| one["title"].as_str().is_some_and(|title| title.ends_with(key));
        let measure = self.find_or_add("measures", is_it, fresh);
        let title = measure["title"].as_str().unwrap_or(title);
        let title = title.trim_start_matches(WITHDRAWN).to_owned();
        measure["title"] = json!(title);
        title
    }

    /// Takes one measure whose title ends in `key` off every list of controls, and returns its title
    /// if there was one to withdraw.
    ///
    /// It is deleted if it still has `content` and nothing refers to it. Otherwise the user has put
    /// work into it, so it stays, under a title that says that it no longer holds.
    pub(super) fn withdraw_measure(&mut self, key: &str, content: &str) -> Option<String> {
        let (at, measure, title) =
            self.items("measures").iter().enumerate().find_map(|(at, one)| {
                let title = one["title"].as_str().filter(|title| !title.starts_with(WITHDRAWN))?;
                title.ends_with(key).then(|| (at, one, title.to_owned()))
            })?;
        let reference = number(&measure["id"]).map(|id| [format!("3.1.{id}"), id.to_string()]);
        let refers = |item: &Value| {
            let to = &item["reference_to"];
            let to = to.as_str().map_or_else(|| to.to_string(), str::to_owned);
            reference.as_ref().is_some_and(|forms| forms.contains(&to))
        };
        let is_referred_to = ["evaluations", "comments"].map(|l| self.items(l).iter().any(refers));
        if measure["content"] == content && is_referred_to == [false; 2] {
            self.root["measures"].as_array_mut()?.remove(at);
        } else {
            self.root["measures"][at]["title"] = json!(format!("{WITHDRAWN}{title}"));
        }
        let answers = self.root["answers"].as_array_mut()?.iter_mut();
        for tags in answers.filter_map(|answer| answer.pointer_mut("/data/list")?.as_array_mut()) {
            tags.retain(|tag| *tag != title);
        }
        Some(title)
    }

    /// "validated" or "signed", if the PIA is either.
    pub(super) fn approval(&self) -> Option<&'static str> {
        match number(&self.root["pia"]["status"])? {
            2 => Some("validated"),
            3 => Some("signed"),
            _ => None,
        }
    }

    fn items(&self, list: &str) -> &[Value] {
        self.root[list].as_array().map_or(&[], Vec::as_slice)
    }
}

fn filled(value: &mut Value, empty: Value) -> &mut Value {
    if value.is_null() {
        *value = empty;
    }
    value
}

/// An id, which the tool writes as a number and its server as a string.
fn number(value: &Value) -> Option<u64> {
    value.as_u64().or_else(|| value.as_str()?.parse().ok())
}

fn malformed(question: u64) -> Error {
    Error::NotPia(format!("the answer to question {question} has an unknown form"))
}
