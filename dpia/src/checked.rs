//! All that there is to say of one source in a graph that the user holds.

use std::collections::BTreeMap;
use std::sync::Arc;

use cusp_lists::check::{self, Ranked};
use cusp_lists::graph::{Concentration, Graph, Supply};
use jiff::Timestamp;
use serde::Serialize;

use crate::json::{ProviderJson, ResultJson};
use crate::register::Register;
use crate::report::Report;
use crate::rules::{Policy, Rule, RuleCheck};
use crate::sources::Sources;
use crate::view::View;

/// The assessment of one source in a graph or a DORA register.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Checked {
    /// The result, ready to draw. Its organisation is the source.
    pub view: View,
    /// The providers that carry several contracts or critical functions of a register.
    pub concentrations: Vec<Concentration>,
    /// What the reader assumed or passed over without casting doubt on the verdict.
    pub notes: Vec<String>,
    /// What a result from this kind of file cannot show, as one sentence.
    pub limit: &'static str,
    labels: BTreeMap<String, Vec<String>>,
    supply: Supply,
}

/// The public JSON of a [`Checked`]. [`Report::from_result`] reads it back.
#[derive(Serialize)]
struct CheckedJson<'a> {
    #[serde(flatten)]
    result: ResultJson<'a>,
    source: &'a str,
    ranking: Vec<Ranked>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    rules: &'a [RuleCheck],
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    labels: &'a BTreeMap<String, Vec<String>>,
    providers: Vec<ProviderJson<'a>>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    concentrations: &'a [Concentration],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    notes: &'a [String],
    graph: &'a Supply,
}

impl Checked {
    /// Assesses the vertex `source`, and tests `rules` against the labels on its own rows.
    pub fn new(graph: &Graph, source: usize, rules: Vec<Rule>, now: Timestamp) -> Self {
        let (name, result) = (graph.vertices()[source].name(), check::check(graph, source));
        let (labels, supply) = (check::labels(graph, source), graph.supply(source));
        // Without a register no provider has an entry, as befits a result that nobody keeps.
        let mut report = Report::with_register(name, result, Register::default(), now);
        report.policy = Policy::new(labels.clone(), rules);
        report.sources = Arc::new(Sources::of_graph(&supply));
        let limit = if graph.is_register() {
            "This rests on the register alone, which need name subcontractors only for critical or \
             important functions."
        } else {
            "This rests on the file alone: a party with no rows in it counts as having no suppliers."
        };
        let (concentrations, notes) = (graph.concentrations(source), graph.notes(source));
        Self { view: View::of(report), concentrations, notes, limit, labels, supply }
    }

    /// The public JSON.
    pub fn json(&self) -> impl Serialize {
        let report = &self.view.report;
        CheckedJson {
            result: ResultJson::of(&report.result),
            source: &report.organisation,
            ranking: check::ranking(&report.result),
            rules: &self.view.rules,
            labels: &self.labels,
            providers: self.view.providers.shared().iter().map(ProviderJson::of).collect(),
            concentrations: &self.concentrations,
            notes: &self.notes,
            graph: &self.supply,
        }
    }
}
