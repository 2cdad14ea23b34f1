//! What a report says of one provider or finding: in the annex, in a PIA and in CISO Assistant.

use super::document::{Fact, Tone, first, or_blank, series};
use crate::providers::Provider;
use crate::register::{EntryId, EntryState, Presence, RiskEntry};
use crate::view::{FindingRow, View};

/// The most names or purposes that a provider's card gives in one line.
const MOST_IN_LINE: usize = 12;

pub(super) struct Card {
    /// Its entry in the register, if it has one.
    pub(super) id: Option<EntryId>,
    pub(super) title: String,
    pub(super) status: String,
    pub(super) tone: Tone,
    /// What it means, as a sentence or two.
    pub(super) meaning: String,
    /// Each rule that may be breached there, as a sentence.
    pub(super) breaches: Vec<String>,
    pub(super) facts: Vec<Fact>,
}

impl Card {
    pub(super) fn of_provider(provider: &Provider) -> Self {
        let mut card = Self::new(provider.entry.as_ref(), &provider.name, provider.summary());
        card.breaches = provider.breaches.iter().map(ToString::to_string).collect();
        card.add("Id", or_blank(provider.real_id()));
        card.add("Via", first(&provider.via, MOST_IN_LINE));
        card.add("Purposes", first(&provider.purposes(), MOST_IN_LINE / 2));
        card.facts.extend(provider.facts());
        card.add_decision(provider.entry.as_ref());
        card
    }

    pub(super) fn of_finding(view: &View, row: &FindingRow) -> Self {
        let mut card = Self::new(row.entry.as_ref(), &row.title, row.meaning.clone());
        card.breaches.clone_from(&row.breaches);
        card.add("Via", series(&row.via));
        card.add("Named", series(&row.named));
        if let Some(entry) = card.id.and_then(|id| view.report.register.get(id)) {
            card.add_presence(view, entry);
        }
        if !card.add_decision(row.entry.as_ref()) {
            card.add("Next step", row.next_step.clone());
        }
        card
    }

    /// The card of any entry, whether or not the latest result shows it.
    pub(super) fn of_entry(view: &View, entry: &RiskEntry) -> Self {
        let provider = entry.provider().and_then(|named| view.providers.get(&named.id));
        if let Some(provider) = provider.filter(|_| entry.presence == Presence::Seen) {
            return Self::of_provider(provider);
        }
        let state = view.state(entry);
        let mut card = Self::new(Some(&state), &entry.title(), entry.meaning());
        if entry.is_live() {
            card.breaches = entry.breaches.iter().map(ToString::to_string).collect();
        }
        card.add("Extent", view.extent(entry));
        card.add("Via", series(&entry.finding.via));
        if entry.provider().is_none() {
            let names = entry.finding.named.iter().map(|party| party.name.as_str());
            card.add("Providers, each with its own entry", series(&names.collect::<Vec<_>>()));
        }
        card.add_presence(view, entry);
        card.add_decision(Some(&state));
        card
    }

    /// Its name in another tool, such as "Candidate P1: Amazon".
    pub(super) fn name(&self) -> String {
        match self.id {
            Some(id) => format!("Candidate {id}: {}", self.title),
            None => format!("Candidate: {}", self.title),
        }
    }

    fn new(state: Option<&EntryState>, title: &str, meaning: String) -> Self {
        Self {
            id: state.map(|state| state.id),
            title: title.to_owned(),
            status: or_blank(state),
            tone: Tone::of(state),
            meaning,
            breaches: Vec::new(),
            facts: Vec::new(),
        }
    }

    fn add(&mut self, label: &'static str, text: String) {
        self.facts.extend((!text.is_empty()).then_some((label, text)));
    }

    fn add_presence(&mut self, view: &View, entry: &RiskEntry) {
        match entry.presence {
            Presence::Hidden => {
                let date = view.report.date(entry.last_seen);
                self.add("Not seen", format!("A blind spot may hide it. Last seen {date}."));
            }
            Presence::Merged(id) => self.add("Merged into", id.to_string()),
            _ => {}
        }
    }

    /// Returns whether a decision is in force.
    fn add_decision(&mut self, state: Option<&EntryState>) -> bool {
        let made = state.and_then(|state| state.decision.as_ref());
        self.add("Decision", or_blank(made.map(|made| &made.decision)));
        made.is_some()
    }
}
