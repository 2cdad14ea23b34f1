//! How ids, addresses and partners are spelled in the settings file.

use std::collections::BTreeMap;

use crate::{Multiaddr, PeerId};
use cusp_dpia::sources::stored_id;
use cusp_lists::list::Details;
use cusp_protocol::{DEFAULT_SERVICE, Mode, PublicId};
use multiaddr::Protocol;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Customer, Listing, Problem, PublishedList, SubProcessor, pasted};

/// A string read through a parser, so that an error points at the string and not at its table.
macro_rules! parsed {
    ($name:ident, $type:ty, $parse:expr) => {
        #[derive(PartialEq, Eq)]
        struct $name($type);

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                $parse(&String::deserialize(from)?).map(Self).map_err(D::Error::custom)
            }
        }
    };
}

parsed!(Address, Multiaddr, pasted::address);
parsed!(Id, PublicId, stored_id);
parsed!(ModeWord, Mode, str::parse::<Mode>);
parsed!(Peer, PeerId, pasted::peer_id);
parsed!(PeerAddress, (PeerId, Option<Multiaddr>), pasted::peer);

impl Serialize for Peer {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(&self.0)
    }
}

impl Serialize for PeerAddress {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let (peer, address) = self.0.clone();
        to.collect_str(&address.unwrap_or_else(Multiaddr::empty).with(Protocol::P2p(peer)))
    }
}

pub(crate) mod address {
    use super::*;

    pub fn serialize<S: Serializer>(address: &Option<Multiaddr>, to: S) -> Result<S::Ok, S::Error> {
        address.as_ref().map(Multiaddr::to_string).serialize(to)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Multiaddr>, D::Error> {
        Ok(Some(Address::deserialize(from)?.0))
    }
}

pub(crate) mod addresses {
    use super::*;

    pub fn serialize<S: Serializer>(addresses: &[Multiaddr], to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(addresses.iter().map(Multiaddr::to_string))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<Multiaddr>, D::Error> {
        Ok(Vec::<Address>::deserialize(from)?.into_iter().map(|address| address.0).collect())
    }
}

pub(crate) fn id<'de, D: Deserializer<'de>>(from: D) -> Result<Option<PublicId>, D::Error> {
    Ok(Some(Id::deserialize(from)?.0))
}

pub(crate) fn mode<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Mode>, D::Error> {
    Ok(Some(ModeWord::deserialize(from)?.0))
}

pub(crate) fn modes<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<Mode>, D::Error> {
    Ok(Vec::<ModeWord>::deserialize(from)?.into_iter().map(|mode| mode.0).collect())
}

/// An edit finds a list by its key, so the key must be the id in its one spelling.
pub(crate) fn lists<'de, D: Deserializer<'de>>(
    from: D,
) -> Result<BTreeMap<PublicId, PublishedList>, D::Error> {
    let lists = BTreeMap::<String, PublishedList>::deserialize(from)?.into_iter();
    lists
        .map(|(key, list)| match stored_id(&key).map_err(D::Error::custom)? {
            id if id.as_str() == key => Ok((id, list)),
            id => Err(D::Error::custom(format!("write the id {key:?} as {:?}", id.as_str()))),
        })
        .collect()
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct CustomerFields {
    peer: Peer,
    dial: Option<String>,
}

impl TryFrom<CustomerFields> for Customer {
    type Error = Problem;

    fn try_from(
        CustomerFields { peer: Peer(peer), dial }: CustomerFields,
    ) -> Result<Self, Problem> {
        Ok(Self::new(peer, dial.map(|dial| pasted::address_of(peer, &dial)).transpose()?))
    }
}

impl From<Customer> for CustomerFields {
    fn from(customer: Customer) -> Self {
        Self { peer: Peer(customer.peer), dial: customer.dial.map(|dial| dial.to_string()) }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct SubProcessorFields {
    listed: Option<String>,
    address: Option<PeerAddress>,
    their_service: Option<String>,
    #[serde(default, deserialize_with = "id")]
    id: Option<PublicId>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    data: Vec<String>,
    #[serde(default, skip_serializing_if = "Details::is_empty")]
    details: Details,
}

impl TryFrom<SubProcessorFields> for SubProcessor {
    type Error = Problem;

    fn try_from(fields: SubProcessorFields) -> Result<Self, Problem> {
        let SubProcessorFields { listed, address, their_service, id, data, details } = fields;
        let listed = listed.map(|word| word.trim().to_lowercase());
        let refuse = |message: &str| Err(Problem::new(message));
        let listing = match (listed.as_deref(), address) {
            (None | Some("peer"), Some(PeerAddress((peer, address)))) => {
                let service = their_service.unwrap_or_else(|| DEFAULT_SERVICE.to_owned());
                Listing::Peer { peer, address, service }
            }
            (Some("peer"), None) => return refuse("a peer needs an `address`"),
            (None | Some("public" | "opaque"), address)
                if address.is_some() || their_service.is_some() =>
            {
                return refuse("only a peer has an `address` or `their_service`");
            }
            (Some("public"), _) => Listing::Public,
            (None | Some("opaque"), _) => Listing::Opaque,
            (Some(_), _) => return refuse("`listed` must be \"peer\", \"public\" or \"opaque\""),
        };
        Ok(Self { listing, id, data, details })
    }
}

impl From<SubProcessor> for SubProcessorFields {
    fn from(SubProcessor { listing, id, data, details }: SubProcessor) -> Self {
        let listed = Some(listing.as_str().to_owned());
        let (address, their_service) = match listing {
            Listing::Peer { peer, address, service } => {
                (Some(PeerAddress((peer, address))), Some(service).filter(|s| s != DEFAULT_SERVICE))
            }
            Listing::Public | Listing::Opaque => (None, None),
        };
        Self { listed, address, their_service, id, data, details }
    }
}
