//! Makes a graph of a register's chains: a vertex for each company, and a party for each group.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use cusp_protocol::PublicId;

use super::chain::{Chains, End};
use super::companies::Companies;
use super::contracts;
use super::register::Register;
use crate::graph::builder::Builder;
use crate::graph::remarks::{Remarks, Scope};
use crate::graph::{Graph, GraphError, Listed, namesakes};
use crate::list::Details;
use crate::text::{self, quoted};
use crate::{address, words};

pub(super) fn graph(register: &Register, mut remarks: Remarks) -> Result<Graph, GraphError> {
    let companies = Companies::new(register, &mut remarks);
    let chains = Chains::join(register, &companies, &mut remarks);
    let ends = chains.uses.iter().flat_map(|it| [it.customer, it.supplier]).collect();
    let joined = Joined { register, companies: &companies, chains: &chains, ends };
    joined.doubt_unknown_companies(&mut remarks);
    joined.doubt_idle_providers(&mut remarks);
    joined.doubt_namesakes(&mut remarks);
    let details = joined.details(&mut remarks);

    let mut builder = Builder::new(remarks);
    let vertices = joined.add_vertices(&mut builder).map_err(GraphError::Register)?;
    for it in &chains.uses {
        let is_unchained = it.customer == End::Entity && chains.unchained.contains(&it.supplier);
        let is_blind = is_unchained || !joined.is_described(it.supplier);
        let listed = if is_blind { Listed::Opaque } else { Listed::Peer };
        let ends = (vertices[&it.customer], vertices[&it.supplier]);
        builder.edge(ends, listed, Vec::new()).map_err(GraphError::Register)?;
    }
    let mut graph = builder.finish(0)?;
    let numbered = |((from, to), details)| ((vertices[&from], vertices[&to]), details);
    graph.details = details.into_iter().map(numbered).collect();
    graph.register = true;
    graph.date = register.date;
    Ok(graph)
}

struct Joined<'a> {
    register: &'a Register,
    companies: &'a Companies<'a>,
    chains: &'a Chains<'a>,
    /// Every end of a use. The entity sorts first.
    ends: BTreeSet<End<'a>>,
}

impl<'a> Joined<'a> {
    /// Whether B_05.01 says which company this is, and so which group it is in.
    fn is_described(&self, end: End) -> bool {
        match end {
            End::Entity => true,
            End::Company(company) => self.companies.row(company).is_some(),
            End::OneOf { .. } | End::Uncoded { .. } => false,
        }
    }

