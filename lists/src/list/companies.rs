//! Makes one entry of all the rows about one company.

use std::collections::{HashMap, HashSet};

use cusp_protocol::PublicId;

use super::document::Mention;
use super::identify::{self, Claim};
use super::{Company, List};
use crate::catalogue::Catalogue;
use crate::text::{fold, quoted};

pub(super) fn collect(mentions: &[Mention], catalogue: &Catalogue, list: &mut List) {
    let names: Vec<String> = mentions.iter().map(|m| identify::name(&m.name, catalogue)).collect();
    let rows = || mentions.iter().zip(&names);
    let claims: Vec<Vec<Claim>> =
        rows().map(|(m, name)| identify::claims(m, name, catalogue)).collect();
    let common = common_sites(&names, &claims);
    let outcomes: Vec<Result<PublicId, String>> = (rows().zip(&claims))
        .map(|((mention, name), claims)| {
            identify::identify(mention, name, claims, &common, catalogue)
        })
        .collect();

    // A bare repeat of a name is the company that an earlier or later row identifies.
    let mut bearers: HashMap<String, HashSet<&PublicId>> = HashMap::new();
    for (name, outcome) in names.iter().zip(&outcomes) {
        bearers.entry(fold(name)).or_default().extend(outcome.as_ref().ok());
    }
    let mut entries: HashMap<Result<&PublicId, String>, usize> = HashMap::new();
    let mut taken = HashSet::new();
    for (((mention, name), outcome), claims) in rows().zip(&outcomes).zip(&claims) {
        let namesakes = &bearers[&fold(name)];
        let only = namesakes.iter().next().filter(|_| namesakes.len() == 1 && claims.is_empty());
        let id = outcome.as_ref().ok().or(only.copied());
        let next = list.subprocessors.len();
        let at = *entries.entry(id.ok_or_else(|| fold(name))).or_insert(next);
        if at < next {
            let reason =
                format!("it is the same company as {}", quoted(&list.subprocessors[at].name));
            list.skip(mention.place, name, reason);
            continue;
        }
        let mut name = name.clone();
        while !taken.insert(fold(&name)) {
            name = format!("{name} ({})", id.map_or("no id", PublicId::as_str));
        }
        let doubt = outcome.clone().err().filter(|_| id.is_none());
        let place = mention.place.to_owned();
        list.subprocessors.push(Company { doubt, place, ..Company::new(name, id.cloned()) });
    }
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
