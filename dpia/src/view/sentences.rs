//! The sentences at the head of a result.

use cusp_protocol::{Assessment, Listed, Reason};

use crate::providers::Providers;
use crate::report::Report;
use crate::words::{self, all, count};

/// How many providers the lead names.
const LEADING: usize = 3;

pub(super) fn lead(providers: &Providers) -> Option<String> {
    let shared = providers.shared();
    let names: Vec<String> = shared.iter().take(LEADING).map(|one| one.name.clone()).collect();
    Some(match shared {
        [] => return None,
        [only] => format!("{} is shared: it is {}.", only.name, only.extent()),
        _ if shared.len() <= LEADING => format!("{} are shared.", all(&names)),
        _ => format!(
            "{} are the most widely used of {} shared providers.",
            all(&names),
            shared.len()
        ),
    })
}

/// A graph may end where the chain does not.
pub(super) fn trust(result: &Assessment) -> String {
    if result.mode.is_none() && result.exact {
        return "The count is exact for the graph, which may itself be partial.".into();
    }
    words::trust(result)
}

pub(super) fn basis(report: &Report, providers: &Providers) -> String {
    let Some(mode) = report.result.mode else {
        return "A supplier graph that the organisation holds".into();
    };
    let lists = providers.publishers();
    let answers = report.peers_answered();
    let mut parts = vec!["The organisation's own list".to_owned()];
    parts.extend((!lists.is_empty()).then(|| count(lists.len() as u64, "published list")));
    parts
        .extend((answers > 0).then(|| {
            format!("the answers of {} ({mode} mode)", count(answers as u64, "supplier"))
        }));
    if answers > 0 { all(&parts) } else { format!("{}. No supplier's peer answered", all(&parts)) }
}

impl Report {
    /// How many direct sub-processors answered through a peer of their own.
    pub(crate) fn peers_answered(&self) -> usize {
        let suppliers = self.sources.suppliers(&self.service);
        let answered =
            self.result.branches.iter().filter(|branch| match suppliers.get(&branch.name) {
                _ if branch.failure.is_some() => false,
                Some(supplier) => supplier.listed == Listed::Peer,
                // The sources of an old result are not kept. One with no peer is always a blind spot.
                None => [Reason::Opaque, Reason::Public]
                    .iter()
                    .all(|r| !branch.blind_spots.contains_key(r)),
            });
        if self.result.mode.is_some() { answered.count() } else { 0 }
    }
}
