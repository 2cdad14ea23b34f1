//! Following the peer through the control socket, and the home's files while there is none.

use std::sync::mpsc::Sender;
use std::thread::sleep;
use std::time::Duration;

use cusp_node::control::{self, Client, Event, Status};
use cusp_node::home::{self, Home};

use super::{Errand, Shared};
use crate::app::Update;

/// How soon to look again for a peer that is not there.
const RETRY: Duration = Duration::from_millis(700);
/// How often to ask for the totals, which also shows that the peer is not frozen.
const PULSE: Duration = Duration::from_secs(5);

/// Passes on the peer's events, and reconnects whenever it goes away.
pub(super) fn watch(shared: &Shared, errands: &Sender<Errand>) {
    while !shared.is_over() {
        shared.send(match Home::open(&shared.home) {
            Err(home::Error::Missing(_)) => Update::NoHome,
            Err(error) => Update::Offline(Box::default(), Some(error.to_string())),
            Ok(home) => {
                let fault = match follow(shared, &home, errands) {
                    Ok(()) | Err(control::Error::NotRunning | control::Error::Closed) => None,
                    Err(error) => Some(error.to_string()),
                };
                Update::Offline(Box::new(Status::offline(&home)), fault)
            }
        });
        sleep(RETRY);
    }
}

fn follow(shared: &Shared, home: &Home, errands: &Sender<Errand>) -> Result<(), control::Error> {
    let events = Client::connect(home)?.subscribe()?;
    shared.subscribe(Some(events.closer()?));
    for event in events.take_while(|_| !shared.is_over()) {
        if matches!(event, Event::Status(_) | Event::RunEnded { .. }) {
            let _ = errands.send(Errand::Look);
        }
        shared.send(Update::Peer(event));
    }
    Ok(())
}

pub(super) fn take_pulse(shared: &Shared) {
    while !shared.is_over() {
        sleep(PULSE);
        let Ok(home) = Home::open(&shared.home) else { continue };
        match Client::connect(&home).and_then(|mut client| client.status()) {
            Ok(status) => shared.send(Update::Pulse(Ok(status.totals))),
            Err(silent @ control::Error::Silent) => {
                shared.send(Update::Pulse(Err(silent.to_string())))
            }
            // `watch` reports every other fault.
            Err(_) => {}
        }
    }
}
