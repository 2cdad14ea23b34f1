//! From a graph to each party's settings.

use std::collections::{BTreeMap, BTreeSet};

use cusp_dpia::graph::{Edge, Graph, Listed};
use cusp_node::home::{Customer, Listing, ServiceSettings, Settings, SubProcessor};
use cusp_protocol::Mode;
use libp2p::{Multiaddr, PeerId};

/// The parties that run a peer: every customer, and every supplier that is listed as a peer.
pub(super) fn peers(graph: &Graph) -> Vec<usize> {
    let ends = graph.edges().iter().flat_map(|edge| {
        let supplier = (edge.listed() == Listed::Peer).then(|| edge.supplier());
        [edge.customer()].into_iter().chain(supplier)
    });
    let parties: BTreeSet<usize> = ends.map(|vertex| graph.vertices()[vertex].party()).collect();
    parties.into_iter().collect()
}

/// How to reach each party that runs a peer. It has an address once it is known to listen there.
pub(super) type Contacts = BTreeMap<usize, (PeerId, Option<Multiaddr>)>;

/// Gives `party` the services and partners that the graph gives it. Its rules stay as they are.
pub(super) fn wire(settings: &mut Settings, graph: &Graph, party: usize, contacts: &Contacts) {
    let vertices = graph.vertices();
    // Listed both ways, a party takes its public id so that the two match.
    let is_public =
        |edge: &Edge| edge.listed() == Listed::Public && vertices[edge.supplier()].party() == party;
    settings.public_id =
        graph.edges().iter().any(is_public).then(|| graph.parties()[party].id().clone());
    let mut before = std::mem::take(&mut settings.services);
    for (index, vertex) in vertices.iter().enumerate().filter(|(_, v)| v.party() == party) {
        let mut service = ServiceSettings::default();
        service.confirmed = true;
        service.modes = Mode::ALL.to_vec();
        service.rules = before.remove(vertex.service()).map(|old| old.rules).unwrap_or_default();
        for edge in graph.edges_from(index) {
            let supplier = &vertices[edge.supplier()];
            let id = Some(graph.parties()[supplier.party()].id().clone());
            let mut child = match edge.listed() {
                Listed::Public => SubProcessor::new(Listing::Public, id),
                Listed::Opaque => SubProcessor::new(Listing::Opaque, id),
                Listed::Peer => {
                    let (peer, address) = contacts[&supplier.party()].clone();
                    let service = supplier.service().to_owned();
                    SubProcessor::new(Listing::Peer { peer, address, service }, None)
                }
            };
            child.data = graph.labels(edge).to_vec();
            service.subprocessors.insert(supplier.name().to_owned(), child);
        }
        let inbound = graph.edges().iter().filter(|edge| edge.supplier() == index);
        for edge in inbound.filter(|edge| edge.listed() == Listed::Peer) {
            let customer = vertices[edge.customer()].party();
            let name = graph.parties()[customer].name().to_owned();
            service.customers.insert(name, Customer::new(contacts[&customer].0, None));
        }
        settings.services.insert(vertex.service().to_owned(), service);
    }
}
