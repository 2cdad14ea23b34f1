//! The control socket, through which the command line and the dashboard reach a running peer.
//!
//! Only the home's owner can open it. Each message is one line of JSON.

mod client;
mod health;
mod message;
mod status;

pub use client::{Client, Closer, Error, Events, apply, status};
pub use health::Health;
pub use message::{AssessRequest, Event, RunEnd};
pub(crate) use message::{Envelope, Reply, Request, VERSION};
pub use status::{
    ChildProgress, CustomerStatus, LinkState, LinkStatus, Listed, Progress, RunStatus,
    ServiceStatus, Status, SubProcessorStatus,
};

pub(crate) const SOCKET: &str = "control.sock";
