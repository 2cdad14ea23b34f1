//! The party's own sub-processors: the connection to each, and its part in the run or the result.

use cusp_dpia::words::{self, count};
use cusp_node::control::{Listed, Progress, SubProcessorStatus};
use cusp_protocol::{Branch, DEFAULT_SERVICE, Failure};

use super::{Detail, Row, blind_spots, link};
use crate::app::App;
use crate::theme::{ACCENT, BAD, DOUBT, GOOD, PLAIN, QUIET};
use crate::widgets::prose::Prose;
use crate::widgets::table::{Cell, Column};

pub(super) const COLUMNS: &[Column] = &[
    Column::names("Name", 8),
    Column::whole("Link"),
    Column::whole("Answer"),
    Column::whole("Parties").optional(),
    Column::elastic("Data", 10).optional(),
];

pub(super) fn rows(app: &App) -> Vec<Row> {
    let row = |(index, child): (usize, &SubProcessorStatus)| {
        let link = match &child.peer {
            Some(peer) => link::cell(app, peer, child.link.as_ref()),
            None => ("– no peer".into(), QUIET),
        };
        let parties = branch(app, child).map(|branch| branch.parties.to_string());
        let cells = vec![
            (child.name.clone(), PLAIN),
            link,
            answer(app, child),
            (parties.unwrap_or_default(), PLAIN),
            (child.data.join(", "), PLAIN),
        ];
        Row { key: child.name.clone(), index, entry: None, cells }
    };
    app.service.subprocessors.iter().enumerate().map(row).collect()
}

pub(super) fn detail(app: &App, index: usize) -> Option<Detail> {
    let child = app.service.subprocessors.get(index)?;
    let mut prose = Prose::default();
    if let Some(failure) = failure(app, child) {
        prose.marked("✗", BAD, format!("No whole answer: {}.", failure.detail)).gap();
    }
    prose.field("Name", &child.name);
    match (&child.peer, child.listed) {
        (Some(peer), _) => prose.field("Link", link::describe(app, peer, child.link.as_ref())),
        (None, Listed::Public) => {
            prose.field("Listed", "public: it runs no peer, and is matched by its id")
        }
        (None, _) => prose
            .field("Listed", "opaque: it runs no peer, and our customers see only a blind spot"),
    };
    if let Some((branch, record)) = branch(app, child).zip(app.result()) {
        let findings = &record.assessment.findings;
        let involved = findings.iter().filter(|finding| finding.via.contains(&child.name)).count();
        let (parties, findings) =
            (count(branch.parties, "party"), count(involved as u64, "finding"));
        prose.field("Leads to", format!("{parties}, itself included, and {findings}"));
        prose.field("Blind spots", blind_spots(&branch.blind_spots));
    }
    let service = child.their_service.clone().filter(|service| service != DEFAULT_SERVICE);
    prose
        .field("Data", words::list(&child.data))
        .field("Id", child.id.as_ref().map(ToString::to_string).unwrap_or_default())
        .field("Its service", service.unwrap_or_default())
        .field("Address", child.address.clone().unwrap_or_default())
        .field("Peer id", child.peer.clone().unwrap_or_default());
    Some(Detail::new("Sub-processor", prose))
}

fn answer(app: &App, child: &SubProcessorStatus) -> Cell {
    if let Some(failure) = failure(app, child) {
        return (format!("✗ {}", failure.reason.as_str()), BAD);
    }
    let (words, style) = match (child.listed, progress(app, child), branch(app, child)) {
        (Listed::Public, ..) => ("? public", DOUBT),
        (Listed::Opaque, ..) => ("? opaque", DOUBT),
        (_, Some(Progress::Waiting), _) => ("○ waiting", QUIET),
        (_, Some(Progress::Asked), _) => ("→ asked", ACCENT),
        (_, Some(_), _) => ("✓ answered", GOOD),
        (_, None, Some(branch)) if branch.blind_spots.is_empty() => ("✓ answered", GOOD),
        (_, None, Some(_)) => ("? in part", DOUBT),
        (_, None, None) => ("– not asked", QUIET),
    };
    (words.into(), style)
}

/// Where the child stands in the run that is under way.
fn progress<'a>(app: &'a App, child: &SubProcessorStatus) -> Option<&'a Progress> {
    let children = &app.run()?.children;
    let at = children.binary_search_by(|known| known.name.cmp(&child.name)).ok()?;
    Some(&children[at].state)
}

fn branch<'a>(app: &'a App, child: &SubProcessorStatus) -> Option<&'a Branch> {
    let branches = &app.result()?.assessment.branches;
    Some(&branches[branches.binary_search_by(|branch| branch.name.cmp(&child.name)).ok()?])
}

fn failure<'a>(app: &'a App, child: &SubProcessorStatus) -> Option<&'a Failure> {
    match (child.listed, progress(app, child)) {
        (Listed::Peer, Some(Progress::Failed(failure))) => Some(failure),
        (Listed::Peer, None) => branch(app, child)?.failure.as_ref(),
        _ => None,
    }
}
