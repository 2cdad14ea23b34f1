//! Joins a register's rows into one graph below the reporting entity.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use cusp_protocol::PublicId;

use super::templates::{Link, Register};
use crate::graph::builder::Builder;
use crate::graph::{Graph, GraphError, Listed};
use crate::text::{self, quoted};
use crate::words;

/// One end of a row.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum End<'a> {
    Entity,
    Coded(&'a str),
    /// An end with no code. It is told apart by its line, so it never counts as shared.
    Uncoded(&'static str, usize),
}

type Ends<'a> = (End<'a>, End<'a>);

pub(super) fn graph(register: &Register) -> Result<Graph, GraphError> {
    if register.links.is_empty() {
        return Err(GraphError::NoRegister);
    }
    let mut builder = Builder::default();
    register.warnings.iter().for_each(|warning| builder.warn(warning.clone()));
    let mut edges = edges(register, &mut builder);
    let loose = loose_ends(&edges);
    edges.extend(loose.iter().map(|&end| (End::Entity, end)));

    let ends: BTreeSet<End> = edges.iter().flat_map(|&(from, to)| [from, to]).collect();
    let vertices = vertices(register, &ends, &mut builder)?;
    warn_of_idle_providers(register, &ends, &mut builder);
    for &end in &loose {
        builder.warn(format!(
            "B_05.02: no chain leads from the reporting entity to {}, so it is shown as a direct \
             provider and counted as a blind spot",
            quoted(&name(register, end))
        ));
    }
    for (from, to) in edges {
        let unseen = matches!(to, End::Uncoded(..)) || (from == End::Entity && loose.contains(&to));
        let listed = if unseen { Listed::Opaque } else { Listed::Peer };
        builder.edge((vertices[&from], vertices[&to]), listed, Vec::new()).map_err(in_chain)?;
    }
    let mut graph = builder.finish(0)?;
    graph.register = true;
    Ok(graph)
}

fn in_chain(cause: impl ToString) -> GraphError {
    GraphError::Register(cause.to_string())
}

fn edges<'a>(register: &'a Register, builder: &mut Builder) -> Vec<Ends<'a>> {
    // A provider's additional code stands for it, unless two providers claim that code.
    let mut main_codes: HashMap<&str, Option<&str>> = HashMap::new();
    for (code, provider) in &register.providers {
        let other = provider.other_code.as_deref();
        if let Some(other) = other.filter(|&other| !register.providers.contains_key(other)) {
            main_codes.entry(other).and_modify(|main| *main = None).or_insert(Some(code));
        }
    }
    let coded = |code: &'a Option<String>| match code.as_deref()? {
        _ if *code == register.entity_code => Some(End::Entity),
        code => Some(End::Coded(main_codes.get(code).copied().flatten().unwrap_or(code))),
    };
    let provider =
        |link: &'a Link| coded(&link.provider).unwrap_or(End::Uncoded("provider", link.line));
    let mut ranks: HashMap<(&str, Option<u32>), BTreeSet<End>> = HashMap::new();
    for link in &register.links {
        ranks.entry((&link.contract, link.rank)).or_default().insert(provider(link));
    }

    let mut unknown_recipients = HashMap::new();
    let mut edges = Vec::new();
    for link in &register.links {
        let (to, line) = (provider(link), link.line);
        let from = match (link.rank, coded(&link.recipient).filter(|&from| from != to)) {
            (Some(1), _) | (None, None) => End::Entity,
            (_, Some(from)) => from,
            (Some(rank), None) => match ranks.get(&(link.contract.as_str(), Some(rank - 1))) {
                // The contract leaves one choice.
                Some(above) if above.len() == 1 => above.first().copied().unwrap_or(to),
                _ => *unknown_recipients
                    .entry((&link.contract, rank))
                    .or_insert(End::Uncoded("recipient", line)),
            },
        };
        if link.provider.is_none() {
            builder.warn(format!("B_05.02, line {line}: a provider with no code is a blind spot"));
        }
        if from == to {
            builder.warn(format!("B_05.02, line {line}: skipped, as it stays within one company"));
        } else {
            edges.push((from, to));
        }
    }
    edges
}

