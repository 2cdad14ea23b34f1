//! The changes that can be told by name: those of providers, and those of published lists.

use std::collections::BTreeMap;

use cusp_protocol::{Assessment, PublicId};

use super::{ChangeKind, Changes};
use crate::sources::{ListChanges, Sources};
use crate::words::{all, count, list};

impl Changes {
    /// Adds what the published lists in `after` say differently from those in `before`.
    #[must_use]
    pub fn with_lists(mut self, before: &Sources, after: &Sources) -> Self {
        let mut new = Vec::new();
        for (id, list) in &after.lists {
            let Some(earlier) = before.lists.get(id) else {
                new.push(list.name.clone());
                continue;
            };
            if earlier.rows != list.rows {
                for text in ListChanges::between(&earlier.rows, &list.rows).sentences(&list.name) {
                    self.push(ChangeKind::List, &[], text);
                }
            }
        }
        let gone = before.lists.iter().filter(|(id, _)| !after.lists.contains_key(id));
        let gone: Vec<String> = gone.map(|(_, list)| list.name.clone()).collect();
        for (names, state) in [(new, "Now held"), (gone, "No longer held")] {
            if !names.is_empty() {
                let lists = if names.len() == 1 { "list" } else { "lists" };
                self.push(
                    ChangeKind::List,
                    &[],
                    format!("{state}: the {lists} of {}.", all(&names)),
                );
            }
        }
        self
    }

    /// The differences as a reader wants them: the verdict, then lists and providers by name, and then
    /// only those other differences that the names do not account for.
    pub fn by_name(&self) -> Vec<String> {
        let mut changes: Vec<_> = self.iter().filter(|change| !change.all_named).collect();
        changes.sort_by_key(|change| match change.kind {
            ChangeKind::Verdict => 0,
            ChangeKind::List => 1,
            ChangeKind::Provider => 2,
            _ => 3,
        });
        changes.into_iter().map(|change| change.text.clone()).collect()
    }

    pub(super) fn providers(&mut self, before: &Assessment, after: &Assessment) {
        let (old, new) = (shared(before), shared(after));
        // Providers to which the same has happened share a sentence: one new supplier can bring fifty.
        let mut news = BTreeMap::<(News, Vec<String>), Vec<String>>::new();
        let mut note = |kind, via: Vec<String>, name: &str| {
            if kind == News::Gone || !via.is_empty() {
                news.entry((kind, via)).or_default().push(name.to_owned());
            }
        };
        for (id, &(name, via)) in &new {
            let Some(&(_, earlier)) = old.get(id) else {
                note(News::Shared, via.to_vec(), name);
                continue;
            };
            note(News::Gained, lacking(earlier, via), name);
            note(News::Lost, lacking(via, earlier), name);
        }
        for (_, (name, _)) in old.iter().filter(|(id, _)| !new.contains_key(*id)) {
            note(News::Gone, Vec::new(), name);
        }
        for ((kind, via), mut names) in news {
            names.sort();
            let (names, through) = (all(&names), list(&via));
            let text = match kind {
                News::Shared if via.len() > 5 => {
                    format!(
                        "Now shared through {}: {names}.",
                        count(via.len() as u64, "sub-processor")
                    )
                }
                News::Shared => format!("Now shared through {through}: {names}."),
                News::Gained => format!("Now also reached through {through}: {names}."),
                News::Gone => format!("No longer seen as shared: {names}."),
                News::Lost => format!("No longer seen below {through}: {names}."),
            };
            self.push(ChangeKind::Provider, &via, text);
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum News {
    Shared,
    Gained,
    Gone,
    Lost,
}

/// Each provider's name and `via`.
fn shared(result: &Assessment) -> BTreeMap<&PublicId, (&str, &[String])> {
    let named = result.findings.iter().flat_map(|f| f.named.iter().map(move |one| (one, &f.via)));
    named.map(|(one, via)| (&one.id, (one.name.as_str(), via.as_slice()))).collect()
}

/// Those of `names` that the sorted `via` does not have.
fn lacking(via: &[String], names: &[String]) -> Vec<String> {
    names.iter().filter(|name| via.binary_search(name).is_err()).cloned().collect()
}
