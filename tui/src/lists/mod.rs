//! What each list holds, and what there is to say about each row of it.

mod customers;
mod findings;
mod history;
mod link;
mod providers;
mod risks;
mod suppliers;

use cusp_dpia::register::EntryId;
use cusp_dpia::view::View;

use crate::app::App;
use crate::widgets::drawing::Drawing;
use crate::widgets::prose::Prose;
use crate::widgets::table::{Cell, Column};

pub(crate) use findings::blind_spots;

/// The lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pane {
    Suppliers,
    Findings,
    Risks,
    History,
    Overheard,
    Customers,
}

/// One line of a list.
pub(crate) struct Row {
    /// What it is known by when the list is built again.
    pub(crate) key: String,
    /// Where its subject is in whatever the list was built from.
    index: usize,
    /// The entry that a decision on this row is for.
    pub(crate) entry: Option<EntryId>,
    pub(crate) cells: Vec<Cell>,
}

/// All there is to say about one row.
pub(crate) struct Detail {
    pub(crate) title: String,
    pub(crate) prose: Prose,
    pub(crate) drawing: Option<Drawing>,
}

impl Detail {
    pub(crate) fn new(title: impl Into<String>, prose: Prose) -> Self {
        Self { title: title.into(), prose, drawing: None }
    }
}

impl Pane {
    pub(crate) const ALL: [Self; 6] = [
        Self::Suppliers,
        Self::Findings,
        Self::Risks,
        Self::History,
        Self::Overheard,
        Self::Customers,
    ];

    pub(crate) const fn title(self) -> &'static str {
        match self {
            Self::Suppliers => "Sub-processors",
            Self::Findings | Self::Overheard => "Findings",
            Self::Risks => "Risk register",
            Self::History => "History",
            Self::Customers => "Customers",
        }
    }

    pub(crate) fn columns(self, app: &App) -> &'static [Column] {
        match self {
            Self::Suppliers => suppliers::COLUMNS,
            Self::Findings | Self::Overheard => match self.view(app) {
                Some(view) if view.lead.is_some() => findings::WITH_PROVIDERS,
                Some(view) if view.report.result.findings.is_empty() => findings::UNTITLED,
                _ => findings::COLUMNS,
            },
            Self::Risks => risks::COLUMNS,
            Self::History => history::COLUMNS,
            Self::Customers => customers::COLUMNS,
        }
    }

    pub(crate) fn rows(self, app: &App) -> Vec<Row> {
        match self {
            Self::Suppliers => suppliers::rows(app),
            Self::Findings | Self::Overheard => {
                self.findings(app).map(|f| f.rows()).unwrap_or_default()
            }
            Self::Risks => risks::rows(app),
            Self::History => history::rows(app),
            Self::Customers => customers::rows(app),
        }
    }

    /// The details of the selected row.
    pub(crate) fn detail(self, app: &App) -> Option<Detail> {
        let index = app.list(self).selected()?.index;
        match self {
            Self::Suppliers => suppliers::detail(app, index),
            Self::Findings | Self::Overheard => self.findings(app)?.detail(index),
            Self::Risks => risks::detail(app, index),
            Self::History => history::detail(app, index),
            Self::Customers => customers::detail(app, index),
        }
    }

    /// The view that this list's findings come from.
    pub(crate) fn view(self, app: &App) -> Option<&View> {
        match self {
            Self::Overheard => app.shown.overheard.as_ref(),
            _ => app.shown.own.as_ref(),
        }
    }

    fn findings(self, app: &App) -> Option<findings::Findings<'_>> {
        Some(findings::Findings { app, view: self.view(app)? })
    }
}
