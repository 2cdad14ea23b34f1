//! Twins: two live peers under one id, such as a supplier and a copy started from its back-up.
//!
//! Their lists may differ, and nothing tells which is right, so neither may be believed. A second
//! connection with one id is most often harmless: both ends dialled at once, or the other end has
//! restarted and left the first behind. A *roll call* tells the cases apart, by asking over each
//! connection which process is there. An id with one connection is never asked.

mod exchange;
mod roll;

use std::collections::{HashMap, VecDeque};
use std::io;
use std::task::{Context, Poll};
use std::time::Duration;

use libp2p::core::transport::PortUse;
use libp2p::core::{ConnectedPoint, Endpoint};
use libp2p::swarm::{
    CloseConnection, ConnectionDenied, ConnectionId, FromSwarm, NetworkBehaviour, NotifyHandler,
    OneShotHandler, OneShotHandlerConfig, StreamUpgradeError, SubstreamProtocol, ToSwarm,
};
use libp2p::{Multiaddr, PeerId};
use tokio::time::Instant;

use super::{Cause, Fault};
use exchange::{Answer, Ask, Exchanged, News, ProcessToken};
use roll::{Member, Origin, Reply, Roll};

/// Connections with one id: one each way, and one that a dial of two addresses left over.
pub(crate) const MAX_CONNECTIONS: usize = 3;
/// How long a connection has to answer. Requests wait meanwhile, so it is well below `SILENCE`.
const REPLY_TIMEOUT: Duration = Duration::from_secs(2);

type Handler = OneShotHandler<Answer, Ask, Exchanged>;

/// Holds roll calls, tells twins of each other, and closes dead and surplus connections.
///
/// Its event is the id about which one of its methods may now give another answer.
pub(crate) struct RollCall {
    token: ProcessToken,
    rolls: HashMap<PeerId, Roll>,
    /// Whether a relay at which this peer listens sees two live peers under its id.
    twin_at_relay: bool,
    actions: VecDeque<ToSwarm<PeerId, Ask>>,
}

impl RollCall {
    pub(crate) fn new() -> Self {
        let (rolls, actions) = Default::default();
        Self { token: rand::random(), rolls, twin_at_relay: false, actions }
    }

    /// Whether `peer` has several connections, and it is not yet known who is behind them.
    pub(super) fn is_undecided(&self, peer: &PeerId) -> bool {
        self.rolls.get(peer).is_some_and(|roll| roll.members.len() > 1 && roll.is_awaited())
    }

    /// Whether two live peers have the id `peer`, as this peer has found or one of them admits.
    pub(crate) fn has_twins(&self, peer: &PeerId) -> bool {
        self.rolls.get(peer).is_some_and(|roll| roll.twins)
            || self.news_from(peer).any(|news| news.i_have_a_twin)
    }

    /// Whether `peer` says that it sees two live peers under this peer's id.
    pub(super) fn sees_our_twin(&self, peer: &PeerId) -> bool {
        self.news_from(peer).any(|news| news.you_have_a_twin)
    }

    /// Notes what this peer's relays say, and passes it on to those who come through them.
    ///
    /// A relay leads each caller to one of the twins, so no caller could find out by itself.
    pub(super) fn set_twin_at_relay(&mut self, twin: bool) {
        if std::mem::replace(&mut self.twin_at_relay, twin) == twin {
            return;
        }
        let relayed = self.rolls.iter().filter(|(_, roll)| {
            roll.members.iter().any(|member| member.origin == Origin::OtherThroughRelay)
        });
        for peer in relayed.map(|(peer, _)| *peer).collect::<Vec<_>>() {
            self.call(peer);
        }
    }

    /// Whether a request over `connection` may have been meant for this peer's twin.
    pub(super) fn may_be_for_twin(&self, peer: &PeerId, connection: ConnectionId) -> bool {
        self.twin_at_relay
            && self
                .members(peer)
                .any(|m| m.id == connection && m.origin == Origin::OtherThroughRelay)
    }

    /// Holds another roll call if a connection that missed the last has shown a sign of life.
    pub(crate) fn heard(&mut self, peer: PeerId, connection: ConnectionId) {
        if self.members(&peer).any(|m| m.id == connection && m.reply == Reply::Silent) {
            self.call(peer);
        }
    }

    fn members(&self, peer: &PeerId) -> impl Iterator<Item = &Member> {
        self.rolls.get(peer).into_iter().flat_map(|roll| &roll.members)
    }

    fn news_from(&self, peer: &PeerId) -> impl Iterator<Item = News> {
        self.members(peer).map(|member| member.news)
    }

    fn call(&mut self, peer: PeerId) {
        for connection in self.members(&peer).map(|member| member.id).collect::<Vec<_>>() {
            self.ask(peer, connection);
        }
    }

    /// A connection has one question open at a time, so that news never overtakes newer news.
    fn ask(&mut self, peer: PeerId, connection: ConnectionId) {
        let Some(roll) = self.rolls.get_mut(&peer) else { return };
        let Some(member) = roll.members.iter_mut().find(|m| m.id == connection) else { return };
        let again = matches!(member.reply, Reply::Awaited { .. });
        member.reply = Reply::Awaited { again };
        if !again {
            let i_have_a_twin = self.twin_at_relay && member.origin == Origin::OtherThroughRelay;
            self.actions.push_back(ToSwarm::NotifyHandler {
                peer_id: peer,
                handler: NotifyHandler::One(connection),
                event: Ask(News { you_have_a_twin: roll.twins, i_have_a_twin }),
            });
        }
    }

