//! Weighs what a row says about its company: the name, links, domains and LEIs.

use std::collections::HashSet;

use cusp_protocol::PublicId;

use super::document::Cell;
use super::mention::Mention;
use super::signs::is_form;
use crate::catalogue::{self, Catalogue};
use crate::ids::{self, Address};
use crate::text::{self, quoted};

/// The longest name that is kept, in characters.
const MAX_NAME: usize = 120;

/// Sites that hold pages about other companies, so that a link to one names nobody.
const HOSTS: &str = "amazon.com apple.com archive.org atlassian.com bit.ly box.com conveyor.com \
                     crunchbase.com dataprivacyframework.gov drata.com dropbox.com europa.eu \
                     github.com gitlab.com gleif.org google.com hubspot.com iubenda.com \
                     linkedin.com medium.com meta.com microsoft.com notion.so onetrust.com \
                     outlook.com privacyshield.gov safebase.io sharepoint.com termly.io \
                     twitter.com vanta.com wikipedia.org x.com zendesk.com";

/// A domain that a row offers for its company.
pub(super) struct Claim {
    pub(super) domain: PublicId,
    /// Whether the name is in the domain.
    pub(super) resembles: bool,
    /// Whether it is given as the company's site, and not as some page.
    pub(super) outright: bool,
    /// Whether it stands in a column for ids.
    declared: bool,
}

/// The name to show: the cell's first line with what carries it on, and without an address.
pub(super) fn name(cell: &Cell, catalogue: &Catalogue) -> String {
    // A card may show the name's initial in place of a logo.
    let has_initial =
        cell.text.split_once('\n').is_some_and(|(first, _)| first.chars().count() < 2);
    let mut lines = cell.text.lines().skip(usize::from(has_initial)).take(20);
    let mut name =
        without_address(without_own_site(lines.next().unwrap_or("")), catalogue).to_owned();
    for line in lines {
        let first = line.split(' ').next().unwrap_or("").to_lowercase();
        let is_form = !line.contains(' ') && is_form(line);
        if is_form || line.starts_with('(') || matches!(first.as_str(), "dba" | "d/b/a" | "trading")
        {
            name = format!("{name} {line}");
        }
    }
    let unmarked =
        name.trim_matches('*').trim_end_matches(['†', '‡', '¹', '²', '³', ',', ' ']).trim();
    text::shortened(if unmarked.is_empty() { &name } else { unmarked }, MAX_NAME)
}

/// `line` less the company's own domain, if that ends it with no mark before it: "Acme acme.example".
pub(super) fn without_own_site(line: &str) -> &str {
    let is_own = |(name, last): &(&str, &str)| {
        name.ends_with(char::is_alphanumeric)
            && last.starts_with(char::is_lowercase)
            && Address::in_text(last).is_some_and(|site| resembles(name, &site.domain))
    };
    line.rsplit_once(' ').filter(is_own).map_or(line, |(name, _)| name)
}

fn without_address<'a>(line: &'a str, catalogue: &Catalogue) -> &'a str {
    let Some(at) = breaks(line).next() else { return line };
    let (name, rest) = line.split_at(at);
    // One word with a digit in it, as in "Acme, 3M", is a second company.
    let has_number = rest.contains(|c: char| c.is_ascii_digit()) && rest[1..].trim().contains(' ');
    let (whole, part) = (catalogue.read(line).companies, catalogue.read(name).companies);
    if has_number && whole == part && !name.trim().is_empty() { name } else { line }
}

/// The commas and semicolons that are outside brackets and not before a legal form.
fn breaks(text: &str) -> impl Iterator<Item = usize> {
    let mut depth = 0_usize;
    text.char_indices().filter_map(move |(at, c)| {
        depth = (depth + usize::from(c == '(')).saturating_sub(usize::from(c == ')'));
        if depth > 0 || !matches!(c, ',' | ';') {
            return None;
        }
        let next = text[at + 1..].trim_start().split([' ', ',', ';']).next().unwrap_or("");
        let next = catalogue::tokens(next);
        (!next.first().is_some_and(|word| catalogue::is_legal_form(word))).then_some(at)
    })
}

