//! Which companies a printed name stands for.
//!
//! A phrase matches when it is a catalogue name followed only by words that cannot make it another
//! company's. Nothing is matched by similarity: a near miss is reported, never taken.

use cusp_protocol::PublicId;

use super::phrases::{MAX_NAME_TOKENS, Phrase, Role, phrases};
use super::vocabulary::{Kind, ends_a_name, is_product_word, is_qualifier, kind};
use super::{Bearer, Catalogue};
use crate::names::is_legal_form;

/// How much of a name is looked at. What lies beyond is an address or a description.
const MAX_CHARS: usize = 400;

/// What a name says about its company.
#[derive(Debug, Default)]
pub(crate) struct Reading {
    /// The companies that it names. More than one makes it ambiguous.
    pub(crate) companies: Vec<PublicId>,
    /// Whether that rests on ordinary words alone.
    pub(crate) ordinary: bool,
    /// The domains that it spells out, other than those of `companies`.
    pub(crate) domains: Vec<PublicId>,
}

/// A phrase that starts with a company's name.
struct Match {
    bearers: Vec<Bearer>,
    /// The tokens after the legal form that closes the name.
    rest: usize,
}

impl Catalogue {
    pub(crate) fn read(&self, name: &str) -> Reading {
        let phrases = phrases(&name.chars().take(MAX_CHARS).collect::<String>());
        let mut reading = Reading::default();
        let (mut named, mut mentioned) = (Vec::new(), Vec::new());
        let mut stranger = false;
        for (at, phrase) in phrases.iter().enumerate() {
            let found = self.matching(phrase);
            if let Some((domain, length)) = &phrase.domain
                && (found.is_none() || phrase.role != Role::Head)
                && phrase.tokens[*length..].iter().all(|token| is_qualifier(token))
            {
                reading.domains.push(self.canonical(domain.clone()));
                continue;
            }
            let Some(found) = found else {
                stranger |= phrase.role == Role::Tail && !is_address(&phrases, at);
                continue;
            };
            let rest = &phrase.tokens[phrase.tokens.len() - found.rest..];
            mentioned.extend(self.matching_tokens(rest, None).into_iter().flat_map(|m| m.bearers));
            // "Acme (AWS)" may be a reseller, but "Acme d/b/a Sentry" is Sentry.
            let names_it = matches!(phrase.role, Role::Head | Role::Alias)
                || self.repeats_head(&phrases[0], &found);
            if names_it { &mut named } else { &mut mentioned }.extend(found.bearers);
        }
        if !named.is_empty() && !stranger {
            reading.ordinary = named.iter().all(|bearer| bearer.ordinary);
            let all = named.iter().chain(&mentioned);
            reading.companies =
                self.distinct(all.map(|bearer| self.companies[bearer.company].id.clone()));
        }
        reading.domains = self.distinct(reading.domains.into_iter());
        reading.domains.retain(|domain| {
            !reading.companies.iter().any(|id| id == domain || self.owns(domain, id))
        });
        reading
    }

    /// A company that an unresolved name brings to mind, for the user to judge.
    pub(crate) fn near_miss(&self, name: &str) -> Option<&PublicId> {
        let phrases = phrases(&name.chars().take(MAX_CHARS).collect::<String>());
        let mentioned = phrases
            .iter()
            .filter(|phrase| phrase.role != Role::Tail)
            .find_map(|p| self.prefixes(&p.tokens).next().map(|(_, bearers)| bearers[0].company));
        let misspelt = || {
            let first = phrases.first()?.tokens.first().filter(|token| token.len() >= 6)?;
            let similar = one_edit_away(first).filter_map(|key| self.by_name.get(&key));
            similar.map(|bearers| bearers[0].company).next()
        };
        mentioned.or_else(misspelt).map(|company| &self.companies[company].id)
    }

    /// Each id once, and without an owner that stands beside its company: "Salesforce (Slack)".
    pub(crate) fn distinct(&self, ids: impl Iterator<Item = PublicId>) -> Vec<PublicId> {
        let mut all: Vec<PublicId> = Vec::new();
        for id in ids {
            if !all.contains(&id) {
                all.push(id);
            }
        }
        let is_owner = |id: &PublicId| all.iter().any(|o| self.owns(id, o) && !self.owns(o, id));
        all.iter().filter(|id| !is_owner(id)).cloned().collect()
    }

    /// Whether an aside is the head's own short name, as in "Twilio Widgets Ltd (Twilio)".
    fn repeats_head(&self, head: &Phrase, aside: &Match) -> bool {
        let mut leading = self.prefixes(&head.tokens).flat_map(|(_, bearers)| bearers);
        leading.any(|a| !a.ordinary && aside.bearers.iter().any(|b| a.company == b.company))
    }

    fn matching(&self, phrase: &Phrase) -> Option<Match> {
        let Some((domain, length)) = &phrase.domain else {
            return self.matching_tokens(&phrase.tokens, None);
        };
        // "linear.com" is not "linear.app", so a domain matches whole or not at all.
        let bearer = Bearer { company: *self.by_id.get(domain)?, ordinary: false };
        self.matching_tokens(&phrase.tokens, Some((*length, &[bearer])))
    }

