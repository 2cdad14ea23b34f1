//! Keeps the peer in step with the settings file and the user's catalogue.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use cusp_dpia::catalogue::Catalogue;
use cusp_protocol::Secret;
use libp2p::Multiaddr;
use libp2p::multiaddr::Protocol;

use super::identity::IdentityKeeper;
use super::{Error, Purpose, Shared, config, metrics};
use crate::home::address::socket;
use crate::home::{Home, Settings};
use crate::peer::PeerConfig;

/// How often the files are looked at. Polling works on every file system, and survives renames.
const POLL: Duration = Duration::from_millis(400);
/// How many polls pass before settings that could not be put in force are tried again.
const RETRY_POLLS: u32 = 25;

/// The size and time of a file, which change when it does.
type Stamp = Option<(u64, SystemTime)>;

fn stamps(home: &Home) -> [Stamp; 3] {
    let stamp = |path: &Path| {
        let metadata = path.metadata().ok()?;
        Some((metadata.len(), metadata.modified().ok()?))
    };
    [stamp(&home.settings_path()), stamp(&home.catalogue_path()), stamp(&home.lists_path())]
}

/// What the peer was last told, beyond the settings.
pub(super) struct Loader {
    /// The files as they were before the latest read.
    read: [Stamp; 3],
    catalogue: Catalogue,
    catalogue_error: Option<String>,
    identity: IdentityKeeper,
    /// Why part of the settings is not in force: a port is not open, or a new public id not recorded.
    apply_error: Option<String>,
    /// Whether the peer may pull layers, if the settings say to.
    pulls: bool,
    /// Addresses that the system chose, each with the port-0 address that the peer knows it by.
    chosen: Vec<(Multiaddr, Multiaddr)>,
    metrics: Option<metrics::Server>,
}

impl Loader {
    pub(super) fn new(home: &Home, purpose: Purpose) -> Result<(Self, Settings), Error> {
        let (read, settings) = (stamps(home), home.settings()?);
        let mut loader = Self {
            read,
            identity: IdentityKeeper::open(home, &settings)?,
            catalogue: Catalogue::built_in().clone(),
            catalogue_error: None,
            apply_error: None,
            pulls: purpose == Purpose::Lasting,
            chosen: Vec::new(),
            metrics: None,
        };
        loader.read_catalogue(home);
        Ok((loader, settings))
    }

    pub(super) fn secret(&self) -> Secret {
        self.identity.secret.clone()
    }

    pub(super) fn config(&self, settings: &Settings) -> PeerConfig {
        let mut config = config::peer_config(settings, &self.catalogue);
        config.protocol.adopted = self.identity.adopted.clone();
        config.protocol.identities = self.identity.record.clone();
        config.protocol.standing &= self.pulls;
        for address in &mut config.listen {
            if let Some((_, asked)) = self.chosen.iter().find(|(chosen, _)| chosen == address) {
                *address = asked.clone();
            }
        }
        config
    }

    /// Writes down the port that the system chose for each port 0, so that it outlasts a restart.
    pub(super) fn keep_ports(&mut self, home: &Home, settings: &Settings, open: &[Multiaddr]) {
        let mut taken: Vec<_> = settings.listen.iter().filter_map(socket).map(|s| s.1).collect();
        for asked in &settings.listen {
            let Some((ip, 0)) = socket(asked) else { continue };
            let found = open.iter().filter_map(socket).find(|(bound, port)| {
                let covered = ip.is_unspecified() && ip.is_ipv4() == bound.is_ipv4();
                (*bound == ip || covered) && !taken.contains(port)
            });
            if let Some((_, port)) = found {
                taken.push(port);
                self.chosen.push((Multiaddr::from(ip).with(Protocol::Tcp(port)), asked.clone()));
            }
        }
        if self.chosen.is_empty() {
            return;
        }
        let written = home.edit(|settings| {
            for (chosen, asked) in &self.chosen {
                let entries = settings.listen.iter_mut().filter(|address| *address == asked);
                entries.for_each(|address| *address = chosen.clone());
            }
            Ok::<_, Error>(())
        });
        if let Err(error) = written {
            tracing::warn!("the port will change at the next start: {error}");
        }
    }

    /// Has the next reload read every file, whatever its size and time.
    pub(super) fn forget_reads(&mut self) {
        self.read.fill(Some((u64::MAX, SystemTime::UNIX_EPOCH)));
    }

    pub(super) async fn close(&mut self, shared: &Shared) {
        self.identity.close(&shared.home, &shared.peer).await;
        self.metrics = None;
    }

    /// The catalogue only names things, so a broken one must not hold up the settings.
    fn read_catalogue(&mut self, home: &Home) {
        let path = home.catalogue_path();
        let outcome = Catalogue::load(&path).map(|catalogue| self.catalogue = catalogue);
        self.catalogue_error = outcome.err().map(|error| format!("{}: {error}", path.display()));
    }
}

