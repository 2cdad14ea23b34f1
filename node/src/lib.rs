//! The cusp peer, its settings, its store and its control socket.
