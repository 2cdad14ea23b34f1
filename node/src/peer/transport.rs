//! TCP, DNS, noise and yamux, put together so that every failure is a [`Fault`].

use std::io;
use std::net::SocketAddr;
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use futures::future::BoxFuture;
use futures::stream::FuturesUnordered;
use futures::{AsyncRead, AsyncWrite, FutureExt, StreamExt, TryFutureExt};
use libp2p::core::muxing::{StreamMuxer, StreamMuxerBox, StreamMuxerEvent, StreamMuxerExt};
use libp2p::core::transport::timeout::TransportTimeoutError;
use libp2p::core::transport::{DialOpts, ListenerId, TransportEvent};
use libp2p::core::upgrade::Version;
use libp2p::identity::Keypair;
use libp2p::swarm::derive_prelude::Either;
use libp2p::swarm::{self, NetworkBehaviour};
use libp2p::{Multiaddr, Swarm, Transport, TransportError, noise, ping, tcp, yamux};

use super::{Cause, Error, Fault};
use crate::home::address::{Host, endpoint};

/// How long a host may take to accept a connection. It is below `SILENCE`, so that a request to a
/// host behind a firewall fails with that cause.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(4);
/// How long a connection may take from the first look-up to the end of its handshake.
pub(crate) const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(10);
/// How long one of a name's IP addresses is tried alone, before the next joins it (RFC 8305).
const HEAD_START: Duration = Duration::from_millis(250);
/// How many of a name's IP addresses are tried.
const ADDRESSES_TRIED: usize = 8;
/// The pause between pings, which also keep a NAT's mapping alive.
const PING_INTERVAL: Duration = Duration::from_secs(10);
/// How long a ping may take. libp2p reports the second failure in a row.
const PING_TIMEOUT: Duration = Duration::from_secs(5);
/// Streams on one connection, beyond which yamux ends it. Each may buffer 256 KiB.
pub(crate) const MAX_STREAMS: usize = 320;

/// A swarm whose connections over `raw` are authenticated, encrypted and kept open.
pub(crate) fn swarm<T, B>(identity: &Keypair, raw: T, behaviour: B) -> Result<Swarm<B>, Error>
where
    T: Transport<Error = Fault> + Send + Unpin + 'static,
    T::Output: AsyncRead + AsyncWrite + Send + Unpin + 'static,
    T::Dial: Send,
    T::ListenerUpgrade: Send,
    B: NetworkBehaviour,
{
    let noise = noise::Config::new(identity).map_err(|error| Error::Identity(error.to_string()))?;
    let mut yamux = yamux::Config::default();
    yamux.set_max_num_streams(MAX_STREAMS);
    let transport = raw
        .upgrade(Version::V1Lazy)
        .authenticate(noise)
        .multiplex(yamux)
        .timeout(HANDSHAKE_TIMEOUT)
        .map(|(id, muxer), _| (id, StreamMuxerBox::new(Abrupt(muxer))))
        .map_err(|error| match error {
            TransportTimeoutError::Other(Either::Left(Either::Left(fault))) => fault,
            TransportTimeoutError::Timeout => stalled(),
            _ => Fault::new(Cause::Handshake, "the handshake failed, so that may be no cusp peer"),
        })
        .boxed();
    let config = swarm::Config::with_tokio_executor()
        .with_idle_connection_timeout(Duration::from_secs(u32::MAX.into()))
        .with_max_negotiating_inbound_streams(MAX_STREAMS)
        // Sending a request along with its protocol's name saves a round trip for each.
        .with_substream_upgrade_protocol_override(Version::V1Lazy);
    Ok(Swarm::new(transport, behaviour, identity.public().to_peer_id(), config))
}

/// The fault of a dial that has neither failed nor succeeded.
pub(super) fn stalled() -> Fault {
    Fault::new(Cause::Handshake, "it gave no answer to the handshake, so it may be frozen")
}

pub(crate) fn pings() -> ping::Behaviour {
    ping::Behaviour::new(
        ping::Config::new().with_interval(PING_INTERVAL).with_timeout(PING_TIMEOUT),
    )
}

/// libp2p's TCP listener, with a dialler that differs from libp2p's in two ways.
///
/// It asks the system's resolver, which needs no set-up and no `resolv.conf`. And it dials from a
/// fresh port: two peers that dial each other from their listening ports get a single TCP
/// connection, on which both begin the handshake and fail.
#[derive(Default)]
pub(crate) struct Tcp(tcp::tokio::Transport);

impl Transport for Tcp {
    type Output = tcp::tokio::TcpStream;
    type Error = Fault;
    type ListenerUpgrade = BoxFuture<'static, Result<Self::Output, Fault>>;
    type Dial = BoxFuture<'static, Result<Self::Output, Fault>>;

