//! Joins a register's rows into chains below the reporting entity.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::cells::Code;
use super::companies::Companies;
use super::register::{Link, Reference, Register};
use crate::graph::remarks::{Remarks, Scope};
use crate::text::quoted;

/// One end of a row.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum End<'a> {
    Entity,
    Company(usize),
    /// One of several companies with this code. It is the same one throughout a contract, but never
    /// counts as shared between two.
    OneOf {
        code: &'a str,
        contract: &'a str,
    },
    /// An end with no code. It is told apart by its line, so it never counts as shared.
    Uncoded {
        role: &'static str,
        line: usize,
    },
}

/// One company's use of another, under one contract if the row names it.
pub(super) struct Use<'a> {
    pub(super) customer: End<'a>,
    pub(super) supplier: End<'a>,
    pub(super) contract: Option<&'a Reference>,
}

/// All the uses in a register. Every one of them can be reached from the entity.
pub(super) struct Chains<'a> {
    register: &'a Register,
    companies: &'a Companies<'a>,
    pub(super) uses: Vec<Use<'a>>,
    /// The ends that count as direct providers though B_05.02 does not show them so.
    pub(super) unchained: BTreeSet<End<'a>>,
}

impl<'a> Chains<'a> {
    pub(super) fn join(
        register: &'a Register,
        companies: &'a Companies<'a>,
        remarks: &mut Remarks,
    ) -> Self {
        let mut chains = Self { register, companies, uses: Vec::new(), unchained: BTreeSet::new() };
        chains.add_links(remarks);
        chains.add_contracts(remarks);
        for top in loose_tops(&chains.uses) {
            let doubt = format!(
                "B_05.02: no chain leads from the reporting entity to {}, so it is shown as a \
                 direct provider and counted as a blind spot",
                quoted(&chains.name(top))
            );
            remarks.doubt(Scope::Whole, doubt);
            chains.uses.push(Use { customer: End::Entity, supplier: top, contract: None });
            chains.unchained.insert(top);
        }
        chains
    }

