//! Noise and yamux over a raw transport, put together so that every failure is a [`Fault`].

use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use futures::{AsyncRead, AsyncWrite};
use libp2p::core::muxing::{StreamMuxer, StreamMuxerBox, StreamMuxerEvent, StreamMuxerExt};
use libp2p::core::transport::timeout::TransportTimeoutError;
use libp2p::core::upgrade::Version;
use libp2p::identity::Keypair;
use libp2p::swarm::derive_prelude::Either;
use libp2p::swarm::{self, NetworkBehaviour};
use libp2p::{Swarm, Transport, noise, ping, yamux};

use super::{Cause, Error, Fault};

/// How long a connection may take from the first look-up to the end of its handshake.
pub(crate) const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(10);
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
