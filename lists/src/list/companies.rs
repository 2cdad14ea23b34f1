//! Makes one company of all the mentions of it, or a skipped row of those that do not count.

use std::collections::{HashMap, HashSet};

use cusp_protocol::PublicId;

use super::identify::{self, Claim};
use super::mention::{Effect, Mention};
use super::{Company, Details, List, Role};
use crate::catalogue::Catalogue;
use crate::countries;
use crate::names::company_key;
use crate::text::{fold, quoted};

/// What tells one company from another: its id, or failing that its name.
type Key = Result<PublicId, String>;

/// Adds the companies to `list`. For each mention that counts, it gives its company's index there.
pub(super) fn collect(
    mentions: &[Mention],
    catalogue: &Catalogue,
    list: &mut List,
) -> Vec<Option<usize>> {
    let companies = identified(mentions, catalogue);
    let key =
        |company: &Company| -> Key { company.id.clone().ok_or_else(|| company_key(&company.name)) };
    let with_effect = |wanted: fn(Option<Effect>) -> bool| -> HashSet<Key> {
        let pairs = mentions.iter().zip(&companies).filter(|(mention, _)| wanted(mention.effect()));
        pairs.map(|(_, company)| key(company)).collect()
    };
    // A doubt is settled if the company counts elsewhere, or is said elsewhere to be a former one.
    let settled = with_effect(|effect| effect != Some(Effect::Doubtful));
    let (mut positions, mut names) = (HashMap::<Key, usize>::new(), HashSet::new());
    let mut indexes = Vec::with_capacity(mentions.len());
    for (mention, mut company) in mentions.iter().zip(companies) {
        let garbled = company
            .name
            .contains('\u{fffd}')
            .then(|| "some of its letters could not be read".to_owned());
        let reason = mention.caveat.as_ref().map(|caveat| caveat.reason.clone()).or(garbled);
        if !mention.counts() {
            let skipped = list.skip(mention.place, &company.name, reason.unwrap_or_default());
            skipped.doubtful = !settled.contains(&key(&company));
            skipped.company = Some(company);
            indexes.push(None);
            continue;
        }
        let next = list.subprocessors.len();
        let at = *positions.entry(key(&company)).or_insert(next);
        indexes.push(Some(at));
        if let Some(first) = list.subprocessors.get_mut(at) {
            first.details.absorb(company.details);
            first.suspicion = first.suspicion.take().filter(|_| reason.is_some());
            let reason = format!("it is the same company as {}", quoted(&first.name));
            list.skip(mention.place, &company.name, reason);
            continue;
        }
        while !names.insert(fold(&company.name)) {
            company.name = format!(
                "{} ({})",
                company.name,
                company.id.as_ref().map_or("no id", PublicId::as_str)
            );
        }
        list.subprocessors.push(Company { suspicion: reason, ..company });
    }
    indexes
}

/// Each mention as a company of its own.
fn identified(mentions: &[Mention], catalogue: &Catalogue) -> Vec<Company> {
    let names: Vec<String> = mentions.iter().map(|m| identify::name(&m.name, catalogue)).collect();
    let rows = || mentions.iter().zip(&names);
    let claims: Vec<Vec<Claim>> =
        rows().map(|(m, name)| identify::claims(m, name, catalogue)).collect();
    let common = common_sites(&names, &claims);
    let outcomes: Vec<Result<PublicId, String>> = (rows().zip(&claims))
        .map(|((mention, name), claims)| {
            let by_alias =
                || catalogue.id_of(mention.alias.as_ref().filter(|_| claims.is_empty())?);
            identify::identify(mention, name, claims, &common, catalogue)
                .or_else(|doubt| by_alias().ok_or(doubt))
        })
        .collect();

    // A bare repeat of a name is the company that an earlier or later row identifies.
    let mut bearers: HashMap<String, HashSet<&PublicId>> = HashMap::new();
    for (name, outcome) in names.iter().zip(&outcomes) {
        bearers.entry(fold(name)).or_default().extend(outcome.as_ref().ok());
    }
    let company = |at: usize| {
        let (mention, name, outcome, claims) =
            (&mentions[at], &names[at], &outcomes[at], &claims[at]);
        let namesakes = &bearers[&fold(name)];
        let only = namesakes.iter().next().filter(|_| namesakes.len() == 1 && claims.is_empty());
        let id: Option<PublicId> = outcome.as_ref().ok().or(only.copied()).cloned();
        Company {
            doubt: outcome.clone().err().filter(|_| id.is_none()),
            place: mention.place.to_owned(),
            details: with_address(mention, name),
            ..Company::new(name.clone(), id)
        }
    };
    (0..mentions.len()).map(company).collect()
}

/// The details, with the address after the name as the location if no column gives one.
fn with_address(mention: &Mention, name: &str) -> Details {
    let address =
        mention.name.text.strip_prefix(name).unwrap_or("").trim_start_matches([',', '\n', ' ']);
    if mention.details.location.is_some()
        || countries::find(&address[..address.floor_char_boundary(500)]).is_empty()
    {
        return mention.details.clone();
    }
    let mut mention = mention.clone();
    mention.learn(Role::Location, "", address);
    mention.details
}

/// The sites that rows with different names link into, such as the publisher's own.
fn common_sites<'a>(names: &[String], claims: &'a [Vec<Claim>]) -> HashSet<&'a PublicId> {
    let (mut first, mut common) = (HashMap::new(), HashSet::new());
    for (name, claims) in names.iter().zip(claims) {
        for claim in claims {
            if *first.entry(&claim.domain).or_insert(name) != name {
                common.insert(&claim.domain);
            }
        }
    }
    common
}
