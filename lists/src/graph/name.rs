//! How a graph's names divide into party and service, and which names are the same.

use cusp_protocol::DEFAULT_SERVICE;

use crate::names::ends_in_legal_form;
use crate::text;

/// The party and, if there is one, the service in `party/service`.
///
/// A slash that looks like part of a company's name divides nothing: `A/B Tasty/eu` is the service
/// `eu` of the party `A/B Tasty`.
pub(super) fn split(name: &str) -> (&str, Option<&str>) {
    let mut slashes = name.match_indices('/').map(|(at, _)| (&name[..at], &name[at + 1..]));
    match slashes.find(|(before, after)| !is_within_a_name(before, after)) {
        Some((party, service)) => (party, Some(service)),
        None => (name, None),
    }
}

/// Whether the slash between these two texts looks like part of a company's name.
fn is_within_a_name(before: &str, after: &str) -> bool {
    let after = after.split('/').next().unwrap_or(after);
    let left = before.rsplit(|c: char| !c.is_alphanumeric()).next().unwrap_or("");
    let right = after.split(|c: char| !c.is_alphanumeric()).next().unwrap_or("");
    let both = |longest: usize, test: fn(char) -> bool| {
        let fits = |word: &str| word.chars().all(test) && word.chars().count() <= longest;
        [left, right].iter().all(|word| !word.is_empty() && fits(word))
    };
    let goes_on = after.trim().contains(' ');
    // "Core A/S", "Acme d/b/a Beta"
    (both(1, char::is_alphabetic) && (goes_on || before.trim().contains(' ')))
        // "A/B Tasty", "AC/DC Hosting"
        || (both(2, char::is_alphabetic) && goes_on)
        // "24/7"
        || both(3, char::is_numeric)
        // "Smith/Jones Ltd"
        || (goes_on && !before.is_empty() && ends_in_legal_form(after))
}

/// The key under which all spellings of a vertex's name meet.
pub(super) fn vertex_key(name: &str) -> String {
    let (party, service) = split(name);
    match service.map(text::fold).filter(|service| service != DEFAULT_SERVICE) {
        // No folded name holds a line break, while a party's may hold a slash.
        Some(service) => format!("{}\n{service}", party_key(party)),
        None => party_key(party),
    }
}

/// The same name by [`text::fold`], with or without a final full stop: "Box Inc." and "box inc".
pub(super) fn party_key(name: &str) -> String {
    let mut key = text::fold(name);
    key.truncate(key.trim_end_matches('.').len());
    key
}
