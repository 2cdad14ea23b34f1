//! What there is to say about a provider: who uses it, by which chains, and on whose word.

use cusp_dpia::providers::Provider;

use super::Detail;
use crate::app::App;
use crate::theme::{BAD, PLAIN};
use crate::widgets::drawing::Drawing;
use crate::widgets::prose::Prose;

pub(super) fn detail(app: &App, provider: &Provider, standing: Prose) -> Detail {
    let mut prose = Prose::default();
    for breach in &provider.breaches {
        prose.marked("!", BAD, format!("Possible breach: {breach}"));
    }
    prose.gap().say(provider.summary()).gap().append(standing).append(particulars(provider));
    let drawing = Drawing::of_provider(&app.status.name, provider);
    Detail { title: provider.name.clone(), prose, drawing: Some(drawing) }
}

/// Its facts, chains and evidence.
pub(super) fn particulars(provider: &Provider) -> Prose {
    let mut prose = Prose::default();
    prose.heading("Chains");
    for chain in &provider.chains {
        prose.marked("•", PLAIN, chain.to_string());
    }
    prose.gap();
    for (label, value) in provider.facts() {
        prose.field(label, value);
    }
    let (links, others) = provider.links_on_chains();
    if !provider.links.is_empty() {
        prose.heading("Evidence");
    }
    for link in links.into_iter().chain(others) {
        prose.marked("•", PLAIN, format!("\"{}\" on {}", link.printed, link.origin()));
    }
    prose
}
