//! Adding and removing direct sub-processors, and confirming that the list is complete.

use cusp_dpia::rules::label;
use cusp_protocol::PublicId;

use super::{Error, ServiceUsed, catalogue, edit_service};
use crate::{Home, Listing, PeerId, SubProcessor, import};

/// A sub-processor as the user describes it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NewSupplier {
    /// What the user calls it.
    pub name: String,
    /// How it is listed.
    pub listing: Listing,
    /// Its domain or LEI, as typed or pasted.
    pub id: Option<String>,
    /// Labels for the data that it gets.
    pub data: Vec<String>,
    /// Whether its peer takes the place of another that is listed under this name.
    pub replace: bool,
}

impl NewSupplier {
    /// One with no id and no labels.
    pub fn new(name: impl Into<String>, listing: Listing) -> Self {
        Self { name: name.into(), listing, id: None, data: Vec::new(), replace: false }
    }
}

/// What adding a sub-processor did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Added {
    /// The service that lists it.
    pub service: ServiceUsed,
    /// The name that it is listed under.
    pub name: String,
    /// The id that what was typed stands for.
    pub id: Option<PublicId>,
    /// If the name was listed before, what its old entry had and the new one has not, as clauses.
    pub losses: Vec<String>,
    /// Whether it is to dial this party, which listens nowhere.
    pub has_no_way_in: bool,
    /// The peer id that it had, if another has taken its place.
    pub replaced: Option<PeerId>,
}

/// What was confirmed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Confirmed {
    /// The service.
    pub service: String,
    /// How many sub-processors it has.
    pub suppliers: usize,
    /// How many customers it has.
    pub customers: usize,
    /// The rows of imported files that may be missing sub-processors, one sentence each.
    pub doubts: Vec<String>,
}

/// Lists a sub-processor, or changes how it is listed.
pub fn add_supplier(home: &Home, service: Option<&str>, new: NewSupplier) -> Result<Added, Error> {
    let id = match &new.id {
        Some(text) => Some(catalogue(home)?.parse_id(text)?),
        None => None,
    };
    let mut child = SubProcessor::new(new.listing.clone(), id.clone());
    for text in &new.data {
        if child.data.iter().all(|known| label(known) != label(text)) {
            child.data.push(text.trim().to_owned());
        }
    }
    home.edit(|settings| {
        let service = ServiceUsed::pick_or_create(settings, service)?;
        if let Some(id) = &id {
            import::identify(settings, &service.name, &new.name, id)?;
        }
        let listed = settings.service_mut(&service.name)?;
        let old = listed.subprocessor_mut(&new.name).cloned();
        let replaced =
            new.replace.then(|| listed.rekey_subprocessor(&new.name, &new.listing)).flatten();
        let name = listed.add(&new.name, child)?;
        let losses = old.zip(listed.subprocessors.get(&name)).map(|(old, new)| losses(&old, new));
        let is_caller = matches!(new.listing, Listing::Peer { peer, .. } if !settings.dials(peer));
        let has_no_way_in = is_caller && settings.listen.is_empty();
        Ok(Added { service, name, id, losses: losses.unwrap_or_default(), has_no_way_in, replaced })
    })
}

/// Takes a sub-processor off the list, and returns the service's name and its own.
pub fn remove_supplier(
    home: &Home,
    service: Option<&str>,
    name: &str,
) -> Result<(String, String), Error> {
    edit_service(home, service, |service, listed| Ok((service.to_owned(), listed.remove(name)?.0)))
}

/// Says that the service's list of sub-processors is complete.
pub fn confirm(home: &Home, service: Option<&str>) -> Result<Confirmed, Error> {
    edit_service(home, service, |name, service| {
        service.confirmed = true;
        Ok(Confirmed {
            service: name.to_owned(),
            suppliers: service.subprocessors.len(),
            customers: service.customers.len(),
            doubts: service.doubts(),
        })
    })
}

/// Adding a name again replaces its entry, and what that drops is kept nowhere else.
fn losses(old: &SubProcessor, new: &SubProcessor) -> Vec<String> {
    let mut losses = Vec::new();
    if let Listing::Peer { peer, address, .. } = &old.listing
        && !matches!(new.listing, Listing::Peer { .. })
    {
        let address = address.as_ref().map(ToString::to_string).unwrap_or_default();
        losses.push(format!("it was a peer, at {address}/p2p/{peer}, and is now a blind spot"));
    }
    let lost = old.data.iter().filter(|&old| new.data.iter().all(|new| label(new) != label(old)));
    losses.extend(lost.map(|lost| format!("it no longer has the label {lost:?}")));
    losses
}
