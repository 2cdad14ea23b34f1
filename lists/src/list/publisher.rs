//! Who wrote a list. A page names its own company all over, and that is no sub-processor.

use std::collections::{BTreeMap, HashSet};

use super::document::{Document, LineKind};
use super::signs::ends_in_legal_form;
use super::topic::{PARTIES, announces};
use super::vocabulary::{Sense, Words};
use crate::catalogue::{self, Catalogue};
use crate::ids::Address;
use crate::names::company_key;

/// What follows the publisher's name in a page's first sentences, as in "Acme uses the following".
const OWN_VERBS: &str = "uses engages may relies maintains we nutzt setzt verwendet speichert utilise \
                         gebruikt utiliza utilizza avvale anvander anlitar bruger kayttaa korzysta";

/// How a contract brings in its parties.
const HEREINAFTER: [&str; 7] = [
    "hereinafter",
    "nachfolgend",
    "im Folgenden",
    "hierna",
    "ci-après",
    "en adelante",
    "di seguito",
];

/// How often a party to a contract is named in it, at the least.
const OFTEN: usize = 12;

/// The words that may be the publisher's name.
pub(super) struct Publisher(HashSet<String>);

impl Publisher {
    /// `named` is the publisher as the user gave it, if they did.
    pub(super) fn of(document: &Document, named: Option<&str>, catalogue: &Catalogue) -> Self {
        // A well-known company is on many lists, so a mere hint does not make it the publisher.
        let is_known = |word: &str| !catalogue.read(word).companies.is_empty();
        let mut words: Vec<String> =
            named.into_iter().flat_map(catalogue::tokens).take(1).collect();
        let mut headings =
            document.lines().filter(|(_, line)| matches!(line.kind, LineKind::Heading(_)));
        let heading =
            headings.next().map(|(_, line)| &line.cell.text).filter(|text| announces(text));
        // As in "Sub-processors of Acme GmbH".
        let later = headings.take(2).map(|(_, line)| &line.cell.text);
        let later = later.filter(|text| {
            announces(text) && Words::of(text).has(Sense::Of) && ends_in_legal_form(text)
        });
        for title in heading
            .into_iter()
            .chain(later)
            .chain([&document.title])
            .filter(|title| title.len() < 200)
        {
            // "Acme for Slack" is Acme's, but "Sub-processors for Acme" is too.
            let own = title.split(" for ").next().filter(|own| !Words::of(own).are_ordinary());
            words.extend(catalogue::tokens(own.unwrap_or(title)));
        }
        let table = document.tables().next().map_or(usize::MAX, |(at, _)| at);
        let texts =
            document.lines().filter(|(at, line)| line.kind == LineKind::Text && *at < table);
        for (_, line) in texts.take(5).filter(|(_, line)| line.cell.text.len() < 2000) {
            let tokens = catalogue::tokens(&line.cell.text);
            if tokens
                .iter()
                .take(6)
                .skip(1)
                .any(|word| OWN_VERBS.split(' ').any(|verb| verb == word))
            {
                // An article may stand first, as in "Die Acme GmbH nutzt".
                let article = ["at", "die", "la", "de"].contains(&tokens[0].as_str());
                let is_hint = tokens[1] == "may"
                    && !line.cell.text.contains("may engage")
                    && !line.cell.text.contains("may use");
                words.extend(
                    tokens
                        .into_iter()
                        .nth(usize::from(article))
                        .filter(|name| !is_hint || !is_known(name)),
                );
            }
        }
        // As in: Acme GmbH ("we", "us").
        for (_, line) in document.lines().take(40) {
            let defined = line.cell.text.split_once(" (").filter(|(_, after)| {
                let terms = after.split(')').next().unwrap_or("").to_lowercase();
                terms
                    .split(['"', '“', '”', '„', ','])
                    .any(|term| ["we", "us", "wir"].contains(&term))
            });
            let before = defined.map_or("", |(before, _)| before).rsplit(' ');
            let name = before
                .take_while(|word| word.starts_with(char::is_uppercase) && !word.ends_with(','))
                .take(5)
                .last();
            words.extend(name.map(company_key));
        }
        // As in: Acme GmbH, of Bonn, hereinafter "the processor".
        for (_, line) in document.lines().take(20) {
            if HEREINAFTER.iter().any(|mark| line.cell.text.contains(mark)) {
                words.extend(catalogue::tokens(line.cell.text.split(' ').next().unwrap_or("")));
            }
        }
        for (_, line) in document.lines().filter(|(_, line)| line.cell.text.len() < 200) {
            // "Maps © Acme" is a credit.
            let notice = line.cell.text.split_once('©').filter(|(before, after)| {
                before.is_empty() || before.contains("opyright") || after.contains(" 20")
            });
            let notice = notice.map_or("", |(_, notice)| notice);
            words.extend(
                notice
                    .split(' ')
                    .find(|word| word.starts_with(char::is_uppercase))
                    .map(company_key),
            );
        }
        // A list may label each company so. A single one is the party that gives the list.
        let mut processors = document.lines().filter_map(|(_, line)| {
            let (label, name) = line.cell.text.split_once(": ")?;
            (!label.eq_ignore_ascii_case("company")
                && PARTIES.iter().any(|party| party.eq_ignore_ascii_case(label)))
            .then_some(name)
        });
        if let (Some(name), None) = (processors.next(), processors.next()) {
            words.extend(catalogue::tokens(name).into_iter().take(1));
        }
        words.extend(most_named(document));
        words.extend(document.lines().take(40).filter_map(|(_, line)| engager(&line.cell.text)));
        // A list may give each company's mail address. A single one is the publisher's.
        let mails = document.lines().flat_map(|(_, line)| line.cell.text.split(' '));
        let mails = mails
            .filter_map(|word| Some(word.split_once('@')?.1.trim_end_matches(['.', ',', ')'])));
        let mut sites: HashSet<&str> = mails.take(100).collect();
        if sites.len() > 1 || sites.iter().any(|site| is_known(site)) {
            sites.clear();
        }
        let sites = sites.into_iter().chain(document.source.as_deref()).filter_map(Address::parse);
        words.extend(
            sites.filter_map(|site| Some(site.domain.as_str().split('.').next()?.replace('-', ""))),
        );
        Self(
            words
                .into_iter()
                .filter(|word| word.len() > 1 && !Words::of(word).are_ordinary())
                .collect(),
        )
    }

