//! The dashboard's state. News and keys go in, commands come out, and nothing here does I/O.

mod form;
mod input;
mod keys;
mod list;
mod message;
mod news;
mod shown;

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use cusp_dpia::register::{Register, RiskEntry};
use cusp_dpia::sources::Sources;
use cusp_node::actions::Record;
use cusp_node::control::{RunStatus, ServiceStatus, Status};
use cusp_node::home::Settings;
use cusp_protocol::Mode;
use jiff::Timestamp;
use jiff::civil::Date;
use jiff::tz::TimeZone;

pub(crate) use form::{Field, Form};
pub(crate) use input::Input;
pub(crate) use list::{List, Window};
pub(crate) use message::{Command, Past, Update};
use shown::Shown;

use crate::lists::Pane;

/// The modes to choose from. With none, the peer chooses as it does for `cusp assess`.
pub(crate) const MODES: [Option<Mode>; 4] =
    [None, Some(Mode::Blinded), Some(Mode::Standing), Some(Mode::Paper)];

/// The views, in the order of their tabs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum View {
    Overview,
    Risks,
    History,
    Overheard,
    Customers,
}

impl View {
    pub(crate) const ALL: [Self; 5] =
        [Self::Overview, Self::Risks, Self::History, Self::Overheard, Self::Customers];
}

/// How things stand between the dashboard and the peer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Peer {
    /// Nothing has been heard yet.
    Sought,
    /// The folder holds no party.
    NoHome,
    /// It has not run since the dashboard opened.
    Absent,
    /// It ran, and went away.
    Lost,
    /// It cannot be reached, for this reason.
    Faulty(String),
    Running,
}

/// What lies over the view and takes the keys.
pub(crate) enum Popup {
    Help(Window),
    /// All there is to say about the selected row.
    Details(Window),
    /// The choice of mode, with the place of the highlighted one.
    Mode(usize, Window),
    /// The choice of service, likewise.
    Service(usize, Window),
    Decision(Box<Form>),
}

/// A line for the user that stays until the next key.
pub(crate) struct Notice {
    pub(crate) text: String,
    pub(crate) is_fault: bool,
}

/// Everything that the screen is drawn from.
pub(crate) struct App {
    pub(crate) now: Timestamp,
    zone: TimeZone,
    /// The options that a suggested command needs to reach this home.
    pub(crate) home_flag: Option<String>,
    pub(crate) peer: Peer,
    pub(crate) status: Status,
    /// The service on screen.
    pub(crate) service: ServiceStatus,
    settings: Option<Settings>,
    /// The lists from which the service's chains are drawn.
    sources: Arc<Sources>,
    pub(crate) shown: Shown,
    pub(crate) history: Vec<Past>,
    pub(crate) register: Register,
    pub(crate) store_fault: Option<String>,
    /// How long the run behind a record took, for the last run that was watched to its end.
    pub(crate) took: Option<(i64, Duration)>,
    pub(crate) mode: Option<Mode>,
    pub(crate) view: View,
    /// Which of the overview's two lists has the keys.
    side: Pane,
    lists: [List; Pane::ALL.len()],
    pub(crate) filtering: bool,
    pub(crate) popup: Option<Popup>,
    pub(crate) notice: Option<Notice>,
    /// Whether a run has been asked for and has not been heard of yet.
    starting: bool,
    /// When each run began. A status can drop a run before the news of its end arrives.
    began: HashMap<u64, Timestamp>,
    /// The latency on screen for each peer id.
    latencies: HashMap<String, f64>,
}

impl App {
    /// A dashboard that knows nothing yet, and will show `service` if there is one of that name.
    pub(crate) fn new(service: &str, now: Timestamp, zone: TimeZone) -> Self {
        let mut wanted = ServiceStatus::default();
        wanted.name = service.to_owned();
        Self {
            now,
            zone,
            home_flag: None,
            peer: Peer::Sought,
            status: Status::default(),
            service: wanted,
            settings: None,
            sources: Arc::default(),
            shown: Shown::default(),
            history: Vec::new(),
            register: Register::default(),
            store_fault: None,
            took: None,
            mode: None,
            view: View::Overview,
            side: Pane::Findings,
            lists: Default::default(),
            filtering: false,
            popup: None,
            notice: None,
            starting: false,
            began: HashMap::new(),
            latencies: HashMap::new(),
        }
    }

    /// The list that has the keys.
    pub(crate) fn pane(&self) -> Pane {
        match self.view {
            View::Overview => self.side,
            View::Risks => Pane::Risks,
            View::History => Pane::History,
            View::Overheard => Pane::Overheard,
            View::Customers => Pane::Customers,
        }
    }

    pub(crate) fn list(&self, pane: Pane) -> &List {
        &self.lists[pane as usize]
    }

    /// The result on screen.
    pub(crate) fn result(&self) -> Option<&Record> {
        self.service.result()
    }

    /// The newest run in progress, whoever started it.
    pub(crate) fn run(&self) -> Option<&RunStatus> {
        self.service.runs.last()
    }

    /// The register's entry for the selected row.
    pub(crate) fn entry(&self) -> Option<&RiskEntry> {
        self.register.get(self.list(self.pane()).selected()?.entry?)
    }

    /// The round trip to a partner in milliseconds, steadied so that jitter redraws nothing.
    pub(crate) fn latency(&self, peer: &str) -> Option<f64> {
        self.latencies.get(peer).copied()
    }

    pub(crate) fn since(&self, then: Timestamp) -> Duration {
        self.now.duration_since(then).try_into().unwrap_or_default()
    }

    pub(crate) fn today(&self) -> Date {
        self.date(self.now)
    }

    pub(crate) fn date(&self, at: Timestamp) -> Date {
        self.zone.to_datetime(at).date()
    }

    /// `at` in the user's time zone, to the minute.
    pub(crate) fn time(&self, at: Timestamp) -> String {
        self.zone.to_datetime(at).strftime("%Y-%m-%d %H:%M").to_string()
    }

    /// Moves the clock on.
    pub(crate) fn tick(&mut self, now: Timestamp) {
        let yesterday = self.today();
        self.now = now;
        // A review can fall due.
        if self.today() != yesterday {
            self.shown.forget();
            self.refresh();
        }
    }

    /// Builds every list from what is known now.
    fn refresh(&mut self) {
        self.renew_views();
        for pane in Pane::ALL {
            let rows = pane.rows(self);
            self.lists[pane as usize].set(rows);
        }
    }

    /// Puts the service called `name` on screen, or failing that the first.
    fn show_service(&mut self, name: &str) {
        let Some(service) = self.status.service(name).or(self.status.services.first()) else {
            let name = std::mem::take(&mut self.service.name);
            self.service = ServiceStatus::default();
            self.service.name = name;
            return;
        };
        if service.name != self.service.name {
            (self.history, self.register, self.sources, self.shown, self.lists) =
                Default::default();
        }
        self.service = service.clone();
    }

    fn tell(&mut self, text: impl Into<String>) {
        self.notice = Some(Notice { text: text.into(), is_fault: false });
    }

    fn complain(&mut self, text: impl Into<String>) {
        self.notice = Some(Notice { text: text.into(), is_fault: true });
    }
}
