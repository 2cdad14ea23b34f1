//! Why a partner could not be reached, in words that an operator can act on.

use std::io;

use cusp_protocol::limits::{MAX_RESPONSE_BYTES, SILENCE};
use cusp_protocol::{Failure, PROTOCOL, Reason};
use libp2p::core::upgrade::NegotiationError;
use libp2p::relay::client::transport::Error as CircuitError;
use libp2p::relay::outbound::hop::{ConnectError, ReserveError};
use libp2p::swarm::DialError;
use libp2p::{Multiaddr, TransportError};
use serde::{Deserialize, Serialize};

use crate::home::address::without_id;

/// Why a link or a request failed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[error("{detail}")]
#[non_exhaustive]
pub struct Fault {
    /// The kind of fault.
    pub cause: Cause,
    /// The cause, as a clause for the operator.
    pub detail: String,
}

/// The kinds of [`Fault`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Cause {
    /// The address cannot be dialled, or its host name does not resolve.
    Address,
    /// The host is there, and nothing listens on the port.
    ConnectionRefused,
    /// The host cannot be reached, or a firewall drops the packets.
    NoRoute,
    /// Something took the connection, and did not complete a handshake.
    Handshake,
    /// Another peer answers at the address.
    WrongPeerId,
    /// The partner does not list this peer.
    NotAllowed,
    /// The partner speaks another version of the protocol, or none.
    Version,
    /// The partner has no address, and has not dialled this peer.
    NotDialledIn,
    /// The relay on the way cannot be used.
    Relay,
    /// The relay works, and the partner is not connected to it.
    NotAtRelay,
    /// The partner is connected, and does not answer.
    Silence,
    /// The connection was lost.
    Closed,
    /// The answer makes no sense.
    Invalid,
    /// The fault is on this host.
    Local,
    /// Two live peers have the partner's id, so neither can be believed.
    Twins,
    /// The proxy on the way cannot be used, or refuses.
    Proxy,
}

impl Fault {
    pub(crate) fn new(cause: Cause, detail: impl Into<String>) -> Self {
        Self { cause, detail: detail.into() }
    }

    /// Whether a second dial, at once, may well succeed.
    pub(super) fn is_passing(&self) -> bool {
        matches!(self.cause, Cause::Handshake | Cause::Closed)
    }

    pub(super) fn silence() -> Self {
        Self::new(Cause::Silence, format!("it gave no answer for {} s", SILENCE.as_secs()))
    }

    pub(super) fn closed() -> Self {
        Self::new(Cause::Closed, "the connection was lost")
    }

    pub(super) fn twins() -> Self {
        Self::new(
            Cause::Twins,
            "two live peers have its id, and may hold different lists: one of them is a copy, \
             such as a restored back-up",
        )
    }

    pub(super) fn no_partner() -> Self {
        Self::new(Cause::Local, "it is not one of this peer's partners")
    }

    /// libp2p has no message for this: a peer that does not list us just hangs up.
    pub(super) fn not_allowed() -> Self {
        Self::new(
            Cause::NotAllowed,
            "it hung up as soon as it saw this peer's id, so it has not allowed this peer",
        )
    }

    pub(super) fn version() -> Self {
        Self::new(
            Cause::Version,
            format!(
                "it does not speak {PROTOCOL}: it runs another protocol version, or is a relay"
            ),
        )
    }

    pub(super) fn oversized() -> Self {
        let limit = MAX_RESPONSE_BYTES >> 10;
        Self::new(Cause::Invalid, format!("its answer is larger than the limit of {limit} KiB"))
    }

    /// The same fault of a relay, as it affects a partner behind that relay.
    pub(super) fn of_relay(&self) -> Self {
        Self::new(Cause::Relay, format!("its relay cannot be used: {self}"))
    }

    pub(super) fn of_stream(error: &io::Error) -> Self {
        match error.get_ref().and_then(|inner| inner.downcast_ref()) {
            Some(NegotiationError::Failed) => Self::version(),
            _ => Self::new(Cause::Closed, format!("the request was cut off ({error})")),
        }
    }

