//! The connections with one peer id, and what their answers say of who is behind them.

use libp2p::swarm::ConnectionId;
use tokio::time::Instant;

use super::exchange::{News, ProcessToken};
use crate::peer::transport::HANDSHAKE_TIMEOUT;

/// The connections with one peer id, oldest first.
#[derive(Default)]
pub(super) struct Roll {
    pub(super) members: Vec<Member>,
    /// What the latest finished roll call showed.
    pub(super) twins: bool,
}

/// One connection.
pub(super) struct Member {
    pub(super) id: ConnectionId,
    pub(super) opened: Instant,
    pub(super) origin: Origin,
    pub(super) reply: Reply,
    /// The latest news that came over it.
    pub(super) news: News,
}

/// Who opened a connection.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    ThisPeer,
    Other,
    OtherThroughRelay,
}

/// How a connection has answered the latest roll call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reply {
    NotAsked,
    /// With `again`, another roll call began meanwhile, so the answer to this one will not count.
    Awaited {
        again: bool,
    },
    Token(ProcessToken),
    /// It is alive, and does not know the protocol. The first release does not.
    Unsupported,
    Silent,
}

impl Roll {
    pub(super) fn is_awaited(&self) -> bool {
        self.members.iter().any(|member| matches!(member.reply, Reply::Awaited { .. }))
    }

    /// Whether the answers come from more than one process.
    pub(super) fn shows_twins(&self) -> bool {
        let earlier = |index| self.members[..index].iter();
        (self.members.iter().enumerate())
            .any(|(index, newer)| earlier(index).any(|older| differ(older, newer)))
    }

    /// Takes out the connections that a restart has left behind, which would swallow requests.
    pub(super) fn take_dead(&mut self) -> Vec<ConnectionId> {
        let Some(newest) = self.members.last().map(|member| member.opened) else { return vec![] };
        let is_dead = |member: &mut Member| {
            member.reply == Reply::Silent && newest - member.opened > HANDSHAKE_TIMEOUT
        };
        self.members.extract_if(.., is_dead).map(|member| member.id).collect()
    }
}

fn differ(older: &Member, newer: &Member) -> bool {
    match (older.reply, newer.reply) {
        (Reply::Token(a), Reply::Token(b)) => a != b,
        (Reply::Token(_), Reply::Unsupported) | (Reply::Unsupported, Reply::Token(_)) => true,
        // With no token to go by: a peer dials only while it has no connection. So one process
        // holds two only if both ends dialled, and at about the same time.
        (Reply::Unsupported, Reply::Unsupported) => {
            let both_theirs = older.origin != Origin::ThisPeer && newer.origin != Origin::ThisPeer;
            both_theirs || newer.opened - older.opened > HANDSHAKE_TIMEOUT
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::Origin::{Other, ThisPeer};
    use super::Reply::{Silent, Token, Unsupported};
    use super::*;

    /// Each connection with the second in which it opened.
    fn roll(members: [(u64, Origin, Reply); 2]) -> Roll {
        let start = Instant::now();
        let member = |(index, (second, origin, reply))| Member {
            id: ConnectionId::new_unchecked(index),
            opened: start + Duration::from_secs(second),
            origin,
            reply,
            news: News::default(),
        };
        Roll { members: members.into_iter().enumerate().map(member).collect(), twins: false }
    }

    #[test]
    fn only_answers_from_two_processes_are_twins() {
        let (a, b) = (Token([1; 16]), Token([2; 16]));
        for (members, twins) in [
            ([(0, Other, a), (0, Other, b)], true),
            ([(0, ThisPeer, a), (0, Other, Unsupported)], true),
            ([(0, Other, Unsupported), (1, Other, Unsupported)], true),
            ([(0, ThisPeer, Unsupported), (60, Other, Unsupported)], true),
            ([(0, ThisPeer, Unsupported), (1, Other, Unsupported)], false),
            ([(0, Other, a), (60, Other, a)], false),
            ([(0, Other, Silent), (60, Other, b)], false),
        ] {
            assert_eq!(roll(members).shows_twins(), twins, "{members:?}");
        }
    }

    #[test]
    fn a_silent_connection_is_dead_only_if_it_is_too_old_to_have_crossed_with_the_newest() {
        let dead = |members| roll(members).take_dead().len();
        assert_eq!(dead([(0, Other, Silent), (60, Other, Token([1; 16]))]), 1);
        assert_eq!(dead([(0, ThisPeer, Silent), (1, Other, Silent)]), 0);
        assert_eq!(dead([(0, Other, Unsupported), (60, Other, Silent)]), 0);
    }
}
