//! Problems that lie with this party itself.

use std::collections::{HashMap, HashSet};

use cusp_dpia::words;

use super::{Check, Checkup, Problem, commands};
use crate::home::Settings;
use crate::home::address::{endpoint, relay_of};
use crate::peer::Link;

/// The variables in which other programs look for a proxy, in capitals or in small letters.
const PROXY_VARIABLES: [&str; 3] = ["HTTPS_PROXY", "ALL_PROXY", "HTTP_PROXY"];

pub(super) fn problems(
    settings: &Settings,
    partners: &[Checkup],
    witnesses: &[String],
) -> Vec<Problem> {
    let unconfirmed = settings.services.iter().filter(|(_, service)| !service.confirmed);
    let unconfirmed = unconfirmed.map(|(name, _)| {
        let detail = format!("the service {name:?} is unconfirmed, which is a blind spot");
        Problem::error(Check::Confirmed, detail, "Once all its sub-processors are listed, run:")
            .with_command(commands::confirm(name))
            .only_a_warning()
    });
    let twin = twin_warning(witnesses).map(|detail| {
        let remedy = "Look for a copy of this home, such as a restored back-up or a second \
                      replica, and stop all peers but one. If there is none, someone else has \
                      identity.key: replace that key.";
        Problem::error(Check::Identity, detail, remedy)
    });
    twin.into_iter().chain(unconfirmed).chain(own_clock(partners)).collect()
}

/// The names of the partners and relays that see two live peers under this party's id, sorted.
pub(crate) fn twin_witnesses(
    settings: &Settings,
    partners: &[Link],
    relays: &[Link],
) -> Vec<String> {
    let ids: HashSet<_> = partners
        .iter()
        .chain(relays)
        .filter(|link| link.sees_our_twin)
        .map(|link| link.id)
        .collect();
    let named = settings.partners().filter(|(_, id, _)| ids.contains(id));
    let names: HashMap<_, _> = named.map(|(name, id, _)| (id, name)).collect();
    let name = |id| names.get(id).map_or_else(|| format!("the relay {id}"), ToString::to_string);
    let mut witnesses: Vec<_> = ids.iter().map(name).collect();
    witnesses.sort();
    witnesses
}

/// What to say, as a clause, if there are any such `witnesses`.
pub(crate) fn twin_warning(witnesses: &[String]) -> Option<String> {
    (!witnesses.is_empty()).then(|| {
        format!(
            "a second live peer has this party's id, as seen by {}. A customer that sees both \
             treats this party as a blind spot",
            words::list(witnesses)
        )
    })
}

/// Warns if the environment names a proxy, and this party dials other hosts without one.
///
/// `is_set` tells whether a variable has a value. The value may hold a password, so it is not read.
pub(super) fn unused_proxy(settings: &Settings, is_set: impl Fn(&str) -> bool) -> Option<Problem> {
    let spellings = PROXY_VARIABLES.iter().flat_map(|name| [name.to_string(), name.to_lowercase()]);
    let variable = spellings.into_iter().find(|name| is_set(name))?;
    let relays = settings.listen.iter().filter(|address| relay_of(address).is_some());
    let dialled = settings.partners().filter_map(|(.., address)| address).chain(relays);
    let first_hops =
        dialled.map(|address| relay_of(address).map_or(address.clone(), |relay| relay.1));
    let dials_out =
        first_hops.filter_map(|address| endpoint(&address)).any(|(host, _)| !host.is_loopback());
    (dials_out && settings.proxy.is_none()).then(|| {
        let detail = format!("the variable {variable} names a proxy, which cusp does not use");
        let remedy = "If this host must reach partners through it, put it in the settings, above \
                      the first table: proxy = \"http://HOST:PORT\"";
        Problem::error(Check::Proxy, detail, remedy).only_a_warning()
    })
}

/// If several peers' clocks are all off in one direction, the fault is most likely here.
fn own_clock(partners: &[Checkup]) -> Option<Problem> {
    let answered: Vec<_> = partners.iter().filter(|p| p.clock_offset_seconds.is_some()).collect();
    let ahead = |partner: &Checkup| partner.clock_offset_seconds > Some(0.0);
    let first = answered.first()?;
    let several = answered.iter().any(|other| other.peer != first.peer);
    let alike = |p: &&Checkup| !p.passed.contains(&Check::Clock) && ahead(p) == ahead(first);
    (several && answered.iter().all(alike)).then(|| {
        let way = if ahead(first) { "behind" } else { "ahead of" };
        let detail = format!("this host's clock is {way} every partner's, so it is likely wrong");
        Problem::error(Check::Clock, detail, "Have it keep time by NTP:")
            .with_command("timedatectl set-ntp true".to_owned())
            .only_a_warning()
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::home::Customer;
    use crate::home::proxy::ProxySettings;
    use crate::peer::PeerId;

    fn dialling(address: &str) -> Settings {
        let mut settings = Settings::new("Mail");
        let shop = Customer::new(PeerId::random(), address.parse().ok());
        settings.service_mut("default").unwrap().allow("Shop", shop).unwrap();
        settings
    }

    #[test]
    fn a_proxy_in_the_environment_is_pointed_out_if_it_could_matter() {
        let set = |name: &str| name == "https_proxy";
        let mut outward = dialling("/dns/shop.example/tcp/443");
        assert!(unused_proxy(&outward, set).unwrap().detail.contains("https_proxy"));
        let place = format!("/dns/relay.example/tcp/443/p2p/{}/p2p-circuit", PeerId::random());
        assert!(unused_proxy(&dialling(&place), set).is_some());

        assert_eq!(unused_proxy(&outward, |_| false), None);
        assert_eq!(unused_proxy(&dialling("/ip4/127.0.0.1/tcp/4001"), set), None);
        outward.proxy = Some(ProxySettings::new("http://proxy.example".parse().unwrap()));
        assert_eq!(unused_proxy(&outward, set), None);
    }
}
