//! A running party: the peer, kept in step with its home, behind the control socket.

mod assess;
mod config;
mod hindsight;
mod hook;
mod identity;
mod metrics;
mod monitor;
mod reload;
mod runs;
mod server;
mod session;
mod snapshot;

use std::net::SocketAddr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use jiff::Timestamp;
use tokio::sync::watch;
use tokio::task::JoinSet;

pub(crate) use assess::{NO_STANDING, STANDING_OFF};
pub use session::Session;

use crate::home::{self, Home, PeerLock, Settings};
use crate::peer::{self, Peer};
use crate::platform::{LocalListener, ReloadRequests};
use crate::store::{self, Record, Store};
use crate::{Multiaddr, control};

/// Why a peer could not start, or could not go on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The home is locked or broken.
    #[error(transparent)]
    Home(#[from] home::Error),
    /// The history cannot be opened.
    #[error(transparent)]
    Store(#[from] store::Error),
    /// The network side failed.
    #[error(transparent)]
    Peer(#[from] peer::Error),
    /// The peer that is running cannot be reached.
    #[error(transparent)]
    Control(#[from] control::Error),
    /// The port for metrics cannot be opened.
    #[error("cannot serve metrics at {address} ({}): set `metrics` to another port", in_plain_words(.error))]
    Metrics {
        /// The address from the settings.
        address: SocketAddr,
        /// The system's reason.
        error: std::io::Error,
    },
    /// The system refused something else.
    #[error("cannot {action}: {error}")]
    Io {
        /// What was tried.
        action: &'static str,
        /// The system's reason.
        error: std::io::Error,
    },
}

/// Each system has words of its own for a port that is taken.
fn in_plain_words(error: &std::io::Error) -> String {
    match error.kind() {
        std::io::ErrorKind::AddrInUse => "the port is already in use".to_owned(),
        _ => error.to_string(),
    }
}

/// A party's peer, with its ports and control socket open.
pub struct Daemon {
    shared: Arc<Shared>,
    tasks: JoinSet<()>,
    _lock: PeerLock,
}

/// Why a peer was started.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    /// To stay, and to monitor.
    Lasting,
    /// For one command. It pulls layers only if that command needs them.
    OneCommand,
}

/// What the daemon's tasks have in common.
struct Shared {
    home: Home,
    peer: Peer,
    purpose: Purpose,
    started: Timestamp,
    store: Arc<Mutex<Store>>,
    runs: runs::Runs,
    /// Held throughout a reload, so that older settings never overtake newer ones.
    loader: tokio::sync::Mutex<reload::Loader>,
    /// Read while a request is being answered, so that a temporary peer can wait before it leaves.
    answering: tokio::sync::RwLock<()>,
    /// Any change to it wakes the subscribers.
    state: watch::Sender<State>,
}

#[derive(Clone)]
struct State {
    /// The settings in force.
    settings: Arc<Settings>,
    metrics: Option<SocketAddr>,
    settings_error: Option<String>,
    store_error: Option<String>,
}

impl Daemon {
    /// Takes the home's lock and starts its peer on the current Tokio runtime.
    pub async fn start(home: Home) -> Result<Self, Error> {
        Self::start_for(home, Purpose::Lasting).await
    }

    /// Where partners can dial the peer, less the final `/p2p/ID`.
    pub async fn listen_addrs(&self) -> Result<Vec<Multiaddr>, Error> {
        Ok(self.shared.peer.listen_addrs().await?)
    }

    /// Reads the settings and the catalogue again at each of `requests`, and logs the outcome.
    pub fn reload_on(&mut self, mut requests: ReloadRequests) {
        let shared = Arc::clone(&self.shared);
        self.tasks.spawn(async move {
            loop {
                requests.next().await;
                shared.loader.lock().await.forget_reads();
                match shared.reload().await {
                    Ok(()) => tracing::info!("reloaded, as asked"),
                    Err(_) => tracing::warn!("asked to reload, but the settings are broken"),
                }
            }
        });
    }

    /// Serves until `stop` ends, and then closes every port and frees the home.
    pub async fn serve(mut self, stop: impl Future<Output = ()>) -> Result<(), Error> {
        // No task ends while the peer lives. Exiting lets a supervisor start a sound one.
        let outcome = tokio::select! {
            () = stop => Ok(()),
            _ = self.tasks.join_next() => Err(peer::Error::Stopped.into()),
        };
        self.tasks.shutdown().await;
        self.shared.loader.lock().await.close(&self.shared).await;
        self.shared.peer.shutdown().await;
        outcome
    }

    async fn start_for(home: Home, purpose: Purpose) -> Result<Self, Error> {
        let lock = home.lock()?;
        let (mut loader, settings) = reload::Loader::new(&home, purpose)?;
        let store = Store::open(&home)?;
        let seen = monitor::seen(&store, &settings);
        let known = hindsight::recall(&home);
        let mut config = loader.config(&settings);
        config.protocol.hindsight = known.clone();
        let peer = Peer::start(home.keypair()?, loader.secret(), config).await?;
        loader.keep_ports(&home, &settings, &peer.listen_addrs().await?);
        let state = State {
            settings: Arc::new(settings),
            metrics: None,
            settings_error: None,
            store_error: None,
        };
        let shared = Arc::new(Shared {
            home,
            peer,
            purpose,
            started: Timestamp::now(),
            store: Arc::new(Mutex::new(store)),
            runs: runs::Runs::default(),
            loader: loader.into(),
            answering: Default::default(),
            state: watch::Sender::new(state),
        });
        shared.finish_loading().await?;

        let socket = LocalListener::bind(shared.home.path(), control::SOCKET)
            .map_err(|error| Error::Io { action: "create the control socket", error })?;
        let mut tasks = JoinSet::new();
        tasks.spawn(server::accept(Arc::clone(&shared), socket));
        tasks.spawn(reload::follow_files(Arc::clone(&shared)));
        tasks.spawn(hindsight::keep(Arc::clone(&shared), known));
        if purpose == Purpose::Lasting {
            let hook = hook::Hook::default();
            tasks.spawn(hook::serve(Arc::clone(&shared), hook.clone()));
            tasks.spawn(monitor::results(Arc::clone(&shared), hook, seen));
            tasks.spawn(log_own_twin(Arc::clone(&shared)));
            tasks.spawn(monitor::links(Arc::clone(&shared)));
        }
        Ok(Self { shared, tasks, _lock: lock })
    }
}

impl Shared {
    fn settings(&self) -> Arc<Settings> {
        Arc::clone(&self.state.borrow().settings)
    }

    /// Uses the store on a thread that may wait for the disk.
    async fn with_store<T: Send + 'static>(
        &self,
        action: impl FnOnce(&mut Store) -> Result<T, store::Error> + Send + 'static,
    ) -> Result<T, store::Error> {
        let store = Arc::clone(&self.store);
        let task = tokio::task::spawn_blocking(move || action(&mut lock(&store)));
        task.await.unwrap_or_else(|error| Err(store::Error::Database(error.to_string())))
    }

    /// Adds to the history a result that rests on `settings`, and prunes it. A failure shows in the
    /// status until a write succeeds.
    async fn record(&self, record: Record, settings: Arc<Settings>) -> Result<Record, String> {
        let home = self.home.clone();
        let outcome = self.with_store(move |store| {
            let record = store.record_with(record, &home.sources(&settings))?;
            if let Err(error) = store.prune_steadily(settings.history_days) {
                tracing::warn!("cannot prune the history: {error}");
            }
            Ok(record)
        });
        let outcome = outcome.await.map_err(|error| error.to_string());
        let error = outcome.as_ref().err().cloned();
        self.state.send_modify(|state| {
            if let Some(error) = error.as_ref().filter(|_| state.store_error != error) {
                tracing::error!("{error}");
            }
            state.store_error = error;
        });
        outcome
    }
}

/// Logs when a second peer with this party's id appears and goes. Like the rest of the log, it names
/// no customer.
async fn log_own_twin(shared: Arc<Shared>) {
    let mut changes = shared.peer.subscribe();
    let mut logged = false;
    while let Ok(seen) = shared.peer.has_twin().await {
        match (std::mem::replace(&mut logged, seen), seen) {
            (false, true) => tracing::error!(
                "a partner or relay sees a second live peer with this party's id: stop the copy"
            ),
            (true, false) => tracing::info!("the second peer with this party's id has gone"),
            _ => {}
        }
        // Having lagged is as good a reason to look again as any change.
        while changes.recv().await.is_ok_and(|change| change != peer::Change::Twin) {}
    }
}

/// Nothing here is left half changed by a panic, so a poisoned lock is as good as any.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
