//! What a service's customers can see of it, in the sentences that every front end shows.

use std::time::{Duration, SystemTime};

use cusp_dpia::words::{count, list};
use cusp_protocol::{Hindsight, Mode};

use crate::home::{Home, Listing, ServiceSettings, Settings};

/// What the log and the status say once a service has caught an early mark.
pub(crate) const EARLY_MARK: &str = "A sub-processor made the chain look shorter than it is, so \
    customers may have missed parties in one epoch. It either lied or was restarted with a new list. \
    Your own result has those parties, and the peer now waits for every layer.";

/// A few short paragraphs for the owner of `service`: which names its customers can see, how many parties,
/// and whether it is on a loop. They are empty if there is no such service.
///
/// Names stand in them as the owner wrote them, so a front end must escape them as it does any other.
pub fn what_customers_see(home: &Home, settings: &Settings, service: &str) -> Vec<String> {
    let Some(entry) = settings.services.get(service) else { return Vec::new() };
    // The peer logs a file that it cannot read. Here it only means that nothing is known yet.
    let hindsight = home.hindsight().ok().and_then(|mut services| services.remove(service));
    describe(settings, entry, hindsight, SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default())
}

fn describe(
    settings: &Settings,
    service: &ServiceSettings,
    hindsight: Option<Hindsight>,
    now: Duration,
) -> Vec<String> {
    if service.modes.is_empty() {
        return vec!["Customers see nothing, because this service answers no mode.".into()];
    }
    let mut lines = Vec::new();
    if service.subprocessors.is_empty() {
        lines.push("Customers see that you list no sub-processor.".into());
    } else {
        lines.extend([names(service), numbers(service, hindsight)]);
        lines.push(shape(service, hindsight).into());
    }
    if let Some(id) = &settings.public_id {
        lines.push(format!("Your customers' own customers can recognise you as {id}."));
    }
    if service.modes.contains(&Mode::Paper) && asks_peers(service) {
        lines.push("In paper mode, customers also see how many paths lead to each party.".into());
    }
    if hindsight.is_some_and(|known| known.is_wary(now, settings.epoch())) {
        lines.push(EARLY_MARK.into());
    }
    lines
}

fn names(service: &ServiceSettings) -> String {
    let public = listed(service, |listing| *listing == Listing::Public);
    let mut text = if public.is_empty() {
        "You list no name as public.".to_owned()
    } else {
        format!("Customers can name what you list as public: {}.", list(&public))
    };
    if asks_peers(service) {
        text += " They can name any party below you that has adopted its public id, or that a \
                 sub-processor lists as public.";
    }
    text
}

fn numbers(service: &ServiceSettings, hindsight: Option<Hindsight>) -> String {
    let parties = if asks_peers(service) {
        let last = hindsight.map(|known| format!(" ({} at the last count)", known.parties));
        format!("how many parties lie below you{}", last.unwrap_or_default())
    } else {
        let public = listed(service, |listing| *listing == Listing::Public).len();
        format!("{} below you", count(public as u64, "party"))
    };
    match listed(service, |listing| *listing == Listing::Opaque).len() {
        0 => format!("Customers see {parties}."),
        opaque => format!(
            "Customers see {parties}, and {} for what you list as opaque.",
            count(opaque as u64, "unnamed blind spot")
        ),
    }
}

fn shape(service: &ServiceSettings, hindsight: Option<Hindsight>) -> &'static str {
    if !asks_peers(service) {
        return "You are on no loop, as none of your sub-processors runs a peer.";
    }
    match (hindsight.map(|known| known.looped), service.modes.contains(&Mode::Standing)) {
        (Some(false), _) => {
            "You are on no loop, so customers get one answer that does not say who uses whom."
        }
        (Some(true), true) => {
            "You are on a loop: your chain leads back to you. Your answer therefore comes in steps, \
             from which customers can tell roughly how far below you each party lies."
        }
        (Some(true), false) => {
            "You are on a loop, but answer no standing query, so customers cannot tell how far below \
             you a party lies."
        }
        (None, true) => {
            "It is not yet known whether your chain leads back to you. On such a loop, customers can \
             tell roughly how far below you each party lies."
        }
        (None, false) => "Customers get one answer that does not say who uses whom.",
    }
}

fn asks_peers(service: &ServiceSettings) -> bool {
    service.subprocessors.values().any(|child| matches!(child.listing, Listing::Peer { .. }))
}

fn listed(service: &ServiceSettings, wanted: impl Fn(&Listing) -> bool) -> Vec<String> {
    let children = service.subprocessors.iter().filter(|(_, child)| wanted(&child.listing));
    children.map(|(name, _)| name.clone()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::PeerId;
    use crate::home::SubProcessor;

    const DAY: Duration = Duration::from_secs(86_400);

    fn text(children: &[(&str, Listing)], hindsight: Option<Hindsight>, now: Duration) -> String {
        let mut service = ServiceSettings::default();
        for (name, listing) in children {
            service.subprocessors.insert((*name).into(), SubProcessor::new(listing.clone(), None));
        }
        describe(&Settings::new("Shop"), &service, hindsight, now).join("\n")
    }

    fn peer() -> Listing {
        Listing::Peer { peer: PeerId::random(), address: None, service: "default".into() }
    }

    #[test]
    fn a_list_without_peers_is_described_from_the_settings_alone() {
        let children = [("Cloud", Listing::Public), ("Vault", Listing::Opaque)];
        assert_eq!(
            text(&children, None, DAY),
            "Customers can name what you list as public: Cloud.\n\
             Customers see 1 party below you, and 1 unnamed blind spot for what you list as opaque.\n\
             You are on no loop, as none of your sub-processors runs a peer."
        );
    }

    #[test]
    fn the_count_the_loop_and_an_early_mark_come_from_the_last_epoch() {
        let children = [("Courier", peer())];
        assert!(text(&children, None, DAY).contains("not yet known"));

        let mut known = Hindsight::default();
        known.parties = 12;
        let flat = text(&children, Some(known), DAY);
        assert!(flat.contains("12 at the last count") && flat.contains("on no loop"), "{flat}");

        (known.looped, known.early_mark_at) = (true, Some(DAY));
        let looped = text(&children, Some(known), DAY * 2);
        assert!(looped.contains("You are on a loop") && looped.contains(EARLY_MARK), "{looped}");
        assert!(!text(&children, Some(known), DAY * 9).contains(EARLY_MARK));
    }
}