    pub(super) fn is(&self, name: &str) -> bool {
        !self.0.is_empty()
            && (self.0.contains(&company_key(name))
                || catalogue::tokens(name).first().is_some_and(|first| self.0.contains(first)))
    }
}

/// The name that a contract's sentences have more often than any other, if they have it often.
fn most_named(document: &Document) -> Option<String> {
    let sentences = document.lines().filter(|(_, line)| line.cell.text.len() > 80).take(2000);
    let mut counts = BTreeMap::new();
    for word in sentences.flat_map(|(_, line)| line.cell.text.split(' ').skip(1).take(200)) {
        if word.starts_with(char::is_uppercase) {
            *counts.entry(word.trim_matches(|c: char| !c.is_alphanumeric())).or_insert(0) += 1;
        }
    }
    counts.retain(|word, count| *count >= OFTEN && !Words::of(word).are_ordinary());
    counts.into_iter().max_by_key(|&(_, count)| count).map(|(word, _)| company_key(word))
}

/// The name in "sub-processors engaged by Acme", or in "…, Acme Inc. may engage sub-processors".
fn engager(sentence: &str) -> Option<String> {
    let marks = ["engaged by ", "processors used by ", "utilisés par "];
    let after = marks.iter().find_map(|mark| sentence.split_once(mark)).map(|(_, after)| after);
    let before = [" may engage", " engages "].iter().find_map(|mark| sentence.split_once(mark));
    let before = before.and_then(|(before, _)| before.rsplit(", ").next());
    let first = after.or(before)?.split(' ').next()?;
    first.starts_with(char::is_uppercase).then(|| company_key(first))
}
