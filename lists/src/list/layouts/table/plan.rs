//! Which of a table's columns holds what, by the headers, the cells and the user's word.

use super::Part;
use crate::list::document::Cell;
use crate::list::facts::{is_blank, is_yes_or_no};
use crate::list::layouts::Page;
use crate::list::signs::Sign;
use crate::list::vocabulary::{Sense, Words};
use crate::list::{Column, Role, headers};
use crate::text::quoted;

/// How many cells of a column are looked at.
const SAMPLE: usize = 40;

#[derive(Clone)]
pub(super) struct Plan {
    /// The column of the companies. In a register, those are the suppliers.
    pub(super) name: usize,
    pub(super) roles: Vec<Option<Role>>,
    /// Another column of names for the same companies, such as their brands.
    pub(super) alias: Option<usize>,
    /// A column that says yes or no to "Sub-processor".
    pub(super) flag: Option<usize>,
    pub(super) register: Option<Register>,
    /// Whether the header or the user says that the column holds companies.
    pub(super) is_declared: bool,
    pub(super) warnings: Vec<String>,
}

/// A table that gives the sub-processors of each supplier.
#[derive(Clone, Copy)]
pub(super) struct Register {
    pub(super) column: usize,
    /// Whether each row is about one sub-processor, and not about a supplier with all of its own.
    pub(super) has_pairs: bool,
}

/// A table's header and a sample of its cells.
struct Survey<'a> {
    page: &'a Page<'a>,
    part: Part<'a>,
    width: usize,
}

impl Plan {
    pub(super) fn of<'a>(page: &'a Page<'a>, part: Part<'a>) -> Option<Self> {
        let rows = part.header.into_iter().chain(part.body);
        let survey = Survey { page, part, width: rows.map(|row| row.cells.len()).max()? };
        let ranks: Vec<Option<Sense>> = (0..survey.width).map(|at| survey.rank(at)).collect();
        let chosen = match page.options.column {
            Some(wanted) => Some(
                survey
                    .called(wanted)
                    .or(headers::number(wanted))
                    .filter(|&at| at < survey.width)?,
            ),
            None => survey.corrected_to(Role::Name),
        };
        let register =
            survey.register(&ranks).filter(|(supplier, _)| chosen.is_none_or(|at| at == *supplier));
        let headed = || {
            (0..survey.width).rev().filter(|&at| ranks[at].is_some()).max_by_key(|&at| ranks[at])
        };
        let (name, warning) = match (chosen.or(register.map(|(supplier, _)| supplier)), headed()) {
            (Some(name), _) => (name, None),
            (None, headed) => survey.by_content(headed, &ranks)?,
        };
        let rival = (0..survey.width).find(|&at| {
            at != name
                && ranks[at] >= Some(Sense::Name)
                && register.is_none_or(|(_, r)| r.column != at)
        });
        let alias = rival.filter(|&at| {
            ranks[at] == Some(Sense::Name)
                || ranks[name] == Some(Sense::Subprocessor) && survey.words(at).has(Sense::Name)
        });
        let mut plan = Self {
            name,
            roles: survey.roles(name, register.map(|(_, register)| register.column)),
            alias,
            flag: (0..survey.width).find(|&at| {
                ranks[at].is_none()
                    && headers::is_strict(survey.header(at))
                    && headers::rank(survey.header(at)) == Some(Sense::Subprocessor)
            }),
            register: register.map(|(_, register)| register),
            is_declared: chosen.is_some()
                || register.is_some()
                || ranks[name] >= Some(Sense::Company),
            warnings: Vec::new(),
        };
        let unchosen = rival.filter(|&at| {
            chosen.is_none() && survey.share(at, Sign::Company) > survey.share(name, Sign::Company)
        });
        let unchosen = unchosen.map(|at| {
            format!("the names are taken from {}, not {}", survey.title(name), survey.title(at))
        });
        let place = &part.header.or(part.body.first())?.place;
        plan.warnings.extend(warning.or(unchosen).map(|warning| format!("{place}: {warning}")));
        Some(plan)
    }

    pub(super) fn columns(&self, header: &[&str]) -> Vec<Column> {
        let columns = header.iter().zip(&self.roles).filter(|(header, _)| !header.is_empty());
        columns
            .map(|(header, &role)| Column {
                header: crate::text::shortened(&header.replace('\n', " "), 200),
                role,
            })
            .collect()
    }
}