    fn listen_on(&mut self, id: ListenerId, at: Multiaddr) -> Result<(), TransportError<Fault>> {
        self.0.listen_on(id, at).map_err(|error| error.map(local))
    }

    fn remove_listener(&mut self, id: ListenerId) -> bool {
        self.0.remove_listener(id)
    }

    fn dial(&mut self, to: Multiaddr, _: DialOpts) -> Result<Self::Dial, TransportError<Fault>> {
        let (host, port) = endpoint(&to).ok_or(TransportError::MultiaddrNotSupported(to))?;
        Ok(async move {
            let sockets = resolve(host, port).await?;
            let stream = tokio::time::timeout(CONNECT_TIMEOUT, connect(sockets)).await;
            let stream = stream.unwrap_or_else(|elapsed| Err(elapsed.into()));
            stream.map(tcp::tokio::TcpStream).map_err(|error| Fault::of_socket(&error))
        }
        .boxed())
    }

    fn poll(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
    ) -> Poll<TransportEvent<Self::ListenerUpgrade, Fault>> {
        Pin::new(&mut self.0)
            .poll(cx)
            .map(|event| event.map_upgrade(|accept| accept.map_err(local).boxed()).map_err(local))
    }
}

fn local(error: io::Error) -> Fault {
    let fault = Fault::of_socket(&error);
    if fault.cause == Cause::Local { fault } else { Fault::new(Cause::Local, error.to_string()) }
}

async fn resolve(host: Host, port: u16) -> Result<Vec<SocketAddr>, Fault> {
    let (name, ipv6) = match host {
        Host::Ip(ip) => return Ok(vec![SocketAddr::new(ip, port)]),
        Host::Name(name, ipv6) => (name, ipv6),
    };
    let unresolved = |why| Fault::new(Cause::Address, format!("the name does not resolve ({why})"));
    let found = tokio::time::timeout(CONNECT_TIMEOUT, tokio::net::lookup_host((name, port)))
        .await
        .map_err(|_| unresolved("the name server gave no answer".to_owned()))?
        .map_err(|error| unresolved(error.to_string()))?;
    let wanted = |socket: &SocketAddr| ipv6.is_none_or(|ipv6| ipv6 == socket.is_ipv6());
    let sockets: Vec<_> = found.filter(wanted).take(ADDRESSES_TRIED).collect();
    if sockets.is_empty() {
        return Err(unresolved("it has no address of that IP version".to_owned()));
    }
    Ok(sockets)
}

async fn connect(sockets: Vec<SocketAddr>) -> io::Result<tokio::net::TcpStream> {
    let attempt = |(turn, socket): (u32, SocketAddr)| async move {
        if turn > 0 {
            tokio::time::sleep(HEAD_START * turn).await;
        }
        let stream = tokio::net::TcpStream::connect(socket).await?;
        // Redialling a closed local port for long enough makes TCP connect a socket to itself.
        if stream.local_addr()? == socket {
            return Err(io::ErrorKind::ConnectionRefused.into());
        }
        stream.set_nodelay(true)?;
        io::Result::Ok(stream)
    };
    let mut attempts: FuturesUnordered<_> = (0..).zip(sockets).map(attempt).collect();
    let mut failure = io::Error::from(io::ErrorKind::AddrNotAvailable);
    while let Some(outcome) = attempts.next().await {
        match outcome {
            Ok(stream) => return Ok(stream),
            // A refusal says more than the missing route to the same host's IPv6 address.
            Err(_) if failure.kind() == io::ErrorKind::ConnectionRefused => {}
            Err(error) => failure = error,
        }
    }
    Err(failure)
}

/// A muxer that does not wait for its goodbye to be sent.
///
/// A dead connection's buffer may be full, and the swarm would go on handing it requests for the
/// quarter of an hour that TCP takes to give up.
struct Abrupt<M>(M);

impl<M: StreamMuxer + Unpin> StreamMuxer for Abrupt<M> {
    type Substream = M::Substream;
    type Error = M::Error;

    fn poll_inbound(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
    ) -> Poll<Result<M::Substream, M::Error>> {
        self.0.poll_inbound_unpin(cx)
    }

    fn poll_outbound(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
    ) -> Poll<Result<M::Substream, M::Error>> {
        self.0.poll_outbound_unpin(cx)
    }

    fn poll(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
    ) -> Poll<Result<StreamMuxerEvent, M::Error>> {
        self.0.poll_unpin(cx)
    }

    fn poll_close(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<(), M::Error>> {
        match self.0.poll_close_unpin(cx) {
            Poll::Pending => Poll::Ready(Ok(())),
            closed => closed,
        }
    }
}
