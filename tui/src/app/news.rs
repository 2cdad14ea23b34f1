//! How news from the home and the peer changes the state.

use std::collections::HashMap;

use cusp_node::actions::Record;
use cusp_node::control::{Event, RunEnd, ServiceStatus, Status};
use jiff::Timestamp;

use super::{App, Peer, Popup, Update};
use crate::text::sentence;

impl App {
    /// Takes in a batch of news. The lists are rebuilt once, however many children have answered.
    pub(crate) fn update(&mut self, news: impl IntoIterator<Item = Update>) {
        for update in news {
            self.take(update);
        }
        self.show_service(&self.service.name.clone());
        self.refresh();
    }

    fn take(&mut self, update: Update) {
        match update {
            Update::NoHome => {
                self.peer = Peer::NoHome;
                self.set_status(Status::default());
            }
            Update::Offline(status, fault) => {
                self.peer = match (fault, &self.peer) {
                    (Some(fault), _) => Peer::Faulty(fault),
                    (None, Peer::Running | Peer::Lost | Peer::Faulty(_)) => Peer::Lost,
                    (None, _) => Peer::Absent,
                };
                self.starting = false;
                self.set_status(*status);
            }
            Update::Peer(event) => self.event(event),
            // A pulse can be overtaken by the news that the peer has gone.
            Update::Pulse(_) if !self.status.running => {}
            Update::Pulse(Ok(totals)) => (self.peer, self.status.totals) = (Peer::Running, totals),
            Update::Pulse(Err(fault)) => self.peer = Peer::Faulty(fault),
            Update::History(service, history) if service == self.service.name => {
                self.history = history
            }
            Update::Register(service, register) if service == self.service.name => {
                if let Some(Popup::Decision(form)) = &mut self.popup
                    && form.service == service
                    && let Some(entry) = register.get(form.entry.id)
                {
                    form.follow(entry);
                }
                self.register = register;
                self.shown.forget();
            }
            Update::Sources(service, sources) if service == self.service.name => {
                self.sources = sources;
                self.shown.forget();
            }
            Update::History(..) | Update::Register(..) | Update::Sources(..) => {}
            Update::Settings(settings) => self.settings = Some(*settings),
            Update::StoreFault(fault) => self.store_fault = fault,
            Update::Decided(outcome) => self.decided(outcome),
            Update::Failed(fault) => {
                self.starting = false;
                self.complain(sentence(&fault));
            }
        }
    }

    fn event(&mut self, event: Event) {
        match event {
            Event::Status(status) => {
                if self.peer != Peer::Running {
                    self.notice = None;
                }
                self.peer = Peer::Running;
                self.set_status(*status);
            }
            Event::RunStarted(run) => {
                self.began.insert(run.id, run.started);
                self.starting = false;
                if let Some(service) = self.service_mut(&run.service) {
                    service.runs.retain(|known| known.id != run.id);
                    service.runs.push(run);
                }
            }
            Event::Progress { run, child, state } => {
                let mut runs =
                    self.status.services.iter_mut().flat_map(|service| &mut service.runs);
                if let Some(run) = runs.find(|known| known.id == run) {
                    run.advance(&child, state);
                }
            }
            Event::RunEnded { run, service, end } => {
                self.starting = false;
                if let Some(service) = self.service_mut(&service) {
                    service.runs.retain(|known| known.id != run);
                }
                let began = self.began.remove(&run);
                self.ended(&service, began, end);
            }
            _ => {}
        }
    }

    fn ended(&mut self, service: &str, began: Option<Timestamp>, end: RunEnd) {
        let record = match end {
            RunEnd::Recorded(record) => record,
            RunEnd::Unrecorded { record, error } => {
                self.complain(format!("The result is not in the history: {error}."));
                record
            }
            RunEnd::Cancelled => return self.tell("The run was cancelled."),
            RunEnd::Failed(fault) => {
                return self.complain(format!("The run gave no result: {fault}."));
            }
            _ => return,
        };
        self.took = began.map(|began| (record.id, self.since(began)));
        // A status may already have brought a later record. One that was not recorded has the id 0.
        let is_news = |known: &Record| record.id == 0 || record.id >= known.id;
        if let Some(service) = self.service_mut(service)
            && service.latest.as_ref().is_none_or(is_news)
        {
            service.latest = Some(*record);
        }
    }

    fn decided(&mut self, outcome: Result<(), String>) {
        match (outcome, &mut self.popup) {
            (Ok(()), popup) => {
                popup.take_if(|popup| matches!(popup, Popup::Decision(form) if form.sent));
                self.tell("The decision is recorded.");
            }
            // The form stays, so that nothing typed is lost.
            (Err(fault), Some(Popup::Decision(form))) if form.sent => {
                (form.sent, form.problem) = (false, Some(sentence(&fault)));
            }
            (Err(fault), _) => self.complain(format!("The decision was not recorded: {fault}.")),
        }
    }

    fn set_status(&mut self, status: Status) {
        let mut steady = HashMap::new();
        for service in &status.services {
            let children = service.subprocessors.iter().map(|c| (c.peer.as_ref(), &c.link));
            let customers = service.customers.iter().map(|c| (Some(&c.peer), &c.link));
            for (peer, link) in children.chain(customers) {
                let Some((peer, now)) = peer.zip(link.as_ref().and_then(|link| link.latency_ms))
                else {
                    continue;
                };
                let is_near = |shown: &f64| (now - shown).abs() < (shown / 2.0).max(25.0);
                steady.insert(peer.clone(), self.latency(peer).filter(is_near).unwrap_or(now));
            }
        }
        (self.status, self.latencies) = (status, steady);
    }

    fn service_mut(&mut self, name: &str) -> Option<&mut ServiceStatus> {
        self.status.services.iter_mut().find(|service| service.name == name)
    }
}
