//! The one view of a result: its order, titles, staleness, remedies and sentences.
//!
//! The terminal, the dashboard, the page and the reports only draw it. Names pass through unchanged,
//! and each of them escapes text in its own way.

mod across;
mod blind_spots;
mod decisions;
mod findings;
mod sentences;
mod tasks;

use cusp_lists::catalogue::Catalogue;
use jiff::Timestamp;
use jiff::civil::Date;

pub use self::across::AcrossServices;
pub use self::blind_spots::BlindSpot;
pub use self::decisions::Force;
pub use self::findings::FindingRow;
pub use self::tasks::Task;
use crate::providers::{Group, Provider, Providers};
use crate::register::{self, Changes, EntryState, Presence, RiskEntry, Summary};
use crate::report::Report;
use crate::rules::{Breach, RuleCheck};
use crate::sources::Coverage;
use crate::words;

/// What to say of a result that the settings have outgrown.
pub const OUTDATED: &str = "The sub-processors, published lists, labels or rules have changed since \
                            this result. Assess again before relying on it.";

/// One result of one service, ready to draw.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct View {
    /// What it is a view of: the result, its register and sources, and whether it is out of date.
    pub report: Report,
    /// The verdict as one sentence.
    pub headline: String,
    /// The providers that matter most, as one sentence. None if no provider is shared.
    pub lead: Option<String>,
    /// How far the result can be trusted, as one sentence.
    pub trust: String,
    /// What the result rests on, such as "Your own list and 7 published lists".
    pub basis: String,
    /// Every named company, the shared ones ranked first, each with the state of its entry.
    pub providers: Providers,
    /// The companies that have one owner.
    pub groups: Vec<Group>,
    /// All that is shared and is not a provider: findings with unnamed parties, a loop, and a
    /// sub-processor that is given both labels of a rule. The weightiest come first.
    pub findings: Vec<FindingRow>,
    /// Each rule, tested. None counts as kept if the result is out of date.
    pub rules: Vec<RuleCheck>,
    /// Where the chain could not be followed, with what to do about it.
    pub blind_spots: Vec<BlindSpot>,
    /// What there is to see below each supplier: a peer, a list or nothing.
    pub coverage: Vec<Coverage>,
    /// The time of the result before this one, and what has changed since.
    pub changes: Option<(Timestamp, Changes)>,
    /// The entries that wait for a decision: providers by rank, then the others, and last the
    /// providers that are shared only beyond two tiers.
    pub to_decide: Vec<Task>,
    /// The entries whose review date has come.
    pub due: Vec<Task>,
    has_near_providers: bool,
}

impl View {
    /// Works out all that is shown of `report`.
    pub fn of(report: Report) -> Self {
        let (result, sources, today) = (&report.result, &*report.sources, report.today());
        let mut providers = Providers::new(result, &report.policy, sources, &report.service);
        let entries = report.register.by_provider();
        for provider in &mut providers.all {
            provider.entry = entries.get(&provider.id).map(|one| report.register.state(one, today));
        }
        let checks = report.policy.check(result).into_iter();
        let rules: Vec<_> =
            checks.map(|check| if report.outdated { check.outdated() } else { check }).collect();
        let coverage = sources.coverage(&report.service, today);
        let (to_decide, due) = tasks::of(&report, &providers);
        Self {
            headline: words::headline(result),
            lead: sentences::lead(&providers),
            trust: sentences::trust(result),
            basis: sentences::basis(&report, &providers),
            groups: providers.groups(sources),
            findings: findings::of(&report, &rules),
            rules,
            blind_spots: blind_spots::of(result, &coverage),
            changes: report.changes(),
            has_near_providers: providers.shared().iter().any(Provider::is_near),
            providers,
            coverage,
            to_decide,
            due,
            report,
        }
    }

    /// The user's date when the view was made.
    pub fn today(&self) -> Date {
        self.report.today()
    }

    /// Whether the result was read off a graph, whose edges then stand in for published lists.
    pub(crate) fn is_of_graph(&self) -> bool {
        self.report.result.mode.is_none()
    }

    /// Where an entry stands today.
    pub fn state(&self, entry: &RiskEntry) -> EntryState {
        self.report.register.state(entry, self.today())
    }

    /// Whether a list of the register folds the entry away at first. It does so with a provider that is
    /// shared only beyond two tiers and has never had a decision, as long as some provider is nearer.
    pub fn is_folded(&self, entry: &RiskEntry) -> bool {
        let provider = entry.provider().and_then(|named| self.providers.get(&named.id));
        self.has_near_providers
            && !entry.has_decisions()
            && provider.is_some_and(|one| one.shared && !one.is_near())
    }

    /// How far an entry reaches, as a clause. A loop has no extent.
    pub fn extent(&self, entry: &RiskEntry) -> String {
        let Some(named) = entry.provider() else { return entry.counts().unwrap_or_default() };
        let provider = self.providers.get(&named.id).filter(|provider| provider.shared);
        let before = || {
            format!(
                "was reached through {}",
                words::count(entry.finding.via.len() as u64, "sub-processor")
            )
        };
        provider.map_or_else(before, Provider::extent)
    }

