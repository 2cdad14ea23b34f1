//! The sections on what the result rests on, and on what it could not see.

use std::collections::HashMap;

use cusp_protocol::Branch;

use super::Annex;
use crate::report::document::{Block, Cell, Column, Table, Tone, or_blank};
use crate::sources::{Coverage, ListAge};
use crate::words::{count, list};

const MOST_DOUBTS: usize = 12;

impl Annex<'_> {
    pub(super) fn blind_spots(&mut self) {
        let view = self.view;
        let doubts = &view.report.result.doubts;
        self.push(Block::Heading("Blind spots"));
        if view.blind_spots.is_empty() {
            self.say(match doubts.is_empty() {
                true => "There is no blind spot.",
                false => "No blind spot is known, but the doubts below may hide one.",
            });
        } else {
            self.lead(
                "The chain could not be followed in these places, and each may hide further \
                 findings. The table under Coverage shows them for each sub-processor.",
            );
            let columns = [
                Column::number("Count", 9),
                Column::text("Kind", 27),
                Column::text("At or below", 24),
                Column::text("What to do", 40),
            ];
            let rows = view.blind_spots.iter().map(|spot| {
                let kind = vec![spot.reason.as_str().to_owned(), spot.meaning.to_owned()];
                let place = match spot.via.is_empty() {
                    true => "The organisation's own list".into(),
                    false => list(&spot.via),
                };
                let remedy = spot.remedy.as_str();
                [spot.count.to_string().into(), Tone::Strong.on(kind), place.into(), remedy.into()]
            });
            self.push(Block::Table(Table::of(columns, rows)));
        }
        if !doubts.is_empty() {
            let title = "Doubts in reading the files";
            self.push(Block::Subheading(title.into()));
            let doubts = self.cut(title, doubts.clone(), MOST_DOUBTS);
            self.push(Block::List(doubts));
        }
    }

    /// Only the lists that this result rests on: the others may be those of another service.
    pub(super) fn sources(&mut self) {
        let view = self.view;
        self.push(Block::Heading("Sources"));
        let publishers = view.providers.publishers();
        let basis = format!("The basis of this result: {}.", lowercase_first(&view.basis));
        if publishers.is_empty() || view.is_of_graph() {
            return self.say(basis);
        }
        self.lead(format!("{basis} The appendix gives the names on each list, as printed there."));
        let columns = [
            Column::text("List of", 26),
            Column::text("Source", 42),
            Column::text("Date", 14),
            Column::number("Rows", 9),
            Column::text("Note", 22),
        ];
        let rows = publishers.into_iter().filter_map(|(name, id)| {
            let list = ListAge::of(view.report.sources.lists.get(id)?, view.today());
            let notes = vec![
                or_blank((list.old && list.date.is_some()).then_some("over a year old")),
                or_blank((list.doubts > 0).then(|| count(list.doubts as u64, "doubt"))),
            ];
            Some([
                name.into(),
                list.source.unwrap_or_else(|| "not recorded".into()).into(),
                list.date.map_or_else(|| "no date".into(), |date| date.to_string()).into(),
                list.rows.to_string().into(),
                Tone::Waiting.on(notes),
            ])
        });
        self.push(Block::Table(Table::of(columns, rows)));
    }

    pub(super) fn coverage(&mut self) {
        let view = self.view;
        let branches = &view.report.result.branches;
        if branches.is_empty() {
            return;
        }
        self.push(Block::Heading("Coverage"));
        self.lead("What was seen through each direct sub-processor, itself included.");
        let direct = view.coverage.iter().filter(|one| one.direct && !view.is_of_graph());
        let coverage: HashMap<&String, &Coverage> = direct.map(|one| (&one.name, one)).collect();
        let columns = [
            Column::text("Sub-processor", 28),
            Column::text("Evidence below it", 25),
            Column::text("Data labels", 22),
            Column::number("Parties seen", 15),
            Column::text("Blind spots", 20),
        ];
        let rows = branches.iter().map(|branch| {
            let labels = view.report.policy.labels.get(&branch.name);
            let spots = branch.blind_spots.iter().map(|(why, n)| format!("{n} {}", why.as_str()));
            let spots = spots.collect::<Vec<_>>().join(", ");
            [
                branch.name.as_str().into(),
                coverage.get(&branch.name).map(|one| evidence(one, branch)).unwrap_or_default(),
                or_blank(labels.map(|labels| labels.join(", "))).into(),
                branch.parties.to_string().into(),
                if spots.is_empty() { "none".into() } else { spots.into() },
            ]
        });
        self.push(Block::Table(Table::of(columns, rows)));
    }
}

/// A failure's detail is left out: it is for the operator, and can hold network addresses.
fn evidence(coverage: &Coverage, branch: &Branch) -> Cell {
    let failed = branch.failure.is_some();
    let tone = if failed || coverage.needs_list() { Tone::Waiting } else { Tone::Plain };
    let peer = match (coverage.peer, failed) {
        (true, true) => "peer, with no usable answer",
        (true, false) => "peer",
        (false, _) if coverage.list.is_none() => "nothing",
        (false, _) => "",
    };
    // An annex is read long after it was made, so it gives a list's date and not its age.
    let list = coverage.list.as_ref().map(|list| match list.date {
        Some(date) => format!("list of {date}"),
        None => "list with no date".to_owned(),
    });
    tone.on(vec![peer.to_owned(), or_blank(list)])
}

fn lowercase_first(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect()
}
