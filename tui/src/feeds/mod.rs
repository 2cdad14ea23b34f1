//! The threads that wait on the outside world, so that the screen never does.
//!
//! None is joined: each may be blocked on a frozen peer or a dead terminal, and ends by itself once
//! it finds the dashboard gone.

mod keys;
mod peer;
mod records;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use cusp_dpia::register::{Decision, EntryId};
use cusp_node::control::{self, Client, Closer};
use cusp_node::home::Home;
use cusp_node::platform;
use ratatui::crossterm::event::{self, Event};

use crate::app::Update;
use records::Errand;

/// What wakes the dashboard.
pub(crate) enum Message {
    Terminal(io::Result<Event>),
    Update(Update),
    /// The system asks the process to end.
    Exit,
}

/// The running threads. Dropping this tells them to end.
pub(crate) struct Feeds {
    shared: Arc<Shared>,
    errands: Sender<Errand>,
    watched: Option<String>,
}

/// What every thread needs.
struct Shared {
    home: PathBuf,
    messages: Sender<Message>,
    over: AtomicBool,
    /// Ends the stream of the peer's events when it is dropped.
    subscription: Mutex<Option<Closer>>,
}

impl Shared {
    fn send(&self, update: Update) {
        // Nobody listens once the dashboard is closing.
        let _ = self.messages.send(Message::Update(update));
    }

    fn is_over(&self) -> bool {
        self.over.load(Ordering::Relaxed)
    }

    fn subscribe(&self, closer: Option<Closer>) {
        if let Ok(mut subscription) = self.subscription.lock() {
            *subscription = closer;
        }
    }
}

impl Feeds {
    pub(crate) fn start(home: &Path, messages: Sender<Message>) -> io::Result<Self> {
        let exit = messages.clone();
        platform::on_exit_request(move || drop(exit.send(Message::Exit)))?;
        let (home, over, subscription) = (home.to_owned(), false.into(), Mutex::default());
        let shared = Arc::new(Shared { home, messages, over, subscription });
        let (errands, inbox) = mpsc::channel();
        let feeds = Self { shared, errands: errands.clone(), watched: None };
        feeds.spawn(move |shared| peer::watch(shared, &errands))?;
        feeds.spawn(peer::take_pulse)?;
        feeds.spawn(move |shared| records::keep(shared, &inbox))?;
        Ok(feeds)
    }

    /// Starts to read keys. The terminal must be in raw mode by now.
    pub(crate) fn read_keys(&self) -> io::Result<()> {
        // The first poll begins to listen for resizes, and must come before the size is first read.
        event::poll(Duration::ZERO)?;
        self.spawn(|shared| {
            while !shared.is_over() {
                let events = keys::next(Duration::from_millis(250));
                let failed = events.is_err();
                let send = |event| shared.messages.send(Message::Terminal(event)).is_ok();
                let is_heard = match events {
                    Ok(events) => events.into_iter().map(Ok).all(send),
                    Err(error) => send(Err(error)),
                };
                if failed || !is_heard {
                    return;
                }
            }
        })
    }

    /// Has the history and the register of `service` reported from now on.
    pub(crate) fn watch(&mut self, service: &str) {
        if self.watched.as_deref() != Some(service) {
            self.watched = Some(service.to_owned());
            let _ = self.errands.send(Errand::Watch(service.to_owned()));
        }
    }

    pub(crate) fn decide(&self, service: String, entry: EntryId, decision: Decision) {
        let _ = self.errands.send(Errand::Decide { service, entry, decision });
    }

    /// Makes a request of the peer, and reports only a failure.
    pub(crate) fn ask(
        &self,
        request: impl FnOnce(&mut Client) -> Result<(), control::Error> + Send + 'static,
    ) -> io::Result<()> {
        self.spawn(|shared| {
            let outcome =
                Home::open(&shared.home).map_err(|error| error.to_string()).and_then(|home| {
                    let outcome =
                        Client::connect(&home).and_then(|mut client| request(&mut client));
                    outcome.map_err(|error| error.to_string())
                });
            if let Err(fault) = outcome {
                shared.send(Update::Failed(fault));
            }
        })
    }

    fn spawn(&self, work: impl FnOnce(&Shared) + Send + 'static) -> io::Result<()> {
        let shared = Arc::clone(&self.shared);
        thread::Builder::new().name("dashboard".into()).spawn(move || work(&shared)).map(drop)
    }
}

impl Drop for Feeds {
    fn drop(&mut self) {
        self.shared.over.store(true, Ordering::Relaxed);
        self.shared.subscribe(None);
    }
}