    /// The shared providers that screens open on, and the deeper ones that they fold away.
    ///
    /// Each part is by rank, but where a rule may be breached within two tiers, that comes first.
    pub fn near_and_deep(&self) -> (Vec<&Provider>, Vec<&Provider>) {
        let (mut near, deep): (Vec<_>, Vec<_>) =
            self.providers.shared().iter().partition(|one| one.is_near());
        near.sort_by_key(|provider| !provider.has_near_breach());
        (near, deep)
    }

    /// Every provider's entry: those of the shared ones by rank, then the hidden, then the closed.
    pub fn provider_entries(&self) -> Vec<Summary<'_>> {
        let register = &self.report.register;
        let ranked =
            self.providers.shared().iter().filter_map(|one| register.get(one.entry.as_ref()?.id));
        let unseen =
            |presence| register.providers().iter().filter(move |one| one.presence == presence);
        let ranked = ranked.filter(|entry| entry.presence == Presence::Seen);
        let all = ranked.chain(unseen(Presence::Hidden)).chain(unseen(Presence::Closed));
        all.map(|entry| register.summary(entry)).collect()
    }

    /// The entries that a list of the register shows: providers first, and then the others.
    ///
    /// A finding that holds only providers is left to them, unless it has had a decision of its own.
    pub fn entries(&self) -> Vec<Summary<'_>> {
        let is_shown = |entry: &RiskEntry| !entry.is_all_named() || entry.has_decisions();
        let others = self.report.register.summaries().into_iter().filter(|one| is_shown(one.entry));
        let mut entries: Vec<Summary> = self.provider_entries().into_iter().chain(others).collect();
        entries.sort_by_key(|summary| !summary.entry.is_live());
        entries
    }

    /// Where the labels of a rule may meet, one sentence each. Places within two tiers come first, and
    /// each provider is a place of its own.
    pub fn breaches(&self, check: &RuleCheck) -> Vec<String> {
        let is_unnamed =
            |breach: &&Breach| breach.direct || breach.parties > breach.named.len() as u64;
        let (direct, unnamed): (Vec<_>, Vec<_>) =
            check.breaches.iter().filter(is_unnamed).partition(|b| b.direct);
        let named = self
            .providers
            .shared()
            .iter()
            .flat_map(|one| one.breaches.iter().map(move |breach| (one, breach)));
        let named = named.filter(|(_, breach)| breach.rule == check.rule);
        let (near, deep): (Vec<_>, Vec<_>) =
            named.partition(|(one, breach)| one.is_near_breach(breach));
        let [near, deep] = [near, deep].map(|places| places.into_iter().map(|(_, breach)| breach));
        direct.into_iter().chain(near).chain(unnamed).chain(deep).map(ToString::to_string).collect()
    }

    /// The companies that a user may mean by `text`: an entry's id, a name, a domain or an LEI.
    pub fn find_providers(&self, text: &str, catalogue: &Catalogue) -> Vec<&Provider> {
        let found = self.providers.find(text, catalogue);
        let entry = text.parse().ok().and_then(|id| self.report.register.get(id));
        let by_entry = entry.and_then(|entry| self.providers.get(&entry.provider()?.id));
        if found.is_empty() { by_entry.into_iter().collect() } else { found }
    }

    /// What to answer when the company called `name` is not found. It never says that it is not there.
    pub fn not_reached(&self, name: &str) -> String {
        let direct = self.coverage.iter().filter(|one| one.direct);
        let (peers, bare) = direct.fold((0, 0), |(peers, bare), one| {
            (peers + u64::from(one.peer), bare + u64::from(!one.peer && one.list.is_none()))
        });
        let places = [
            (bare > 0)
                .then(|| format!("below {} with no list", words::count(bare, "sub-processor"))),
            (peers > 0)
                .then(|| format!("under a secret pseudonym below {}", words::count(peers, "peer"))),
            Some("on a list that is not held or not complete".to_owned()),
        ];
        let places: Vec<String> = places.into_iter().flatten().collect();
        format!(
            "No known chain leads to \"{name}\". That does not rule it out: it may be {}.",
            places.join(", or ")
        )
    }

    /// The entry that a user means. Beside all that [`Register::find`](crate::register::Register::find)
    /// takes, a provider may be named as the catalogue or any list has it: "AWS" finds Amazon.
    pub fn find_entry(
        &self,
        text: &str,
        catalogue: &Catalogue,
    ) -> Result<&RiskEntry, register::Error> {
        let register = &self.report.register;
        let found = register.find(text);
        let Err(register::Error::NoSuchEntry(_)) = found else { return found };
        let providers = self.providers.find(text, catalogue).into_iter();
        let entries: Vec<_> =
            providers.filter_map(|one| register.get(one.entry.as_ref()?.id)).collect();
        register::only(&entries, text)
    }

    /// The latest changes by name, with a heading: those since the result before, or if there are none,
    /// those of the last result that differed.
    pub fn latest_changes(&self) -> Option<(String, Vec<String>)> {
        let since = self.changes.as_ref().filter(|(_, changes)| !changes.is_empty());
        let since = since.map(|(at, changes)| ("Changes since", at, changes));
        let last =
            self.report.last_change.as_ref().map(|(at, changes)| ("Last changes, of", at, changes));
        let (heading, at, changes) = since.or(last)?;
        Some((format!("{heading} {}", self.report.time(*at)), changes.by_name()))
    }
}
