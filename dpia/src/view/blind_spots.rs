//! The places where the chain could not be followed, each with what to do about it.

use std::collections::HashMap;

use cusp_protocol::{Assessment, Reason};

use crate::sources::Coverage;
use crate::words::{self, list};

/// The blind spots of one kind.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BlindSpot {
    /// The kind.
    pub reason: Reason,
    /// How many there are.
    pub count: u64,
    /// What the kind means, as a clause.
    pub meaning: &'static str,
    /// The direct sub-processors at or below which they lie. None, if it is the party's own list.
    pub via: Vec<String>,
    /// What to do, as one or two sentences.
    pub remedy: String,
}

impl BlindSpot {
    /// The blind spots of a result that has no lists beside it.
    pub fn all_of(result: &Assessment) -> Vec<Self> {
        of(result, &[])
    }
}

pub(super) fn of(result: &Assessment, coverage: &[Coverage]) -> Vec<BlindSpot> {
    let direct = coverage.iter().filter(|one| one.direct);
    let coverage: HashMap<&String, &Coverage> = direct.map(|one| (&one.name, one)).collect();
    let spot = |(&reason, &count): (&Reason, &u64)| {
        let branches =
            result.branches.iter().filter(|branch| branch.blind_spots.contains_key(&reason));
        let via: Vec<String> = branches.map(|branch| branch.name.clone()).collect();
        let remedy = match result.mode {
            None => "Add what is missing to the file, and check it again.".into(),
            Some(_) => remedy(reason, &via, &coverage),
        };
        BlindSpot { reason, count, meaning: words::reason(reason), remedy, via }
    };
    result.blind_spots.iter().map(spot).collect()
}

fn remedy(reason: Reason, via: &[String], coverage: &HashMap<&String, &Coverage>) -> String {
    let whom = list(via);
    match reason {
        Reason::Unreachable => format!(
            "Ask {whom} to check that each peer in the chain is running and can be reached."
        ),
        Reason::Refused => format!(
            "Ask {whom} whether each peer in the chain allows its customer to ask, in this mode."
        ),
        Reason::Invalid => {
            format!("Tell {whom} that a peer in the chain is faulty, or is running twice.")
        }
        Reason::Limit => {
            "Assess again with more time, or in standing mode, which suits long chains.".into()
        }
        Reason::Unconfirmed if via.is_empty() => {
            "Once your list of sub-processors is complete, confirm it.".into()
        }
        Reason::Unconfirmed => format!(
            "Confirm your own list if you have not, and ask {whom} to see that each list in the chain is confirmed."
        ),
        Reason::Opaque | Reason::Public => without_peer(via, coverage),
    }
}

fn without_peer(via: &[String], coverage: &HashMap<&String, &Coverage>) -> String {
    let [mut bare, mut listed, mut peers] = [const { Vec::new() }; 3];
    for name in via {
        match coverage.get(name) {
            Some(one) if !one.peer && one.list.is_none() => bare.push(name.clone()),
            Some(one) if !one.peer => listed.push(name.clone()),
            _ => peers.push(name.clone()),
        }
    }
    let steps = [
        (!bare.is_empty()).then(|| format!("Nothing is known below {}: import each one's published list.", list(&bare))),
        (!listed.is_empty()).then(|| format!("Below {}, only published lists were followed: a peer there would give a current answer.", list(&listed))),
        (!peers.is_empty()).then(|| format!("Ask {} which of the sub-processors below run no peer.", list(&peers))),
    ];
    steps.into_iter().flatten().collect::<Vec<_>>().join(" ")
}