/// The tops of the chains that do not hang from the entity. Dropping them would look `clear`.
fn loose_ends<'a>(edges: &[Ends<'a>]) -> BTreeSet<End<'a>> {
    let mut below: BTreeMap<End, Vec<End>> = BTreeMap::new();
    edges.iter().for_each(|&(from, to)| below.entry(from).or_default().push(to));
    let used: HashSet<End> = edges.iter().map(|&(_, to)| to).collect();
    let unused = below.keys().filter(|end| !used.contains(end));
    let (mut reached, mut loose) = (HashSet::new(), BTreeSet::new());
    // What is left after the unused ones hangs from a loop.
    for &top in [End::Entity].iter().chain(unused).chain(below.keys()) {
        if top != End::Entity && !reached.contains(&top) {
            loose.insert(top);
        }
        let mut open = vec![top];
        while let Some(end) = open.pop() {
            if reached.insert(end) {
                open.extend(below.get(&end).into_iter().flatten());
            }
        }
    }
    loose
}

/// Adds a vertex for each end, the entity first. Providers with one ultimate parent are one party.
fn vertices<'a>(
    register: &'a Register,
    ends: &BTreeSet<End<'a>>,
    builder: &mut Builder,
) -> Result<HashMap<End<'a>, u32>, GraphError> {
    let mut groups: BTreeMap<End, Vec<End>> = BTreeMap::new();
    let mut bearers: HashMap<String, usize> = HashMap::new();
    for &end in ends {
        groups.entry(ultimate_parent(register, end)).or_default().push(end);
        *bearers.entry(text::fold(&name(register, end))).or_default() += 1;
    }
    let mut vertices = HashMap::new();
    for (parent, members) in groups {
        let head = if let [only] = members[..] { only } else { parent };
        let mut names = Vec::new();
        for &member in &members {
            let mut name = name(register, member);
            if let (End::Coded(code), 2..) = (member, bearers[&text::fold(&name)]) {
                builder.warn(format!(
                    "B_05.01: {} has several codes, {code} among them: they count as one party \
                     only if they have one ultimate parent",
                    quoted(&name)
                ));
                name = format!("{name} ({code})");
            }
            names.push(name);
        }
        let party_name = match (members.iter().position(|&member| member == head), head) {
            (Some(own), _) => names[own].clone(),
            (None, End::Coded(code)) if register.providers.contains_key(code) => {
                name(register, head)
            }
            (None, _) => format!("The group of {}", names[0]),
        };
        if members.len() > 1 {
            let all = words::list(&names);
            builder.warn(format!("B_05.01: {all} have one ultimate parent and count as one party"));
        }
        let id = match (head, &register.entity_code) {
            (End::Coded(code), _) => PublicId::new(code),
            (End::Entity, Some(code)) => PublicId::new(code),
            _ => PublicId::new(&party_name),
        };
        let party = builder.new_party(&party_name, id.map_err(in_chain)?);
        for (member, name) in members.into_iter().zip(names) {
            let code = if let End::Coded(code) = member { Some(code) } else { None };
            vertices.insert(member, builder.new_vertex(party, &name, code));
        }
    }
    Ok(vertices)
}

fn warn_of_idle_providers(register: &Register, ends: &BTreeSet<End>, builder: &mut Builder) {
    let used: HashSet<End> =
        ends.iter().flat_map(|&end| [end, ultimate_parent(register, end)]).collect();
    let listed = register.providers.keys().map(|code| End::Coded(code));
    let mut idle: Vec<String> =
        listed.filter(|end| !used.contains(end)).map(|end| name(register, end)).collect();
    idle.sort();
    if !idle.is_empty() {
        let names = words::list(&idle);
        builder.warn(format!("B_05.01: in no chain of B_05.02, and so left out: {names}"));
    }
}

fn ultimate_parent<'a>(register: &'a Register, end: End<'a>) -> End<'a> {
    let End::Coded(code) = end else { return end };
    let parent = register.providers.get(code).map(|provider| &provider.parent);
    // The entity's own subsidiaries stay apart from it, or using one would read as a loop.
    match parent.filter(|&parent| *parent != register.entity_code) {
        Some(Some(parent)) => End::Coded(parent),
        _ => end,
    }
}

fn name(register: &Register, end: End) -> String {
    match end {
        End::Entity => {
            let known = register.entity_name.as_ref().or(register.entity_code.as_ref());
            known.map_or("Reporting entity", String::as_str).to_owned()
        }
        End::Coded(code) => {
            let known = register.providers.get(code).and_then(|provider| provider.name.as_deref());
            known.unwrap_or(code).to_owned()
        }
        End::Uncoded(role, line) => format!("Unidentified {role} (line {line})"),
    }
}
