//! The rules that settings must keep, whether a command or an editor wrote them.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use crate::{Multiaddr, PeerId};
use cusp_dpia::rules::Rule;
use cusp_protocol::PublicId;
use cusp_protocol::limits::MAX_SERVICE_NAME;

use crate::address::{check_dial_address, check_listen_address};
use crate::{Listing, Problem, ServiceSettings, Settings};

const MAX_NAME_BYTES: usize = 1000;
const DAY: f64 = 86_400.0;

/// Checks the settings of the party whose peer id is `own`.
pub(crate) fn check(settings: &Settings, own: Option<PeerId>) -> Result<(), Problem> {
    name(&["name"], "the party's name", &settings.name, MAX_NAME_BYTES)?;
    numbers(settings)?;
    addresses(settings)?;
    if settings.services.is_empty() {
        return Err(Problem::new("a party needs at least one service, such as [services.default]"));
    }
    let mut listings = HashMap::new();
    for (service_name, service) in &settings.services {
        name(&["services", service_name], "a service's name", service_name, MAX_SERVICE_NAME)?;
        if service_name.contains(char::is_control) {
            let message = "a service's name may not hold control characters";
            return Err(Problem::at(&["services", service_name], message));
        }
        customers(service_name, service, own)?;
        subprocessors(service_name, service, own, settings.public_id.as_ref())?;
        rules(service_name, service)?;
        for (child_name, child) in &service.subprocessors {
            let Some(id) = &child.id else { continue };
            let (listing, first_name, first_service) =
                *listings.entry(id).or_insert((&child.listing, child_name, service_name));
            // Two ways of listing give two pseudonyms, which would hide that the party is shared.
            // Two peers are fine: one company may run several, and its id tells that they are one.
            let other_way = listing.as_str();
            if other_way != child.listing.as_str() {
                return Err(Problem::at(
                    &["services", service_name, "subprocessors", child_name],
                    format!(
                        "{id} cannot be listed as {} ({child_name:?} in service {service_name:?}) \
                         and as {other_way} ({first_name:?} in service {first_service:?}): list \
                         one id one way in all services, or remove the other first",
                        child.listing.as_str()
                    ),
                ));
            }
        }
    }
    Ok(())
}

fn name(keys: &[&str], what: &str, text: &str, max: usize) -> Result<(), Problem> {
    let fault = if text.trim().is_empty() {
        format!("{what} is missing or empty")
    } else if text.len() > max {
        format!("{what} may have at most {max} bytes")
    } else {
        return Ok(());
    };
    Err(Problem::at(keys, fault))
}

fn numbers(settings: &Settings) -> Result<(), Problem> {
    let within = |keys: &[&str], value: f64, range: RangeInclusive<f64>| {
        if range.contains(&value) {
            return Ok(());
        }
        let (key, low, high) = (keys.join("."), range.start(), range.end());
        Err(Problem::at(keys, format!("{key} must be from {low} to {high}, not {value}")))
    };
    within(&["epoch_seconds"], settings.epoch_seconds, 0.1..=7.0 * DAY)?;
    within(&["on_change_timeout_seconds"], settings.on_change_timeout_seconds, 0.1..=3600.0)?;
    within(&["answer_delay_seconds"], settings.answer_delay_seconds, 0.0..=3600.0)?;
    within(&["clock_offset_seconds"], settings.clock_offset_seconds, -365.0 * DAY..=365.0 * DAY)?;
    within(&["history_days"], settings.history_days.into(), 1.0..=36_500.0)?;
    let limits = settings.limits;
    [
        ("open_per_customer", limits.open_per_customer),
        ("open_total", limits.open_total),
        ("query_burst", limits.query_burst),
        ("queries_per_minute", limits.queries_per_minute),
        ("max_entries", limits.max_entries),
    ]
    .into_iter()
    .try_for_each(|(key, value)| within(&["limits", key], value.into(), 1.0..=u32::MAX.into()))
}

fn addresses(settings: &Settings) -> Result<(), Problem> {
    let exposed = settings.metrics.filter(|address| !address.ip().is_loopback());
    if let Some(address) = exposed.filter(|_| !settings.metrics_beyond_loopback) {
        let port = address.port();
        let message = format!(
            "metrics are served on loopback only: write \"127.0.0.1:{port}\", or set \
             metrics_beyond_loopback = true to let anyone who can reach that port read the verdicts"
        );
        return Err(Problem::at(&["metrics"], message));
    }
    for address in &settings.listen {
        check_listen_address(address)
            .map_err(|error| Problem::at(&["listen"], error.to_string()))?;
    }
    dialable(&["announce"], settings.announce.as_ref())
}

fn dialable(keys: &[&str], address: Option<&Multiaddr>) -> Result<(), Problem> {
    address.map_or(Ok(()), check_dial_address).map_err(|error| Problem::at(keys, error.to_string()))
}

fn customers(at: &str, service: &ServiceSettings, own: Option<PeerId>) -> Result<(), Problem> {
    let mut seen = HashMap::new();
    for (customer_name, customer) in &service.customers {
        let keys = ["services", at, "customers", customer_name];
        name(&keys, "a customer's name", customer_name, MAX_NAME_BYTES)?;
        dialable(&keys, customer.dial.as_ref())?;
        if Some(customer.peer) == own {
            let message = "that is this party's own peer id, and a party cannot be its own \
                           customer: use the peer id that the customer sent you";
            return Err(Problem::at(&keys, message));
        }
        // Under two names, revoking one would leave the peer allowed.
        if let Some(first) = seen.insert(customer.peer, customer_name) {
            let message =
                format!("{first:?} and {customer_name:?} have the same peer id: keep one");
            return Err(Problem::at(&keys, message));
        }
    }
    Ok(())
}

fn subprocessors(
    at: &str,
    service: &ServiceSettings,
    own: Option<PeerId>,
    adopted: Option<&PublicId>,
) -> Result<(), Problem> {
    let mut seen = HashMap::new();
    for (child_name, child) in &service.subprocessors {
        let keys = ["services", at, "subprocessors", child_name];
        let refuse = |message: &str| Err(Problem::at(&keys, format!("{child_name:?} {message}")));
        name(&keys, "a sub-processor's name", child_name, MAX_NAME_BYTES)?;
        for label in &child.data {
            name(&keys, "a data label", label, MAX_NAME_BYTES)?;
        }
        if adopted.is_some() && child.id.as_ref() == adopted {
            return refuse("has this party's own public id, and a party cannot add itself");
        }
        match &child.listing {
            Listing::Public if child.id.is_none() => return refuse("is public, so it needs an id"),
            Listing::Peer { peer, .. } if Some(*peer) == own => {
                return refuse(
                    "has this party's own peer id, and a party cannot add itself: that line is \
                     for your customer to use",
                );
            }
            Listing::Peer { peer, service, address } => {
                dialable(&keys, address.as_ref())?;
                name(&keys, "the supplier's service name", service, MAX_SERVICE_NAME)?;
                if let Some(first) = seen.insert((peer, service), child_name) {
                    return refuse(&format!(
                        "and {first:?} are the same peer and service: keep one"
                    ));
                }
            }
            Listing::Public | Listing::Opaque => {}
        }
    }
    Ok(())
}

fn rules(at: &str, service: &ServiceSettings) -> Result<(), Problem> {
    let keys = ["services", at, "rules"];
    for [a, b] in &service.rules {
        Rule::new(a, b).map_err(|error| Problem::at(&keys, error.to_string()))?;
    }
    Ok(())
}
