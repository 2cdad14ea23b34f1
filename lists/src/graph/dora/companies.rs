//! Which codes of a register are one company, and which companies are one group.
//!
//! A company is numbered by its first row in B_05.01. Codes that have no row there get the numbers
//! after the last row.

use std::collections::{BTreeSet, HashMap};

use super::cells::Code;
use super::register::{Provider, Register};
use crate::graph::remarks::{Remarks, Scope};
use crate::names::company_key;
use crate::text::quoted;

/// How many different companies with one code are told apart. Any more count as the last of them.
const MAX_BEARERS: usize = 8;

pub(super) struct Companies<'a> {
    rows: &'a [Provider],
    /// The codes that have no row, in the order of their numbers.
    undescribed: Vec<&'a Code>,
    /// For each code, a row of each company that has it.
    bearers: HashMap<&'a str, Vec<Bearer<'a>>>,
    same_company: Partition,
    same_group: Partition,
    /// For each company that has a parent other than itself, that parent.
    parents: HashMap<usize, usize>,
}

#[derive(Clone, Copy)]
struct Bearer<'a> {
    row: usize,
    code: &'a Code,
    is_additional: bool,
}

impl<'a> Companies<'a> {
    pub(super) fn new(register: &'a Register, remarks: &mut Remarks) -> Self {
        let rows = &register.providers[..];
        let (undescribed, bearers, same_company, same_group, parents) = Default::default();
        let mut all = Self { rows, undescribed, bearers, same_company, same_group, parents };
        for (row, provider) in rows.iter().enumerate() {
            all.add_bearer(Bearer { row, code: &provider.code, is_additional: false }, remarks);
        }
        for (row, provider) in rows.iter().enumerate() {
            if let Some(code) = &provider.additional_code {
                all.add_bearer(Bearer { row, code, is_additional: true }, remarks);
            }
        }
        let links = register.links.iter().flat_map(|link| [&link.provider, &link.recipient]);
        let others = register.contracts.iter().map(|contract| &contract.provider);
        for code in links.chain(others).chain(rows.iter().map(|row| &row.parent)).flatten() {
            all.bearers.entry(&code.text).or_insert_with(|| {
                all.undescribed.push(code);
                vec![Bearer {
                    row: rows.len() + all.undescribed.len() - 1,
                    code,
                    is_additional: false,
                }]
            });
        }
        let entity = register.entity_code.as_ref().map(|code| all.called(code)).unwrap_or_default();
        (0..rows.len()).for_each(|row| all.add_parent(row, &entity, remarks));
        all
    }

    /// The companies that a code may stand for. There are several if they share a national number.
    pub(super) fn called(&self, code: &Code) -> Vec<usize> {
        let mut bearers = self.bearers.get(code.text.as_str()).cloned().unwrap_or_default();
        let preferences: [&dyn Fn(&Bearer) -> bool; 2] =
            [&|it| !code.kind.is_empty() && it.code.kind == code.kind, &|it| !it.is_additional];
        for is_preferred in preferences {
            if bearers.iter().any(is_preferred) {
                bearers.retain(is_preferred);
            }
        }
        let companies = bearers.iter().map(|bearer| self.same_company.first(bearer.row));
        companies.collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// Every company that has a row in B_05.01.
    pub(super) fn described(&self) -> impl Iterator<Item = usize> {
        (0..self.rows.len()).filter(|&row| self.same_company.first(row) == row)
    }

    /// The company's first row in B_05.01, if it has one.
    pub(super) fn row(&self, company: usize) -> Option<&'a Provider> {
        self.rows.get(company)
    }

