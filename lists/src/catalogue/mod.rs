//! Common providers, each with one id, and the names and other ids that it goes by.

mod file;
mod matching;
mod phrases;
mod vocabulary;

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::sync::LazyLock;

use cusp_protocol::PublicId;

pub use self::file::CatalogueError;

pub(crate) use self::phrases::tokens;
pub(crate) use self::vocabulary::is_qualifier;
use crate::address::{self, IdError};
pub(crate) use crate::names::is_legal_form;
use crate::text::{self, FileError};

/// The largest catalogue file, in bytes.
pub const MAX_BYTES: usize = 4 << 20;

/// How far a chain of owners is followed.
const MAX_OWNERS: usize = 16;

/// The built-in providers, and any that the user has added.
#[derive(Clone, Debug)]
pub struct Catalogue {
    companies: Vec<Company>,
    by_id: HashMap<PublicId, usize>,
    /// Keyed by a name's tokens run together, so that "Mail Chimp" finds "Mailchimp".
    by_name: HashMap<String, Vec<Bearer>>,
    warnings: Vec<String>,
}

#[derive(Clone, Debug)]
struct Company {
    id: PublicId,
    name: String,
    owner: Option<PublicId>,
    /// The code of the country where it has its head office.
    country: Option<String>,
}

/// A company that goes by some name.
#[derive(Clone, Copy, Debug)]
struct Bearer {
    company: usize,
    /// Whether the name is an ordinary word, which unrelated companies use too.
    ordinary: bool,
}

impl Catalogue {
    /// The providers that come with cusp.
    pub fn built_in() -> &'static Self {
        static BUILT_IN: LazyLock<Catalogue> = LazyLock::new(|| {
            let (by_id, by_name) = (HashMap::new(), HashMap::new());
            Catalogue { companies: Vec::new(), by_id, by_name, warnings: Vec::new() }
                .extended(include_bytes!("providers.csv"))
                .expect("the built-in catalogue is read by a test")
        });
        &BUILT_IN
    }

    /// The built-in providers and those in the user's file, which need not exist.
    pub fn load(path: &Path) -> Result<Self, CatalogueError> {
        match text::load(path, MAX_BYTES) {
            Err(FileError::Io(error)) if error.kind() == std::io::ErrorKind::NotFound => {
                Ok(Self::built_in().clone())
            }
            loaded => Self::parse(&loaded?),
        }
    }

    /// The built-in providers and those in the bytes of a user's file.
    pub fn parse(bytes: &[u8]) -> Result<Self, CatalogueError> {
        text::within(bytes, MAX_BYTES)?;
        Self::built_in().clone().extended(bytes)
    }

    /// Every company's id, with the name to show.
    pub fn names(&self) -> BTreeMap<PublicId, String> {
        // A built-in company whose id the user has given to another is no company of its own.
        let own = self.companies.iter().enumerate().filter(|(at, it)| self.by_id[&it.id] == *at);
        own.map(|(_, company)| (company.id.clone(), company.name.clone())).collect()
    }

    /// The name of the company that has this id.
    pub fn name_of(&self, id: &PublicId) -> Option<&str> {
        self.company(id).map(|company| company.name.as_str())
    }

    /// The company at the top of this one's chain of owners, if it has an owner.
    ///
    /// Mailgun and Mailjet keep ids of their own, and Sinch is the owner of both.
    pub fn owner_of(&self, id: &PublicId) -> Option<&PublicId> {
        let own = self.company(id).map(|company| &company.id);
        self.owners(id).pop().filter(|&top| Some(top) != own)
    }

    /// The code of the country where the company with this id has its head office.
    ///
    /// That need not be where it processes data.
    pub fn country_of(&self, id: &PublicId) -> Option<&str> {
        self.company(id)?.country.as_deref()
    }

    /// The id of the one company that `name` stands for, if there is no doubt about it.
    pub fn id_of(&self, name: &str) -> Option<PublicId> {
        let reading = self.read(name);
        match (&reading.companies[..], &reading.domains[..]) {
            ([id], []) | ([], [id]) => Some(id.clone()),
            _ => None,
        }
    }

    /// The one id of the company that a domain, a web address or an LEI belongs to.
    ///
    /// A host is reduced to its registrable domain, and a company in the catalogue gets its id from
    /// there: `maps.googleapis.com` gives `google.com`. A page or subdomain that one company has on
    /// another's site, such as `acme.zendesk.com`, is refused, since it would name the wrong one.
    pub fn parse_id(&self, text: &str) -> Result<PublicId, IdError> {
        // The user's own entries may be any host, even one that could not be typed otherwise.
        if let Some(company) = PublicId::new(text).ok().and_then(|id| self.company(&id)) {
            return Ok(company.id.clone());
        }
        address::typed(text).map(|id| self.canonical(id)).map_err(|error| match error {
            IdError::Malformed(_) | IdError::Checksum(_) => match self.id_of(text) {
                Some(id) => IdError::Name { name: text::quoted(text.trim()), id },
                None => error,
            },
            _ => error,
        })
    }

    /// What was ignored or assumed in reading the user's file, one sentence each.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The company that goes by a name, and whether that name is an ordinary word.
    ///
    /// `key` is the name's letters and digits in lower case, such as "helpscout".
    pub(crate) fn bearer_of(&self, key: &str) -> Option<(&PublicId, bool)> {
        let bearer = self.by_name.get(key)?.first()?;
        Some((&self.companies[bearer.company].id, bearer.ordinary))
    }

    /// The one id of the company that `id` belongs to: `ovh.fr` gives `ovhcloud.com`. An id that
    /// the catalogue does not have stays as it is.
    pub fn canonical(&self, id: PublicId) -> PublicId {
        self.company(&id).map_or(id, |company| company.id.clone())
    }

    /// Whether some company has a name of exactly these letters and digits, in lower case.
    pub(crate) fn has_name(&self, key: &str) -> bool {
        self.by_name.contains_key(key)
    }

    /// Whether the company `owner` owns the company `id`, directly or through others.
    pub(crate) fn owns(&self, owner: &PublicId, id: &PublicId) -> bool {
        self.owners(id).contains(&owner)
    }

    /// The company's owner, that one's owner, and so on.
    ///
    /// A user's rows can make owners go round in a circle. The chain then ends at the circle's
    /// lowest id, so that all who are in it or below it have the same top.
    fn owners(&self, id: &PublicId) -> Vec<&PublicId> {
        let mut owners = Vec::new();
        let mut company = self.company(id);
        while let Some(listed) = company.and_then(|company| company.owner.as_ref())
            && owners.len() < MAX_OWNERS
        {
            company = self.company(listed);
            let owner = company.map_or(listed, |company| &company.id);
            if let Some(start) = owners.iter().position(|&known| known == owner) {
                let lowest = (start..owners.len()).min_by_key(|&at| owners[at]).unwrap_or(start);
                owners.truncate(lowest + 1);
                break;
            }
            owners.push(owner);
        }
        owners
    }

    fn company(&self, id: &PublicId) -> Option<&Company> {
        self.by_id.get(id).map(|&company| &self.companies[company])
    }
}
