//! The commands that remedies lead up to, ready for a shell.
//!
//! Those for a partner have `--replace`, since the partner may hold a mistyped or former id under
//! this party's name.

use cusp_dpia::words::printable;
use cusp_protocol::DEFAULT_SERVICE;

use crate::home::Settings;
use crate::peer::PeerId;
use crate::platform::quote;

/// How this party asks to be listed.
pub(super) struct Commands<'a> {
    pub(super) settings: &'a Settings,
    pub(super) id: PeerId,
}

impl Commands<'_> {
    /// For a supplier, which is to allow this party for its `service`.
    pub(super) fn allow_us(&self, service: &str) -> String {
        format!("cusp allow {} {}{} --replace", self.name(), self.id, flag("--service", service))
    }

    /// The same, for a supplier that is to dial this party.
    pub(super) fn dial_us(&self, service: &str) -> String {
        let address = self.settings.address_for_partners().map(|address| address.to_string());
        format!("{} --dial {}", self.allow_us(service), quote(&address.unwrap_or_default()))
    }

    /// For a customer that this party dials, and that is to list this party's `service`.
    pub(super) fn add_us(&self, service: &str) -> String {
        let service = flag("--their-service", service);
        let id = self.settings.public_id.as_ref().map(|id| format!(" --id {}", quote(id.as_str())));
        format!(
            "cusp add {} /p2p/{}{service}{} --replace",
            self.name(),
            self.id,
            id.unwrap_or_default()
        )
    }

    /// For a relay's operator.
    pub(super) fn relay_allow_us(&self) -> String {
        format!("cusp relay allow {} {} --replace", self.name(), self.id)
    }

    /// With a dash at its start, a name would be read as a flag.
    fn name(&self) -> String {
        let name = printable(&self.settings.name);
        quote(Some(name.trim_start_matches('-')).filter(|name| !name.is_empty()).unwrap_or("_"))
    }
}

pub(super) fn confirm(service: &str) -> String {
    format!("cusp confirm{}", flag("--service", service))
}

/// The flag that names `service`, unless it goes without saying.
fn flag(flag: &str, service: &str) -> String {
    let joint = if service.starts_with('-') { '=' } else { ' ' };
    if service == DEFAULT_SERVICE {
        String::new()
    } else {
        format!(" {flag}{joint}{}", quote(service))
    }
}
