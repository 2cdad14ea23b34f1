//! A relay that runs from a home, and follows that home's settings.

use std::convert::Infallible;
use std::io;
use std::time::{Duration, SystemTime};

use futures::future::OptionFuture;
use libp2p::Multiaddr;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::sync::{mpsc, oneshot};
use tokio::task::JoinSet;

use super::{Relay, RelayConfig, place};
use crate::control::{Envelope, Reply, Request, SOCKET, VERSION};
use crate::daemon::Error;
use crate::home::{self, Home, PeerLock, Problem, Settings};
use crate::platform::{AsyncLocalStream, LocalListener, ReloadRequests};

/// How often the settings file is looked at, for edits made by hand.
const POLL: Duration = Duration::from_millis(500);
const MAX_REQUEST_BYTES: u64 = 64 << 10;

/// A request to put the settings in force, with the way to answer it.
type Reload = oneshot::Sender<Reply>;

/// A home's relay, with its ports open. It serves every partner that the settings list.
pub struct HostedRelay {
    relay: Relay,
    home: Home,
    settings: Settings,
    /// The settings file's size and time when it was last read.
    read: Option<(u64, SystemTime)>,
    socket: LocalListener,
    reload_requests: Option<ReloadRequests>,
    _lock: PeerLock,
}

impl HostedRelay {
    /// Takes the home's lock, so a party that also runs a peer needs a second home for its relay.
    pub async fn start(home: Home) -> Result<Self, Error> {
        let lock = home.lock()?;
        let read = stamp(&home);
        let settings = home.settings()?;
        let relay = Relay::start(&home.keypair()?, &config(&home, &settings)?).await?;
        let socket = LocalListener::bind(home.path(), SOCKET)
            .map_err(|error| Error::Io { action: "create the control socket", error })?;
        Ok(Self { relay, home, settings, read, socket, reload_requests: None, _lock: lock })
    }

    /// The addresses that peers put in their `listen` setting: the announced one, if there is one.
    pub fn addresses(&self) -> Vec<Multiaddr> {
        match &self.settings.announce {
            Some(announced) => vec![place(announced, self.home.id())],
            None => self.relay.addresses(),
        }
    }

    /// How many peers may use the relay.
    pub fn listed(&self) -> usize {
        listed(&self.settings).len()
    }

    /// Has [`Self::serve`] read the settings again at each of `requests`, and log the outcome.
    pub fn reload_on(&mut self, requests: ReloadRequests) {
        self.reload_requests = Some(requests);
    }

    /// Relays until the future is dropped.
    pub async fn serve(mut self) -> Infallible {
        let (reloads, mut asked) = mpsc::channel::<Reload>(1);
        let mut clients = JoinSet::new();
        let mut polls = tokio::time::interval(POLL);
        polls.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
        let (mut earlier, mut accepting) = (self.read, true);
        let mut requests = self.reload_requests.take();
        loop {
            let request = OptionFuture::from(requests.as_mut().map(ReloadRequests::next));
            tokio::select! {
                Some(()) = request => if let Reply::Done = self.reload() {
                    tracing::info!("reloaded, as asked");
                },
                never = self.relay.serve() => match never {},
                client = self.socket.accept(), if accepting => match client {
                    Ok(client) => drop(clients.spawn(attend(client, reloads.clone()))),
                    // It would fail again at once, so it rests until the next poll.
                    Err(_) => accepting = false,
                },
                Some(_) = clients.join_next() => {}
                Some(reply) = asked.recv() => drop(reply.send(self.reload())),
                _ = polls.tick() => {
                    // A file that an editor is still writing could read as a shorter list.
                    let now = stamp(&self.home);
                    if now != self.read && now == earlier {
                        self.reload();
                    }
                    (earlier, accepting) = (now, true);
                }
            }
        }
    }

    fn reload(&mut self) -> Reply {
        self.read = stamp(&self.home);
        match self.apply() {
            Ok(()) => Reply::Done,
            Err(error) => {
                tracing::error!("{error}");
                Reply::Refused(error.to_string())
            }
        }
    }

    fn apply(&mut self) -> Result<(), Error> {
        let settings = self.home.settings()?;
        self.relay.reconfigure(&config(&self.home, &settings)?)?;
        if settings != self.settings {
            self.settings = settings;
            tracing::info!("the new settings are in force; peers listed: {}", self.listed());
        }
        Ok(())
    }
}

fn stamp(home: &Home) -> Option<(u64, SystemTime)> {
    let metadata = home.settings_path().metadata().ok()?;
    Some((metadata.len(), metadata.modified().ok()?))
}

fn listed(settings: &Settings) -> std::collections::BTreeSet<libp2p::PeerId> {
    settings.partners().map(|(_, id, _)| id).collect()
}

fn config(home: &Home, settings: &Settings) -> Result<RelayConfig, home::Error> {
    if settings.listen.is_empty() {
        let path = home.settings_path();
        return Err(Problem::new(format!(
            "a relay needs an open port: set listen = [\"/ip4/0.0.0.0/tcp/4001\"] in {}",
            path.display()
        ))
        .into());
    }
    let allowed = listed(settings).into_iter().collect();
    Ok(RelayConfig { listen: settings.listen.clone(), allowed, ..RelayConfig::default() })
}

/// Answers one client of the control socket. A relay has nothing to offer but a reload.
async fn attend(client: AsyncLocalStream, reloads: mpsc::Sender<Reload>) -> io::Result<()> {
    let mut client = BufReader::new(client);
    loop {
        let mut line = Vec::new();
        (&mut client).take(MAX_REQUEST_BYTES).read_until(b'\n', &mut line).await?;
        if line.last() != Some(&b'\n') {
            return Ok(());
        }
        let reply = match serde_json::from_slice(&line) {
            Ok(Envelope { version: VERSION, request: Request::Reload }) => {
                let (reply, outcome) = oneshot::channel();
                reloads.send(reply).await.map_err(io::Error::other)?;
                outcome.await.map_err(io::Error::other)?
            }
            _ => Reply::Refused(
                "`cusp relay` is running in this home, and a relay has no results or partners to \
                 show: give a party's home with --home"
                    .to_owned(),
            ),
        };
        let mut line = serde_json::to_vec(&reply)?;
        line.push(b'\n');
        client.write_all(&line).await?;
    }
}