    fn matching_tokens(&self, all: &[String], start: Option<(usize, &[Bearer])>) -> Option<Match> {
        let qualified =
            |(length, bearers): (usize, &[Bearer])| self.qualified(all, length, bearers);
        start.and_then(qualified).or_else(|| {
            let whole = start.map_or(0, |(length, _)| length);
            self.prefixes(all).filter(|&(length, _)| length >= whole).find_map(qualified)
        })
    }

    /// The catalogue names that `tokens` start with, longest first.
    fn prefixes<'a>(&'a self, tokens: &[String]) -> impl Iterator<Item = (usize, &'a [Bearer])> {
        (1..=tokens.len().min(MAX_NAME_TOKENS)).rev().filter_map(move |length| {
            self.by_name.get(&tokens[..length].concat()).map(|bearers| (length, &bearers[..]))
        })
    }

    /// Checks the words after a name that takes the first `length` tokens.
    fn qualified(&self, tokens: &[String], length: usize, first: &[Bearer]) -> Option<Match> {
        let mut bearers = first.to_vec();
        let (mut at, mut placed) = (length, false);
        let mut closed = ends_a_name(&tokens[length - 1]);
        while let Some(token) = tokens.get(at) {
            let ordinary = bearers.iter().all(|bearer| bearer.ordinary);
            let word = kind(token);
            if closed && !is_legal_form(token) && word != Some(Kind::Joint) {
                break;
            }
            // A further name may start with the last word of this one: "Microsoft Azure OpenAI".
            let further = [at - 1, at].into_iter().find_map(|from| {
                let (length, more) = self.prefixes(&tokens[from..]).next()?;
                (from + length > at && (from > 0)).then_some((from + length, more))
            });
            if let Some((end, more)) = further {
                bearers.extend(more);
                (at, closed) = (end, false);
                continue;
            }
            let fits = match word {
                Some(Kind::AmericanForm | Kind::Place | Kind::Online | Kind::Joint) => true,
                Some(Kind::LegalForm) => !ordinary || placed || closed,
                Some(Kind::Trade) => !ordinary,
                // "Microsoft 365" is a product, but "Box 365" is an address.
                None => !ordinary && is_product(tokens, at),
            };
            if !fits {
                return None;
            }
            placed |= word == Some(Kind::Place);
            closed = word != Some(Kind::Joint) && (closed || ends_a_name(token));
            at += 1;
        }
        Some(Match { bearers, rest: tokens.len() - at })
    }
}

/// Whether the token at `at`, which follows a distinctive name, belongs to the name of a product.
fn is_product(tokens: &[String], at: usize) -> bool {
    let (token, rest) = (&tokens[at], &tokens[at + 1..]);
    // What ends in "API" is a product whatever it is called, unless it has a legal form.
    let is_api = rest.len() <= 3
        && rest.last().is_some_and(|last| matches!(last.as_str(), "api" | "apis" | "sdk"))
        && tokens.iter().all(|token| kind(token) != Some(Kind::Joint));
    token.bytes().all(|byte| byte.is_ascii_digit())
        || ((is_product_word(token) || is_api) && !rest.iter().any(|token| ends_a_name(token)))
}

/// Whether the unknown phrase after a comma is an address or a remark, and not a second company.
fn is_address(phrases: &[Phrase], at: usize) -> bool {
    let tokens = &phrases[at].tokens;
    let has_digit = |token: &String| token.bytes().any(|byte| byte.is_ascii_digit());
    let is_remark = matches!(tokens[0].as_str(), "a" | "an" | "part" | "ein" | "eine" | "une");
    let is_number = |token: &String| token.bytes().all(|byte| byte.is_ascii_digit());
    if is_remark || tokens.iter().all(|token| is_qualifier(token)) || tokens.iter().any(is_number) {
        return true;
    }
    // Two letters may be a state or a canton.
    if tokens.iter().any(|token| token.len() > 2 && ends_a_name(token)) {
        return false;
    }
    let is_place = |token: &String| has_digit(token) || kind(token) == Some(Kind::Place);
    phrases[0].tokens.iter().any(|token| is_legal_form(token))
        || (tokens.len() > 1 || at + 1 < phrases.len())
            && phrases[at..].iter().flat_map(|phrase| &phrase.tokens).any(is_place)
}

/// Every ASCII word that one slip of the hand could have turned into `word`.
fn one_edit_away(word: &str) -> impl Iterator<Item = String> {
    let places = if word.is_ascii() && word.len() <= 20 { word.len() } else { 0 };
    (0..places).flat_map(move |at| {
        let (before, from, after) = (&word[..at], &word[at..], &word[at + 1..]);
        ('a'..='z')
            .flat_map(move |c| [format!("{before}{c}{from}"), format!("{before}{c}{after}")])
            .chain([format!("{before}{after}")])
    })
}