/// Whether `domain` is made from `name`, as helpscout.net is from "Help Scout Inc.".
pub(super) fn resembles(name: &str, domain: &PublicId) -> bool {
    let label = domain.as_str().split('.').next().unwrap_or("").replace('-', "");
    let tokens = catalogue::tokens(&text::shortened(name, MAX_NAME));
    let is_run =
        |from: usize| (from + 1..=tokens.len()).any(|to| tokens[from..to].concat() == label);
    let first = tokens.first().filter(|first| first.len() > 3 && !catalogue::is_qualifier(first));
    (!catalogue::is_qualifier(&label) && (0..tokens.len().min(8)).any(is_run))
        || first.is_some_and(|first| label.starts_with(first) || label.ends_with(first))
}

fn words(cell: &Cell) -> impl Iterator<Item = &str> {
    let is_gap = |c: char| c.is_whitespace() || "()[]<>,;\"".contains(c);
    let words = cell.text.split(is_gap).map(|word| word.trim_end_matches(['.', ':']));
    words.filter(|word| !word.is_empty()).take(200)
}

/// The domains that a row offers for the company called `name`.
pub(super) fn claims(mention: &Mention, name: &str, catalogue: &Catalogue) -> Vec<Claim> {
    let mut claims = Vec::new();
    // What stands `alone` is offered for the company. In prose, only its own name marks a domain.
    let first = catalogue::tokens(name).into_iter().next().filter(|first| first.len() > 3);
    let mut offer = |address: Address, text: &str, alone: bool, is_id: bool| {
        let resembles = resembles(name, &address.domain);
        let domain = catalogue.canonical(address.domain);
        let outright = alone && (is_id || !address.deep);
        let is_host = HOSTS.split_whitespace().any(|host| host == domain.as_str());
        // A page at a well-known company, such as its terms, does not make another company that one.
        let is_borrowed = !resembles
            && catalogue.name_of(&domain).is_some()
            && !catalogue.read(name).companies.contains(&domain);
        // A directory has the name in the path, as in "pages.example/firms/acme".
        let is_directory =
            !resembles && first.as_ref().is_some_and(|first| text.to_lowercase().contains(first));
        let is_page = address.hosted || ((is_host || is_borrowed || is_directory) && address.deep);
        if claims.len() < 32 && if is_page { is_id && resembles } else { alone || resembles } {
            claims.push(Claim { domain, resembles, outright, declared: is_id });
        }
    };
    let others = mention.others.iter().map(|&(cell, is_id)| (cell, is_id, false));
    for (cell, is_id, is_name) in [(&mention.name, false, true)].into_iter().chain(others) {
        let single = !cell.text.contains(' ');
        for link in cell.links.iter().filter(|link| link.target.contains("//")) {
            // A link on other words, such as "Terms", may lead anywhere.
            let is_on_name = is_name
                && (link.text.is_empty()
                    || name.starts_with(&link.text)
                    || link.text.starts_with(name));
            let alone = is_on_name || is_id;
            Address::parse(&link.target)
                .into_iter()
                .for_each(|a| offer(a, &link.target, alone, is_id));
        }
        for word in words(cell).filter(|word| word.contains('.')) {
            let (word, is_mail) = word.rsplit_once('@').map_or((word, false), |(_, at)| (at, true));
            let address =
                if is_id && single { Address::declared(word) } else { Address::in_text(word) };
            let address = address.filter(|a| {
                a.domain.as_str().ends_with(char::is_alphabetic) || word.contains("//")
            });
            // The catalogue reads the name's own words, and knows "Booking.com Fans" for no domain.
            let is_bare_site =
                |a: &Address| single && !a.deep && catalogue.name_of(&a.domain).is_none();
            let alone =
                !is_mail && !is_name && (is_id || address.as_ref().is_some_and(is_bare_site));
            if !is_name || !name.contains(word) || word.contains("//") {
                address.into_iter().for_each(|a| offer(a, word, alone, is_id));
            }
        }
    }
    let spelt = catalogue.read(name).domains.into_iter();
    let claim = |domain| Claim { domain, resembles: true, outright: true, declared: false };
    claims.extend(spelt.map(claim));
    claims
}

