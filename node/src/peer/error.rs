//! Why a peer or relay could not do what it was told.

use cusp_protocol::StartError;
use libp2p::Multiaddr;

/// A fault on this side. What goes wrong with a partner is a [`Fault`](super::Fault).
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The peer has been shut down.
    #[error("the peer has stopped")]
    Stopped,
    /// Something else listens on the port.
    #[error(
        "cannot listen on {address}: the port is already in use. Stop the program that has it, or \
         set `listen` to another port"
    )]
    PortBusy {
        /// The address from the settings.
        address: Multiaddr,
    },
    /// The system would not open the port.
    #[error("cannot listen on {address}: {cause}")]
    Listen {
        /// The address from the settings.
        address: Multiaddr,
        /// Why not, and what to do.
        cause: String,
    },
    /// The address is not of a kind that cusp uses.
    #[error("cannot use the address {address}: {problem}")]
    BadAddress {
        /// The address.
        address: Multiaddr,
        /// What is wrong, and what a right one looks like.
        problem: &'static str,
    },
    /// The process may not open enough sockets.
    #[error(
        "this needs about {needed} file descriptors, and the system allows {allowed}. Raise the \
         hard limit, with `ulimit -n {ample}` as root or `LimitNOFILE={ample}` in a systemd unit",
        ample = needed.saturating_add(1024)
    )]
    Descriptors {
        /// How many are needed.
        needed: u64,
        /// The hard limit.
        allowed: u64,
    },
    /// The identity key cannot sign a handshake.
    #[error("the identity key cannot be used: {0}")]
    Identity(String),
    /// The protocol would not start the walk.
    #[error(transparent)]
    Walk(#[from] StartError),
}
