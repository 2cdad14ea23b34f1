//! cusp as a page in the browser: forms in, and drawing out.
//!
//! Every change goes through [`cusp_node::actions`], and every result is drawn from
//! [`cusp_dpia::view::View`]. A request passes `guard`, which lets only the signed-in browser through,
//! and `routes` then hands it to one of the `pages` as a `visit`.

#![warn(missing_docs)]

mod app;
mod browser;
mod drafts;
mod example;
mod failure;
mod fields;
mod guard;
mod pages;
mod paging;
mod render;
mod routes;
mod runs;
mod snapshot;
mod visit;

use std::io;
use std::net::Ipv4Addr;
use std::path::PathBuf;
use std::sync::Arc;

use tokio::net::TcpListener;

use crate::app::App;
use crate::guard::Guard;

/// What to serve, and how.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The party's folder. If it holds no party, the page offers to set one up.
    pub home: PathBuf,
    /// The service that the page opens on.
    pub service: Option<String>,
    /// The port on 127.0.0.1. With 0, the system picks a free one.
    pub port: u16,
    /// Whether to open the page in the user's browser.
    pub open: bool,
}

impl Options {
    /// Serves `home` on a free port, and opens the browser.
    pub fn new(home: impl Into<PathBuf>) -> Self {
        Self { home: home.into(), service: None, port: 0, open: true }
    }
}

/// Why the page cannot be served.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The port is taken, or is not this user's to take.
    #[error("cannot listen on port {port}: {error}")]
    Listen {
        /// The port.
        port: u16,
        /// The system's reason.
        error: io::Error,
    },
    /// The system refused something else.
    #[error("cannot serve the page: {0}")]
    Io(#[from] io::Error),
}

/// Serves the page until the process is asked to exit.
///
/// `ready` gets the address that signs a browser in, which is as secret as the home itself. This
/// blocks, so it is for use outside any Tokio runtime.
pub fn serve(options: Options, ready: impl FnOnce(&str)) -> Result<(), Error> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let app = Arc::new(App::new(options.home, options.service));
    let outcome = runtime.block_on(async {
        let stop = cusp_node::platform::termination()?;
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, options.port)).await;
        let listener = listener.map_err(|error| Error::Listen { port: options.port, error })?;
        let guard = Arc::new(Guard::new(listener.local_addr()?.port()));
        ready(&guard.address());
        // Whoever has no browser here still has the address.
        let _launcher = options.open.then(|| browser::open(&guard.address()));
        tokio::select! {
            outcome = axum::serve(listener, routes::all(Arc::clone(&app), guard)) => outcome?,
            () = stop => {}
        }
        Ok(())
    });
    runtime.shutdown_background();
    app.leave_example();
    outcome
}
