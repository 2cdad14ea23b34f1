//! A supply network that the user holds in full: who uses whom.
//!
//! Parties and vertices are numbered from 0 in the order of first mention. A method that takes such
//! a number panics if it is not one of this graph's.

mod builder;
mod concentration;
mod dora;
mod edge_list;
mod error;
mod name;
mod namesakes;
mod remarks;
mod supply;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;

pub use cusp_protocol::Listed;
use cusp_protocol::{Assessment, DEFAULT_SERVICE, PublicId, Verdict};
use jiff::civil::Date;

pub use self::concentration::Concentration;
pub(crate) use self::dora::is_sheet_of_providers;
pub use self::error::{GraphError, UnknownName};
use self::name::{party_key, vertex_key};
use self::remarks::Remarks;
pub use self::supply::{Supplied, Supply};
use crate::list::Details;
use crate::{archive, text};

/// The largest graph file, in bytes.
pub const MAX_BYTES: usize = 64 << 20;

/// Services, the parties that they belong to, and the edges between them. It has at least one edge.
#[derive(Clone, Debug)]
pub struct Graph {
    parties: Vec<Party>,
    vertices: Vec<Vertex>,
    /// Sorted by customer, and then as in the file.
    edges: Vec<Edge>,
    /// Where each vertex's edges start, and where the last one's end.
    starts: Vec<u32>,
    /// Each different set of data labels. The first is empty.
    labels: Vec<Vec<String>>,
    index: HashMap<Box<str>, u32>,
    spellings: BTreeMap<String, usize>,
    source: usize,
    register: bool,
    date: Option<Date>,
    /// What a register says of each edge, by customer and supplier.
    details: HashMap<(u32, u32), Details>,
    remarks: Remarks,
    warnings: Vec<String>,
}

/// One organisation.
#[derive(Clone, Debug)]
pub struct Party {
    name: Box<str>,
    id: PublicId,
}

/// One service of a party.
#[derive(Clone, Debug)]
pub struct Vertex {
    name: Box<str>,
    party: u32,
    /// Where the service's name starts in `name`, or 0 for the default service.
    service_at: u32,
}

/// One service's use of another party's service.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    customer: u32,
    supplier: u32,
    labels: u32,
    listed: Listed,
}

impl Graph {
    /// Reads an edge list.
    pub fn read(path: &Path) -> Result<Self, GraphError> {
        Self::parse(&text::load(path, MAX_BYTES)?)
    }

    /// Reads the bytes of an edge list.
    pub fn parse(bytes: &[u8]) -> Result<Self, GraphError> {
        text::within(bytes, MAX_BYTES)?;
        edge_list::parse(bytes)
    }

    /// Reads an edge list, or a DORA register as a zip, a folder of CSVs or an Excel workbook.
    pub fn read_any(path: &Path) -> Result<Self, GraphError> {
        if path.is_dir() {
            return dora::from_folder(path);
        }
        Self::parse_any(&text::load(path, MAX_BYTES)?)
    }

    /// Reads the bytes of an edge list, or of a DORA register's zip or workbook.
    pub fn parse_any(bytes: &[u8]) -> Result<Self, GraphError> {
        text::within(bytes, MAX_BYTES)?;
        if archive::is_zip(bytes) { dora::from_zip(bytes) } else { edge_list::parse(bytes) }
    }

    /// Whether `path` is a DORA register, going by the names of its files or sheets.
    pub fn is_register_at(path: &Path) -> bool {
        dora::is_at(path)
    }

    /// As [`Graph::is_register_at`], for the bytes of a file.
    pub fn is_register_in(bytes: &[u8]) -> bool {
        dora::is_in(bytes)
    }

    /// Every party.
    pub fn parties(&self) -> &[Party] {
        &self.parties
    }

    /// Every service.
    pub fn vertices(&self) -> &[Vertex] {
        &self.vertices
    }

    /// The other ways in which the file writes a service's name, each with its vertex.
    pub fn other_spellings(&self) -> impl Iterator<Item = (&str, usize)> {
        self.spellings.iter().map(|(name, vertex)| (name.as_str(), *vertex))
    }

    /// Every edge, once, sorted by customer.
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    /// The edges whose customer is `vertex`, as ordered in the file.
    pub fn edges_from(&self, vertex: usize) -> &[Edge] {
        &self.edges[self.starts[vertex] as usize..self.starts[vertex + 1] as usize]
    }

    /// The data labels of one of this graph's edges, sorted.
    pub fn labels(&self, edge: &Edge) -> &[String] {
        &self.labels[edge.labels as usize]
    }

