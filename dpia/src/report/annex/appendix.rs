//! The appendix, which has in full whatever the sections before it cut short.

use std::collections::BTreeMap;

use cusp_lists::list::Details;

use super::Annex;
use super::providers::name_cell;
use crate::providers::{Chain, Provider, facts_of};
use crate::report::document::{Block, Column, Table, Tone, or_blank, series};

impl Annex<'_> {
    pub(super) fn appendix(&mut self) {
        let start = self.blocks.len();
        self.chains();
        self.lists();
        self.history();
        for (title, sentences) in std::mem::take(&mut self.cut_short) {
            self.blocks.extend([Block::Subheading(title), Block::List(sentences)]);
        }
        if self.blocks.len() > start {
            self.blocks.insert(start, Block::PageHeading("Appendix"));
        }
    }

    fn chains(&mut self) {
        let (near, deep) = self.view.near_and_deep();
        if near.is_empty() && deep.is_empty() {
            return;
        }
        self.push(Block::Subheading("Every provider's chains".into()));
        self.lead(
            "Each line starts with direct sub-processors. Where it has \"…\", the steps are in the \
             row of the company that comes next.",
        );
        let columns =
            [Column::text("Entry", 8), Column::text("Provider", 20), Column::text("Chains", 72)];
        let rows = near.iter().chain(&deep).map(|provider| {
            let mut name = name_cell(provider);
            let id = provider.real_id().filter(|id| id.as_str() != provider.name);
            name.lines.extend(id.map(ToString::to_string));
            let entry = or_blank(provider.entry.as_ref().map(|entry| entry.id));
            [entry.into(), name, chain_lines(provider, &self.view.report.organisation).into()]
        });
        self.push(Block::Table(Table::of(columns, rows)));
    }

    fn lists(&mut self) {
        let (view, sources) = (self.view, &self.view.report.sources);
        let own = sources.suppliers(&view.report.service).iter();
        let own = own.map(|(name, supplier)| (name, &supplier.details));
        let own = [Tone::Strong.on("Own list"), printed(own).into()];
        let published = view.providers.publishers().into_iter().filter_map(|(name, id)| {
            let rows = sources.lists.get(id)?.rows.iter().map(|row| (&row.name, &row.details));
            Some([Tone::Strong.on(name), printed(rows).into()])
        });
        let mut rows: Vec<_> = [own].into_iter().chain(published).collect();
        rows.retain(|[_, names]| !names.lines.is_empty());
        if !rows.is_empty() {
            self.push(Block::Subheading("The lists, with their names as printed".into()));
            let columns = [Column::text("List", 20), Column::text("Companies on it", 80)];
            self.push(Block::Table(Table::of(columns, rows)));
        }
    }

    /// The entries to which more has happened than their being opened.
    fn history(&mut self) {
        let (view, report) = (self.view, &self.view.report);
        let rows = view.entries().into_iter().filter_map(|summary| {
            let history = Some(summary.brief_history()).filter(|history| history.len() > 1)?;
            let lines = history.iter().map(|(at, text)| format!("{}: {text}", report.date(*at)));
            let (entry, lines) = (summary.entry, lines.collect::<Vec<_>>());
            Some([entry.id.to_string().into(), Tone::Strong.on(entry.title()), lines.into()])
        });
        let rows: Vec<_> = rows.collect();
        if report.assessed.is_some() && !rows.is_empty() {
            self.push(Block::Subheading("The history of each entry that has changed".into()));
            let columns = [
                Column::text("Entry", 8),
                Column::text("Provider or finding", 24),
                Column::text("History", 68),
            ];
            self.push(Block::Table(Table::of(columns, rows)));
        }
    }
}

/// A list's rows. Those that have only a name run together, and each of the others has a line.
fn printed<'a>(rows: impl Iterator<Item = (&'a String, &'a Details)>) -> Vec<String> {
    let (mut lines, mut bare) = (Vec::new(), Vec::new());
    for (name, details) in rows {
        let facts = facts_of(details).into_iter();
        let facts: Vec<_> =
            facts.map(|(label, text)| format!("{}: {text}", label.to_lowercase())).collect();
        match facts.is_empty() {
            true => bare.push(name.as_str()),
            false => lines.push(format!("{name} ({})", facts.join("; "))),
        }
    }
    lines.push(bare.join("; "));
    lines
}

/// How the chains that share a line end.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Ending<'a> {
    /// The direct sub-processor is the provider.
    Own,
    /// The direct sub-processor lists it.
    Listed,
    /// It is on the list of this company.
    Through(&'a str),
    /// It lies somewhere below the direct sub-processor.
    Below,
}

/// A provider's chains, with those that end alike on one line: "DeepL, OpenAI → Twilio → Amazon".
///
/// A company that several chains pass through is itself shared, so its own row has the way there.
fn chain_lines(provider: &Provider, organisation: &str) -> Vec<String> {
    let mut by_ending = BTreeMap::<Ending, Vec<&Chain>>::new();
    for chain in &provider.chains {
        let ending = match chain.steps.as_slice() {
            [.., _, last_but_one, _] => Ending::Through(&last_but_one.name),
            [_, _] if chain.somewhere_below => Ending::Below,
            [_, _] => Ending::Listed,
            _ => Ending::Own,
        };
        by_ending.entry(ending).or_default().push(chain);
    }
    let name = &provider.name;
    let line = |(ending, chains): (Ending, Vec<&Chain>)| {
        let tops: Vec<&str> = chains.iter().map(|chain| chain.steps[0].name.as_str()).collect();
        let tops = series(&tops);
        let is_short = |chain: &&Chain| chain.steps.len() == 3 && !chain.somewhere_below;
        match ending {
            Ending::Own => format!("{tops} is on the own list of {organisation}"),
            Ending::Listed => format!("{tops} → {name}"),
            Ending::Below => format!("{tops} → (somewhere below) {name}"),
            Ending::Through(_) if chains.len() == 1 => chains[0].to_string(),
            Ending::Through(user) if chains.iter().all(is_short) => {
                format!("{tops} → {user} → {name}")
            }
            Ending::Through(user) => format!("{tops} → … → {user} → {name}"),
        }
    };
    by_ending.into_iter().map(line).collect()
}
