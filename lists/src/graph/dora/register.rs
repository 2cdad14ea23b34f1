//! What the templates of a register say, row by row, before anything is joined.

use jiff::civil::Date;

use super::cells::{self, Code};
use super::table::{Row, Table, Template};
use crate::delimited::Rows;
use crate::graph::GraphError;
use crate::graph::remarks::{Remarks, Scope};
use crate::text::{self, quoted};

#[derive(Default)]
pub(super) struct Register {
    pub(super) entity_code: Option<Code>,
    pub(super) entity_name: Option<String>,
    /// The day that the register describes.
    pub(super) date: Option<Date>,
    pub(super) providers: Vec<Provider>,
    pub(super) links: Vec<Link>,
    pub(super) contracts: Vec<Contract>,
    pub(super) functions: Vec<Function>,
    /// The providers in the contracts that have ended, and in their chains.
    pub(super) former_providers: Vec<Code>,
}

/// A row of B_05.01.
pub(super) struct Provider {
    pub(super) code: Code,
    pub(super) additional_code: Option<Code>,
    pub(super) name: Option<String>,
    pub(super) country: Option<String>,
    pub(super) parent: Option<Code>,
}

/// A row of B_05.02.
pub(super) struct Link {
    pub(super) line: usize,
    pub(super) contract: Reference,
    pub(super) rank: Option<u32>,
    pub(super) provider: Option<Code>,
    pub(super) recipient: Option<Code>,
}

/// A row of B_02.02. A contract has one for each function and service.
pub(super) struct Contract {
    pub(super) line: usize,
    pub(super) reference: Reference,
    /// The member of the entity's group that uses the service.
    pub(super) user: Reference,
    pub(super) provider: Option<Code>,
    pub(super) function: Reference,
    pub(super) start: String,
    pub(super) end: String,
    /// Where the service is provided, and where its data is stored and processed.
    pub(super) countries: Vec<String>,
}

/// A row of B_06.01.
pub(super) struct Function {
    pub(super) id: Reference,
    /// The member of the entity's group that has it. Two members may both have an F1.
    pub(super) user: Reference,
    pub(super) name: Option<String>,
    pub(super) is_critical: Option<bool>,
}

/// The text by which rows refer to a contract or a function. It may be empty.
pub(super) struct Reference {
    pub(super) printed: String,
    pub(super) key: String,
}

impl Reference {
    fn read(cell: &str) -> Self {
        let printed = cells::name(cell).unwrap_or_default();
        Self { key: text::fold(cell), printed }
    }
}

impl Register {
    pub(super) fn read(
        &mut self,
        template: Template,
        bytes: &[u8],
        remarks: &mut Remarks,
    ) -> Result<(), GraphError> {
        let mut notes = Vec::new();
        let text = text::decode_noting(bytes, &mut notes)?;
        notes.into_iter().for_each(|note| remarks.note(note));
        match template {
            Template::Entity => self.read_entity(&Table::parse(&text, &[10])?),
            Template::Providers => self.read_providers(&Table::parse(&text, &[10, 50])?, remarks),
            Template::Chains => {
                let table = Table::parse(&text, &[30, 60, 50])?;
                self.links = table.rows.iter().map(link).collect::<Result<_, _>>()?;
            }
            Template::Contracts => {
                self.contracts =
                    Table::parse(&text, &[30, 10])?.rows.iter().map(contract).collect();
            }
            Template::Functions => self.read_functions(&Table::parse(&text, &[10, 30])?),
            Template::Parameters => {
                let period =
                    |row: &Rows| (row.cell(0) == "refPeriod").then(|| cells::days(row.cell(1)));
                // The entity's own date is the day of filing, which can be months later.
                if let Some((_, Some((earliest, _)))) = Rows::after_header(&text, period) {
                    self.date = Some(earliest);
                }
            }
        }
        Ok(())
    }

    fn read_entity(&mut self, table: &Table) {
        if let Some(row) = table.rows.iter().find(|row| Code::read(row.cell(10), "").is_some()) {
            self.entity_code = Code::read(row.cell(10), "");
            self.entity_name = cells::name(row.cell(20));
            self.date = cells::days(row.cell(60)).map(|(earliest, _)| earliest);
        }
    }

    fn read_providers(&mut self, table: &Table, remarks: &mut Remarks) {
        let (name, country, parent, additional) = match is_dry_run(table) {
            true => (30, 50, 80, None),
            false => (50, 80, 110, Some(30)),
        };
        if !table.rows.is_empty() && !table.has_column(parent) {
            let doubt = format!(
                "B_05.01 has no column c{parent:04} for the ultimate parent, so providers of one \
                 group count as unrelated"
            );
            remarks.doubt(Scope::Whole, doubt);
        }
        for row in &table.rows {
            let name = cells::name(row.cell(name));
            let Some(code) = code(row, 10) else {
                let (line, name) = (row.line, name.as_deref().map_or("a row".into(), quoted));
                let doubt = format!("B_05.01, line {line}: {name} is left out, as it has no code");
                remarks.doubt(Scope::Whole, doubt);
                continue;
            };
            self.providers.push(Provider {
                code,
                additional_code: additional.and_then(|column| self::code(row, column)),
                name,
                country: cells::country(row.cell(country)),
                parent: self::code(row, parent),
            });
        }
    }

    fn read_functions(&mut self, table: &Table) {
        // The regulation's own numbering skips c0050, while the filing format's does not.
        let criticality = if table.has_column(50) { 50 } else { 60 };
        let function = |row: &Row| Function {
            id: Reference::read(row.cell(10)),
            user: Reference::read(row.cell(40)),
            name: cells::name(row.cell(30)),
            is_critical: cells::yes_or_no(row.cell(criticality)),
        };
        self.functions = table.rows.iter().map(function).collect();
    }
}

/// Whether B_05.01 has the layout of the 2024 dry run, where c0050 is the country and not the name.
fn is_dry_run(table: &Table) -> bool {
    if !table.has_column(30) || (100..=120).step_by(10).any(|code| table.has_column(code)) {
        return false;
    }
    let is_name = |row: &&Row| !row.cell(50).is_empty() && cells::country(row.cell(50)).is_none();
    table.rows.iter().filter(is_name).count() * 2 < table.rows.len()
}

/// The code in a column. Its type always stands in the next one.
fn code(row: &Row, column: u16) -> Option<Code> {
    Code::read(row.cell(column), row.cell(column + 10))
}

fn link(row: &Row) -> Result<Link, GraphError> {
    let line = row.line;
    Ok(Link {
        line,
        contract: Reference::read(row.cell(10)),
        rank: cells::rank(row.cell(50)).map_err(|cause| GraphError::Row { line, cause })?,
        provider: code(row, 30),
        recipient: code(row, 60),
    })
}

fn contract(row: &Row) -> Contract {
    Contract {
        line: row.line,
        reference: Reference::read(row.cell(10)),
        user: Reference::read(row.cell(20)),
        provider: code(row, 30),
        function: Reference::read(row.cell(50)),
        start: row.cell(70).to_owned(),
        end: row.cell(80).to_owned(),
        countries: [130, 150, 160].iter().filter_map(|&c| cells::country(row.cell(c))).collect(),
    }
}
