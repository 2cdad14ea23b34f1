//! The connection to a partner, in words.

use cusp_node::control::{LinkState, LinkStatus};

use crate::app::App;
use crate::theme::{BAD, DOUBT, GOOD, QUIET};
use crate::widgets::table::Cell;

/// The connection to `peer`, in a few columns.
pub(super) fn cell(app: &App, peer: &str, link: Option<&LinkStatus>) -> Cell {
    let Some(link) = link else { return ("–".into(), QUIET) };
    let latency = latency(app, peer).map(|latency| format!(" {latency}")).unwrap_or_default();
    match link.state {
        LinkState::Connected => (format!("● up{latency}"), GOOD),
        LinkState::Relayed => (format!("● relay{latency}"), GOOD),
        // Each new attempt would otherwise make the row flicker.
        LinkState::Connecting if link.error.is_none() => ("○ dialling".into(), DOUBT),
        LinkState::Connecting | LinkState::Down => ("✗ down".into(), BAD),
        LinkState::Waiting => ("○ waiting".into(), QUIET),
    }
}

/// The connection to `peer`, in full.
pub(super) fn describe(app: &App, peer: &str, link: Option<&LinkStatus>) -> String {
    let Some(link) = link else { return "unknown while our own peer is not running".into() };
    let latency =
        latency(app, peer).map(|latency| format!(", {latency} round trip")).unwrap_or_default();
    match (link.state, &link.error) {
        (LinkState::Connected, _) => format!("up{latency}"),
        (LinkState::Relayed, _) => format!("up through a relay{latency}"),
        (LinkState::Waiting, _) => "waiting for it to dial us".into(),
        (_, Some(error)) => format!("down: {error}"),
        (LinkState::Connecting, None) => "dialling".into(),
        (LinkState::Down, None) => "down".into(),
    }
}

fn latency(app: &App, peer: &str) -> Option<String> {
    Some(match app.latency(peer)? {
        ..1.0 => "<1 ms".into(),
        ms @ ..1000.0 => format!("{ms:.0} ms"),
        ms => format!("{:.1} s", ms / 1000.0),
    })
}
