//! One company below a service: who uses it, where it is, and what data can reach it.

use std::collections::BTreeSet;

use cusp_lists::countries;
use cusp_lists::list::Details;
use cusp_protocol::PublicId;

use super::{Chain, Link};
use crate::register::EntryState;
use crate::rules::Breach;
use crate::sources::is_stand_in;
use crate::words::{all, count, list};

/// One company below a service.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Provider {
    /// Its id. One that starts with `name:` was made up from its name.
    pub id: PublicId,
    /// The name to show.
    pub name: String,
    /// Whether two or more parties use it, or two or more direct sub-processors lead to it.
    pub shared: bool,
    /// How many steps away it is at the nearest: 1 for a direct sub-processor, 2 for one that they
    /// list. None if it is known only to lie somewhere below a peer.
    pub tier: Option<usize>,
    /// The direct sub-processors that list it themselves, sorted.
    pub listed_by: Vec<String>,
    /// Whether it is a direct sub-processor.
    pub mine: bool,
    /// The direct sub-processors that lead to it, sorted.
    pub via: Vec<String>,
    /// A shortest chain for each name in `via`, in that order.
    pub chains: Vec<Chain>,
    /// Each list that names it, the party's own first.
    pub links: Vec<Link>,
    /// Where those lists say that it processes data, as sorted ISO codes.
    pub countries: Vec<String>,
    /// Where the catalogue says that it is based.
    pub home_country: Option<String>,
    /// The name of the company that owns it.
    pub owner: Option<String>,
    /// The labels of the data that can reach it, sorted.
    pub data: Vec<String>,
    /// Whether it is one company only by its name, which the user has not confirmed.
    pub matched_by_name: bool,
    /// The rules whose two labels can both reach it.
    pub breaches: Vec<Breach>,
    /// Where its entry in the register stands. Only a [`View`](crate::view::View) fills this in.
    pub entry: Option<EntryState>,
    /// Whether two or more parties use it, as against its lying below one that they do.
    pub(crate) focal: bool,
    /// Whether its being shared rests on published lists.
    pub(crate) published: bool,
}

impl Provider {
    /// How many use it within two tiers: those that list it themselves, and the party itself.
    pub fn direct_users(&self) -> usize {
        self.listed_by.len() + usize::from(self.mine)
    }

    /// Whether screens open on it. It is shared within two tiers, or may be, since nobody can tell
    /// how far below a peer it lies.
    pub fn is_near(&self) -> bool {
        self.chains.iter().filter(|chain| chain.may_be_near()).count() > 1
    }

    /// Whether a rule's two labels can meet at it within two tiers.
    pub fn has_near_breach(&self) -> bool {
        self.breaches.iter().any(|breach| self.is_near_breach(breach))
    }

    pub(crate) fn is_near_breach(&self, breach: &Breach) -> bool {
        let is_near = |name: &String| self.chain_from(name).is_some_and(Chain::may_be_near);
        breach.carriers.iter().all(|carriers| carriers.iter().any(is_near))
    }

    /// The links at which its chains end, and then those on other lists further down.
    pub fn links_on_chains(&self) -> (Vec<&Link>, Vec<&Link>) {
        let last_users = self.chains.iter().filter_map(|chain| chain.steps.iter().nth_back(1));
        let last_users: BTreeSet<_> = last_users.map(|step| &step.id).collect();
        self.links
            .iter()
            .partition(|link| link.user.as_ref().is_none_or(|user| last_users.contains(&user.id)))
    }

    /// Its real id, if it has one.
    pub fn real_id(&self) -> Option<&PublicId> {
        Some(&self.id).filter(|id| !is_stand_in(id))
    }

    /// Those of its countries that lie outside the European Economic Area.
    pub fn outside_eea(&self) -> Vec<String> {
        self.countries.iter().filter(|code| !countries::is_in_eea(code)).cloned().collect()
    }

    /// The contracts under which it is used, sorted. Only a DORA register names any.
    pub fn contracts(&self) -> Vec<String> {
        self.stated(|details| &details.contracts)
    }

    /// The critical or important functions that rest on it, sorted. Only a DORA register names any.
    pub fn critical_functions(&self) -> Vec<String> {
        self.stated(|details| &details.critical_functions)
    }

    /// What the lists say that it is used for. The party's own list comes first, and then those of
    /// its direct sub-processors.
    pub fn purposes(&self) -> Vec<String> {
        let mut links: Vec<&Link> = self.links.iter().collect();
        links.sort_by_key(|link| {
            link.user.as_ref().map(|user| self.listed_by.binary_search(&user.name).is_err())
        });
        let mut said = BTreeSet::new();
        let purposes = links.into_iter().filter_map(|link| link.details.purpose.as_ref());
        purposes.filter(|purpose| said.insert(purpose.to_lowercase())).cloned().collect()
    }

