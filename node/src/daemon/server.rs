//! The peer's side of the control socket.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use serde_json::Value;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader, ReadHalf, WriteHalf};
use tokio::sync::broadcast::error::RecvError;
use tokio::sync::{mpsc, oneshot};
use tokio::task::JoinSet;
use tokio::time::MissedTickBehavior;

use super::runs::Order;
use super::{Shared, assess};
use crate::control::{AssessRequest, Envelope, Event, Reply, Request, Status, VERSION};
use crate::doctor;
use crate::platform::{AsyncLocalStream, LocalListener};

const MAX_REQUEST_BYTES: u64 = 64 << 10;
/// How often a subscriber's status is compared with the last. Nothing that a customer does is
/// pushed as it happens, so that the stream does not time inbound queries.
const STATUS_PERIOD: Duration = Duration::from_secs(1);

pub(super) async fn accept(shared: Arc<Shared>, socket: LocalListener) {
    let mut connections = JoinSet::new();
    loop {
        tokio::select! {
            accepted = socket.accept() => match accepted {
                Ok(stream) => {
                    let (reader, writer) = tokio::io::split(stream);
                    let (shared, reader) = (Arc::clone(&shared), BufReader::new(reader));
                    // A client that leaves is no fault of the peer's, so the outcome is dropped.
                    connections.spawn(Connection { shared, reader, writer }.serve());
                }
                Err(error) => {
                    tracing::warn!("cannot accept on the control socket: {error}");
                    tokio::time::sleep(Duration::from_secs(1)).await;
                }
            },
            Some(_) = connections.join_next() => {}
        }
    }
}

struct Connection {
    shared: Arc<Shared>,
    reader: BufReader<ReadHalf<AsyncLocalStream>>,
    writer: WriteHalf<AsyncLocalStream>,
}

impl Connection {
    async fn serve(mut self) -> io::Result<()> {
        loop {
            let mut line = Vec::new();
            (&mut self.reader).take(MAX_REQUEST_BYTES).read_until(b'\n', &mut line).await?;
            if line.last() != Some(&b'\n') {
                return Ok(());
            }
            let shared = Arc::clone(&self.shared);
            let answering = shared.answering.read().await;
            let reply = match parse(&line) {
                None => Err("the running peer is another version of cusp: restart it".to_owned()),
                Some(Request::Subscribe) => {
                    drop(answering);
                    return self.stream().await;
                }
                Some(Request::Assess(request)) => return self.attend(request).await,
                Some(Request::Start(request)) => Ok(Reply::Started(self.start(request).await?.0)),
                Some(Request::Status) => {
                    Ok(Reply::Status(Box::new(shared.status().await.map_err(io::Error::other)?)))
                }
                Some(Request::Reload) => shared.reload().await.map(|()| Reply::Done),
                Some(Request::Doctor) => {
                    let report = doctor::examine(&shared.peer, &shared.settings()).await;
                    Ok(Reply::Doctor(Box::new(report.map_err(io::Error::other)?)))
                }
                Some(Request::Cancel(run)) => Ok(self.order(run, Order::Cancel)),
                Some(Request::Finish(run)) => Ok(self.order(run, Order::Finish)),
            };
            self.send(reply.unwrap_or_else(Reply::Refused)).await?;
        }
    }

    fn order(&self, run: u64, order: Order) -> Reply {
        self.shared.runs.order(run, order);
        Reply::Done
    }

    async fn start(
        &self,
        request: AssessRequest,
    ) -> io::Result<(u64, mpsc::UnboundedReceiver<Event>)> {
        let (owner, events) = mpsc::unbounded_channel();
        let (tell, id) = oneshot::channel();
        let shared = Arc::clone(&self.shared);
        tokio::spawn(async move {
            let ticket = shared.runs.open(&request.service, owner);
            let _ = tell.send(ticket.id);
            assess::run(&shared, request, ticket).await;
        });
        Ok((id.await.map_err(io::Error::other)?, events))
    }

    /// Passes on a run's events, and cancels it if the client leaves.
    async fn attend(mut self, request: AssessRequest) -> io::Result<()> {
        let (run, mut events) = self.start(request).await?;
        let outcome = loop {
            let event = tokio::select! {
                event = events.recv() => event,
                _ = self.reader.read_u8() => None,
            };
            let Some(event) = event else { break Ok(()) };
            if let Err(error) = self.send(Reply::Event(event)).await {
                break Err(error);
            }
        };
        self.order(run, Order::Cancel);
        outcome
    }

    async fn stream(mut self) -> io::Result<()> {
        let mut events = self.shared.runs.subscribe();
        let mut state = self.shared.state.subscribe();
        let mut ticks = tokio::time::interval(STATUS_PERIOD);
        ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
        self.send(Reply::Done).await?;
        let mut shown = None;
        loop {
            let status = self.shared.status().await.map_err(io::Error::other)?;
            let gist = Some(gist(&status));
            if shown != gist {
                shown = gist;
                self.send(Reply::Event(Event::Status(Box::new(status)))).await?;
            }
            loop {
                let event = tokio::select! {
                    event = events.recv() => event,
                    _ = state.changed() => break,
                    _ = ticks.tick() => break,
                    _ = self.reader.read_u8() => return Ok(()),
                };
                match event {
                    Ok(event) => {
                        let progress = matches!(event, Event::Progress { .. });
                        self.send(Reply::Event(event)).await?;
                        if !progress {
                            break;
                        }
                    }
                    Err(RecvError::Lagged(_)) => {
                        (shown, events) = (None, events.resubscribe());
                        break;
                    }
                    Err(RecvError::Closed) => return Ok(()),
                }
            }
        }
    }

    async fn send(&mut self, reply: Reply) -> io::Result<()> {
        let mut line = serde_json::to_vec(&reply)?;
        line.push(b'\n');
        self.writer.write_all(&line).await
    }
}

fn parse(line: &[u8]) -> Option<Request> {
    let Envelope::<Value> { version, request } = serde_json::from_slice(line).ok()?;
    serde_json::from_value(request).ok().filter(|_| version == VERSION)
}

/// The status without what changes all the time or has events of its own.
fn gist(status: &Status) -> Status {
    let mut gist = status.clone();
    gist.totals.clear();
    gist.services.iter_mut().flat_map(|one| &mut one.runs).for_each(|run| run.children.clear());
    gist
}
