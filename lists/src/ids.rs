//! Public ids as people write them: a domain, a web address or an LEI.

use cusp_protocol::PublicId;
use url::{Host, Url};

use crate::catalogue::Catalogue;
use crate::text::{self, quoted};

/// Text that is neither a domain nor an LEI.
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
    /// Anything else.
    #[error("{0} is not an id: give the company's domain, such as example.com, or its LEI")]
    Malformed(String),
}

/// The one id of the company that a domain, web address or LEI belongs to.
///
/// A host is reduced to its registrable domain, and a company in the built-in catalogue gets the
/// catalogue's id. [`Catalogue::parse_id`] also knows the user's entries.
pub fn parse(text: &str) -> Result<PublicId, IdError> {
    Catalogue::built_in().parse_id(text)
}

/// The LEI or registrable domain in `text`, with no regard to any catalogue.
pub(crate) fn literal(text: &str) -> Result<PublicId, IdError> {
    let text = text::clean(text);
    if is_lei_shaped(&text) {
        return lei(&text).ok_or_else(|| IdError::Checksum(quoted(&text)));
    }
    Address::parse(&text)
        .map(|address| address.domain)
        .ok_or_else(|| IdError::Malformed(quoted(&text)))
}

/// `text` as an LEI, if it is one.
pub(crate) fn lei(text: &str) -> Option<PublicId> {
    PublicId::new(text).ok().filter(PublicId::is_lei)
}

/// Whether `text` would be an LEI, given the right check digits.
pub(crate) fn is_lei_shaped(text: &str) -> bool {
    text.len() == 20
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric())
        && text.bytes().skip(18).all(|byte| byte.is_ascii_digit())
}

/// A host name or web address.
pub(crate) struct Address {
    /// The registrable domain.
    pub(crate) domain: PublicId,
    /// Whether it points at a page, and not at the site as a whole.
    pub(crate) deep: bool,
    /// Whether the host is a subdomain other than `www`.
    pub(crate) subdomain: bool,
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
        let subdomain = host.trim_start_matches("www.") != domain.as_str();
        Some(Self { domain, deep: !matches!(url.path(), "" | "/"), subdomain })
    }

    /// As `parse`, for a word of running text, where most things with a dot are no address.
    pub(crate) fn in_text(word: &str) -> Option<Self> {
        let address = Self::parse(word)?;
        let (_, ending) = address.domain.as_str().rsplit_once('.')?;
        if word.contains("://") || word.starts_with("www.") {
            return Some(address);
        }
        let reserved = matches!(ending, "example" | "test" | "invalid");
        let delegated = psl::suffix(ending.as_bytes()).is_some_and(|suffix| suffix.is_known());
        let legal_form = matches!(ending, "inc" | "ltd" | "llc" | "llp" | "gmbh" | "sarl" | "srl");
        let file_type = matches!(ending, "md" | "zip" | "mov" | "py");
        // Such as "S.A.", "Co.KG" and "S.p.A".
        let abbreviation = word.split('.').all(|part| part.len() <= 2) && ending != "ai";
        ((reserved || delegated) && !legal_form && !file_type && !abbreviation).then_some(address)
    }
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
    if let Some(domain) = psl::domain_str(host).filter(|domain| !domain.starts_with("www.")) {
        return Some(domain);
    }
    // A suffix that a company lets to its tenants, such as cloudfront.net, is that company's.
    if psl::suffix(host.as_bytes())?.typ() != Some(psl::Type::Private) {
        return None;
    }
    let (_, parent) = host.split_once('.')?;
    registrable(parent).or(Some(host))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn addresses_reduce_to_one_id() {
        for (text, id) in [
            (" HTTPS://www.Example.co.uk:8443/a?b#c ", "example.co.uk"),
            ("shop.example.com.", "example.com"),
            ("cloud.example", "cloud.example"),
            ("müller.de", "xn--mller-kva.de"),
            ("tenant.github.io", "tenant.github.io"),
            ("s3.amazonaws.com", "amazon.com"),
            ("cloudfront.net", "amazon.com"),
            ("https://zoom.us/", "zoom.com"),
            ("amazon.com.other.org", "other.org"),
            ("506700ge1g29325qx363", "506700GE1G29325QX363"),
        ] {
            assert_eq!(parse(text).unwrap().as_str(), id, "{text}");
        }
    }

    #[test]
    fn other_text_is_refused_with_its_cause() {
        for text in ["", "acme", "co.uk", "10.0.0.1", "a b.com", "me@mail.com", "a..com", "S.A"] {
            assert!(matches!(parse(text), Err(IdError::Malformed(_))), "{text}");
        }
        assert!(matches!(parse("506700GE1G29325QX364"), Err(IdError::Checksum(_))));
        assert!(parse("AWS").unwrap_err().to_string().ends_with("id is amazon.com"));
    }
}
