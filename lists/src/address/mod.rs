//! Domains, web addresses and company codes, with no regard to any catalogue.

mod codes;
mod shared_sites;

use cusp_protocol::PublicId;
use url::{Host, Url};

pub(crate) use self::codes::{is_euid, is_lei_shaped, lei};
use crate::text::{self, quoted};

/// Text that does not say which company is meant.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum IdError {
    /// It has the shape of an LEI, but not its check digits.
    #[error("{0} is not a valid LEI, as its check digits do not fit: look for a typing mistake")]
    Checksum(String),
    /// It is the name of a company in the catalogue.
    #[error("{name} is a name, not an id: that company's id is {id}")]
    Name {
        /// The name, in quotes.
        name: String,
        /// The id to use.
        id: PublicId,
    },
    /// It is a page or a subdomain that one company has on another's site.
    #[error(
        "{address} is not an id, as {host} hosts it for someone else: give that company's own \
         domain or its LEI, or {host} if you mean the host"
    )]
    Hosted {
        /// The address, in quotes.
        address: String,
        /// The domain of the site.
        host: PublicId,
    },
    /// It is a number from the EU's business registers, which other parties would not match.
    #[error(
        "{0} is not an id but an EUID: give the company's domain, such as example.com, or its LEI"
    )]
    Euid(String),
    /// It ends as a file's name does.
    #[error(
        "{0} is not an id, but looks like a file's name: give the company's domain or its LEI. If it \
         is a domain, write https:// before it"
    )]
    FileName(String),
    /// Anything else.
    #[error("{0} is not an id: give the company's domain, such as example.com, or its LEI")]
    Malformed(String),
}

/// The LEI or registrable domain that a person means by `text`.
pub(crate) fn typed(text: &str) -> Result<PublicId, IdError> {
    let cleaned = text::clean(text);
    let text = cleaned.trim_matches(['<', '>', '"', '\'', ',', ';']);
    if let Some(lei) = codes::typed_lei(text) {
        return lei;
    }
    if is_euid(text) {
        return Err(IdError::Euid(quoted(text)));
    }
    let address = Address::parse(text).ok_or_else(|| IdError::Malformed(quoted(text)))?;
    match address {
        Address { lei: Some(lei), .. } => Ok(lei),
        Address { hosted: true, domain: host, .. } => {
            Err(IdError::Hosted { address: quoted(text), host })
        }
        _ if !is_link(text) && FILE_ENDINGS.contains(&address.ending()) => {
            Err(IdError::FileName(quoted(text)))
        }
        _ if !is_top_level_domain(address.ending()) => Err(IdError::Malformed(quoted(text))),
        _ => Ok(address.domain),
    }
}

/// The LEI or registrable domain in a catalogue's cell. That may be any host, even `acme.corp`.
pub(crate) fn literal(text: &str) -> Result<PublicId, IdError> {
    let text = text::clean(text);
    codes::typed_lei(&text).unwrap_or_else(|| {
        let address = Address::parse(&text).ok_or_else(|| IdError::Malformed(quoted(&text)))?;
        Ok(address.lei.unwrap_or(address.domain))
    })
}

/// Endings that are top-level domains too, but far more often those of files.
const FILE_ENDINGS: [&str; 4] = ["md", "zip", "mov", "py"];

/// Public suffixes that are a site as well, as gov.uk is.
const STATE_SITES: [&str; 5] = ["gov", "gouv", "gob", "gv", "nhs"];

/// A host name or web address.
pub(crate) struct Address {
    /// The registrable domain.
    pub(crate) domain: PublicId,
    /// Whether it points at a page, and not at the site as a whole.
    pub(crate) deep: bool,
    /// Whether it is another company's page or subdomain on this site, as `acme.zendesk.com` is.
    pub(crate) hosted: bool,
    /// The LEI that the page is about, as in a link to GLEIF's record of a company.
    pub(crate) lei: Option<PublicId>,
}

impl Address {
    pub(crate) fn parse(text: &str) -> Option<Self> {
        if text.len() > 2048 || text.contains(char::is_whitespace) || !text.contains('.') {
            return None;
        }
        let url = match text.split_once("://") {
            Some(_) => Url::parse(text),
            None => Url::parse(&format!("https://{}", text.trim_start_matches("//"))),
        };
        let url = url.ok().filter(|url| matches!(url.scheme(), "http" | "https"))?;
        // A mail address names a mail provider as often as a company.
        if !url.username().is_empty() {
            return None;
        }
        let Host::Domain(host) = url.host()? else { return None };
        let host = host.trim_end_matches('.');
        let domain = PublicId::new(registrable(host)?).ok()?;
        let page = &url[url::Position::BeforePath..];
        // One random token in 97 has fitting check digits, so the address must speak of LEIs too.
        let is_about_lei = || url.as_str().to_ascii_lowercase().contains("lei");
        let lei = page.split(|c: char| !c.is_ascii_alphanumeric()).find_map(lei);
        Some(Self {
            domain,
            deep: !matches!(url.path(), "" | "/"),
            hosted: shared_sites::is_hosted(host.trim_start_matches("www."), page),
            lei: lei.filter(|_| is_about_lei()),
        })
    }

    /// As `parse`, for a cell that is meant to hold an id. What could not be typed as one is none.
    pub(crate) fn declared(text: &str) -> Option<Self> {
        Self::parse(text).filter(|address| address.lei.is_none() && typed(text).is_ok())
    }

    /// As `parse`, for a word of running text, where most things with a dot are no address.
    pub(crate) fn in_text(word: &str) -> Option<Self> {
        let address = Self::parse(word)?;
        let ending = address.ending();
        let legal_form = matches!(ending, "inc" | "ltd" | "llc" | "llp" | "gmbh" | "sarl" | "srl");
        // Such as "S.A.", "Co.KG" and "S.p.A".
        let abbreviation = word.split('.').all(|part| part.len() <= 2) && ending != "ai";
        let is_other = legal_form || abbreviation || FILE_ENDINGS.contains(&ending);
        (is_link(word) || (is_top_level_domain(ending) && !is_other)).then_some(address)
    }

    fn ending(&self) -> &str {
        self.domain.as_str().rsplit('.').next().unwrap_or("")
    }
}

fn is_link(text: &str) -> bool {
    text.contains("://") || text.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("www."))
}

/// Whether `ending` is delegated, or is set aside for examples and private networks.
fn is_top_level_domain(ending: &str) -> bool {
    // The suffix list has some countries, such as South Africa, only with a label before them.
    ending.len() == 2
        || matches!(ending, "example" | "test" | "invalid" | "internal" | "local")
        || psl::suffix(ending.as_bytes()).is_some_and(|suffix| suffix.is_known())
}

fn registrable(host: &str) -> Option<&str> {
    let is_label = |label: &str| {
        (1..=63).contains(&label.len())
            && label.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
            && !label.starts_with('-')
            && !label.ends_with('-')
    };
    if !host.split('.').all(is_label) || host.rsplit('.').next()?.len() < 2 {
        return None;
    }
    if let Some(domain) = shared_sites::service_domain(host) {
        return Some(domain);
    }
    if let Some(domain) = psl::domain_str(host).filter(|domain| !domain.starts_with("www.")) {
        return Some(domain);
    }
    let (first, parent) = host.split_once('.')?;
    // A suffix that a company lets to its tenants, such as cloudfront.net, is that company's.
    if psl::suffix(host.as_bytes())?.typ() == Some(psl::Type::Private) {
        return registrable(parent).or(Some(host));
    }
    if first == "www" { registrable(parent) } else { STATE_SITES.contains(&first).then_some(host) }
}
