//! Interns names and edges as a reader meets them.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap};

use cusp_protocol::PublicId;

use super::name::{self, party_key, vertex_key};
use super::namesakes::{self, Ground};
use super::remarks::{Remarks, Scope};
use super::{Edge, Graph, GraphError, Listed, Party, Vertex};
use crate::text::{self, quoted};
use crate::words;

/// The longest name, in bytes. A party's name must fit an id, and a service's a request.
const MAX_NAME: usize = 255;
/// The most data labels on one edge.
const MAX_LABELS: usize = 64;

/// A graph in the making. An error is the cause alone: the reader knows the line.
#[derive(Default)]
pub(super) struct Builder {
    parties: Vec<Party>,
    party_index: HashMap<Box<str>, u32>,
    vertices: Vec<Vertex>,
    index: HashMap<Box<str>, u32>,
    spellings: BTreeMap<String, usize>,
    edges: Vec<Edge>,
    edge_index: HashMap<(u32, u32), u32>,
    /// Label sets are numbered from 1, as 0 is the empty set.
    labels: Vec<Vec<String>>,
    label_index: HashMap<Vec<String>, u32>,
    /// The rows from one service of a party to another, which make no edge, with their lines.
    inner_rows: BTreeMap<(u32, u32), usize>,
    pub(super) remarks: Remarks,
}

impl Builder {
    pub(super) fn new(remarks: Remarks) -> Self {
        Self { remarks, ..Self::default() }
    }

    /// The vertex written `party` or `party/service`.
    pub(super) fn vertex(&mut self, name: &str) -> Result<u32, String> {
        let key = vertex_key(name);
        if let Some(&vertex) = self.index.get(key.as_str()) {
            let first = &*self.vertices[vertex as usize].name;
            if name != first && text::clean(name) != first {
                self.spellings.insert(text::clean(name).into(), vertex as usize);
            }
            return Ok(vertex);
        }
        let name = text::clean(name);
        if name.len() > MAX_NAME {
            return Err(format!("{} is longer than {MAX_NAME} bytes: shorten it", quoted(&name)));
        }
        let (party, service) = name::split(&name);
        if party.is_empty() || service.is_some_and(|it| it.is_empty() || it.starts_with('/')) {
            return Err(format!(
                "{} is not a name: write party or party/service, and a web address as its domain",
                quoted(&name)
            ));
        }
        let has_service = key.contains('\n') && service.is_some();
        let service_at = if has_service { party.len() as u32 + 1 } else { 0 };
        let party = self.party(party.trim_end())?;
        let vertex = self.vertices.len() as u32;
        self.vertices.push(Vertex { name: name.as_ref().into(), party, service_at });
        self.index.insert(key.into(), vertex);
        Ok(vertex)
    }

    fn party(&mut self, name: &str) -> Result<u32, String> {
        match self.party_index.entry(party_key(name).into()) {
            Entry::Occupied(known) => Ok(*known.get()),
            Entry::Vacant(new) => {
                let id = PublicId::new(name).map_err(|error| error.to_string())?;
                self.parties.push(Party { name: name.into(), id });
                let party = *new.insert(self.parties.len() as u32 - 1);
                if name.contains('/') {
                    let doubt = format!(
                        "{} is read as one name, but its slash may part a party from its service: \
                         write the name without it",
                        quoted(name)
                    );
                    self.remarks.doubt(Scope::Party(party), doubt);
                }
                Ok(party)
            }
        }
    }

    /// Adds a party that the reader has told apart from all others itself.
    pub(super) fn new_party(&mut self, name: &str, id: PublicId) -> u32 {
        self.parties.push(Party { name: name.into(), id });
        self.parties.len() as u32 - 1
    }

    /// Adds a vertex whose name is taken as it is.
    pub(super) fn new_vertex(&mut self, party: u32, name: &str) -> u32 {
        let vertex = self.vertices.len() as u32;
        self.vertices.push(Vertex { name: name.into(), party, service_at: 0 });
        self.alias(vertex, name);
        vertex
    }

    /// Lets a vertex be found by `text` too, unless that finds another.
    pub(super) fn alias(&mut self, vertex: u32, text: &str) {
        self.index.entry(vertex_key(text).into()).or_insert(vertex);
    }