    pub(super) fn of_socket(error: &io::Error) -> Self {
        if crate::platform::is_out_of_descriptors(error) {
            let detail = "this process is out of file descriptors: raise `ulimit -n`";
            return Self::new(Cause::Local, detail);
        }
        match error.kind() {
            io::ErrorKind::ConnectionRefused => Self::new(
                Cause::ConnectionRefused,
                "the connection was refused, so no peer listens there",
            ),
            io::ErrorKind::TimedOut => Self::new(
                Cause::NoRoute,
                "the connection timed out, so the host is down or a firewall is in the way",
            ),
            _ => Self::new(Cause::NoRoute, format!("the host cannot be reached ({error})")),
        }
    }

    pub(super) fn of_circuit(error: CircuitError) -> Self {
        let (cause, detail) = match error {
            CircuitError::Connect(ConnectError::NoReservation | ConnectError::ConnectionFailed) => {
                (Cause::NotAtRelay, "it is not connected to the relay")
            }
            CircuitError::Connect(ConnectError::ResourceLimitExceeded)
            | CircuitError::Reservation(ReserveError::ResourceLimitExceeded) => {
                (Cause::Relay, "the relay is full")
            }
            CircuitError::Connect(ConnectError::PermissionDenied)
            | CircuitError::Reservation(ReserveError::Refused) => {
                (Cause::Relay, "the relay refuses to serve this peer")
            }
            CircuitError::Connect(ConnectError::Io(_))
            | CircuitError::ResponseFromBehaviourCanceled(_) => {
                (Cause::Closed, "the relay broke off, or that peer is no relay")
            }
            CircuitError::Connect(_) | CircuitError::Reservation(_) => {
                (Cause::Relay, "that peer does not act as a relay")
            }
            _ => (Cause::Address, "the relay's address is incomplete"),
        };
        Self::new(cause, detail)
    }

    pub(super) fn of_dial(error: DialError) -> Self {
        match error {
            DialError::WrongPeerId { obtained, address } => Self::new(
                Cause::WrongPeerId,
                format!("wrong peer id: the peer at {} is {obtained}", without_id(&address)),
            ),
            DialError::LocalPeerId { address } => Self::new(
                Cause::WrongPeerId,
                format!("wrong peer id: {} is this peer's own address", without_id(&address)),
            ),
            DialError::Transport(errors) => {
                let faults = errors.into_iter().map(|(address, error)| Self::at(&address, &error));
                faults
                    .reduce(|all, next| Self::new(all.cause, format!("{all}; {next}")))
                    .unwrap_or_else(Self::closed)
            }
            other => Self::new(Cause::Local, format!("it could not be dialled ({other})")),
        }
    }

    fn at(address: &Multiaddr, error: &TransportError<io::Error>) -> Self {
        let fault = match error {
            TransportError::Other(error) => Self::within(error),
            TransportError::MultiaddrNotSupported(_) => {
                Self::new(Cause::Address, "cusp cannot dial this kind of address")
            }
        };
        Self::new(fault.cause, format!("at {}, {fault}", without_id(address)))
    }

    /// The fault that this crate's transport put into `error`.
    pub(super) fn within(error: &io::Error) -> Self {
        let fault = error.get_ref().and_then(|inner| inner.downcast_ref::<Self>());
        fault.cloned().unwrap_or_else(|| Self::new(Cause::Closed, error.to_string()))
    }
}

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Self {
        let reason = match fault.cause {
            Cause::NotAllowed | Cause::Version => Reason::Refused,
            Cause::Invalid => Reason::Invalid,
            _ => Reason::Unreachable,
        };
        Self::new(reason, fault.detail)
    }
}

impl From<Failure> for Fault {
    fn from(failure: Failure) -> Self {
        let refused = failure.reason == Reason::Refused;
        Self::new(if refused { Cause::NotAllowed } else { Cause::Invalid }, failure.detail)
    }
}
