//! libp2p with nothing on top: a graph's connections, and round trips of one byte each way.

use std::collections::BTreeSet;
use std::io;
use std::path::Path;
use std::time::Duration;

use cusp_dpia::graph::Graph;
use futures::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, StreamExt};
use libp2p::core::upgrade::Version;
use libp2p::identity::Keypair;
use libp2p::request_response::{self, Event, Message, ProtocolSupport};
use libp2p::swarm::{self, SwarmEvent};
use libp2p::{Multiaddr, PeerId, StreamProtocol, Swarm, Transport, noise, tcp, yamux};
use tokio::sync::mpsc;

type Bare = Swarm<request_response::Behaviour<Byte>>;

pub fn run(path: &Path, round_trips: usize) -> anyhow::Result<()> {
    let graph = Graph::read(path)?;
    let party = |vertex: usize| graph.vertices()[vertex].party();
    // Two parties that use each other share one connection.
    let mut links = BTreeSet::new();
    for (customer, supplier) in
        graph.edges().iter().map(|edge| (party(edge.customer()), party(edge.supplier())))
    {
        if !links.contains(&(supplier, customer)) {
            links.insert((customer, supplier));
        }
    }
    cusp_node::peer::reserve_descriptors((graph.parties().len() + 2 * links.len() + 64) as u64)?;

    let runtime = tokio::runtime::Runtime::new()?;
    runtime.block_on(async {
        let (mut swarms, mut places) = (Vec::new(), Vec::new());
        for _ in graph.parties() {
            let (swarm, address) = listen().await?;
            places.push((*swarm.local_peer_id(), address));
            swarms.push(swarm);
        }
        let (answered, mut answers) = mpsc::unbounded_channel();
        let mut share = (0..).map(|link| (round_trips + link) / links.len());
        for (party, swarm) in swarms.into_iter().enumerate() {
            let suppliers = links
                .range((party, 0)..(party + 1, 0))
                .map(|(_, supplier)| places[*supplier].clone());
            tokio::spawn(serve(swarm, suppliers.zip(&mut share).collect(), answered.clone()));
        }
        for _ in 0..round_trips {
            answers.recv().await.transpose()?;
        }
        anyhow::Ok(())
    })?;
    runtime.shutdown_background();
    println!("{} connections and {round_trips} round trips", links.len());
    Ok(())
}

/// With the same transport settings as a cusp peer.
async fn listen() -> anyhow::Result<(Bare, Multiaddr)> {
    let keys = Keypair::generate_ed25519();
    let transport = tcp::tokio::Transport::default()
        .upgrade(Version::V1Lazy)
        .authenticate(noise::Config::new(&keys)?)
        .multiplex(yamux::Config::default())
        .boxed();
    let protocols = [(StreamProtocol::new("/bare/1"), ProtocolSupport::Full)];
    let behaviour =
        request_response::Behaviour::new(protocols, request_response::Config::default());
    let config = swarm::Config::with_tokio_executor()
        .with_idle_connection_timeout(Duration::from_secs(600))
        .with_substream_upgrade_protocol_override(Version::V1Lazy);
    let mut swarm = Swarm::new(transport, behaviour, keys.public().to_peer_id(), config);
    swarm.listen_on("/ip4/127.0.0.1/tcp/0".parse()?)?;
    loop {
        if let SwarmEvent::NewListenAddr { address, .. } = swarm.select_next_some().await {
            return Ok((swarm, address));
        }
    }
}

/// Makes its share of round trips with each supplier, one after another, and answers all that come.
async fn serve(
    mut swarm: Bare,
    mut suppliers: Vec<((PeerId, Multiaddr), usize)>,
    answered: mpsc::UnboundedSender<anyhow::Result<()>>,
) {
    let mut ask = |swarm: &mut Bare, only: Option<PeerId>| {
        for ((peer, address), left) in &mut suppliers {
            if only.is_none_or(|only| only == *peer) && *left > 0 {
                *left -= 1;
                swarm.behaviour_mut().send_request_with_addresses(peer, 0, vec![address.clone()]);
            }
        }
    };
    ask(&mut swarm, None);
    loop {
        match swarm.select_next_some().await {
            SwarmEvent::Behaviour(Event::Message {
                message: Message::Request { channel, .. },
                ..
            }) => {
                _ = swarm.behaviour_mut().send_response(channel, 0);
            }
            SwarmEvent::Behaviour(Event::Message { peer, .. }) => {
                _ = answered.send(Ok(()));
                ask(&mut swarm, Some(peer));
            }
            SwarmEvent::Behaviour(Event::OutboundFailure { error, .. }) => {
                _ = answered.send(Err(error.into()))
            }
            _ => {}
        }
    }
}

#[derive(Clone, Default)]
struct Byte;

async fn read(stream: &mut (impl AsyncRead + Unpin)) -> io::Result<u8> {
    let mut byte = [0];
    stream.read_exact(&mut byte).await.map(|()| byte[0])
}

impl request_response::Codec for Byte {
    type Protocol = StreamProtocol;
    type Request = u8;
    type Response = u8;

    async fn read_request<T: AsyncRead + Unpin + Send>(
        &mut self,
        _: &StreamProtocol,
        stream: &mut T,
    ) -> io::Result<u8> {
        read(stream).await
    }

    async fn read_response<T: AsyncRead + Unpin + Send>(
        &mut self,
        _: &StreamProtocol,
        stream: &mut T,
    ) -> io::Result<u8> {
        read(stream).await
    }

    async fn write_request<T: AsyncWrite + Unpin + Send>(
        &mut self,
        _: &StreamProtocol,
        stream: &mut T,
        byte: u8,
    ) -> io::Result<()> {
        stream.write_all(&[byte]).await
    }

    async fn write_response<T: AsyncWrite + Unpin + Send>(
        &mut self,
        _: &StreamProtocol,
        stream: &mut T,
        byte: u8,
    ) -> io::Result<()> {
        stream.write_all(&[byte]).await
    }
}