    /// What a code stands for in the rows of one contract.
    pub(super) fn end(&self, code: Option<&'a Code>, contract: &'a Reference) -> Option<End<'a>> {
        let (code, entity) = (code?, self.register.entity_code.as_ref());
        let is_entity = |company| entity.is_some_and(|own| self.companies.called(own) == [company]);
        Some(match self.companies.called(code)[..] {
            [company] if is_entity(company) => End::Entity,
            [company] => End::Company(company),
            _ => End::OneOf { code: &code.text, contract: &contract.key },
        })
    }

    pub(super) fn name(&self, end: End) -> String {
        match end {
            End::Entity => {
                let code = self.register.entity_code.as_ref().map(|code| &code.text);
                self.register
                    .entity_name
                    .as_ref()
                    .or(code)
                    .map_or("Reporting entity", |it| it)
                    .into()
            }
            End::Company(company) => self.companies.name(company).to_owned(),
            End::OneOf { code, contract } => {
                let code = Code { text: code.to_owned(), kind: String::new() };
                let companies = self.companies.called(&code).into_iter().take(2);
                let names: Vec<&str> = companies.map(|it| self.companies.name(it)).collect();
                format!("{} (contract {})", names.join(" or "), contract.to_uppercase())
            }
            End::Uncoded { role, line } => format!("Unidentified {role} (line {line})"),
        }
    }

    fn provider(&self, link: &'a Link) -> End<'a> {
        let uncoded = End::Uncoded { role: "provider", line: link.line };
        self.end(link.provider.as_ref(), &link.contract).unwrap_or(uncoded)
    }

    fn add_links(&mut self, remarks: &mut Remarks) {
        let mut at_rank: HashMap<(&str, Option<u32>), BTreeSet<End>> = HashMap::new();
        for link in &self.register.links {
            at_rank.entry((&link.contract.key, link.rank)).or_default().insert(self.provider(link));
        }
        let mut unknown_recipients = HashMap::new();
        for link in &self.register.links {
            let (supplier, line, contract) = (self.provider(link), link.line, &*link.contract.key);
            let recipient = self.end(link.recipient.as_ref(), &link.contract);
            let customer = match (link.rank, recipient.filter(|&end| end != supplier)) {
                (Some(1), _) | (None, None) => End::Entity,
                (_, Some(recipient)) => recipient,
                (Some(rank), None) => match at_rank.get(&(contract, Some(rank - 1))) {
                    // The contract leaves one choice.
                    Some(above) if above.len() == 1 => above.first().copied().unwrap_or(supplier),
                    _ => *(unknown_recipients.entry((contract, rank)))
                        .or_insert(End::Uncoded { role: "recipient", line }),
                },
            };
            if link.provider.is_none() {
                let doubt =
                    format!("B_05.02, line {line}: a provider with no code is a blind spot");
                remarks.doubt(Scope::Whole, doubt);
            }
            if customer == supplier {
                remarks
                    .note(format!("B_05.02, line {line}: skipped, as it stays within one company"));
                continue;
            }
            self.uses.push(Use { customer, supplier, contract: Some(&link.contract) });
            // Rank 1 says that the entity is the customer, and the row names another provider too.
            if let Some(other @ End::Company(company)) = recipient
                && ![customer, supplier].contains(&other)
                && self.companies.row(company).is_some()
                && at_rank.get(&(contract, Some(1))).is_some_and(|direct| direct.contains(&other))
            {
                let doubt = format!(
                    "B_05.02, line {line}: {} counts as a direct provider by its rank, though its \
                     recipient is {}",
                    quoted(&self.name(supplier)),
                    quoted(&self.name(other)),
                );
                remarks.doubt(Scope::Whole, doubt);
            }
        }
    }

    /// Adds the contracts of B_02.02 that B_05.02 has no row of rank 1 for.
    fn add_contracts(&mut self, remarks: &mut Remarks) {
        let direct = self.uses.iter().filter(|it| it.customer == End::Entity);
        let mut known: HashSet<(End, &str)> =
            direct.filter_map(|it| Some((it.supplier, it.contract?.key.as_str()))).collect();
        let chained: HashSet<End> = known.iter().map(|&(provider, _)| provider).collect();
        let has_chain: HashSet<&str> = known.iter().map(|&(_, contract)| contract).collect();
        for row in &self.register.contracts {
            let contract = &row.reference;
            let supplier = match self.end(row.provider.as_ref(), contract) {
                Some(End::Entity) => continue,
                Some(provider) => provider,
                None if has_chain.contains(contract.key.as_str()) => continue,
                None => End::Uncoded { role: "contractor", line: row.line },
            };
            if !known.insert((supplier, &contract.key)) {
                continue;
            }
            self.uses.push(Use { customer: End::Entity, supplier, contract: Some(contract) });
            if !chained.contains(&supplier) {
                self.unchained.insert(supplier);
            }
            // A row of B_05.02 that names no contract may stand for this one.
            if !known.contains(&(supplier, "")) {
                let doubt = format!(
                    "B_05.02 has no chain for the contract {} with {}, so its subcontractors are \
                     not known",
                    quoted(&contract.printed),
                    quoted(&self.name(supplier)),
                );
                remarks.doubt(Scope::Whole, doubt);
            }
        }
    }
}

/// The tops of the chains that do not hang from the entity. Dropping them would look `clear`.
fn loose_tops<'a>(uses: &[Use<'a>]) -> BTreeSet<End<'a>> {
    let mut below: BTreeMap<End, Vec<End>> = BTreeMap::new();
    uses.iter().for_each(|it| below.entry(it.customer).or_default().push(it.supplier));
    let used: HashSet<End> = uses.iter().map(|it| it.supplier).collect();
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