    /// Its countries in a few words, such as "DE; US (outside the EEA)".
    pub fn whereabouts(&self) -> String {
        let (inside, outside): (Vec<_>, Vec<_>) =
            self.countries.iter().cloned().partition(|code| countries::is_in_eea(code));
        let outside =
            (!outside.is_empty()).then(|| format!("{} (outside the EEA)", outside.join(", ")));
        let inside = (!inside.is_empty()).then(|| inside.join(", "));
        inside.into_iter().chain(outside).collect::<Vec<_>>().join("; ")
    }

    fn stated(&self, pick: fn(&Details) -> &Vec<String>) -> Vec<String> {
        let stated: BTreeSet<&String> =
            self.links.iter().flat_map(|link| pick(&link.details)).collect();
        stated.into_iter().cloned().collect()
    }

    /// Who uses it, as one or two sentences.
    pub fn summary(&self) -> String {
        let many = |names: &[String]| if names.len() <= 12 { all(names) } else { list(names) };
        let name = &self.name;
        let verb = if self.listed_by.len() == 1 { "lists" } else { "list" };
        let near = match (self.mine, self.listed_by.is_empty()) {
            (true, true) => format!("You use {name} yourself."),
            (true, false) => {
                format!("You use {name} yourself, and {} {verb} it too.", many(&self.listed_by))
            }
            (false, false) => {
                format!("{} {verb} {name} as a sub-processor.", many(&self.listed_by))
            }
            (false, true) => String::new(),
        };
        let further = self.chains.iter().filter(|chain| !chain.is_near());
        let further: Vec<String> = further.map(|chain| chain.steps[0].name.clone()).collect();
        match (near.is_empty(), further.is_empty()) {
            (_, true) => near,
            (true, false) => format!("{name} lies somewhere below {}.", list(&further)),
            (false, false) => {
                format!("{near} It also lies somewhere below {}.", list(&further))
            }
        }
    }

    /// What there is to say of it beside its chains, links, breaches and entry, each fact with a short label.
    pub fn facts(&self) -> Vec<(&'static str, String)> {
        let country = |code: &String| countries::name(code).unwrap_or(code).to_owned();
        let shared = if self.shared { "" } else { "No: only one route leads to it." };
        let data = match self.data.as_slice() {
            [] => "Not known: the sub-processors that lead to it have no data labels.".into(),
            labels => labels.join(", "),
        };
        let by_name = "It has no id on some lists, and is taken for one company by its name.";
        let facts = [
            ("Shared", shared.into()),
            ("Data", data),
            ("Countries", self.whereabouts()),
            ("Based in", self.home_country.as_ref().map(country).unwrap_or_default()),
            ("Owner", self.owner.clone().unwrap_or_default()),
            ("Contracts", self.contracts().join(", ")),
            ("Functions", self.critical_functions().join(", ")),
            ("Match", if self.matched_by_name { by_name.into() } else { String::new() }),
        ];
        facts.into_iter().filter(|(_, value)| !value.is_empty()).collect()
    }

    /// How widely it is used, as a clause: "listed by 6 sub-processors, reached through 9".
    pub fn extent(&self) -> String {
        let suppliers = |n: usize| count(n as u64, "sub-processor");
        let (listed, via) = (self.listed_by.len(), self.via.len());
        let through = if listed > 0 { via.to_string() } else { suppliers(via) };
        let clauses = [
            self.mine.then(|| "used by you".to_owned()),
            (listed > 0).then(|| format!("listed by {}", suppliers(listed))),
            (via > self.direct_users()).then(|| format!("reached through {through}")),
        ];
        clauses.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }

    /// Fills in all that follows from the chains and links.
    pub(crate) fn completed(mut self) -> Self {
        self.chains.sort_by(|a, b| a.steps[0].name.cmp(&b.steps[0].name));
        let top = |chain: &Chain| chain.steps[0].name.clone();
        let known = self.chains.iter().filter(|chain| !chain.somewhere_below);
        self.via = self.chains.iter().map(top).collect();
        self.tier = known.clone().map(|chain| chain.steps.len()).min();
        self.mine = self.tier == Some(1);
        self.listed_by = known.filter(|chain| chain.steps.len() == 2).map(top).collect();
        self.links.sort_by_cached_key(|link| link.user.as_ref().map(|user| user.name.clone()));
        let countries = self.links.iter().flat_map(|link| &link.details.countries);
        self.countries = countries.collect::<BTreeSet<_>>().into_iter().cloned().collect();
        self
    }

    /// Its name, and each name that a list prints for it.
    pub(crate) fn names(&self) -> impl Iterator<Item = &String> {
        [&self.name].into_iter().chain(self.links.iter().map(|link| &link.printed))
    }

    fn chain_from(&self, supplier: &String) -> Option<&Chain> {
        self.chains.get(self.via.binary_search(supplier).ok()?)
    }
}
