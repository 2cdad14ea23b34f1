//! How much a piece of text looks like a company's name.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};

use cusp_protocol::PublicId;

use super::document::{Cell, Document, Link};
use super::identify::{resembles, without_own_site};
use super::vocabulary::{Sense, Words};
use crate::catalogue::{self, Catalogue};
use crate::countries;
use crate::ids::Address;
use crate::names::{is_legal_form, unaccented};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Sign {
    /// It is made of ordinary words or is a place, as "Cloud hosting" and "Ireland" are.
    Ordinary,
    /// It is a sentence or the like, which may still hold a name.
    Unclear,
    /// It is short and in capitals, as a name would be.
    Plausible,
    /// It has a legal form, is a domain, or links to a site that bears its name.
    Company,
    /// The catalogue knows it.
    Known,
}

/// Weighs names, and remembers what it found.
pub(super) struct Judge<'a> {
    pub(super) catalogue: &'a Catalogue,
    /// The words that the document's sentences have in small letters, and that are therefore no names.
    small_words: HashSet<&'a str>,
    seen: RefCell<HashMap<String, (Sign, Vec<PublicId>)>>,
}

impl<'a> Judge<'a> {
    pub(super) fn new(catalogue: &'a Catalogue, document: &'a Document) -> Self {
        let sentences = document.lines().map(|(_, line)| &line.cell.text);
        let words = sentences
            .filter(|text| word_count(text) > 8)
            .flat_map(|text| text.split([' ', '\'', '’']));
        let words = words.take(200_000).map(|word| word.trim_end_matches([',', '.', ';', ':']));
        let small_words = words.filter(|word| word.chars().all(char::is_lowercase)).collect();
        Self { catalogue, small_words, seen: RefCell::default() }
    }

    /// The sign of a cell's first line, with its links.
    pub(super) fn sign_of(&self, cell: &Cell) -> Sign {
        let name = cell.text.lines().next().unwrap_or("");
        // "For acme.example only" has a link in it, but is no name.
        let is_on_name = |link: &&Link| {
            word_count(name) <= 3 || name.starts_with(&link.text) || !name.contains(&link.text)
        };
        let mut sites =
            cell.links.iter().filter(|link| link.target.contains("//")).filter(is_on_name);
        let is_own =
            |target| Address::parse(target).is_some_and(|site| resembles(name, &site.domain));
        match self.sign(name) {
            Sign::Unclear | Sign::Plausible
                if word_count(name) <= 6 && sites.any(|l| is_own(&l.target)) =>
            {
                Sign::Company
            }
            sign => sign,
        }
    }

    pub(super) fn sign(&self, name: &str) -> Sign {
        self.weighed(name, |(sign, _)| *sign)
    }

    /// The catalogue's companies that `name` stands for.
    pub(super) fn companies(&self, name: &str) -> Vec<PublicId> {
        self.weighed(name, |(_, companies)| companies.clone())
    }

    fn weighed<T>(&self, name: &str, pick: impl Fn(&(Sign, Vec<PublicId>)) -> T) -> T {
        if let Some(found) = self.seen.borrow().get(name) {
            return pick(found);
        }
        let found = self.weigh(name);
        pick(self.seen.borrow_mut().entry(name.to_owned()).or_insert(found))
    }

    fn weigh(&self, name: &str) -> (Sign, Vec<PublicId>) {
        let name = without_own_site(name);
        let reading = self.catalogue.read(name);
        let head = name.split([',', '(']).next().unwrap_or("").trim();
        let is_deep = |word| Address::in_text(word).is_some_and(|address| address.deep);
        // A contract may give the address of its list in place of the list.
        if name.contains("://") && !name.contains(' ') && is_deep(name) {
            return (Sign::Unclear, Vec::new());
        }
        let sign = if !reading.companies.is_empty() {
            Sign::Known
        } else if is_place(name) || (Words::of(name).are_ordinary() && !ends_in_initials(name)) {
            Sign::Ordinary
        } else if is_deep(name) {
            Sign::Unclear
        } else if has_legal_form(name) || (!reading.domains.is_empty() && word_count(name) <= 4) {
            Sign::Company
        } else if is_place(head) || self.is_ordinary(head) {
            Sign::Ordinary
        } else if is_in_capitals(head) {
            Sign::Plausible
        } else {
            Sign::Unclear
        };
        (sign, reading.companies)
    }

    /// Whether each word is ordinary, going by the vocabulary or by how the document itself spells it.
    fn is_ordinary(&self, text: &str) -> bool {
        let is_small = |word: &str| self.small_words.contains(word.to_lowercase().as_str());
        Words::of(text).are_ordinary()
            || text.split(' ').all(|word| is_small(word) || Words::of(word).are_ordinary())
    }
}

/// Sites whose names stand in most pages' "follow us" links.
const NETWORKS: &str = "bluesky discord facebook github instagram linkedin mastodon reddit rss slack \
                        tiktok twitter x xing youtube";

pub(super) fn is_network(name: &str) -> bool {
    NETWORKS.split_whitespace().any(|network| network.eq_ignore_ascii_case(name))
}

pub(super) fn word_count(text: &str) -> usize {
    text.split_whitespace().take(100).count()
}

