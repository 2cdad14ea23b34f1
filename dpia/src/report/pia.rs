//! The report as an export of CNIL's PIA tool, new or merged into the user's own.
//!
//! Importing there always makes a new PIA, so a merge carries over every field, known or not. It
//! only adds, except that it replaces the passage that an earlier merge wrote.

use cusp_protocol::DEFAULT_SERVICE;
use serde_json::{Map, Value, json};

use super::format::{Rendered, Write, Writer};
use super::{Error, Report, html, render};
use crate::register::{Summary, Treatment};
use crate::words::printable;

const LISTS: [&str; 4] = ["answers", "measures", "evaluations", "comments"];

/// The questions on processors, and on the threats, sources and controls of illegitimate access.
const PROCESSORS: u64 = 226;
const THREATS: u64 = 322;
const SOURCES: u64 = 323;
const CONTROLS: u64 = 324;

const THREAT: &str = "Linking of data that reaches one sub-processor by several routes (cusp)";
const SOURCE: &str = "Sub-processor that several suppliers share (cusp)";

pub(super) const WRITER: Writer = Writer {
    names: &["pia"],
    ending: "json",
    media_type: "application/json",
    description: "A file for CNIL's PIA tool, new or merged into your own export",
    write: Write::Merging(|view, into| view.report.pia(into).map(Rendered::new)),
};

impl Report {
    /// A PIA that holds this report: `into`, the bytes of the user's own export, or else a new one.
    pub fn pia(&self, into: Option<&[u8]>) -> Result<String, Error> {
        let now = json!(self.generated.strftime("%Y-%m-%dT%H:%M:%S%.3fZ").to_string());
        let root = match into {
            Some(bytes) => parse(bytes)?,
            None => json!({"pia": {
                "id": 1, "name": self.subject(), "status": 0, "category": "", "author_name": "",
                "evaluator_name": "", "validator_name": "", "created_at": now, "updated_at": now,
            }}),
        };
        let mut export = Export::check(root, now)?;
        export.write_passage(&self.markers(), &self.passage()?)?;
        let summaries = self.register.summaries();
        if summaries.iter().any(|summary| summary.entry.is_live()) {
            export.tag(THREATS, THREAT)?;
            export.tag(SOURCES, SOURCE)?;
        }
        for (title, content) in summaries.iter().filter_map(|summary| self.measure(summary)) {
            export.add_measure(&title, &content);
            export.tag(CONTROLS, &title)?;
        }
        Ok(serde_json::to_string_pretty(&export.root).map_err(Error::layout)? + "\n")
    }

    /// Visible text, since the tool's editor may drop comments and attributes. Each service has its
    /// own pair, spelt in characters that the editor has no reason to rewrite.
    fn markers(&self) -> [String; 2] {
        let service: String =
            url::form_urlencoded::byte_serialize(self.service.as_bytes()).collect();
        [format!("[cusp: {service}]"), format!("[end of cusp: {service}]")]
    }

    fn passage(&self) -> Result<String, Error> {
        // No name may pass for a marker.
        let escape = |text: &str| html::escape(text).replace('[', "&#91;");
        render(include_str!("templates/pia.html"), self.view(), escape)
    }

    /// The title and content of the control that a decision amounts to. To accept is none.
    fn measure(&self, summary: &Summary) -> Option<(String, String)> {
        let made = summary.decision.filter(|made| made.decision.treatment != Treatment::Accept)?;
        let service = match self.service.as_str() {
            DEFAULT_SERVICE => String::new(),
            other => format!(" {}", printable(other).replace(['<', '>'], "_")),
        };
        let (entry, number, treatment) = (made.entry, made.number, made.decision.treatment);
        let content = format!("Candidate {entry}: {}. {}", made.about, made.decision);
        Some((
            format!("{treatment} (cusp{service} {entry}, decision {number})"),
            format!("<p>{}</p>", html::escape(&printable(&content))),
        ))
    }
}

fn parse(bytes: &[u8]) -> Result<Value, Error> {
    // Sound UTF-8 is taken as it is, so that no character of the user's text changes.
    serde_json::from_slice(bytes).or_else(|_| {
        let text = crate::text::decode(bytes).map_err(|error| Error::NotPia(error.to_string()))?;
        serde_json::from_str(&text)
            .map_err(|error| Error::NotPia(format!("it is not JSON ({error})")))
    })
}

/// An export whose `pia` is an object and whose four lists are arrays of objects.
struct Export {
    root: Map<String, Value>,
    now: Value,
}

impl Export {
    fn check(root: Value, now: Value) -> Result<Self, Error> {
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
        let items = self.root[list].as_array().map_or(&[][..], Vec::as_slice);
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

    fn write_passage(&mut self, [start, end]: &[String; 2], passage: &str) -> Result<(), Error> {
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

    fn tag(&mut self, question: u64, tag: &str) -> Result<(), Error> {
        let tags = self.answer(question, "list", json!([]))?;
        let tags = tags.as_array_mut().ok_or_else(|| malformed(question))?;
        if !tags.iter().any(|other| other == tag) {
            tags.push(tag.into());
        }
        Ok(())
    }

    /// A measure that is there already stays as it is, since the user may have added to it.
    fn add_measure(&mut self, title: &str, content: &str) {
        let fresh = json!({"title": title, "content": content, "placeholder": "measures.default_placeholder"});
        self.find_or_add("measures", |measure| measure["title"] == title, fresh);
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