    /// The contracts, critical functions and countries of an edge. Only a register has them.
    pub fn details(&self, edge: &Edge) -> Option<&Details> {
        self.details.get(&(edge.customer, edge.supplier))
    }

    /// The customer of the first row.
    pub fn default_source(&self) -> usize {
        self.source
    }

    /// The vertex written `party` or `party/service`, in any letter case.
    pub fn find(&self, name: &str) -> Option<usize> {
        self.index.get(vertex_key(name).as_str()).map(|&vertex| vertex as usize)
    }

    /// The party called `name`, in any letter case, whichever services it has. This is a scan.
    pub fn find_party(&self, name: &str) -> Option<usize> {
        let name = party_key(name);
        self.parties.iter().position(|party| party_key(&party.name) == name)
    }

    /// The vertex that `--source` names, or the default. A party with one service stands for it.
    pub fn source(&self, name: Option<&str>) -> Result<usize, UnknownName> {
        let Some(name) = name else { return Ok(self.source) };
        if let Some(vertex) = self.find(name) {
            return Ok(vertex);
        }
        let party = self.find_party(name);
        let services: Vec<usize> = (0..self.vertices.len())
            .filter(|&vertex| Some(self.vertices[vertex].party()) == party)
            .collect();
        if let [only] = services[..] {
            return Ok(only);
        }
        let part = text::fold(name);
        let names = self.vertices.iter().map(Vertex::name);
        Err(UnknownName::new(name, names.filter(|name| text::fold(name).contains(&part))))
    }

    /// Whether this was read from a DORA register.
    ///
    /// A vertex is then a legal entity, and a party a group of them, so edges may lie within one.
    pub fn is_register(&self) -> bool {
        self.register
    }

    /// The day that a register describes, if it says.
    pub fn date(&self) -> Option<Date> {
        self.date
    }

    /// All that was skipped, assumed or doubted in reading the file, one clause each.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// What else to know in assessing the vertex `source`, as sentences. None changes a verdict.
    pub fn notes(&self, source: usize) -> Vec<String> {
        let mut notes = self.remarks.notes();
        if self.edges_from(source).is_empty() {
            let name = text::quoted(self.vertices[source].name());
            notes.push(format!("The file lists no supplier of {name}."));
        }
        notes
    }

    /// Adds to a finished result for the vertex `source` the warnings that may hide a shared party
    /// below it. With any of them, the result is neither clear nor exact.
    pub fn add_doubts(&self, source: usize, result: &mut Assessment) {
        if self.warnings.is_empty() {
            return;
        }
        let below = self.reach(source, self.edges_from(source), |_| true);
        let vertices = below.iter().map(|edge| edge.supplier()).chain([source]);
        let parties: HashSet<usize> =
            vertices.map(|vertex| self.vertices[vertex].party()).collect();
        let seems_clear = result.verdict == Verdict::Clear;
        result.add_doubts(self.remarks.doubts(&parties, seems_clear));
    }

    /// The edges `from` and all below them, once each. A walk that comes back to `source` ends there.
    pub(crate) fn reach<'a>(
        &'a self,
        source: usize,
        from: &'a [Edge],
        follow: impl Fn(&Edge) -> bool,
    ) -> Vec<&'a Edge> {
        let mut edges: Vec<&Edge> = from.iter().collect();
        let mut opened = HashSet::from([source]);
        let mut next = 0;
        while let Some(&edge) = edges.get(next) {
            if follow(edge) && opened.insert(edge.supplier()) {
                edges.extend(self.edges_from(edge.supplier()));
            }
            next += 1;
        }
        edges
    }
}

impl Party {
    /// Its name as first written.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The id under which it is listed as public. No two parties of a graph share one.
    pub fn id(&self) -> &PublicId {
        &self.id
    }
}

impl Vertex {
    /// Its name as first written: `party` or `party/service`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The number of its party.
    pub fn party(&self) -> usize {
        self.party as usize
    }

    /// The name of the service alone.
    pub fn service(&self) -> &str {
        match self.service_at {
            0 => DEFAULT_SERVICE,
            at => self.name[at as usize..].trim_start(),
        }
    }
}

impl Edge {
    /// The number of the vertex that uses the other.
    pub fn customer(&self) -> usize {
        self.customer as usize
    }

    /// The number of the vertex that is used.
    pub fn supplier(&self) -> usize {
        self.supplier as usize
    }

    /// How the customer lists the supplier.
    pub fn listed(&self) -> Listed {
        self.listed
    }
}
