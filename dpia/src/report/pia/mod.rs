//! The report as an export of CNIL's PIA tool, new or merged into the user's own.
//!
//! Importing there always makes a new PIA, so a merge carries over every field, known or not. It
//! changes only what an earlier merge wrote.

mod export;
mod passage;

use cusp_protocol::DEFAULT_SERVICE;
use serde_json::json;

use self::export::Export;
use super::format::{Rendered, Write, Writer};
use super::{Error, html};
use crate::register::{Recorded, RiskEntry, Treatment};
use crate::view::{Force, View};
use crate::words::{list, printable};

pub(super) const WRITER: Writer = Writer {
    names: &["pia"],
    ending: "json",
    media_type: "application/json",
    description: "A file for CNIL's PIA tool, new or merged into your own export",
    write: Write::Merging(write),
};

/// The questions on processors, and on the threats, sources and controls of illegitimate access.
const PROCESSORS: u64 = 226;
const THREATS: u64 = 322;
const SOURCES: u64 = 323;
const CONTROLS: u64 = 324;

const THREAT: &str = "Linking of data that reaches one sub-processor by several routes (cusp)";
const SOURCE: &str = "Sub-processor that several suppliers share (cusp)";

fn write(view: &View, into: Option<&[u8]>) -> Result<Rendered, Error> {
    let (report, register) = (&view.report, &view.report.register);
    let now = json!(report.generated.strftime("%Y-%m-%dT%H:%M:%S%.3fZ").to_string());
    let root = match into {
        Some(bytes) => export::parse(bytes)?,
        None => json!({"pia": {
            "id": 1, "name": report.subject(), "status": 0, "category": "", "author_name": "",
            "evaluator_name": "", "validator_name": "", "created_at": now, "updated_at": now,
        }}),
    };
    let mut export = Export::check(root, now)?;
    let before = export.root.clone();
    // The status is the user's and stays, so the file itself must say what it does not cover.
    let approval = export.approval();
    let note = approval.map(|was| {
        format!("<p><strong>This passage was written after the PIA was {was}.</strong></p>\n")
    });
    let passage = note.unwrap_or_default() + &passage::of(view);
    export.write_passage(&markers(&report.service), &passage)?;
    if register.entries().iter().chain(register.providers()).any(RiskEntry::is_live) {
        export.tag(THREATS, THREAT)?;
        export.tag(SOURCES, SOURCE)?;
    }
    let withdrawn = update_measures(&mut export, view)?;

    let mut warnings = Vec::new();
    if !withdrawn.is_empty() {
        warnings.push(format!(
            "these measures rest on decisions that no longer hold, and are no longer listed as \
             controls: {}.",
            list(&withdrawn)
        ));
    }
    if let Some(was) = approval.filter(|_| export.root != before) {
        warnings.push(format!(
            "this PIA was {was} before the merge changed it, and the merged copy still shows as \
             {was}. After importing it, withdraw the validation, and have it reviewed and {was} again."
        ));
    }
    let text = serde_json::to_string_pretty(&export.root).map_err(Error::layout)? + "\n";
    Ok(Rendered { warnings, ..Rendered::new(text) })
}

/// Visible text, since the tool's editor may drop comments and attributes. Each service has its
/// own pair, spelt in characters that the editor has no reason to rewrite.
fn markers(service: &str) -> [String; 2] {
    let service: String = url::form_urlencoded::byte_serialize(service.as_bytes()).collect();
    [format!("[cusp: {service}]"), format!("[end of cusp: {service}]")]
}

/// Makes a control of each decision to mitigate or eliminate that holds, or that held until its risk
/// was gone. Withdraws the others, and returns their titles.
fn update_measures(export: &mut Export, view: &View) -> Result<Vec<String>, Error> {
    let mut withdrawn = Vec::new();
    let decisions = view.decisions().into_iter();
    for (made, force) in decisions.filter(|(made, _)| made.decision.treatment != Treatment::Accept)
    {
        let key = key(&view.report.service, made);
        let content = format!("Candidate {}: {}. {}", made.entry, made.about, made.decision);
        let content = format!("<p>{}</p>", html::escape(&content));
        if !matches!(force, Force::InForce | Force::Ended) {
            withdrawn.extend(std::iter::from_fn(|| export.withdraw_measure(&key, &content)));
            continue;
        }
        let treatment = made.decision.treatment;
        let title = match view.report.register.get(made.entry).and_then(RiskEntry::provider) {
            Some(provider) => format!("{}: {treatment} {key}", plain(&provider.name)),
            None => format!("{treatment} {key}"),
        };
        let title = export.add_measure(&key, &title, &content);
        export.tag(CONTROLS, &title)?;
    }
    Ok(withdrawn)
}

/// How the title of a decision's measure ends, by which a later merge knows it again.
fn key(service: &str, made: &Recorded) -> String {
    let service =
        if service == DEFAULT_SERVICE { String::new() } else { format!(" {}", plain(service)) };
    format!("(cusp{service} {}, decision {})", made.entry, made.number)
}

/// A title is shown as text in some of the tool's screens and as HTML in others.
fn plain(name: &str) -> String {
    printable(name).replace(['<', '>'], "_")
}
