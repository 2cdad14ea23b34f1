//! A provider's chains as a drawing: one row for each, from a direct sub-processor to the provider.
//!
//! No two lines cross, however many there are, since every provider has a panel of its own. This
//! file chooses what is drawn, and each format then draws it by its own means.

mod svg;

pub use self::svg::chains_svg;
use crate::providers::{Chain, Link, Provider};
use crate::view::View;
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
    /// The panel of `provider`, with at most `most_rows` of its chains.
    pub(super) fn of(view: &View, provider: &Provider, most_rows: usize) -> Self {
        let mut chains: Vec<&Chain> = provider.chains.iter().collect();
        chains.sort_by_key(|chain| (!chain.is_near(), chain.steps.len()));
        let rest = chains.len().saturating_sub(most_rows) as u64;
        Self {
            provider: provider.name.clone(),
            extent: provider.extent(),
            may_breach: !provider.breaches.is_empty(),
            rows: chains.iter().take(most_rows).map(|chain| Row::of(view, chain)).collect(),
            rest: (rest > 0).then(|| format!("and {}", count(rest, "more chain"))),
        }
    }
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
                link.citation(),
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