impl Shared {
    /// Does at start-up what cannot be done before the peer runs.
    pub(super) async fn finish_loading(self: &Arc<Self>) -> Result<(), Error> {
        let mut loader = self.loader.lock().await;
        loader.identity.settle(&self.home, &self.peer).await;
        self.serve_metrics(&mut loader).await?;
        self.report(loader.catalogue_error.clone());
        Ok(())
    }

    /// Puts the files in force. If the settings are broken, the last good ones stay.
    pub(super) async fn reload(self: &Arc<Self>) -> Result<(), String> {
        let mut loader = self.loader.lock().await;
        let before = std::mem::replace(&mut loader.read, stamps(&self.home));
        let home = self.home.clone();
        let read = tokio::task::spawn_blocking(move || home.settings().map_err(|e| e.to_string()));
        let settings = match read.await.unwrap_or_else(|error| Err(error.to_string())) {
            Ok(settings) => settings,
            Err(error) => {
                // The catalogue has not been read, so it must still look new next time.
                loader.read[1] = before[1];
                self.report(Some(format!("{error} (the last good settings stay in force)")));
                return Err(error);
            }
        };
        let new_catalogue = before[1] != loader.read[1];
        if new_catalogue {
            loader.read_catalogue(&self.home);
        }
        let changed = settings != *self.settings();
        if changed || new_catalogue || loader.apply_error.is_some() {
            self.apply(&mut loader, Arc::new(settings)).await;
        }
        if changed {
            tracing::info!("the new settings are in force");
        }
        self.report(loader.apply_error.clone().or_else(|| loader.catalogue_error.clone()));
        Ok(())
    }

    /// Has a peer that was started for one command pull layers from now on.
    pub(super) async fn begin_pulls(self: &Arc<Self>) {
        let mut loader = self.loader.lock().await;
        if !std::mem::replace(&mut loader.pulls, true) {
            self.apply(&mut loader, self.settings()).await;
        }
    }

    async fn apply(self: &Arc<Self>, loader: &mut Loader, settings: Arc<Settings>) {
        let new_identity = loader.identity.prepare(&self.home, &settings);
        let config = loader.config(&settings);
        // First, so that the monitor judges the result that follows by the new labels and rules.
        self.state.send_modify(|state| state.settings = settings);
        let ports = self.peer.reconfigure(config).await.map_err(Error::from);
        if matches!(new_identity, Ok(true)) {
            loader.identity.settle(&self.home, &self.peer).await;
        }
        let metrics = self.serve_metrics(loader).await;
        let unrecorded =
            new_identity.err().map(|error| format!("the old public id stays: {error}"));
        loader.apply_error = unrecorded.or(ports.and(metrics).err().map(|error| error.to_string()));
    }

    async fn serve_metrics(self: &Arc<Self>, loader: &mut Loader) -> Result<(), Error> {
        let wanted = self.settings().metrics.filter(|_| self.purpose == Purpose::Lasting);
        if loader.metrics.as_ref().map(|server| server.asked) != wanted {
            // The new address may overlap the old, as 0.0.0.0 does with 127.0.0.1.
            let same_port = |old: &mut metrics::Server| {
                wanted.is_some_and(|new| new.port() == old.bound.port())
            };
            if let Some(old) = loader.metrics.take_if(same_port) {
                self.state.send_modify(|state| state.metrics = None);
                old.close().await;
            }
            loader.metrics = match wanted {
                Some(address) => Some(metrics::Server::start(self, address).await?),
                None => None,
            };
            let bound = loader.metrics.as_ref().map(|server| server.bound);
            self.state.send_modify(|state| state.metrics = bound);
        }
        Ok(())
    }

    fn report(&self, error: Option<String>) {
        self.state.send_if_modified(|state| {
            let changed = state.settings_error != error;
            match &error {
                Some(error) if changed => tracing::error!("{error}"),
                None if changed => tracing::info!("the settings are sound again"),
                _ => {}
            }
            state.settings_error = error;
            changed
        });
    }
}

/// Applies edits that were made by hand.
pub(super) async fn follow_files(shared: Arc<Shared>) {
    let mut earlier = stamps(&shared.home);
    for poll in (0..RETRY_POLLS).cycle() {
        tokio::time::sleep(POLL).await;
        let now = stamps(&shared.home);
        let due = {
            let loader = shared.loader.lock().await;
            now != loader.read || (poll == 0 && loader.apply_error.is_some())
        };
        // A file that an editor is still writing could read as a shorter, valid list.
        if due && now == earlier {
            // A fault is in the status and the log.
            let _ = shared.reload().await;
        }
        earlier = now;
    }
}