/// The one id that a row stands for, or why there is none. A page on a `common` site names nobody.
pub(super) fn identify(
    mention: &Mention,
    name: &str,
    claims: &[Claim],
    common: &HashSet<&PublicId>,
    catalogue: &Catalogue,
) -> Result<PublicId, String> {
    let cells = [&mention.name].into_iter().chain(mention.others.iter().map(|&(cell, _)| cell));
    let shaped: Vec<&str> =
        cells.flat_map(words).filter(|w| ids::is_lei_shaped(w)).take(8).collect();
    let leis = shaped.iter().filter_map(|word| ids::lei(word)).chain(declared_leis(mention));
    let leis = leis.map(|lei| catalogue.canonical(lei));
    let (leis, listed): (Vec<PublicId>, Vec<PublicId>) = leis.partition(PublicId::is_lei);

    let reading = catalogue.read(name);
    let is_named = !reading.companies.is_empty();
    let counts = |claim: &&Claim| {
        let is_known = catalogue.name_of(&claim.domain).is_some();
        match (claim.resembles, claim.outright) {
            // Under "Hosted on", one domain in two rows must not make two suppliers one.
            (false, outright)
                if common.contains(&claim.domain) && !(outright && claim.declared) =>
            {
                false
            }
            _ if is_known || !is_named => true,
            // hubspot.es is HubSpot's, but clerk.io is not the catalogue's Clerk.
            (true, _) => reading.ordinary,
            (false, outright) => outright,
        }
    };
    let counted: Vec<&Claim> = claims.iter().filter(counts).collect();
    // The company's own site outweighs a page that the row merely links.
    let best = counted.iter().map(|claim| claim.resembles || claim.outright).max();
    let domains = counted.iter().filter(|claim| Some(claim.resembles || claim.outright) == best);
    let offered = catalogue.distinct(domains.map(|claim| claim.domain.clone()).chain(listed));

    let candidates = match (&reading.companies[..], &offered[..]) {
        ([_, _, ..], [id]) if reading.companies.contains(id) => offered,
        ([], []) => catalogue.distinct(leis.into_iter()),
        // The row says which of the namesakes it means.
        ([_], [id])
            if reading.ordinary && catalogue.name_of(id).is_none() && is_own_site(id, claims) =>
        {
            offered
        }
        (named, _) => catalogue.distinct(named.iter().cloned().chain(offered)),
    };
    match &candidates[..] {
        [id] => Ok(id.clone()),
        [] => Err(match (shaped.first(), catalogue.near_miss(name)) {
            (Some(word), _) => {
                format!("{} is no LEI, as its check digits do not fit", quoted(word))
            }
            (None, Some(id)) => format!("it is like a name of {id}, but may be another company"),
            (None, None) => "it is not in the catalogue, and the row has no domain or LEI".into(),
        }),
        several => {
            let ids: Vec<&str> = several.iter().take(5).map(PublicId::as_str).collect();
            Err(format!("it is ambiguous: the row points to {}", ids.join(" and ")))
        }
    }
}

/// The LEIs in a row's columns for ids, in any form that could be typed: in groups, or as a link.
fn declared_leis(mention: &Mention) -> impl Iterator<Item = PublicId> {
    let cells = mention.others.iter().filter(|(_, is_id)| *is_id).map(|(cell, _)| cell);
    let texts =
        cells.flat_map(|cell| cell.links.iter().map(|link| &link.target).chain([&cell.text]));
    texts.filter_map(|text| crate::address::typed(text).ok()).filter(PublicId::is_lei)
}

fn is_own_site(id: &PublicId, claims: &[Claim]) -> bool {
    claims.iter().any(|claim| claim.domain == *id && claim.resembles && claim.outright)
}
