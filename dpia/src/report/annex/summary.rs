//! The first page, with the verdict, the top providers and their chains, and then what to do next.

use cusp_protocol::Mode;

use super::Annex;
use super::providers::{leading, name_cell, status_cell};
use crate::providers::Provider;
use crate::register::Presence;
use crate::report::chains::Panel;
use crate::report::document::{Block, Column, Table, first, or_blank};
use crate::report::method::CANDIDATES;
use crate::rules::Outcome;
use crate::view::{OUTDATED, Task};
use crate::words::{count, list};

/// How many providers or findings are drawn.
const DRAWN: usize = 3;
/// How many rows of the drawing the first printed page would hold with no table and no caution.
const PAGE_ROWS: usize = 32;
/// About how many letters fill a printed line.
const LINE: usize = 110;

impl Annex<'_> {
    pub(super) fn summary(&mut self) {
        let view = self.view;
        let mut cautions = view.report.cautions.clone();
        cautions.sort_by_key(|caution| caution != OUTDATED);
        let cautions = self.cut("Cautions", cautions, 2);
        let mut taken: usize = cautions.iter().map(|text| 2 + text.len().div_ceil(LINE)).sum();
        self.blocks.extend(cautions.into_iter().map(Block::Caution));
        self.verdict();
        if let Some(table) = self.top_providers() {
            taken += table.lines(LINE) * 4 / 5;
            self.push(Block::Table(table));
        }
        self.drawing(PAGE_ROWS.saturating_sub(taken).max(3 * DRAWN));
    }

    fn verdict(&mut self) {
        let (view, result) = (self.view, &self.view.report.result);
        let mut sentences: Vec<String> = view.lead.iter().cloned().collect();
        sentences.extend([view.headline.clone(), view.trust.clone()]);
        if view.lead.is_some() && !view.findings.is_empty() {
            let others = count(view.findings.len() as u64, "other finding");
            sentences.push(format!("Beside the providers, see {others} below."));
        }
        if view.rules.iter().any(|check| check.outcome == Outcome::Breached) {
            sentences.push("A data rule may be breached.".into());
        }
        if !result.doubts.is_empty() {
            let doubts = count(result.doubts.len() as u64, "doubt");
            sentences.push(format!("Reading the files left {doubts}, given with the blind spots."));
        }
        let headline = sentences.remove(0);
        let (word, text) = (result.verdict.as_str(), sentences.join(" "));
        self.push(Block::Verdict { word, headline, text });
    }

    fn top_providers(&self) -> Option<Table> {
        let providers = leading(self.view);
        let columns = [
            Column::text("Entry", 9),
            Column::text("Provider", 21),
            Column::text("Used directly by", 50),
            Column::number("Via", 9),
            Column::text("Countries", 22),
            Column::text("Data", 18),
            Column::text("Status", 18),
        ];
        let rows = providers.iter().map(|provider| {
            let own = provider.mine.then(|| self.view.report.organisation.clone());
            let users: Vec<String> = own.into_iter().chain(provider.listed_by.clone()).collect();
            [
                or_blank(provider.entry.as_ref().map(|entry| entry.id)).into(),
                name_cell(provider),
                first(&users, 6).into(),
                provider.via.len().to_string().into(),
                countries_in_brief(provider).into(),
                first(&provider.data, 3).into(),
                status_cell(provider.entry.as_ref()),
            ]
        });
        (!providers.is_empty()).then(|| Table::of(columns, rows))
    }

    /// Draws the top providers and, if they are few, the weightiest findings with no name.
    fn drawing(&mut self, room: usize) {
        let view = self.view;
        let providers: Vec<_> = leading(view).into_iter().take(DRAWN).collect();
        let findings = view.findings.iter().filter_map(|row| {
            let entry = view.report.register.get(row.entry.as_ref()?.id)?;
            Some((row, entry.counts().filter(|_| entry.presence == Presence::Seen)?))
        });
        let findings: Vec<_> = findings.take(DRAWN - providers.len()).collect();
        let Some(rows) = room.checked_div(providers.len() + findings.len()) else { return };
        let named = providers.iter().map(|provider| Panel::of(view, provider, rows));
        let unnamed = findings.into_iter().map(|(row, counts)| Panel::unnamed(row, counts, rows));
        let panels: Vec<Panel> = named.chain(unnamed).collect();

        let mut stops = panels.iter().flat_map(|panel| &panel.rows).flat_map(|row| &row.stops);
        let is_cut = panels.iter().any(|panel| panel.rest.is_some());
        let caption = [
            (
                !providers.is_empty(),
                "Via counts the direct sub-processors that lead to a provider at any depth.",
            ),
            (
                true,
                "Each row of the drawing is the shortest known chain from one direct sub-processor.",
            ),
            (
                stops.any(|stop| stop.somewhere_below),
                "\"Somewhere below\" means that the result does not hold the steps in between.",
            ),
            (
                is_cut || view.providers.shared().len() > DRAWN,
                "The appendix has every provider's chains.",
            ),
        ];
        let caption = caption.into_iter().filter_map(|(applies, text)| applies.then_some(text));
        self.push(Block::Drawing { panels, caption: caption.collect::<Vec<_>>().join(" ") });
    }

    pub(super) fn next_steps(&mut self) {
        self.push(Block::Heading("Where things stand"));
        self.figures();
        self.say(format!(
            "A focal point is a party that two or more others in the chain of sub-processors use, \
             so that data which was kept apart can meet there. {CANDIDATES}"
        ));
        let view = self.view;
        let named = |tasks: &[Task], deep: Option<bool>| -> Vec<String> {
            let tasks = tasks.iter().filter(|task| deep.is_none_or(|deep| task.deep == deep));
            tasks.map(|task| format!("{} ({})", task.title, task.id)).collect()
        };
        let entries = view.entries();
        let hidden = entries.iter().map(|one| one.entry).filter(|e| e.presence == Presence::Hidden);
        let unlisted = view.coverage.iter().filter(|one| one.direct && one.needs_list());
        let unlisted = unlisted.filter(|_| !view.is_of_graph());
        let lines = [
            ("Awaiting a decision", named(&view.to_decide, Some(false))),
            ("Awaiting a decision, beyond two tiers", named(&view.to_decide, Some(true))),
            ("Due for review", named(&view.due, None)),
            (
                "Not seen, but may be hidden",
                hidden.map(|entry| format!("{} ({})", entry.title(), entry.id)).collect(),
            ),
            ("No current list is held for", unlisted.map(|one| one.name.clone()).collect()),
        ];
        let lines = lines.into_iter().filter(|(_, names)| !names.is_empty());
        let rules = view.rules.iter().filter(|check| check.outcome != Outcome::Kept);
        let steps: Vec<String> = rules
            .map(|check| format!("Rule that {}: {}.", check.rule, check.outcome.phrase()))
            .chain(lines.map(|(what, names)| format!("{what}: {}.", list(&names))))
            .collect();
        self.blocks.extend((!steps.is_empty()).then_some(Block::List(steps)));
    }

    fn figures(&mut self) {
        let (view, result) = (self.view, &self.view.report.result);
        let is_bound = result.mode == Some(Mode::Paper) && result.focal_points > 0;
        let blind = result.blind_spots.values().fold(0u64, |sum, n| sum.saturating_add(*n));
        self.push(Block::Figures(vec![
            ("Direct sub-processors", result.branches.len().to_string()),
            ("Parties reached", result.parties.to_string()),
            (
                "Focal points",
                format!("{}{}", if is_bound { "≤ " } else { "" }, result.focal_points),
            ),
            ("Shared providers", view.providers.shared().len().to_string()),
            ("Blind spots", blind.to_string()),
        ]));
    }
}

/// A large provider can be in thirty countries, which would push the drawing off the page.
fn countries_in_brief(provider: &Provider) -> String {
    match (provider.countries.len(), provider.outside_eea().len()) {
        (0..=4, _) => provider.whereabouts(),
        (all, 0) => format!("{all}, all in the EEA"),
        (all, outside) => format!("{all}, with {outside} outside the EEA"),
    }
}
