//! The look-ups and changes that commands make in the settings.

use std::collections::BTreeMap;

use crate::{Multiaddr, PeerId};
use cusp_lists::text::fold;
use cusp_protocol::DEFAULT_SERVICE;

use crate::{
    Customer, Error, Listing, Problem, ProblemKind, ServiceSettings, Settings, SubProcessor, pasted,
};

impl Settings {
    /// The name of the service that the user means: the one asked for, else `default`, else the only one.
    pub fn pick_service(&self, asked: Option<&str>) -> Result<String, Error> {
        pick_service(&self.services, asked)
    }

    /// As [`Settings::pick_service`], but a name that is new makes a service. Also says whether it did.
    pub(crate) fn pick_or_create_service(
        &mut self,
        asked: Option<&str>,
    ) -> Result<(String, bool), Error> {
        match (self.pick_service(asked), asked) {
            (Err(_), Some(name)) => {
                self.services.entry(name.trim().to_owned()).or_default();
                Ok((name.trim().to_owned(), true))
            }
            (outcome, _) => Ok((outcome?, false)),
        }
    }

    /// Takes a customer, by name or peer id, from one service or from all, under any name that it
    /// has there. Returns each service with that name.
    pub fn revoke(
        &mut self,
        service: Option<&str>,
        customer: &str,
    ) -> Result<Vec<(String, String)>, Error> {
        let meant = |name: &String| service.is_none_or(|service| service == name);
        let mut known = BTreeMap::<String, Vec<PeerId>>::new();
        for (_, service) in self.services.iter().filter(|(name, _)| meant(name)) {
            for (name, one) in &service.customers {
                known.entry(name.clone()).or_default().push(one.peer);
            }
        }
        let mut peers = match find(&known, customer).and_then(|name| known.get(&name)) {
            Some(peers) => peers.clone(),
            None => pasted::peer_id(customer).into_iter().collect(),
        };
        peers.dedup();
        if peers.len() > 1 {
            return Err(ProblemKind::WhichService
                .error(format!("{customer:?} names different peers in different services")));
        }
        let mut revoked = Vec::new();
        for (at, service) in self.services.iter_mut().filter(|(name, _)| meant(name)) {
            let gone = service.customers.extract_if(.., |_, one| peers.contains(&one.peer));
            revoked.extend(gone.map(|(name, _)| (at.clone(), name)));
        }
        if revoked.is_empty() { Err(unknown("customer", customer, &known)) } else { Ok(revoked) }
    }

    /// Whether this party has an address at which it dials `peer`.
    pub fn dials(&self, peer: PeerId) -> bool {
        self.partners().any(|(_, id, address)| id == peer && address.is_some())
    }

    /// Each customer and each sub-processor with a peer, in every service: name, id and address.
    pub fn partners(&self) -> impl Iterator<Item = (&str, PeerId, Option<&Multiaddr>)> {
        self.services.values().flat_map(|service| {
            let customers = service.customers.iter();
            let children = service.subprocessors.iter();
            let suppliers = children.filter_map(|(name, child)| match &child.listing {
                Listing::Peer { peer, address, .. } => Some((&**name, *peer, address.as_ref())),
                Listing::Public | Listing::Opaque => None,
            });
            customers.map(|(name, one)| (&**name, one.peer, one.dial.as_ref())).chain(suppliers)
        })
    }

    /// The service with exactly this name.
    pub fn service(&self, name: &str) -> Result<&ServiceSettings, Error> {
        self.services.get(name).ok_or_else(|| unknown("service", name, &self.services))
    }

    /// The service with exactly this name, to change.
    pub fn service_mut(&mut self, name: &str) -> Result<&mut ServiceSettings, Error> {
        self.service(name)?;
        Ok(self.services.entry(name.to_owned()).or_default())
    }
}

impl ServiceSettings {
    /// Lets a customer ask. Allowing it again changes only where it is dialled, if that is given.
    pub fn allow(&mut self, name: &str, mut customer: Customer) -> Result<(), Error> {
        let name = find(&self.customers, name).unwrap_or_else(|| name.trim().to_owned());
        if let Some(old) = self.customers.get(&name) {
            if old.peer != customer.peer {
                return refuse(format!(
                    "the customer {name:?} has another peer id, {}: revoke it first, or choose another name",
                    old.peer
                ));
            }
            customer.dial = customer.dial.or_else(|| old.dial.clone());
        }
        self.customers.insert(name, customer);
        Ok(())
    }