impl<'a> Survey<'a> {
    fn header(&self, column: usize) -> &'a str {
        self.part.header.map_or("", |row| row.text(column))
    }

    fn words(&self, column: usize) -> Words {
        Words::of(self.header(column))
    }

    fn title(&self, column: usize) -> String {
        match self.header(column) {
            "" => format!("column {}", column + 1),
            header => quoted(header),
        }
    }

    /// Some of a column's cells. A row of one cell may be a heading, and is taken only if no other will do.
    fn cells(&self, column: usize) -> impl Iterator<Item = &'a Cell> {
        let rows =
            self.part.body.iter().take(10 * SAMPLE).filter(move |row| !is_blank(row.text(column)));
        let has_wide_rows = rows.clone().any(|row| row.cells.len() > 1);
        let rows = rows.filter(move |row| row.cells.len() > 1 || !has_wide_rows);
        rows.map(move |row| &row.cells[column]).take(SAMPLE)
    }

    /// The percentage of a column's cells that have at least the sign `least`.
    fn share(&self, column: usize, least: Sign) -> usize {
        let fitting = self.cells(column).filter(|cell| self.page.judge.sign_of(cell) >= least);
        100 * fitting.count() / self.cells(column).count().max(1)
    }

    /// Whether most cells are yes, no or a number, and so neither names nor details.
    fn is_tally(&self, column: usize) -> bool {
        let is_mark = |cell: &&Cell| {
            is_yes_or_no(cell.text.split([' ', ',']).next().unwrap_or(""))
                && self.page.judge.sign_of(cell) < Sign::Company
                || !cell.text.contains(char::is_alphabetic)
        };
        2 * self.cells(column).filter(is_mark).count() > self.cells(column).count()
    }

    fn called(&self, wanted: &str) -> Option<usize> {
        (0..self.width).find(|&at| headers::is_called(self.header(at), wanted))
    }

    /// The user's word on a column, if they gave any.
    fn correction(&self, column: usize) -> Option<Option<Role>> {
        let is_it = |header: &str| {
            headers::is_called(self.header(column), header)
                || headers::number(header) == Some(column)
        };
        self.page
            .options
            .roles
            .iter()
            .rev()
            .find(|(header, _)| is_it(header))
            .map(|(_, role)| *role)
    }

    fn corrected_to(&self, role: Role) -> Option<usize> {
        (0..self.width).find(|&at| self.correction(at) == Some(Some(role)))
    }

    fn rank(&self, column: usize) -> Option<Sense> {
        let rank =
            headers::rank(self.header(column)).filter(|_| self.correction(column).is_none())?;
        // Beside "New sub-processor", the column "Previous sub-processor" is not the list.
        let is_former = |at: usize| self.words(at).has(Sense::Former);
        let is_present = |at: usize| !is_former(at) && headers::is_for_companies(self.header(at));
        if is_former(column) && (0..self.width.min(30)).any(is_present) {
            return None;
        }
        let is_empty = self.cells(column).next().is_none() && !self.part.body.is_empty();
        (!self.is_tally(column) && (!is_empty || rank == Sense::Subprocessor)).then_some(rank)
    }

    /// The columns of the suppliers and of their sub-processors, if the table has both.
    fn register(&self, ranks: &[Option<Sense>]) -> Option<(usize, Register)> {
        let ranked = |rank| ranks.iter().position(|&own| own == Some(rank));
        let with = |sense| {
            (0..self.width).find(|&at| {
                headers::is_strict(self.header(at))
                    && self.words(at).0.len() < 3
                    && self.words(at).starts_with(sense)
                    && headers::role(self.header(at)).is_none()
            })
        };
        let (said_supplier, said_nested) =
            (self.corrected_to(Role::Supplier), self.corrected_to(Role::SubProcessors));
        // "Customer, Supplier" is a register only for one who asks for several lists.
        let chain =
            with(Sense::Customer).zip(ranked(Sense::Company)).filter(|_| self.page.is_by_supplier);
        let column = said_nested
            .or(said_supplier.and(self.corrected_to(Role::Name)))
            .or(ranked(Sense::Subprocessor))
            .or(chain.map(|(_, nested)| nested))?;
        let other = |at: &usize| *at != column;
        let supplier = said_supplier
            .or(with(Sense::Supplier).filter(other))
            .or(ranked(Sense::Company).filter(other));
        let supplier = supplier.or(with(Sense::Customer)).or(ranked(Sense::Name)).filter(other)?;

        let header = self.header(column).split('(').next().unwrap_or("").trim().to_lowercase();
        let mut suppliers: Vec<&str> = self.cells(supplier).map(|cell| &*cell.text).collect();
        let rows = suppliers.len();
        suppliers.sort_unstable();
        suppliers.dedup();
        let is_plural = header.ends_with('s') || self.cells(column).count() < rows;
        let repeats = suppliers.len() < rows;
        // "Sub-processors | Legal entity" is one list, and so is "Name | Sub-processor" as a rule.
        let is_register = said_supplier.or(said_nested).is_some()
            || self.page.is_by_supplier
            || match ranks[supplier] {
                Some(Sense::Company) => {
                    supplier < column || (is_plural && self.words(supplier).has(Sense::Supplier))
                }
                Some(Sense::Name) => supplier < column && is_plural,
                _ => false,
            };
        is_register.then_some((supplier, Register { column, has_pairs: repeats || !is_plural }))
    }

    /// The column of names, and a warning if the header did not settle it.
    fn by_content(
        &self,
        headed: Option<usize>,
        ranks: &[Option<Sense>],
    ) -> Option<(usize, Option<String>)> {
        if let Some(name) = headed.filter(|&at| {
            ranks[at] >= Some(Sense::Company) && self.share(at, Sign::Plausible) >= 50
        }) {
            return Some((name, None));
        }
        // A column headed "Hosted on" or "Website" names companies too, but other ones.
        let is_open = |at: &usize| {
            let is_detail = headers::is_for_details(self.header(*at));
            !is_detail && self.correction(*at).is_none()
        };
        let score =
            |&at: &usize| self.share(at, Sign::Company) + self.share(at, Sign::Plausible) / 2;
        let is_brief = |at: &usize| {
            2 * self.cells(*at).filter(|cell| cell.text.len() > 400).count()
                < self.cells(*at).count()
        };
        let best = (0..self.width.min(30)).rev().filter(is_open).filter(is_brief).max_by_key(score);
        let is_introduced = self.page.contexts[self.part.block].is_introduced;
        // One row with no header may be any line with wide gaps in it.
        let has_rows =
            self.part.header.is_some() || self.part.body.len() > 1 || !self.page.is_long();
        let best = best.filter(|_| has_rows).filter(|&at| {
            self.share(at, Sign::Company) >= 25
                || (is_introduced && self.share(at, Sign::Plausible) >= 60)
        });
        match (headed, best) {
            (Some(name), best) if best.is_none_or(|best| best == name) => Some((name, None)),
            (Some(name), _) if self.share(name, Sign::Company) >= 25 => Some((name, None)),
            (Some(name), _)
                if ranks[name] >= Some(Sense::Name) && self.share(name, Sign::Plausible) >= 50
                    // "Name" may be that of the employee who owns a tool.
                    && !best.is_some_and(|best| ranks[best] == Some(Sense::Tool) && self.share(best, Sign::Known) >= 50 && self.share(name, Sign::Company) == 0) =>
            {
                Some((name, None))
            }
            (_, best) => {
                let name = best?;
                Some((
                    name,
                    Some(format!(
                        "no header says which column holds the names, so {} was taken",
                        self.title(name)
                    )),
                ))
            }
        }
    }

    fn roles(&self, name: usize, nested: Option<usize>) -> Vec<Option<Role>> {
        let guesses: Vec<Option<(Role, bool)>> = (0..self.width)
            .map(|at| headers::role(self.header(at)).filter(|_| at != name))
            .collect();
        let role = |at: usize| match guesses[at] {
            _ if at == name => Some(if nested.is_some() { Role::Supplier } else { Role::Name }),
            _ if Some(at) == nested => Some(Role::SubProcessors),
            _ if self.correction(at).is_some() => self.correction(at).flatten(),
            Some((role, false)) if guesses.contains(&Some((role, true))) => None,
            Some((Role::Purpose, _)) if guesses[..at].contains(&guesses[at]) => None,
            Some((role @ (Role::Status | Role::EndDate | Role::Criticality | Role::Id), _)) => {
                Some(role)
            }
            // "Stores personal data: yes" names no category, but a contract may be a bare number.
            Some((Role::Contracts, _)) if !self.cells(at).any(|cell| is_yes_or_no(&cell.text)) => {
                Some(Role::Contracts)
            }
            guess => guess.filter(|_| !self.is_tally(at)).map(|(role, _)| role),
        };
        (0..self.width).map(role).collect()
    }
}