    /// Sets a row aside if both its vertices belong to one party, and says whether they do.
    pub(super) fn skip_if_inner(&mut self, (from, to): (u32, u32), line: usize) -> bool {
        let is_inner = self.vertices[from as usize].party == self.vertices[to as usize].party;
        if is_inner {
            self.inner_rows.entry((from, to)).or_insert(line);
        }
        is_inner
    }

    /// Adds an edge, or more labels to one that is there.
    pub(super) fn edge(
        &mut self,
        (customer, supplier): (u32, u32),
        listed: Listed,
        mut labels: Vec<String>,
    ) -> Result<(), String> {
        let next = self.edges.len() as u32;
        let at = *self.edge_index.entry((customer, supplier)).or_insert(next) as usize;
        if at == self.edges.len() {
            self.edges.push(Edge { customer, supplier, labels: 0, listed });
        }
        let edge = self.edges[at];
        if edge.listed != listed {
            return Err(format!(
                "{} lists {} as {} here, but as {} in an earlier row: keep one of the two",
                quoted(&self.vertices[customer as usize].name),
                quoted(&self.vertices[supplier as usize].name),
                listed.as_str(),
                edge.listed.as_str(),
            ));
        }
        if labels.is_empty() {
            return Ok(());
        }
        if edge.labels > 0 {
            labels.extend_from_slice(&self.labels[edge.labels as usize - 1]);
        }
        labels.sort();
        labels.dedup();
        if labels.len() > MAX_LABELS || labels.iter().any(|label| label.len() > MAX_NAME) {
            return Err(format!(
                "an edge takes up to {MAX_LABELS} data labels of {MAX_NAME} bytes each: use fewer \
                 or shorter ones"
            ));
        }
        self.edges[at].labels = *self.label_index.entry(labels).or_insert_with_key(|labels| {
            self.labels.push(labels.clone());
            self.labels.len() as u32
        });
        Ok(())
    }

    /// Remarks on what shows only once all rows are in: namesakes, and rows within one party.
    pub(super) fn review(&mut self) {
        let mut has_rows = vec![false; self.vertices.len()];
        let mut party_has_rows = vec![false; self.parties.len()];
        for edge in &self.edges {
            has_rows[edge.customer()] = true;
            party_has_rows[self.vertices[edge.customer()].party()] = true;
        }
        for (&(from, to), line) in &self.inner_rows {
            let [customer, supplier] = [from, to].map(|vertex| &self.vertices[vertex as usize]);
            let (party, customer, supplier) =
                (customer.party, quoted(&customer.name), quoted(&supplier.name));
            let skipped =
                format!("line {line}: skipped, as {customer} and {supplier} are one party");
            if from != to && has_rows[to as usize] {
                let doubt = format!("{skipped}, so the suppliers of the second may be missed");
                self.remarks.doubt(Scope::Party(party), doubt);
            } else {
                self.remarks.note(skipped);
            }
        }
        for (set, ground) in namesakes::find(self.parties.iter().map(Party::name)) {
            let names: Vec<String> = set.iter().map(|&at| quoted(&self.parties[at].name)).collect();
            let doubt = format!(
                "{} may be one company, but are counted apart: write one name if they are one, or \
                 add a word that tells them apart",
                words::list(&names)
            );
            let parties = set.iter().map(|&at| (at as u32, party_has_rows[at])).collect();
            if ground == Ground::Domains {
                self.remarks.note(doubt.clone());
            }
            self.remarks.doubt(Scope::Namesakes(parties, ground), doubt);
        }
    }

    /// The graph, with `source` as its default source.
    pub(super) fn finish(mut self, source: u32) -> Result<Graph, GraphError> {
        if self.edges.is_empty() {
            return Err(GraphError::Empty);
        }
        self.edges.sort_by_key(|edge| edge.customer);
        let mut starts = vec![0; self.vertices.len() + 1];
        for edge in &self.edges {
            starts[edge.customer() + 1] += 1;
        }
        for vertex in 1..starts.len() {
            starts[vertex] += starts[vertex - 1];
        }
        self.labels.insert(0, Vec::new());
        let Self { parties, vertices, edges, labels, index, spellings, remarks, .. } = self;
        let source = source as usize;
        Ok(Graph {
            parties,
            vertices,
            edges,
            starts,
            labels,
            index,
            spellings,
            source,
            register: false,
            date: None,
            details: HashMap::new(),
            warnings: remarks.all(),
            remarks,
        })
    }
}