    /// Gives the customer called `name` the id `peer`. Returns the id that it had, if that differs.
    pub fn rekey_customer(&mut self, name: &str, peer: PeerId) -> Option<PeerId> {
        let customer = self.customers.get_mut(&find(&self.customers, name)?)?;
        Some(std::mem::replace(&mut customer.peer, peer)).filter(|old| *old != peer)
    }

    /// Gives the peer sub-processor called `name` another id or service, so that it keeps its labels
    /// and its place in the register. Returns the id that it had, if that differs.
    pub(crate) fn rekey_subprocessor(&mut self, name: &str, new: &Listing) -> Option<PeerId> {
        let old = &mut self.subprocessor_mut(name)?.listing;
        let (&Listing::Peer { peer: before, .. }, Listing::Peer { peer, .. }) = (&*old, new) else {
            return None;
        };
        old.clone_from(new);
        (before != *peer).then_some(before)
    }

    /// Lists a sub-processor, and returns the name that it is listed under.
    ///
    /// One that is already there keeps its id and data labels unless new ones are given. A different
    /// company never takes its place, since the list would then be short without anyone noticing.
    pub fn add(&mut self, name: &str, mut child: SubProcessor) -> Result<String, Error> {
        let name = find(&self.subprocessors, name).unwrap_or_else(|| name.trim().to_owned());
        if let Some(old) = self.subprocessors.get(&name) {
            let clash = match (&old.listing, &child.listing) {
                (Listing::Peer { peer: a, .. }, Listing::Peer { peer: b, .. }) if a != b => {
                    Some(format!("the peer id {a}"))
                }
                (Listing::Peer { service: a, .. }, Listing::Peer { service: b, .. }) if a != b => {
                    Some(format!("its service {a:?}"))
                }
                _ => match (&old.id, &child.id) {
                    (Some(a), Some(b)) if a != b => Some(format!("the id {a}")),
                    _ => None,
                },
            };
            if let Some(clash) = clash {
                return refuse(format!(
                    "{name:?} is already listed, with {clash}: remove it first, or choose another name"
                ));
            }
            child.id = child.id.or_else(|| old.id.clone());
            if child.details.is_empty() {
                child.details.clone_from(&old.details);
            }
            if child.data.is_empty() {
                child.data.clone_from(&old.data);
            }
        }
        self.subprocessors.insert(name.clone(), child);
        Ok(name)
    }

    /// The sub-processor that [`Self::add`] would take `name` to mean.
    pub(crate) fn subprocessor_mut(&mut self, name: &str) -> Option<&mut SubProcessor> {
        let name = find(&self.subprocessors, name)?;
        self.subprocessors.get_mut(&name)
    }

    /// Takes a sub-processor off the list, and returns its name and entry.
    pub fn remove(&mut self, name: &str) -> Result<(String, SubProcessor), Error> {
        let found = find(&self.subprocessors, name);
        let removed = found.and_then(|name| self.subprocessors.remove_entry(&name));
        removed.ok_or_else(|| unknown("sub-processor", name, &self.subprocessors))
    }
}

/// As [`Settings::pick_service`], among the keys of `services`.
pub fn pick_service<T>(
    services: &BTreeMap<String, T>,
    asked: Option<&str>,
) -> Result<String, Error> {
    let only = services.keys().next().filter(|_| services.len() == 1);
    match (find(services, asked.unwrap_or(DEFAULT_SERVICE)), asked, only) {
        (Some(name), ..) => Ok(name),
        (None, None, Some(only)) => Ok(only.clone()),
        (None, None, None) => Err(ProblemKind::WhichService
            .error(format!("there are several services{}", choices(services)))),
        (None, Some(asked), _) => Err(unknown("service", asked, services)),
    }
}

/// The key that is `name`, or else the only one that is the same name by [`fold`].
pub(crate) fn find<T>(map: &BTreeMap<String, T>, name: &str) -> Option<String> {
    if map.contains_key(name) {
        return Some(name.to_owned());
    }
    let folded = fold(name);
    let mut alike = map.keys().filter(|key| fold(key) == folded);
    alike.next().filter(|_| alike.next().is_none()).cloned()
}

fn refuse<T>(message: String) -> Result<T, Error> {
    Err(Problem::new(message).into())
}

pub(crate) fn unknown<T>(what: &str, name: &str, map: &BTreeMap<String, T>) -> Error {
    ProblemKind::UnknownName.error(format!("there is no {what} {name:?}{}", choices(map)))
}

fn choices<T>(map: &BTreeMap<String, T>) -> String {
    match map.len() {
        0 => ": none is listed".to_owned(),
        1..=8 => {
            let names: Vec<_> = map.keys().map(|name| format!("{name:?}")).collect();
            format!(": choose from {}", names.join(", "))
        }
        _ => String::new(),
    }
}
