//! Splits a name as a list prints it into phrases of plain tokens.

use cusp_protocol::PublicId;

use crate::address::Address;
use crate::names::{is_legal_form, unaccented};

/// The most tokens in one of a company's names.
pub(super) const MAX_NAME_TOKENS: usize = 12;

/// How a phrase hangs on what stands before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// It comes first.
    Head,
    /// It is said to be another name of the same company: "d/b/a", "formerly", or in quotes.
    Alias,
    /// It stands in brackets or after a dash: a product, a remark, or another company.
    Aside,
    /// It follows a comma: an address, or another company.
    Tail,
}

/// A run of words with no punctuation in it that would end a name.
#[derive(Debug)]
pub(super) struct Phrase {
    pub(super) role: Role,
    pub(super) tokens: Vec<String>,
    /// The domain that the phrase starts with, and how many tokens it takes.
    pub(super) domain: Option<(PublicId, usize)>,
}

/// Spellings whose punctuation or spaces would mislead, padded to match whole words.
const SPELLINGS: [(&str, &str); 17] = [
    (" d/b/a ", " dba "),
    (" a/k/a ", " dba "),
    (" f/k/a ", " dba "),
    (" t/a ", " dba "),
    (" doing business as ", " dba "),
    (" trading as ", " dba "),
    (" operating as ", " dba "),
    (" formerly known as ", " dba "),
    (" also known as ", " dba "),
    (" a/s ", " aps "),
    (" & co ", " co "),
    (" & co. ", " co "),
    (" et cie ", " cie "),
    (" s.a r.l", " sarl "),
    (" - ", " ( "),
    (" -- ", " ( "),
    ("'s ", " "),
];

const ALIAS_MARKS: [&str; 7] =
    ["dba", "aka", "fka", "formerly", "vormals", "ehemals", "anciennement"];

pub(super) fn phrases(name: &str) -> Vec<Phrase> {
    let mut phrases = vec![Phrase { role: Role::Head, tokens: Vec::new(), domain: None }];
    let mut depth = 0_usize;
    for word in spaced(name).split_whitespace() {
        let role = match word {
            "(" | "[" | ")" | "]" | ":" | "|" | "\"" => Some(Role::Aside),
            "(\"" => Some(Role::Alias),
            "," | ";" if depth > 0 => Some(Role::Aside),
            "," | ";" => Some(Role::Tail),
            _ if ALIAS_MARKS.contains(&word.replace('.', "").as_str()) => Some(Role::Alias),
            _ => None,
        };
        match word {
            "(" | "[" | "(\"" => depth += 1,
            ")" | "]" => depth = depth.saturating_sub(1),
            _ => {}
        }
        let Some(last) = phrases.last_mut() else { break };
        match role {
            Some(role) if !last.tokens.is_empty() => {
                phrases.push(Phrase { role, tokens: Vec::new(), domain: None });
            }
            Some(role) if !matches!(last.role, Role::Head | Role::Alias) => last.role = role,
            Some(_) => {}
            None => last.push(word),
        }
    }
    phrases.retain(|phrase| !phrase.tokens.is_empty());
    rejoin_legal_forms(phrases)
}

/// All of a name's tokens, whatever the punctuation between them.
pub(crate) fn tokens(name: &str) -> Vec<String> {
    phrases(name).into_iter().flat_map(|phrase| phrase.tokens).collect()
}

/// The name in lower case with no accents, and with spaces round the punctuation that matters.
fn spaced(name: &str) -> String {
    let mut spaced = String::from(" ");
    for c in unaccented(&name.replace(['–', '—'], " - ")).chars() {
        match c {
            '"' | '„' | '«' | '»' if spaced.trim_end().ends_with('(') => {
                spaced.truncate(spaced.trim_end().len());
                spaced.push_str("\" ");
            }
            '(' | ')' | '[' | ']' | ',' | ';' | '|' | '"' => spaced.extend([' ', c, ' ']),
            _ => spaced.push(c),
        }
    }
    spaced.push(' ');
    let spaced = spaced.replace(": ", " : ");
    SPELLINGS.iter().fold(spaced, |text, (from, to)| text.replace(from, to))
}

impl Phrase {
    fn push(&mut self, word: &str) {
        let first = self.tokens.is_empty();
        if first && word == "the" {
            return;
        }
        if first && let Some(address) = Address::in_text(word.trim_end_matches('.')) {
            self.tokens = address.domain.as_str().split(['.', '-']).map(str::to_owned).collect();
            self.domain = Some((address.domain, self.tokens.len()));
            return;
        }
        // "L.L.C.", "S.p.A." and "U.K." are one token each, and "Inc.410" is two.
        let undotted = word.replace('.', "");
        let is_initials = matches!(undotted.as_str(), "uk" | "us" | "usa" | "eu");
        let word = if is_legal_form(&undotted) || is_initials { &undotted } else { word };
        let word = word.replace(['&', '/', '+'], " and ");
        let parts = word.split(|c: char| !c.is_alphanumeric()).filter(|part| !part.is_empty());
        self.tokens.extend(parts.map(|part| short_form(part).to_owned()));
    }
}

fn short_form(token: &str) -> &str {
    match token {
        "incorporated" => "inc",
        "corporation" => "corp",
        "limited" => "ltd",
        "aktiengesellschaft" => "ag",
        "und" | "et" => "and",
        other => other,
    }
}

/// The comma in "Box, Inc." ends nothing.
fn rejoin_legal_forms(phrases: Vec<Phrase>) -> Vec<Phrase> {
    let mut joined: Vec<Phrase> = Vec::new();
    for phrase in phrases {
        match joined.last_mut() {
            Some(last) if phrase.role != Role::Alias && is_legal_form(&phrase.tokens[0]) => {
                last.tokens.extend(phrase.tokens);
            }
            _ => joined.push(phrase),
        }
    }
    joined
}
