//! TCP connections: made directly or through a proxy, with every failure as a [`Fault`].

use std::io;
use std::net::SocketAddr;
use std::pin::Pin;
use std::sync::{Arc, PoisonError, RwLock};
use std::task::{Context, Poll};
use std::time::Duration;

use futures::future::BoxFuture;
use futures::stream::FuturesUnordered;
use futures::{FutureExt, StreamExt, TryFutureExt};
use libp2p::core::transport::{DialOpts, ListenerId, TransportEvent};
use libp2p::{Multiaddr, Transport, TransportError, tcp};
use tokio::net::TcpStream;
use tokio::time::timeout;

use super::resolver::{self, Resolver};
use super::{Cause, Fault, proxy};
use crate::home::address::{Host, endpoint};
use crate::home::proxy::ProxySettings;

/// How long a host may take to accept a connection. It is below `SILENCE`, so that a request to a
/// host behind a firewall fails with that cause.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(4);
/// How long a proxy may take to make a tunnel, its own look-up of the name included.
const TUNNEL_TIMEOUT: Duration = Duration::from_secs(8);
/// How long one of a name's IP addresses is tried alone, before the next joins it (RFC 8305).
const HEAD_START: Duration = Duration::from_millis(250);
/// How many of a name's IP addresses are tried.
const ADDRESSES_TRIED: usize = 8;

/// libp2p's TCP listener, with a dialler of our own.
#[derive(Default)]
pub(crate) struct Tcp {
    listener: tcp::tokio::Transport,
    pub(super) dialler: Arc<Dialler>,
}

/// Unlike libp2p's dialler, this can use a proxy, and asks the system's resolver, which needs no
/// set-up. It also dials from a fresh port: two peers that dial each other from their listening
/// ports get a single TCP connection, on which both begin the handshake and fail.
pub(super) struct Dialler {
    pub(super) resolver: Arc<Resolver>,
    proxy: RwLock<Option<ProxySettings>>,
}

impl Default for Dialler {
    fn default() -> Self {
        Self { resolver: Resolver::new(), proxy: RwLock::default() }
    }
}

impl Dialler {
    /// Has later dials use `proxy`, and says whether that is a change.
    pub(super) fn set_proxy(&self, proxy: Option<ProxySettings>) -> bool {
        let mut current = self.proxy.write().unwrap_or_else(PoisonError::into_inner);
        std::mem::replace(&mut *current, proxy) != *current
    }

    /// What holds up a dial of `address`, if that may be anything but the partner itself.
    pub(super) fn hold_up(&self, address: &Multiaddr) -> Option<Fault> {
        if self.name_for(address).is_some_and(|name| self.resolver.is_awaiting(&name)) {
            return Some(resolver::no_answer());
        }
        self.proxy_for(&endpoint(address)?.0).map(|_| proxy::stalled())
    }

    /// The name that this host looks up to dial `address`: the partner's, or else the proxy's.
    pub(super) fn name_for(&self, address: &Multiaddr) -> Option<String> {
        let (host, _) = endpoint(address)?;
        match self.proxy_for(&host).map_or(host, |proxy| proxy.url.host()) {
            Host::Name(name, _) => Some(name),
            Host::Ip(_) => None,
        }
    }

    fn proxy_for(&self, host: &Host) -> Option<ProxySettings> {
        let proxy = self.proxy.read().unwrap_or_else(PoisonError::into_inner);
        proxy.as_ref().filter(|proxy| proxy.applies_to(host)).cloned()
    }

    async fn dial(self: Arc<Self>, host: Host, port: u16) -> Result<TcpStream, Fault> {
        let Some(ProxySettings { url, .. }) = self.proxy_for(&host) else {
            return self.dial_directly(&host, port).await;
        };
        let stream = self.dial_directly(&url.host(), url.port()).await;
        let stream = stream.map_err(|fault| proxy::unreachable(&url, &fault))?;
        let tunnel = timeout(TUNNEL_TIMEOUT, proxy::tunnel(stream, &url, &host, port)).await;
        tunnel.unwrap_or_else(|_| Err(proxy::stalled()))
    }

    async fn dial_directly(&self, host: &Host, port: u16) -> Result<TcpStream, Fault> {
        let mut ips = match host {
            Host::Ip(ip) => vec![*ip],
            Host::Name(name, _) => self.resolver.resolve(name).await?,
        };
        if let Host::Name(_, Some(ipv6)) = host {
            ips.retain(|ip| ip.is_ipv6() == *ipv6);
        }
        if ips.is_empty() {
            return Err(resolver::unresolved("it has no address of that IP version"));
        }
        let sockets = ips.into_iter().take(ADDRESSES_TRIED).map(|ip| SocketAddr::new(ip, port));
        let stream = timeout(CONNECT_TIMEOUT, connect(sockets.collect())).await;
        stream.unwrap_or_else(|elapsed| Err(elapsed.into())).map_err(|e| Fault::of_socket(&e))
    }
}

impl Transport for Tcp {
    type Output = tcp::tokio::TcpStream;
    type Error = Fault;
    type ListenerUpgrade = BoxFuture<'static, Result<Self::Output, Fault>>;
    type Dial = BoxFuture<'static, Result<Self::Output, Fault>>;

    fn listen_on(&mut self, id: ListenerId, at: Multiaddr) -> Result<(), TransportError<Fault>> {
        self.listener.listen_on(id, at).map_err(|error| error.map(listener_fault))
    }

    fn remove_listener(&mut self, id: ListenerId) -> bool {
        self.listener.remove_listener(id)
    }

    fn dial(&mut self, to: Multiaddr, _: DialOpts) -> Result<Self::Dial, TransportError<Fault>> {
        let (host, port) = endpoint(&to).ok_or(TransportError::MultiaddrNotSupported(to))?;
        Ok(Arc::clone(&self.dialler).dial(host, port).map_ok(tcp::tokio::TcpStream).boxed())
    }

    fn poll(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
    ) -> Poll<TransportEvent<Self::ListenerUpgrade, Fault>> {
        Pin::new(&mut self.listener).poll(cx).map(|event| {
            event
                .map_upgrade(|accept| accept.map_err(listener_fault).boxed())
                .map_err(listener_fault)
        })
    }
}

fn listener_fault(error: io::Error) -> Fault {
    let fault = Fault::of_socket(&error);
    if fault.cause == Cause::Local { fault } else { Fault::new(Cause::Local, error.to_string()) }
}

async fn connect(sockets: Vec<SocketAddr>) -> io::Result<TcpStream> {
    let attempt = |(turn, socket): (u32, SocketAddr)| async move {
        if turn > 0 {
            tokio::time::sleep(HEAD_START * turn).await;
        }
        let stream = TcpStream::connect(socket).await?;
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