pub(super) fn ends_in_legal_form(text: &str) -> bool {
    text.rsplit_once(' ').is_some_and(|(_, last)| is_form(last))
}

/// Whether `name` ends in a legal form such as "A/S" or "S.A.", whose letters pass for small words.
fn ends_in_initials(name: &str) -> bool {
    let last = name.rsplit(' ').next().unwrap_or("");
    ends_in_legal_form(name) && last.trim_end_matches('.').contains(['.', '/'])
}

/// Whether `word` is a legal form as a name prints it. "AS" is one, but "as" and "Company" are not.
pub(super) fn is_form(word: &str) -> bool {
    let letters: String = unaccented(word).chars().filter(|c| c.is_alphanumeric()).collect();
    let is_marked = !word.contains(char::is_lowercase) || word.trim_end_matches('.').contains('.');
    match letters.as_str() {
        "limited" | "corporation" | "incorporated" => word.starts_with(char::is_uppercase),
        "company" | "private" | "unlimited" | "zoo" => false,
        // The last word of "sp. z o.o.", and forms that are something else without their dots.
        "oo" | "doo" | "eu" | "ek" => word.trim_end_matches('.').contains('.'),
        "as" | "co" | "se" | "sa" | "spa" | "ou" | "eg" | "ev" | "ab" | "sp" => is_marked,
        letters => is_legal_form(letters) && (is_marked || word.contains(char::is_uppercase)),
    }
}

/// Whether `name` starts with a few words that end in a legal form, and is no sentence.
fn has_legal_form(name: &str) -> bool {
    let words: Vec<&str> = name.split_whitespace().take(8).collect();
    if words.len() > 1 && words[1..].iter().take(4).any(|word| *word == "spółka") {
        return true;
    }
    let Some(form) = (1..words.len()).find(|&at| is_form(words[at])) else { return false };
    let is_small = |word: &&&str| word.starts_with(char::is_lowercase) && word.len() > 3;
    let is_word = |word: &&&str| word.starts_with(char::is_lowercase) && !is_form(word);
    let runs_on = !words[form].ends_with(',')
        && (words.get(form + 1).is_some_and(|next| is_small(&next))
            || words[form + 1..].iter().take_while(is_word).count() > 1);
    words[1..form].iter().filter(is_small).count() < 2
        && !words[1..form]
            .iter()
            .any(|word| ["is", "are", "the", "by", "use", "uses", "to", "with"].contains(word))
        && !words[..form].iter().any(|word| word.ends_with(':') || word.contains('©'))
        && !runs_on
}

fn is_in_capitals(name: &str) -> bool {
    let words: Vec<&str> = name.split_whitespace().collect();
    let is_capital = |word: &str| {
        !word.contains(char::is_lowercase)
            || word.contains(|c: char| c.is_uppercase() || c.is_numeric())
    };
    let is_joint = |word: &str| ["of", "and", "de", "und", "van", "by", "for"].contains(&word);
    // "3M" and "Base 7" are names, but "12 High Street" and "Ringweg 19G" are addresses.
    let has_number = words.iter().enumerate().any(|(at, word)| {
        word.len() > 1
            && word.starts_with(char::is_numeric)
            && (at > 0 || !word.contains(char::is_alphabetic))
    });
    (1..=5).contains(&words.len())
        && name.chars().filter(|c| c.is_alphabetic()).count() > 1
        && is_capital(words[0])
        && words.iter().all(|word| is_capital(word) || is_joint(word))
        && !has_number
        && !name.contains(['?', '@', ':', '©', '{', '='])
        && !Words::of(name).has(Sense::Subprocessor)
}

/// Whether `text` names countries or towns and nothing else, as "Dublin, Ireland" does.
pub(super) fn is_place(text: &str) -> bool {
    let is_geographic = |word: &str| {
        !countries::find(word).is_empty()
            || Words::of(word).are_ordinary()
            || (catalogue::is_qualifier(&word.to_lowercase()) && !is_form(word))
    };
    let mut words = text.split(|c: char| c.is_whitespace() || ",/();".contains(c));
    text.len() < 100 && !countries::find(text).is_empty() && words.all(is_geographic)
}

/// Whether `name` is one word in small letters. Some companies write their names so.
pub(super) fn is_in_small_letters(name: &str) -> bool {
    (4..30).contains(&name.len())
        && name.starts_with(char::is_lowercase)
        && name.chars().all(|c| c.is_lowercase() || c.is_numeric() || c == '-')
        && !Words::of(name).are_ordinary()
}

/// Whether a few words all begin as those of a name would: "Cloud Host", but not "Cloud hosting".
pub(super) fn has_capitals(name: &str) -> bool {
    word_count(name) <= 3 && name.split(' ').all(|word| !word.starts_with(char::is_lowercase))
}

/// `text` without what stands in brackets.
pub(super) fn without_brackets(text: &str) -> String {
    let mut depth = 0_usize;
    let is_outside = |&c: &char| {
        let before = depth;
        depth = (depth + usize::from(c == '(')).saturating_sub(usize::from(c == ')'));
        before == 0 && depth == 0
    };
    text.chars().filter(is_outside).collect()
}
