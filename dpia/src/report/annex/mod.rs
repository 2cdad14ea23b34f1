//! The annex: which sections it has, and in what order. Each draws on the [`View`] alone.

mod appendix;
mod evidence;
mod providers;
mod register;
mod summary;

use super::document::{Block, Cell, Column, Document, Fact, Table};
use super::method;
use crate::view::View;

/// The annex as it is being put together.
struct Annex<'a> {
    view: &'a View,
    blocks: Vec<Block>,
    /// The lists that were cut short so far, each with its title, in full.
    cut_short: Vec<(String, Vec<String>)>,
}

pub(super) fn document(view: &View) -> Document {
    let mut annex = Annex { view, blocks: Vec::new(), cut_short: Vec::new() };
    annex.summary();
    annex.next_steps();
    annex.leading_providers();
    annex.unnamed_findings();
    annex.groups();
    annex.rules();
    annex.blind_spots();
    annex.decisions();
    annex.changes();
    annex.sources();
    annex.coverage();
    annex.all_providers();
    annex.method();
    annex.sign_off();
    annex.appendix();
    Document { subject: view.report.subject(), facts: facts(view), blocks: annex.blocks }
}

/// When the result and the report were made, and on what basis.
pub(super) fn facts(view: &View) -> Vec<Fact> {
    let report = &view.report;
    let made = format!("{} by cusp {}", report.date(report.generated), env!("CARGO_PKG_VERSION"));
    let made = match report.edition {
        Some(number) => format!("Edition {number}, made {made}"),
        None => format!("Made {made}"),
    };
    let assessed = report.assessed.map(|at| ("Assessed", report.time(at)));
    assessed.into_iter().chain([("Basis", view.basis.clone()), ("Report", made)]).collect()
}

impl Annex<'_> {
    fn push(&mut self, block: Block) {
        self.blocks.push(block);
    }

    fn say(&mut self, text: impl Into<String>) {
        self.push(Block::Paragraph(text.into()));
    }

    fn lead(&mut self, text: impl Into<String>) {
        self.push(Block::Lead(text.into()));
    }

    /// The first `most` sentences. If there are more, the appendix has them all under `title`.
    fn cut(&mut self, title: &str, sentences: Vec<String>, most: usize) -> Vec<String> {
        let Some(rest @ 2..) = sentences.len().checked_sub(most) else { return sentences };
        let mut kept = sentences[..most].to_vec();
        kept.push(format!("And {rest} more: the appendix has them all."));
        self.cut_short.push((title.to_owned(), sentences));
        kept
    }

    fn method(&mut self) {
        self.push(Block::Heading("Method and limits"));
        method::method(self.view).into_iter().for_each(|paragraph| self.say(paragraph));
        self.push(Block::Subheading("Limits".into()));
        self.push(Block::List(method::limits(self.view).into_iter().map(Into::into).collect()));
        self.push(Block::Subheading("Terms".into()));
        self.push(Block::Facts(method::TERMS.map(|(term, text)| (term, text.into())).into()));
    }

    fn sign_off(&mut self) {
        let report = &self.view.report;
        let edition = report.edition.map(|number| format!("edition {number} of "));
        self.push(Block::Heading("Sign-off"));
        self.lead(format!(
            "Those who sign have read {}this annex, made on {}, with its blind spots and limits.",
            edition.unwrap_or_default(),
            report.date(report.generated),
        ));
        let columns = [("Role", 30), ("Name", 26), ("Date", 14), ("Signature", 30)];
        let roles =
            ["Prepared by", "Data protection officer (Art. 35(2))", "Approved for the controller"];
        let row = |role: &str| vec![role.into(), Cell::default(), Cell::default(), Cell::default()];
        self.push(Block::Form(Table {
            columns: columns.map(|(title, weight)| Column::text(title, weight)).into(),
            rows: roles.map(row).into(),
        }));
    }
}