    /// An end that all the members of one party have in common.
    fn party(&self, end: End<'a>) -> End<'a> {
        if let End::Company(it) = end { End::Company(self.companies.group(it)) } else { end }
    }

    fn doubt_unknown_companies(&self, remarks: &mut Remarks) {
        if self.register.providers.is_empty() {
            let doubt = "the register has no row of B_05.01, so it does not say which providers are \
                         one company or one group, and each is a blind spot";
            return remarks.doubt(Scope::Whole, doubt.into());
        }
        for &end in &self.ends {
            match end {
                End::Company(company) => {
                    let code = self.companies.code(company);
                    let (is_typo, code) = (code.is_mistyped_lei(), &code.text);
                    let typo = "has the wrong check digits for an LEI";
                    if !self.is_described(end) {
                        let typo = if is_typo { format!(" and {typo}") } else { String::new() };
                        let doubt = format!(
                            "the code {code} is not in B_05.01{typo}, so it may be one of the other \
                             providers and is a blind spot"
                        );
                        remarks.doubt(Scope::Whole, doubt);
                    } else if is_typo {
                        remarks.note(format!("B_05.01: the code {code} {typo}"));
                    }
                }
                End::OneOf { code, .. } => {
                    let doubt = format!(
                        "B_05.01 gives the code {code} to different companies, so {} is a blind spot",
                        quoted(&self.chains.name(end))
                    );
                    remarks.doubt(Scope::Whole, doubt);
                }
                End::Entity | End::Uncoded { .. } => {}
            }
        }
    }

    /// A provider is in B_05.01 because it is used, has been used, or is the parent of one that is.
    fn doubt_idle_providers(&self, remarks: &mut Remarks) {
        let Self { register, companies, .. } = self;
        let in_links = register.links.iter().filter_map(|link| link.provider.as_ref());
        let in_contracts = register.contracts.iter().filter_map(|row| row.provider.as_ref());
        let codes = in_links.chain(in_contracts).chain(&register.former_providers);
        let in_chains = self.ends.iter().filter_map(|end| match *end {
            End::Company(company) => Some(company),
            _ => None,
        });
        let used = codes.chain(&register.entity_code).flat_map(|code| companies.called(code));
        let explained: HashSet<usize> =
            used.chain(in_chains).flat_map(|it| companies.parents(it).chain([it])).collect();
        let idle = companies.described().filter(|company| !explained.contains(company));
        for company in idle {
            let name = quoted(companies.name(company));
            let doubt = format!("B_05.01: {name} is in no chain of B_05.02, and so left out");
            remarks.doubt(Scope::Whole, doubt);
        }
    }

    fn doubt_namesakes(&self, remarks: &mut Remarks) {
        let is_named = |end: &End| matches!(end, End::Company(_)) && self.is_described(*end);
        let ends: Vec<End> = self.ends.iter().copied().filter(is_named).collect();
        let names: Vec<String> = ends.iter().map(|&end| self.chains.name(end)).collect();
        for set in namesakes::find(names.iter().map(String::as_str)).into_keys() {
            if set.iter().any(|&at| self.party(ends[at]) != self.party(ends[set[0]])) {
                let names: Vec<String> = set.iter().map(|&at| quoted(&names[at])).collect();
                let doubt = format!(
                    "B_05.01: {} may be one company or group, but count as unrelated, since they \
                     have different codes and no ultimate parent in common",
                    words::list(&names)
                );
                remarks.doubt(Scope::Whole, doubt);
            }
        }
    }

    /// The contracts, critical functions and countries of each pair of customer and supplier.
    fn details(&self, remarks: &mut Remarks) -> HashMap<(End<'a>, End<'a>), Details> {
        let functions = contracts::critical_functions(self.register, remarks);
        let mut all: HashMap<_, Details> = HashMap::new();
        let (mut seen, mut spellings) = (HashSet::new(), HashMap::new());
        for it in &self.chains.uses {
            let details = all.entry((it.customer, it.supplier)).or_default();
            if let End::Company(company) = it.supplier {
                details
                    .countries
                    .extend(self.companies.row(company).and_then(|r| r.country.clone()));
            }
            let Some(contract) = it.contract.filter(|it| !it.key.is_empty()) else { continue };
            if seen.insert((it.customer, it.supplier, &contract.key)) {
                let printed = *spellings.entry(&contract.key).or_insert(&contract.printed);
                details.contracts.push(printed.clone());
                let served = functions.get(contract.key.as_str()).into_iter().flatten();
                details.critical_functions.extend(served.take(MAX_FUNCTIONS).map(|&it| it.into()));
            }
        }
        for row in &self.register.contracts {
            let provider = self.chains.end(row.provider.as_ref(), &row.reference);
            if let Some(details) = provider.and_then(|it| all.get_mut(&(End::Entity, it))) {
                details.countries.extend(row.countries.iter().cloned());
            }
        }
        for Details { contracts, critical_functions, countries, .. } in all.values_mut() {
            for values in [contracts, critical_functions, countries] {
                values.sort();
                values.dedup();
            }
        }
        all
    }

    /// Adds a vertex for each end, the entity first.
    fn add_vertices(&self, builder: &mut Builder) -> Result<HashMap<End<'a>, u32>, String> {
        let mut parties: BTreeMap<End, Vec<End>> = BTreeMap::new();
        let mut bearers: HashMap<String, usize> = HashMap::new();
        for &end in &self.ends {
            parties.entry(self.party(end)).or_default().push(end);
            *bearers.entry(text::fold(&self.chains.name(end))).or_default() += 1;
        }
        let distinct_name = |end: End| match (end, self.chains.name(end)) {
            (End::Company(company), name) if bearers[&text::fold(&name)] > 1 => {
                format!("{name} ({})", self.companies.code(company).text)
            }
            (_, name) => name,
        };
        let codes = self.best_codes();
        let (mut vertices, mut ids) = (HashMap::new(), HashSet::new());
        for members in parties.into_values() {
            let names: Vec<String> = members.iter().map(|&end| distinct_name(end)).collect();
            let head = match members[..] {
                [End::Company(first), _, ..] => {
                    let all = words::list(&names);
                    let note =
                        format!("B_05.01: {all} have one ultimate parent and count as one party");
                    builder.remarks.note(note);
                    End::Company(self.companies.parents(first).last().unwrap_or(first))
                }
                _ => members[0],
            };
            let name = match members.iter().position(|&member| member == head) {
                Some(own) => names[own].clone(),
                None if self.is_described(head) => self.chains.name(head),
                None => format!("The group of {}", names[0]),
            };
            let code = match head {
                End::Entity => self.register.entity_code.as_ref().map(|code| code.text.as_str()),
                End::Company(company) => codes.get(&company).copied(),
                End::OneOf { .. } | End::Uncoded { .. } => None,
            };
            let party = builder.new_party(&name, unused_id(code.unwrap_or(&name), &mut ids)?);
            for (member, name) in members.into_iter().zip(names) {
                vertices.insert(member, builder.new_vertex(party, &name));
            }
        }
        for (code, company) in self.companies.codes() {
            vertices.get(&End::Company(company)).inspect(|&&vertex| builder.alias(vertex, code));
        }
        Ok(vertices)
    }

    /// The code to know each company by: an LEI if it has one, and otherwise its main code.
    fn best_codes(&self) -> HashMap<usize, &'a str> {
        let mut codes: Vec<(&str, usize)> = self.companies.codes().collect();
        codes.sort_by_cached_key(|&(code, company)| {
            (address::lei(code).is_some(), self.companies.code(company).text == code, code)
        });
        codes.into_iter().map(|(code, company)| (company, code)).collect()
    }
}

/// The most critical functions that are shown for one contract.
const MAX_FUNCTIONS: usize = 100;

/// An id made of `text`, which no other party has.
fn unused_id(text: &str, taken: &mut HashSet<PublicId>) -> Result<PublicId, String> {
    let text = &text[..text.floor_char_boundary(150)];
    let mut id = PublicId::new(text).map_err(|error| error.to_string())?;
    while !taken.insert(id.clone()) {
        id = PublicId::new(&format!("{id} {}", taken.len())).map_err(|error| error.to_string())?;
    }
    Ok(id)
}
