//! A provider's chains as a drawing: one row for each, from a direct sub-processor to the provider.
//!
//! No two lines cross, however many there are, since every provider has a panel of its own. This
//! file chooses what is drawn, and each format then draws it by its own means.

pub(super) mod svg;
pub(super) mod word;

pub use self::svg::chains_svg;
use crate::providers::{Chain, Link, Provider};
use crate::text::shortened;
use crate::view::{FindingRow, View};
use crate::words::{all, count};

/// The most companies that a row shows between its two ends.
const MOST_BETWEEN: usize = 3;

/// One provider, and the chains that lead to it.
pub(super) struct Panel {
    pub(super) provider: String,
    /// How widely it is used.
    pub(super) extent: String,
    pub(super) may_breach: bool,
    /// The nearest first.
    pub(super) rows: Vec<Row>,
    /// The chains that there was no room for, as a clause.
    pub(super) rest: Option<String>,
}

/// One chain, less the provider at its end.
pub(super) struct Row {
    pub(super) stops: Vec<Stop>,
    /// Whether it is known to end within two tiers.
    pub(super) near: bool,
}

/// A box on a row, and the arrow that leaves it.
pub(super) struct Stop {
    pub(super) name: String,
    /// The name in full, where `name` stands for several companies.
    pub(super) full_name: String,
    /// Whether it is the organisation itself.
    pub(super) own: bool,
    /// Whether the next stop is known only to lie somewhere below this one.
    pub(super) somewhere_below: bool,
    /// What the arrow rests on, in a few words.
    pub(super) source: String,
    /// The same as a sentence.
    pub(super) evidence: String,
}

impl Panel {
    /// The panel of `provider`, in at most `most_rows` rows.
    pub(super) fn of(view: &View, provider: &Provider, most_rows: usize) -> Self {
        let mut chains: Vec<&Chain> = provider.chains.iter().collect();
        chains.sort_by_key(|chain| (!chain.is_near(), chain.steps.len()));
        let (drawn, rest) = within(chains.len(), most_rows);
        Self {
            provider: provider.name.clone(),
            extent: provider.extent(),
            may_breach: !provider.breaches.is_empty(),
            rows: chains[..drawn].iter().map(|chain| Row::of(view, chain)).collect(),
            rest,
        }
    }

    /// The panel of a finding with parties that have no name. `counts` says how many they are.
    pub(super) fn unnamed(finding: &FindingRow, counts: String, most_rows: usize) -> Self {
        let (drawn, rest) = within(finding.via.len(), most_rows);
        let row = |top: &String| Row { stops: vec![Stop::new(top, "It", None, true)], near: false };
        let id = finding.entry.as_ref().map(|entry| format!(" {}", entry.id));
        Self {
            provider: format!("Finding{}", id.unwrap_or_default()),
            extent: counts,
            may_breach: !finding.breaches.is_empty(),
            rows: finding.via[..drawn].iter().map(row).collect(),
            rest,
        }
    }
}

/// How many of `chains` to draw in `rows` rows, and the last row's words if that is not all.
fn within(chains: usize, rows: usize) -> (usize, Option<String>) {
    if chains <= rows {
        return (chains, None);
    }
    let drawn = rows.saturating_sub(1);
    (drawn, Some(format!("and {}", count((chains - drawn) as u64, "more chain"))))
}

impl Row {
    fn of(view: &View, chain: &Chain) -> Self {
        let (names, links) = (chain.names(), view.providers.evidence(chain));
        let mut stops: Vec<Stop> = match names.as_slice() {
            [provider] => vec![Stop::own(&view.report.organisation, provider)],
            _ => (names.windows(2).zip(links.iter().skip(1)).enumerate())
                .map(|(at, (pair, link))| {
                    Stop::new(pair[0], pair[1], *link, at == 0 && chain.somewhere_below)
                })
                .collect(),
        };
        if stops.len() > MOST_BETWEEN + 1 {
            let middle: Vec<Stop> = stops.drain(2..stops.len() - 1).collect();
            stops.insert(2, Stop::folded(&middle));
        }
        Self { stops, near: chain.is_near() }
    }
}

impl Stop {
    fn new(user: &str, used: &str, link: Option<&Link>, somewhere_below: bool) -> Self {
        let (source, evidence) = match link {
            Some(link) => (
                citation(link),
                format!("{used} is on {}, as \"{}\".", link.origin(), link.printed),
            ),
            None if somewhere_below => (
                "somewhere below".into(),
                format!("{used} lies somewhere below {user}. The steps between are not known."),
            ),
            None => (String::new(), format!("{user} uses {used}.")),
        };
        let name = user.to_owned();
        Self { full_name: name.clone(), name, own: false, somewhere_below, source, evidence }
    }

    fn own(organisation: &str, used: &str) -> Self {
        let (source, evidence) = ("own list".into(), format!("{used} is on your own list."));
        Self { own: true, source, evidence, ..Self::new(organisation, used, None, false) }
    }

    /// One box for the middle of a long chain.
    fn folded(stops: &[Self]) -> Self {
        let names: Vec<String> = stops.iter().map(|stop| stop.name.clone()).collect();
        let evidence: Vec<&str> = stops.iter().map(|stop| stop.evidence.as_str()).collect();
        Self {
            name: format!("{} others", stops.len()),
            full_name: all(&names),
            own: false,
            somewhere_below: false,
            source: String::new(),
            evidence: evidence.join(" "),
        }
    }
}

/// Where a link's list comes from and its date, short enough for the date to show on an arrow.
fn citation(link: &Link) -> String {
    let source = link.source.as_deref().map(|source| {
        shortened(source.trim_start_matches("https://").trim_start_matches("www."), 58)
    });
    let parts: Vec<String> = source.into_iter().chain(link.date.map(|d| d.to_string())).collect();
    parts.join(", ")
}
