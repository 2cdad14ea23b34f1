//! All that ties the peer to one system: the local socket, signals, shells and process limits.
//!
//! The folder of each system offers the same items.

#[cfg(not(target_os = "linux"))]
mod processes;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(not(target_os = "linux"))]
pub use self::processes::is_alive;
#[cfg(unix)]
pub use self::unix::*;
#[cfg(windows)]
pub use self::windows::*;

/// What to ask of a process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Signal {
    /// Exit cleanly.
    Terminate,
    /// Exit at once.
    Kill,
    /// Freeze. Windows cannot.
    Stop,
    /// Thaw.
    Continue,
    /// Read the settings again. Windows cannot; a peer notices an edit by itself.
    Reload,
}
