//! The CSV form of a catalogue, the same for the built-in one and the user's.

use std::collections::HashSet;

use cusp_protocol::PublicId;

use super::{Bearer, Catalogue, Company, phrases};
use crate::delimited::{Rows, UnclosedQuote};
use crate::names::is_legal_form;
use crate::text::{self, DecodeError, FileError, quoted};
use crate::{address, countries};

const COLUMNS: [&str; 7] = ["id", "name", "names", "words", "ids", "owner", "country"];

/// A catalogue file that cannot be used. The caller adds the file's name.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CatalogueError {
    /// It could not be loaded.
    #[error(transparent)]
    File(#[from] FileError),
    /// It is not text.
    #[error(transparent)]
    Decode(#[from] DecodeError),
    /// A quote swallows rows.
    #[error(transparent)]
    Quote(#[from] UnclosedQuote),
    /// No row names the two columns.
    #[error("a catalogue needs the columns id and name: put the line \"id,name\" above the rows")]
    NoHeader,
    /// One row is wrong.
    #[error("line {line}: {cause}")]
    Row {
        /// Its line, counted from 1.
        line: usize,
        /// What is wrong, and what to do.
        cause: String,
    },
}

/// The names and ids that earlier rows of the same file have taken.
#[derive(Default)]
struct Claimed {
    names: HashSet<String>,
    ids: HashSet<PublicId>,
}

impl Catalogue {
    /// Adds a file's rows. A name in the file takes the place of the same name from before.
    pub(super) fn extended(mut self, bytes: &[u8]) -> Result<Self, CatalogueError> {
        let text = text::decode_noting(bytes, &mut self.warnings)?;
        if text.trim().is_empty() {
            return Ok(self);
        }
        let (mut rows, header) = Rows::after_header(&text, |row| {
            let names: Vec<String> = row.cells().map(text::fold).collect();
            COLUMNS[..2].iter().all(|&need| names.iter().any(|name| name == need)).then_some(names)
        })
        .ok_or(CatalogueError::NoHeader)?;
        for name in header.iter().filter(|name| !name.is_empty()).take(100) {
            if !COLUMNS.contains(&name.as_str()) {
                self.warnings.push(format!(
                    "the column {} is ignored: a catalogue has the columns {}",
                    quoted(name),
                    COLUMNS.join(", ")
                ));
            }
        }
        let columns = COLUMNS.map(|column| header.iter().position(|name| name == column));
        let mut claimed = Claimed::default();
        while rows.advance()? {
            let at = |cause| CatalogueError::Row { line: rows.line(), cause };
            rows.check_width(header.len()).map_err(at)?;
            let cells = columns.map(|column| column.map_or("", |column| rows.cell(column)));
            self.add(cells, &mut claimed).map_err(at)?;
        }
        Ok(self)
    }

    fn add(&mut self, cells: [&str; 7], claimed: &mut Claimed) -> Result<(), String> {
        let [id, name, names, words, other_ids, owner, country] = cells;
        let literal = |text| address::literal(text).map_err(|error| error.to_string());
        let id = literal(id)?;
        let name = text::clean(name);
        if name.is_empty() {
            return Err(format!("{id} has no name: fill it in, or remove the row"));
        }
        claimed.ids.insert(id.clone());
        let company = *self.by_id.entry(id.clone()).or_insert_with(|| {
            self.companies.push(Company { id, name: name.to_string(), owner: None, country: None });
            self.companies.len() - 1
        });
        if !owner.is_empty() {
            self.companies[company].owner = Some(literal(owner)?);
        }
        // A file from before this column was read may hold anything in it, and must still open.
        match &countries::find(country)[..] {
            [code] => self.companies[company].country = Some(code.clone()),
            _ if country.is_empty() || self.warnings.len() >= 100 => {}
            _ => self.warnings.push(format!(
                "the country of {} is ignored, as {} is not the name or code of one country",
                quoted(&name),
                quoted(country)
            )),
        }
        for other in items(other_ids).flat_map(|item| item.split([',', ' '])) {
            if !other.is_empty() {
                self.add_id(company, literal(other)?, claimed)?;
            }
        }
        let distinctive = std::iter::once(name.as_ref()).chain(items(names));
        for name in distinctive {
            self.add_name(name, Bearer { company, ordinary: false }, claimed)?;
        }
        items(words)
            .try_for_each(|word| self.add_name(word, Bearer { company, ordinary: true }, claimed))
    }

    /// Gives a company a further id. The file wins over the built-in catalogue, which may have
    /// learnt of that id only after the file was written.
    fn add_id(
        &mut self,
        company: usize,
        id: PublicId,
        claimed: &mut Claimed,
    ) -> Result<(), String> {
        let is_new_to_file = claimed.ids.insert(id.clone());
        let holder = self.by_id.insert(id.clone(), company).unwrap_or(company);
        if holder == company {
            return Ok(());
        }
        let (holder_id, name) = (&self.companies[holder].id, quoted(&self.companies[holder].name));
        let clash = format!("{id} already belongs to {name} ({holder_id})");
        if !is_new_to_file {
            return Err(format!("{clash}: one company has one id, so remove it from ids"));
        }
        let own_id = &self.companies[company].id;
        self.warnings.push(format!(
            "{clash} in the built-in catalogue. It counts as {own_id} here, which other parties \
             will not match"
        ));
        if *holder_id == id {
            let bearers = self.by_name.values_mut().flatten().map(|bearer| &mut bearer.company);
            let places = self.by_id.values_mut().chain(bearers);
            places.filter(|at| **at == holder).for_each(|at| *at = company);
        }
        Ok(())
    }

    fn add_name(
        &mut self,
        name: &str,
        bearer: Bearer,
        claimed: &mut Claimed,
    ) -> Result<(), String> {
        let mut tokens = phrases::tokens(name);
        // An ordinary word keeps its legal form, which is all that tells it from its namesakes.
        while !bearer.ordinary && tokens.len() > 1 {
            if tokens.pop_if(|token| is_legal_form(token)).is_none() {
                break;
            }
        }
        if tokens.is_empty() || tokens.len() > phrases::MAX_NAME_TOKENS {
            let most = phrases::MAX_NAME_TOKENS;
            return Err(format!("{} is not a name of 1 to {most} words", quoted(name)));
        }
        let key = tokens.concat();
        let bearers = self.by_name.entry(key.clone()).or_default();
        if claimed.names.insert(key) {
            bearers.clear();
        }
        bearers.retain(|other| other.company != bearer.company);
        // Two are enough to make a name ambiguous, and the rest would only cost time.
        if bearers.len() < 8 {
            bearers.push(bearer);
        }
        Ok(())
    }
}

fn items(cell: &str) -> impl Iterator<Item = &str> {
    cell.split([';', '\n']).map(str::trim).filter(|item| !item.is_empty())
}
