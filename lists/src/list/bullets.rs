//! Tells bullet lists of companies from a page's other lists, and finds the name in each bullet.

use super::document::{Bullets, Cell, Link, Mention, Row};
use super::identify::resembles;
use super::{List, headers};
use crate::catalogue::{self, Catalogue};
use crate::ids::Address;
use crate::text::quoted;

/// How sure it is that a bullet names a company.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Sign {
    None,
    /// It is short, and stands under a heading about sub-processors.
    Heading,
    /// It starts with a link to another site.
    Linked,
    /// Its name is in the catalogue, or in the domain that it links to.
    Named,
}

pub(super) fn add_mentions<'a>(
    lists: &'a [Bullets],
    catalogue: &Catalogue,
    mentions: &mut Vec<Mention<'a>>,
    list: &mut List,
) {
    let read = |bullets: &'a Bullets| {
        let announced = headers::speaks_of_subprocessors(&bullets.heading);
        let items = bullets.items.iter().map(|item| mention(item, announced, catalogue));
        let (items, mut signs): (Vec<Mention>, Vec<Sign>) = items.unzip();
        if is_social_bar(bullets) {
            return (Sign::None, items);
        }
        signs.sort_unstable();
        // A list is as sure as half of its bullets, or as one of them under the right heading.
        let (median, best) = (signs[signs.len() / 2], signs[signs.len() - 1]);
        (if announced && median > Sign::None { best } else { median }, items)
    };
    let read: Vec<(Sign, Vec<Mention>)> = lists.iter().map(read).collect();
    let best = read.iter().map(|(sign, _)| *sign).max().unwrap_or(Sign::None);
    let needed =
        if mentions.is_empty() { best.clamp(Sign::Heading, Sign::Linked) } else { Sign::Named };
    let mut prose = Vec::new();
    for (bullets, (sign, items)) in lists.iter().zip(read) {
        for (row, item) in bullets.items.iter().zip(items) {
            let is_linked = row.cells[0].links.iter().any(|link| address(link).is_some());
            if sign >= needed && !item.name.text.is_empty() {
                warn_of_others(row, &item, catalogue, list);
                mentions.push(item);
            } else if sign > Sign::None || is_linked || catalogue.id_of(&item.name.text).is_some() {
                list.skip(&row.place, &row.summary(), "its list does not read as one of companies");
            } else {
                prose.push(row);
            }
        }
    }
    if let Some(first) = prose.first() {
        list.warnings.push(format!(
            "passed over {} with no link and no known company, the first at {}: {}",
            crate::words::count(prose.len() as u64, "bullet"),
            first.place,
            quoted(&first.summary())
        ));
    }
}

/// Whether a list is the publisher's "follow us" links. Most pages have the same ones, which would
/// pass for sub-processors that their publishers share.
fn is_social_bar(bullets: &Bullets) -> bool {
    let networks = "bluesky discord facebook github instagram linkedin mastodon reddit rss tiktok \
                    twitter x xing youtube";
    let is_network = |word: &String| networks.split_whitespace().any(|network| network == word);
    let is_profile = |item: &Row| {
        let cell = &item.cells[0];
        !cell.links.is_empty() && catalogue::tokens(&cell.text).iter().all(is_network)
    };
    bullets.items.len() > 1 && bullets.items.iter().all(is_profile)
}

fn address(link: &Link) -> Option<Address> {
    Address::parse(&link.target).filter(|_| link.target.contains("//"))
}

fn mention<'a>(row: &'a Row, announced: bool, catalogue: &Catalogue) -> (Mention<'a>, Sign) {
    let cell = &row.cells[0];
    let is_known = |name: &str| catalogue.id_of(name).is_some();
    let bears_name =
        |link: &Link, name: &str| address(link).is_some_and(|a| resembles(name, &a.domain));
    let lead = lead(&cell.text);
    let mut links = cell.links.iter().filter(|link| !link.text.is_empty());
    let leading = links.clone().find(|link| cell.text.starts_with(&link.text));
    // As in "Hosting: [Acme](https://acme.example)".
    let labelled = links.find(|link| {
        let rest = cell.text[lead.len()..].trim_start_matches([':', '-', '–', '—', ' ']);
        let is_name = !link.text.contains("://") && !link.text.starts_with("www.");
        rest.starts_with(&link.text)
            && is_name
            && !is_known(lead)
            && !bears_name(link, lead)
            && (is_known(&link.text) || bears_name(link, &link.text))
    });
    let (name, own) = match leading.or(labelled) {
        Some(link) => (link.text.as_str(), Some(link)),
        None => (lead, cell.links.first().filter(|_| cell.links.len() == 1 && is_short(lead))),
    };
    let sign =
        if is_known(name) || (is_short(name) && cell.links.iter().any(|l| bears_name(l, name))) {
            Sign::Named
        } else if leading.and_then(address).is_some() {
            Sign::Linked
        } else if announced && is_short(name) && !headers::is_other(name) {
            Sign::Heading
        } else {
            Sign::None
        };
    // A link that is not on the name counts only when it stands for the company, not for its host.
    let own =
        own.filter(|link| link.text == name || !is_known(&link.text) || link.text.contains('.'));
    let name = Cell { links: own.into_iter().cloned().collect(), ..Cell::new(name) };
    (Mention { place: &row.place, name, others: vec![(cell, false)] }, sign)
}

fn is_short(name: &str) -> bool {
    name.split(' ').count() <= 6
}

/// A bullet's text up to where its description starts.
fn lead(text: &str) -> &str {
    let marks = ["\n", ": ", " - ", " – ", "—", " (http", " http", " (www.", " | "];
    let end = marks.iter().filter_map(|mark| text.find(mark)).min().unwrap_or(text.len());
    let text = &text[..end];
    // The full stop of "Inc." or "B.V." belongs to the name, and that of "St. Gallen" ends nothing.
    let stop = text.match_indices(". ").map(|(at, _)| at).find_map(|at| {
        let word = text[..at].rsplit(' ').next()?.replace('.', "").to_lowercase();
        let goes_on = text[at + 2..].starts_with(|c: char| !c.is_uppercase());
        let is_form = catalogue::is_legal_form(&word);
        (!goes_on && (is_form || word.len() > 2)).then_some(at + usize::from(is_form))
    });
    &text[..stop.unwrap_or(text.len())]
}

/// A bullet gives one entry, so say when it links a second company.
fn warn_of_others(row: &Row, item: &Mention, catalogue: &Catalogue, list: &mut List) {
    let own = catalogue.id_of(&item.name.text);
    let links = row.cells[0].links.iter().filter(|link| !link.text.contains('.'));
    let mut others =
        links.filter(|link| catalogue.id_of(&link.text).is_some_and(|id| Some(id) != own));
    if let Some(other) = others.next() {
        list.warnings.push(format!(
            "{}: the bullet for {} also links {}: add it yourself if it is a sub-processor too",
            row.place,
            quoted(&item.name.text),
            quoted(&other.text)
        ));
    }
}
