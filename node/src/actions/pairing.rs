//! The line that a supplier sends to its customer.

use cusp_dpia::words::printable;
use cusp_protocol::DEFAULT_SERVICE;

use super::Allowed;
use crate::Multiaddr;
use crate::platform::quote;

/// The command with which the customer that was just allowed lists this party, ready for a shell.
pub fn add_line(allowed: &Allowed) -> String {
    let service = &allowed.service.name;
    // Either would be read as a flag if it began with a dash.
    let name = printable(&allowed.name);
    let name = quote(Some(name.trim_start_matches('-')).filter(|n| !n.is_empty()).unwrap_or("_"));
    let joint = if service.starts_with('-') { '=' } else { ' ' };

    let address = allowed.address.as_ref().map(Multiaddr::to_string).unwrap_or_default();
    let mut line = format!("cusp add {name} {}", quote(&format!("{address}/p2p/{}", allowed.peer)));
    if service != DEFAULT_SERVICE {
        line += &format!(" --their-service{joint}{}", quote(service));
    }
    if let Some(id) = &allowed.public_id {
        line += &format!(" --id {}", quote(id.as_str()));
    }
    line
}
