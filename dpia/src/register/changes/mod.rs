//! What changed between two results of one service.

mod named;

use std::collections::HashMap;

use cusp_protocol::{Assessment, Finding, Mode, Reason, Verdict};
use serde::{Deserialize, Serialize};

use super::extent::{Extent, Titles};
use super::pairing::{Names, likeness, names, pair, successors};
use crate::visibility::Visibility;
use crate::words::{count, list, unnamed};

/// The differences between two results, the weightiest first.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Changes(Vec<Change>);

/// One difference.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Change {
    /// What kind it is.
    pub kind: ChangeKind,
    /// The direct sub-processors that it concerns, if any.
    pub via: Vec<String>,
    /// The difference as a sentence.
    pub text: String,
    /// Whether it is about a finding that holds only providers, whose own changes say the same by name.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    all_named: bool,
}

/// The kinds of difference. Those that give no names come first, the weightiest of them at the top.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ChangeKind {
    /// The verdict is another.
    Verdict,
    /// A finding or a loop is new.
    New,
    /// A finding has more parties or more branches.
    Grew,
    /// A finding has fewer, and nothing more.
    Shrank,
    /// A finding's parties may now count in another one.
    Merged,
    /// A finding or a loop was not seen, but a blind spot may hide it.
    Hidden,
    /// A finding or a loop is gone, with no blind spot on its branches.
    Gone,
    /// There are more blind spots of one kind.
    MoreBlindSpots,
    /// There are fewer.
    FewerBlindSpots,
    /// Direct sub-processors were added or removed.
    SubProcessors,
    /// The number of parties is another.
    Parties,
    /// A provider is newly shared, is reached in other ways, or is no longer seen as shared.
    Provider,
    /// A published list has added, removed or moved a company, or is itself new or gone.
    List,
}

impl Changes {
    /// What sets `after` apart from `before`. A mere change of mode is no change.
    pub fn between(before: &Assessment, after: &Assessment) -> Self {
        let mut changes = Self::default();
        if before.verdict != after.verdict {
            let (was, is) = (before.verdict.as_str(), after.verdict.as_str());
            changes.push(ChangeKind::Verdict, &[], format!("The verdict went from {was} to {is}."));
        }
        changes.findings(before, after);
        changes.providers(before, after);
        changes.looping(before, after);
        changes.blind_spots(before, after);
        changes.sub_processors(before, after);
        if before.parties != after.parties {
            let is = count(after.parties, "party");
            let text = format!("The chain now reaches {is} (was {}).", before.parties);
            changes.push(ChangeKind::Parties, &[], text);
        }
        changes.0.sort_by_key(|change| change.kind);
        changes
    }

    /// Whether nothing changed.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Each difference.
    pub fn iter(&self) -> impl Iterator<Item = &Change> {
        self.0.iter()
    }

    /// Each difference as a sentence.
    pub fn sentences(&self) -> Vec<String> {
        self.iter().map(|change| change.text.clone()).collect()
    }

    /// Whether anything is new, has grown or has gone dark.
    pub fn worse(&self) -> bool {
        use ChangeKind::{Grew, MoreBlindSpots, New};
        self.iter().any(|change| matches!(change.kind, New | Grew | MoreBlindSpots))
    }

    fn push(&mut self, kind: ChangeKind, via: &[String], text: String) {
        self.0.push(Change { kind, via: via.to_vec(), text, all_named: false });
    }

    fn push_finding(&mut self, kind: ChangeKind, findings: &[&Finding], text: String) {
        let all_named = findings.iter().all(|finding| unnamed(finding) == 0);
        self.0.push(Change { kind, via: findings[0].via.clone(), text, all_named });
    }

