//! Which of two results the register should rest on.
//!
//! A walk says what is so now. A `standing` result may say what was so at the start of its epoch, and
//! must not undo a walk that came after that. But a walk that met an outage must not keep out a
//! `standing` result that saw more.

use std::collections::HashSet;

use cusp_protocol::{Assessment, Finding, Reason};

use super::Record;

/// What the register, which rests on `latest`, should take in for `record`, if anything.
pub(super) fn to_observe(latest: Option<&Record>, record: &Record) -> Option<Record> {
    let Some(fresher) = latest.filter(|latest| is_behind(record, latest)) else {
        return Some(record.clone());
    };
    let (new, old) = (&fresher.assessment, &record.assessment);
    let has_other_lists = !fresher.has_the_same_lists_as(record);
    if (has_other_lists || (met_outage(new) && (loses(old, new) || !met_outage(old))))
        && !loses(new, old)
    {
        return Some(record.clone());
    }
    // The fresher result stays, and is tested against the newer labels and rules.
    (!has_other_lists && fresher.policy() != record.policy()).then(|| Record {
        at: record.at,
        labels: record.labels.clone(),
        rules: record.rules.clone(),
        ..fresher.clone()
    })
}

/// Whether `record` may show an earlier state than `latest`, although it was recorded later.
fn is_behind(record: &Record, latest: &Record) -> bool {
    // Were `latest` to lie in the future, the clock has been set back, which must not freeze the register.
    if latest.as_of > record.at {
        return false;
    }
    let began_earlier =
        latest.epoch.is_none() && record.epoch_began.is_some_and(|began| began < latest.as_of);
    record.as_of < latest.as_of || (began_earlier && loses(&latest.assessment, &record.assessment))
}

fn met_outage(result: &Assessment) -> bool {
    let passing = [Reason::Unreachable, Reason::Refused, Reason::Invalid, Reason::Limit];
    passing.iter().any(|reason| result.blind_spots.contains_key(reason))
}

/// Whether `other` lacks a shared party or a loop that peers showed to `one`, on branches that
/// are still there.
fn loses(one: &Assessment, other: &Assessment) -> bool {
    let listed: HashSet<&String> = other.branches.iter().map(|branch| &branch.name).collect();
    let is_listed = |name: &String| listed.contains(name);
    let is_due = |finding: &&Finding| !finding.published && finding.via.iter().all(is_listed);
    // A new supplier widens a `via`, so a finding's parties are looked for under any wider one.
    let within = |via: &[String]| -> u64 {
        let wider = other.findings.iter().filter(|f| via.iter().all(|name| f.via.contains(name)));
        wider.map(|finding| finding.focal_points + finding.downstream).sum()
    };
    let mut due = one.findings.iter().filter(is_due);
    let is_whole = || one.branches.iter().all(|branch| is_listed(&branch.name));
    (one.looped && !other.looped && is_whole())
        || due.any(|finding| within(&finding.via) < finding.focal_points + finding.downstream)
}
