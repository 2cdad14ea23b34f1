//! The sections on what is shared: providers, findings with no name, and companies of one owner.

use cusp_protocol::Verdict;

use super::Annex;
use crate::providers::Provider;
use crate::register::{EntryState, Presence};
use crate::report::card::Card;
use crate::report::document::{Block, Cell, Column, Table, Tone, or_blank, series};
use crate::view::View;

/// How many providers are on the first page, and have a card.
const LEADING: usize = 5;

/// The providers that the annex opens on.
pub(super) fn leading(view: &View) -> Vec<&Provider> {
    let (near, deep) = view.near_and_deep();
    near.into_iter().chain(deep).take(LEADING).collect()
}

pub(super) fn name_cell(provider: &Provider) -> Cell {
    let note = or_blank(provider.matched_by_name.then_some("matched by name"));
    Tone::Strong.on(vec![provider.name.clone(), note])
}

pub(super) fn status_cell(state: Option<&EntryState>) -> Cell {
    Tone::of(state).on(or_blank(state))
}

impl Annex<'_> {
    pub(super) fn leading_providers(&mut self) {
        let providers = leading(self.view);
        if !providers.is_empty() {
            self.push(Block::Heading("The leading providers"));
            self.blocks.extend(providers.into_iter().map(Card::of_provider).map(Block::Card));
        }
    }

    pub(super) fn unnamed_findings(&mut self) {
        let view = self.view;
        match (view.providers.shared().is_empty(), view.findings.is_empty()) {
            (false, true) => return,
            (false, false) => {
                self.push(Block::Heading("Other findings"));
                self.lead(
                    "These have parties whose names are not known, or are no single company.",
                );
            }
            (true, _) => self.push(Block::Heading("Findings")),
        }
        if view.findings.is_empty() {
            self.say(match view.report.result.verdict {
                Verdict::Clear => "There is no finding.",
                _ => "There is no finding in the part of the chain that was seen.",
            });
        }
        self.blocks
            .extend(view.findings.iter().map(|row| Block::Card(Card::of_finding(view, row))));
    }

    pub(super) fn groups(&mut self) {
        if self.view.groups.is_empty() {
            return;
        }
        self.push(Block::Heading("Companies of one owner"));
        self.lead(
            "Data can also meet at the owner of several companies. This is a weaker finding, since \
             sister companies often keep their data apart.",
        );
        let columns =
            [Column::text("Owner", 18), Column::text("Companies", 28), Column::text("Via", 54)];
        let rows = self.view.groups.iter().map(|group| {
            let owner = Tone::Strong.on(group.owner.as_str());
            [owner, series(&group.members).into(), series(&group.via).into()]
        });
        self.push(Block::Table(Table::of(columns, rows)));
    }

    pub(super) fn all_providers(&mut self) {
        let (near, deep) = self.view.near_and_deep();
        if !(near.is_empty() && deep.is_empty()) {
            self.push(Block::Heading("All shared providers"));
            self.lead(
                "They are ranked by their users, which counts the organisation and those of its \
                 direct sub-processors that list the provider themselves. Via counts the direct \
                 sub-processors that lead to it at any depth. The appendix names them.",
            );
        }
        let is_unsure = |one: &&Provider| one.chains.iter().any(|chain| chain.somewhere_below);
        let within = match near.iter().any(is_unsure) {
            true => "Shared within two tiers, or at a depth that is not known",
            false => "Shared within two tiers",
        };
        for (title, providers) in [(within, near), ("Shared further down", deep)] {
            if !providers.is_empty() {
                self.push(Block::Subheading(format!("{title} ({})", providers.len())));
                self.push(Block::Table(ranking(&providers)));
            }
        }
        self.former_entries();
    }

    /// The entries that the result does not show, but for the findings that have a card.
    fn former_entries(&mut self) {
        let view = self.view;
        let mut entries = view.entries();
        entries.retain(|one| match one.entry.presence {
            Presence::Seen => false,
            Presence::Hidden => one.entry.provider().is_some() || one.entry.is_all_named(),
            _ => true,
        });
        if entries.is_empty() {
            return;
        }
        self.push(Block::Heading("No longer seen"));
        self.lead("A closed entry is gone, on the evidence. A hidden one may still be there.");
        let columns = [
            Column::text("Entry", 8),
            Column::text("Provider or finding", 24),
            Column::text("Status", 14),
            Column::text("Last seen", 13),
            Column::text("Why", 41),
        ];
        let rows = entries.iter().map(|summary| {
            let entry = summary.entry;
            [
                entry.id.to_string().into(),
                Tone::Strong.on(entry.title()),
                status_cell(Some(&view.state(entry))),
                view.report.date(entry.last_seen).into(),
                or_blank(entry.events.last().map(|event| &event.kind)).into(),
            ]
        });
        self.push(Block::Table(Table::of(columns, rows)));
    }
}

fn ranking(providers: &[&Provider]) -> Table {
    let columns = [
        Column::text("Entry", 13),
        Column::text("Provider", 30),
        Column::number("Tier", 11),
        Column::number("Users", 14),
        Column::number("Via", 12),
        Column::text("Countries", 28),
        Column::text("Data", 20),
        Column::text("Contracts", 20),
        Column::text("Critical functions", 22),
        Column::text("Status", 21),
    ];
    let rows = providers.iter().map(|provider| {
        [
            or_blank(provider.entry.as_ref().map(|entry| entry.id)).into(),
            name_cell(provider),
            or_blank(provider.tier).into(),
            or_blank(provider.tier.map(|_| provider.direct_users())).into(),
            provider.via.len().to_string().into(),
            provider.whereabouts().into(),
            provider.data.join(", ").into(),
            provider.contracts().join(", ").into(),
            provider.critical_functions().join(", ").into(),
            status_cell(provider.entry.as_ref()),
        ]
    });
    Table::of(columns, rows)
}
