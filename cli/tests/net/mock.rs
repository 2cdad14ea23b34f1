//! A partner on loopback that completes the handshake and then says whatever a test wants.
//!
//! It is built on libp2p alone, so it also shows that another implementation can talk to cusp.

use std::collections::HashMap;
use std::io;
use std::sync::mpsc;
use std::thread::JoinHandle;
use std::time::Duration;

use cusp_protocol::PROTOCOL;
use cusp_protocol::wire::{Request, Response};
use libp2p::futures::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, StreamExt};
use libp2p::multiaddr::Protocol;
use libp2p::request_response::{self, Event, Message, ProtocolSupport};
use libp2p::swarm::{NetworkBehaviour, SwarmEvent};
use libp2p::{Multiaddr, PeerId, StreamProtocol, Swarm, SwarmBuilder, noise, ping, tcp, yamux};
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};

/// What goes down a stream.
#[derive(Clone, Debug)]
pub enum Frame {
    Bytes(Vec<u8>),
    /// Bytes for as long as the other end reads.
    Endless,
    /// Nothing, with the stream left open.
    Silent,
}

impl From<Response> for Frame {
    fn from(response: Response) -> Self {
        Self::Bytes(response.encode())
    }
}

impl From<Request> for Frame {
    fn from(request: Request) -> Self {
        Self::Bytes(request.encode())
    }
}

/// A response's bytes, or none if the stream failed.
type Outcome = Option<Vec<u8>>;
type Order = (Multiaddr, Frame, mpsc::Sender<Outcome>);

pub struct Mock {
    pub id: PeerId,
    /// Where it listens, with its id.
    pub address: String,
    running: Option<(UnboundedSender<Order>, JoinHandle<()>)>,
}

impl Mock {
    pub fn answering(answer: impl FnMut(Request) -> Frame + Send + 'static) -> Self {
        Self::speaking(PROTOCOL, answer)
    }

    pub fn speaking(
        protocol: &'static str,
        answer: impl FnMut(Request) -> Frame + Send + 'static,
    ) -> Self {
        let (orders, inbox) = unbounded_channel();
        let (listening, started) = mpsc::channel();
        let thread = std::thread::spawn(move || {
            let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
            runtime.unwrap().block_on(serve(protocol, answer, listening, inbox));
        });
        let (id, address) = started.recv().unwrap();
        Self { id, address: format!("{address}/p2p/{id}"), running: Some((orders, thread)) }
    }

    /// Sends each frame as a request to the peer at `address`, all at once.
    pub fn ask(&self, address: &str, frames: impl IntoIterator<Item = Frame>) -> Vec<Outcome> {
        let send = |frame| {
            let (reply, outcome) = mpsc::channel();
            let orders = &self.running.as_ref().unwrap().0;
            orders.send((address.parse().unwrap(), frame, reply)).unwrap();
            outcome
        };
        let outcomes: Vec<_> = frames.into_iter().map(send).collect();
        outcomes.into_iter().map(|outcome| outcome.recv().unwrap()).collect()
    }
}

impl Drop for Mock {
    fn drop(&mut self) {
        if let Some((orders, thread)) = self.running.take() {
            drop(orders);
            let outcome = thread.join();
            assert!(outcome.is_ok() || std::thread::panicking(), "the mock panicked");
        }
    }
}

#[derive(NetworkBehaviour)]
struct Behaviour {
    requests: request_response::Behaviour<Codec>,
    ping: ping::Behaviour,
}

fn swarm(protocol: &'static str) -> Swarm<Behaviour> {
    let config = request_response::Config::default()
        .with_request_timeout(Duration::from_secs(15))
        .with_max_concurrent_streams(500);
    let protocols = [(StreamProtocol::new(protocol), ProtocolSupport::Full)];
    SwarmBuilder::with_new_identity()
        .with_tokio()
        .with_tcp(tcp::Config::default(), noise::Config::new, yamux::Config::default)
        .unwrap()
        .with_behaviour(|_| Behaviour {
            requests: request_response::Behaviour::new(protocols, config),
            ping: ping::Behaviour::default(),
        })
        .unwrap()
        .with_swarm_config(|config| config.with_idle_connection_timeout(Duration::from_secs(600)))
        .build()
}

async fn serve(
    protocol: &'static str,
    mut answer: impl FnMut(Request) -> Frame,
    listening: mpsc::Sender<(PeerId, Multiaddr)>,
    mut orders: UnboundedReceiver<Order>,
) {
    let mut swarm = swarm(protocol);
    swarm.listen_on("/ip4/127.0.0.1/tcp/0".parse().unwrap()).unwrap();
    let mut asked = HashMap::new();
    loop {
        let event = tokio::select! {
            event = swarm.select_next_some() => event,
            order = orders.recv() => {
                let Some((mut address, frame, reply)) = order else { return };
                let Some(Protocol::P2p(to)) = address.pop() else { panic!("{address} has no id") };
                let requests = &mut swarm.behaviour_mut().requests;
                asked.insert(requests.send_request_with_addresses(&to, frame, vec![address]), reply);
                continue;
            }
        };
        let (request, outcome) = match event {
            SwarmEvent::NewListenAddr { address, .. } => {
                listening.send((*swarm.local_peer_id(), address)).unwrap();
                continue;
            }
            SwarmEvent::Behaviour(BehaviourEvent::Requests(event)) => match event {
                Event::Message { message, .. } => match message {
                    Message::Request { request: Frame::Bytes(bytes), channel, .. } => {
                        let frame = answer(Request::decode(&bytes).unwrap());
                        let _ = swarm.behaviour_mut().requests.send_response(channel, frame);
                        continue;
                    }
                    Message::Response { request_id, response: Frame::Bytes(bytes) } => {
                        (request_id, Some(bytes).filter(|bytes| !bytes.is_empty()))
                    }
                    _ => unreachable!("only bytes are ever read"),
                },
                Event::OutboundFailure { request_id, .. } => (request_id, None),
                _ => continue,
            },
            _ => continue,
        };
        let _ = asked.remove(&request).unwrap().send(outcome);
    }
}

#[derive(Clone, Default)]
struct Codec;

impl request_response::Codec for Codec {
    type Protocol = StreamProtocol;
    type Request = Frame;
    type Response = Frame;

    async fn read_request<T>(&mut self, _: &StreamProtocol, io: &mut T) -> io::Result<Frame>
    where
        T: AsyncRead + Unpin + Send,
    {
        let mut bytes = Vec::new();
        io.read_to_end(&mut bytes).await?;
        Ok(Frame::Bytes(bytes))
    }

    async fn read_response<T>(&mut self, name: &StreamProtocol, io: &mut T) -> io::Result<Frame>
    where
        T: AsyncRead + Unpin + Send,
    {
        self.read_request(name, io).await
    }

    async fn write_request<T>(&mut self, _: &StreamProtocol, io: &mut T, f: Frame) -> io::Result<()>
    where
        T: AsyncWrite + Unpin + Send,
    {
        match f {
            Frame::Bytes(bytes) => io.write_all(&bytes).await,
            Frame::Endless => loop {
                io.write_all(&[0x5b; 16 << 10]).await?;
            },
            Frame::Silent => std::future::pending().await,
        }
    }

    async fn write_response<T>(
        &mut self,
        p: &StreamProtocol,
        io: &mut T,
        f: Frame,
    ) -> io::Result<()>
    where
        T: AsyncWrite + Unpin + Send,
    {
        self.write_request(p, io, f).await
    }
}