    fn findings(&mut self, before: &Assessment, after: &Assessment) {
        let [was_bound, is_bound] = [before, after].map(|result| result.mode == Some(Mode::Paper));
        let [old, new] = [before, after]
            .map(|result| result.findings.iter().map(|f| names(&f.via)).collect::<Vec<Names>>());
        let by_via: HashMap<_, _> = before.findings.iter().map(|f| &f.via).zip(0..).collect();
        let same = |n: usize| by_via.get(&after.findings[n].via).copied();
        let continues = pair(old.len(), new.len(), same, |o, n| likeness(&old[o], &new[n]));
        let (old_titles, new_titles) = (Titles::of(before), Titles::of(after));
        let mut gained = Vec::new();
        for (finding, continued) in after.findings.iter().zip(&continues) {
            let is = new_titles.describe(finding);
            let Some(earlier) = continued.map(|o| &before.findings[o]) else {
                self.push_finding(ChangeKind::New, &[finding], format!("New: {is}."));
                gained.push(finding);
                continue;
            };
            let (then, now) =
                (Extent::of(earlier, &[], was_bound), Extent::of(finding, &[], is_bound));
            if now.parties > then.parties {
                gained.push(finding);
            }
            if let Some(how) = then.outreached_by(&now).or_else(|| then.outnumbered_by(&now)) {
                self.push_finding(
                    ChangeKind::Grew,
                    &[finding, earlier],
                    format!("Grew to {is}: {how}."),
                );
            } else if now.outreached_by(&then).or_else(|| now.outnumbered_by(&then)).is_some() {
                let was = old_titles.describe(earlier);
                self.push_finding(
                    ChangeKind::Shrank,
                    &[finding, earlier],
                    format!("Now {is} (was {was})."),
                );
            }
        }
        let visibility = Visibility::of(after);
        for (finding, successor) in before.findings.iter().zip(successors(&continues, old.len())) {
            if successor.is_none() {
                self.vanished(finding, &old_titles.describe(finding), &gained, &visibility);
            }
        }
    }

    fn vanished(
        &mut self,
        finding: &Finding,
        was: &str,
        gained: &[&Finding],
        visibility: &Visibility,
    ) {
        let via = &finding.via;
        let overlaps = |heir: &&Finding| heir.via.iter().any(|name| via.contains(name));
        if !via.iter().any(|name| visibility.disturbed(name)) && gained.iter().any(overlaps) {
            self.push_finding(
                ChangeKind::Merged,
                &[finding],
                format!("No longer a finding of its own: {was}."),
            );
        } else if via.iter().any(|name| visibility.blind(name)) {
            self.push_finding(
                ChangeKind::Hidden,
                &[finding],
                format!("Not seen, but may be hidden: {was}."),
            );
        } else {
            self.push_finding(ChangeKind::Gone, &[finding], format!("Gone: {was}."));
        }
    }

    fn looping(&mut self, before: &Assessment, after: &Assessment) {
        let whole = after.blind_spots.is_empty() && after.verdict != Verdict::Unknown;
        let (kind, news) = match (before.looped, after.looped) {
            (false, true) => (ChangeKind::New, "New"),
            (true, false) if whole => (ChangeKind::Gone, "Gone"),
            (true, false) => (ChangeKind::Hidden, "Not seen, but may be hidden"),
            _ => return,
        };
        self.push(kind, &[], format!("{news}: a loop back to this organisation."));
    }

    fn blind_spots(&mut self, before: &Assessment, after: &Assessment) {
        for reason in Reason::ALL {
            let [was, is] = [before, after].map(|r| *r.blind_spots.get(&reason).unwrap_or(&0));
            let kind = match is.cmp(&was) {
                std::cmp::Ordering::Greater => ChangeKind::MoreBlindSpots,
                std::cmp::Ordering::Less => ChangeKind::FewerBlindSpots,
                std::cmp::Ordering::Equal => continue,
            };
            let is = count(is, &format!("{} blind spot", reason.as_str()));
            self.push(kind, &[], format!("Now {is} (was {was})."));
        }
    }

    fn sub_processors(&mut self, before: &Assessment, after: &Assessment) {
        for (verb, with, without) in [("Added", after, before), ("Removed", before, after)] {
            let others = Visibility::of(without);
            let only = with.branches.iter().filter(|branch| !others.lists(&branch.name));
            let only: Vec<String> = only.map(|branch| branch.name.clone()).collect();
            if !only.is_empty() {
                self.push(ChangeKind::SubProcessors, &only, format!("{verb}: {}.", list(&only)));
            }
        }
    }
}
