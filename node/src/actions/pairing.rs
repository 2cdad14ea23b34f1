//! The line that a supplier sends to its customer.

use cusp_dpia::words::printable;
use cusp_protocol::{DEFAULT_SERVICE, PublicId};

use super::Allowed;
use crate::Multiaddr;
use crate::platform::quote;

/// The command with which the customer that was just allowed lists this party, ready for a shell.
pub fn add_line(allowed: &Allowed) -> String {
    let address = allowed.address.as_ref().map(Multiaddr::to_string).unwrap_or_default();
    let address = format!("{address}/p2p/{}", allowed.peer);
    add_command(&allowed.name, &address, &allowed.service.name, allowed.public_id.as_ref())
}

pub(crate) fn add_command(
    name: &str,
    address: &str,
    service: &str,
    id: Option<&PublicId>,
) -> String {
    let (name, service) = (name_argument(name), service_flag("--their-service", service));
    let id = id.map(|id| format!(" --id {}", quote(id.as_str()))).unwrap_or_default();
    format!("cusp add {name} {}{service}{id}", quote(address))
}

/// A party's name for a shell. With a dash at its start, it would be read as a flag.
pub(crate) fn name_argument(name: &str) -> String {
    let name = printable(name);
    quote(Some(name.trim_start_matches('-')).filter(|name| !name.is_empty()).unwrap_or("_"))
}

/// A space and the `flag` that names `service`, unless that goes without saying.
pub(crate) fn service_flag(flag: &str, service: &str) -> String {
    if service == DEFAULT_SERVICE {
        return String::new();
    }
    format!(" {flag}{}{}", if service.starts_with('-') { '=' } else { ' ' }, quote(service))
}
