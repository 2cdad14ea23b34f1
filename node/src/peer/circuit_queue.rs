//! libp2p's relay transport, with a queue before it.
//!
//! Its client and its relay each take ten requests at once on a connection, and drop the rest.

use std::collections::HashMap;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use futures::FutureExt;
use futures::future::BoxFuture;
use libp2p::core::transport::{DialOpts, ListenerId, TransportEvent};
use libp2p::relay::client;
use libp2p::{Multiaddr, PeerId, Transport, TransportError};
use tokio::sync::Semaphore;

use super::Fault;
use crate::home::address::relay_of;

/// Requests for circuits that are under way at one relay. The tenth place is for a reservation.
const AT_ONCE: usize = 9;

pub(super) struct CircuitQueue {
    inner: client::Transport,
    turns: HashMap<Option<PeerId>, Arc<Semaphore>>,
}

impl CircuitQueue {
    pub(super) fn new(inner: client::Transport) -> Self {
        Self { inner, turns: HashMap::new() }
    }
}

impl Transport for CircuitQueue {
    type Output = client::Connection;
    type Error = Fault;
    type ListenerUpgrade = BoxFuture<'static, Result<Self::Output, Fault>>;
    type Dial = BoxFuture<'static, Result<Self::Output, Fault>>;

    fn listen_on(&mut self, id: ListenerId, at: Multiaddr) -> Result<(), TransportError<Fault>> {
        self.inner.listen_on(id, at).map_err(|error| error.map(Fault::of_circuit))
    }

    fn remove_listener(&mut self, id: ListenerId) -> bool {
        self.inner.remove_listener(id)
    }

    fn dial(&mut self, to: Multiaddr, how: DialOpts) -> Result<Self::Dial, TransportError<Fault>> {
        let relay = relay_of(&to).map(|(relay, _)| relay);
        // Nothing is sent until this future is polled.
        let request = self.inner.dial(to, how).map_err(|error| error.map(Fault::of_circuit))?;
        let turns = self.turns.entry(relay).or_insert_with(|| Arc::new(Semaphore::new(AT_ONCE)));
        let turn = Arc::clone(turns).acquire_owned();
        Ok(async move {
            let turn = turn.await;
            // libp2p keeps a request's place even if the dial times out, so the turn must last too.
            let outcome = tokio::spawn(request.inspect(|_| drop(turn))).await;
            outcome.map_err(|_| Fault::closed())?.map_err(Fault::of_circuit)
        }
        .boxed())
    }

    fn poll(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
    ) -> Poll<TransportEvent<Self::ListenerUpgrade, Fault>> {
        Pin::new(&mut self.inner).poll(cx).map(|event| {
            event
                .map_upgrade(|accept| accept.map(|done| done.map_err(Fault::of_circuit)).boxed())
                .map_err(Fault::of_circuit)
        })
    }
}
