//! The commands that remedies lead up to, ready for a shell.
//!
//! Those for a partner have `--replace`, since the partner may hold a mistyped or former id under
//! this party's name.

use crate::actions::pairing::{add_command, name_argument, service_flag};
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
        format!(
            "cusp allow {} {}{} --replace",
            self.name(),
            self.id,
            service_flag("--service", service)
        )
    }

    /// The same, for a supplier that is to dial this party.
    pub(super) fn dial_us(&self, service: &str) -> String {
        let address = self.settings.address_for_partners().map(|address| address.to_string());
        format!("{} --dial {}", self.allow_us(service), quote(&address.unwrap_or_default()))
    }

    /// For a customer that this party dials, and that is to list this party's `service`.
    pub(super) fn add_us(&self, service: &str) -> String {
        let Settings { name, public_id, .. } = self.settings;
        add_command(name, &format!("/p2p/{}", self.id), service, public_id.as_ref()) + " --replace"
    }

    /// For a relay's operator.
    pub(super) fn relay_allow_us(&self) -> String {
        format!("cusp relay allow {} {} --replace", self.name(), self.id)
    }

    fn name(&self) -> String {
        name_argument(&self.settings.name)
    }
}

pub(super) fn confirm(service: &str) -> String {
    format!("cusp confirm{}", service_flag("--service", service))
}