    fn on_opened(&mut self, peer: PeerId, id: ConnectionId, point: &ConnectedPoint) {
        let origin = match (point.is_dialer(), point.is_relayed()) {
            (true, _) => Origin::ThisPeer,
            (false, false) => Origin::Other,
            (false, true) => Origin::OtherThroughRelay,
        };
        let members = &mut self.rolls.entry(peer).or_default().members;
        let (opened, news) = (Instant::now(), News::default());
        members.reserve_exact(1);
        members.push(Member { id, opened, origin, reply: Reply::NotAsked, news });
        let count = members.len();
        if count > MAX_CONNECTIONS {
            let oldest = members.remove(0).id;
            self.close(peer, oldest);
        }
        if count > 1 || self.may_be_for_twin(&peer, id) {
            self.call(peer);
        }
    }

    fn on_closed(&mut self, peer: PeerId, connection: ConnectionId) {
        let Some(roll) = self.rolls.get_mut(&peer) else { return };
        roll.members.retain(|member| member.id != connection);
        if roll.members.is_empty() {
            self.rolls.remove(&peer);
        }
        self.conclude(peer);
    }

    fn on_reply(&mut self, peer: PeerId, connection: ConnectionId, reply: Reply) {
        let Some(member) = self.member_mut(&peer, connection) else { return };
        if std::mem::replace(&mut member.reply, reply) == (Reply::Awaited { again: true }) {
            self.ask(peer, connection);
        } else {
            self.conclude(peer);
        }
    }

    /// Ends the roll call if all the replies are in. A new verdict goes out with a further one.
    fn conclude(&mut self, peer: PeerId) {
        if let Some(roll) = self.rolls.get_mut(&peer).filter(|roll| !roll.is_awaited()) {
            let (dead, twins) = (roll.take_dead(), roll.shows_twins());
            if std::mem::replace(&mut roll.twins, twins) != twins {
                self.call(peer);
            }
            dead.into_iter().for_each(|connection| self.close(peer, connection));
        }
        self.actions.push_back(ToSwarm::GenerateEvent(peer));
    }

    fn close(&mut self, peer_id: PeerId, connection: ConnectionId) {
        let connection = CloseConnection::One(connection);
        self.actions.push_back(ToSwarm::CloseConnection { peer_id, connection });
    }

    fn member_mut(&mut self, peer: &PeerId, connection: ConnectionId) -> Option<&mut Member> {
        self.rolls.get_mut(peer)?.members.iter_mut().find(|member| member.id == connection)
    }

    fn handler(&self) -> Handler {
        // The handler counts a failed exchange as open for ever, so its own limit must not apply.
        let config = OneShotHandlerConfig {
            outbound_substream_timeout: REPLY_TIMEOUT,
            max_dial_negotiated: u32::MAX,
        };
        Handler::new(SubstreamProtocol::new(Answer(self.token), ()), config)
    }
}

impl NetworkBehaviour for RollCall {
    type ConnectionHandler = Handler;
    type ToSwarm = PeerId;

    fn handle_established_inbound_connection(
        &mut self,
        _: ConnectionId,
        _: PeerId,
        _: &Multiaddr,
        _: &Multiaddr,
    ) -> Result<Handler, ConnectionDenied> {
        Ok(self.handler())
    }

    fn handle_established_outbound_connection(
        &mut self,
        _: ConnectionId,
        _: PeerId,
        _: &Multiaddr,
        _: Endpoint,
        _: PortUse,
    ) -> Result<Handler, ConnectionDenied> {
        Ok(self.handler())
    }

    fn on_swarm_event(&mut self, event: FromSwarm) {
        match event {
            FromSwarm::ConnectionEstablished(new) => {
                self.on_opened(new.peer_id, new.connection_id, new.endpoint);
            }
            FromSwarm::ConnectionClosed(old) => self.on_closed(old.peer_id, old.connection_id),
            _ => {}
        }
    }

    fn on_connection_handler_event(
        &mut self,
        peer: PeerId,
        connection: ConnectionId,
        outcome: Result<Exchanged, StreamUpgradeError<io::Error>>,
    ) {
        let reply = match outcome {
            Ok(Exchanged::Told(news)) => {
                self.member_mut(&peer, connection).into_iter().for_each(|m| m.news = news);
                return self.actions.push_back(ToSwarm::GenerateEvent(peer));
            }
            Ok(Exchanged::Answered(token)) => Reply::Token(token),
            Err(StreamUpgradeError::NegotiationFailed) => Reply::Unsupported,
            Err(StreamUpgradeError::Apply(error))
                if Fault::of_stream(&error).cause == Cause::Version =>
            {
                Reply::Unsupported
            }
            Err(_) => Reply::Silent,
        };
        self.on_reply(peer, connection, reply);
    }

    fn poll(&mut self, _: &mut Context<'_>) -> Poll<ToSwarm<PeerId, Ask>> {
        self.actions.pop_front().map_or(Poll::Pending, Poll::Ready)
    }
}