    pub(super) fn code(&self, company: usize) -> &'a Code {
        self.row(company)
            .map_or_else(|| self.undescribed[company - self.rows.len()], |row| &row.code)
    }

    /// Every code with the company that it stands for, where that is one alone.
    pub(super) fn codes(&self) -> impl Iterator<Item = (&'a str, usize)> {
        self.bearers.iter().filter_map(|(&text, bearers)| match bearers[..] {
            [only] => Some((text, self.same_company.first(only.row))),
            _ => None,
        })
    }

    /// Its name, or failing that its code.
    pub(super) fn name(&self, company: usize) -> &'a str {
        self.row(company).and_then(|row| row.name.as_deref()).unwrap_or(&self.code(company).text)
    }

    /// A number that all the companies of one group have in common.
    pub(super) fn group(&self, company: usize) -> usize {
        self.same_group.first(company)
    }

    /// The company's parent, that one's parent, and so on, as far as any real group goes.
    pub(super) fn parents(&self, company: usize) -> impl Iterator<Item = usize> {
        let parent = |company: &usize| self.parents.get(company).copied();
        std::iter::successors(parent(&company), parent).take(32)
    }

    fn add_bearer(&mut self, new: Bearer<'a>, remarks: &mut Remarks) {
        let rows = self.rows;
        let known = self.bearers.entry(&new.code.text).or_default();
        let same = known.iter().find(|old| are_one_company(rows, old, &new));
        if let Some(old) = same.or(known.get(MAX_BEARERS - 1)) {
            return self.same_company.join(old.row, new.row);
        }
        if let Some(old) = known.iter().find(|old| !are_in_two_registries(rows, old, &new)) {
            let [one, other] =
                [old.row, new.row].map(|row| rows[row].name.as_deref().unwrap_or(""));
            let (one, other, code) = (quoted(one), quoted(other), &new.code.text);
            let doubt = format!(
                "B_05.01: {one} and {other} have the same additional code, {code}, and may be one \
                 company"
            );
            remarks.doubt(Scope::Whole, doubt);
        }
        known.push(new);
    }

    fn add_parent(&mut self, row: usize, entity: &[usize], remarks: &mut Remarks) {
        let Some(code) = &self.rows[row].parent else { return };
        let (company, candidates) = (self.same_company.first(row), self.called(code));
        let mut doubt = |fault: &str| {
            let (name, code) = (quoted(self.name(company)), &code.text);
            remarks.doubt(Scope::Whole, format!("B_05.01: the parent of {name}, {code}, {fault}"));
        };
        match candidates[..] {
            _ if candidates.contains(&company) => {}
            // The entity's own subsidiaries stay apart from it, or using one would read as a loop.
            [parent] if entity.contains(&parent) || entity.contains(&company) => {}
            [parent] => {
                if self.row(parent).is_none() && code.is_mistyped_lei() {
                    doubt("has the wrong check digits for an LEI, so its group may be incomplete");
                }
                self.parents.entry(company).or_insert(parent);
                self.same_group.join(company, parent);
            }
            _ => doubt("is the code of several companies, so its group is not known"),
        }
    }
}

/// Whether two rows that have a code in common describe one company.
fn are_one_company(rows: &[Provider], old: &Bearer, new: &Bearer) -> bool {
    let [one, other] = [old, new].map(|bearer| rows[bearer.row].name.as_deref().map(company_key));
    // The members of a tax group share a VAT number, which they may give as their additional code.
    let is_main_code = !(old.is_additional && new.is_additional);
    old.row == new.row
        || new.code.is_global()
        || (one.is_some() && one == other)
        || (is_main_code && !are_in_two_registries(rows, old, new))
}

/// Whether two equal codes were given out in different countries, or are of different types.
fn are_in_two_registries(rows: &[Provider], old: &Bearer, new: &Bearer) -> bool {
    match [old, new].map(|bearer| &rows[bearer.row].country) {
        [Some(one), Some(other)] if one != other => true,
        _ => [old, new].iter().all(|it| !it.code.kind.is_empty()) && old.code.kind != new.code.kind,
    }
}

/// Numbers sorted into sets. Each starts in a set of its own.
#[derive(Default)]
struct Partition {
    /// For each number that has been joined to another, where its set is in `sets`.
    set_of: HashMap<usize, usize>,
    /// The lowest number of each set, and all its numbers.
    sets: Vec<(usize, Vec<usize>)>,
}

impl Partition {
    /// The lowest number in the same set.
    fn first(&self, number: usize) -> usize {
        self.set_of.get(&number).map_or(number, |&set| self.sets[set].0)
    }

    fn join(&mut self, one: usize, other: usize) {
        let mut pair = [one, other].map(|number| {
            *self.set_of.entry(number).or_insert_with(|| {
                self.sets.push((number, vec![number]));
                self.sets.len() - 1
            })
        });
        pair.sort_by_key(|&set| self.sets[set].1.len());
        let [smaller, larger] = pair;
        if smaller != larger {
            let (lowest, members) = std::mem::take(&mut self.sets[smaller]);
            self.set_of.extend(members.iter().map(|&member| (member, larger)));
            self.sets[larger].0 = self.sets[larger].0.min(lowest);
            self.sets[larger].1.extend(members);
        }
    }
}
