//! The rows that a reader left out, and the user's choice to keep or drop a row.
//!
//! A choice is filed under the row's name and id, so it holds when a newer version of the list is read.

use std::collections::BTreeMap;

use cusp_lists::list::{Company, List};
use cusp_lists::text::fold;
use cusp_protocol::PublicId;
use serde::{Deserialize, Serialize};

use super::ListRow;

const DROPPED: &str = "you dropped it";

/// What was left out of one list, and what the user has chosen about its rows.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct RowReview {
    /// The rows of the latest file that do not count.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub left_out: Vec<LeftOut>,
    /// The names of the rows that count, whatever a reader makes of them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub kept: Vec<String>,
    /// The names of the rows that do not count, whatever a reader makes of them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub dropped: Vec<String>,
    /// The ids that dropped rows had, by name. Such a row stays out under another spelling, and a
    /// namesake with another id does not.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    dropped_ids: BTreeMap<String, PublicId>,
    /// What is in doubt about the DORA register that was last imported, one sentence each.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub register_doubts: Vec<String>,
}

/// A row that does not count.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct LeftOut {
    /// The name of its file, where several files make up one list.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// Where it is in the file, such as "line 12".
    pub place: String,
    /// How it starts.
    pub text: String,
    /// Why it does not count.
    pub reason: String,
    /// Whether a current sub-processor may have been lost with it.
    pub doubtful: bool,
    /// What it would be if the user kept it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub row: Option<ListRow>,
}

impl LeftOut {
    /// The name by which the user keeps or drops it.
    pub fn name(&self) -> &str {
        self.row.as_ref().map_or(&self.text, |row| &row.name)
    }

    fn dropped(row: ListRow, place: String) -> Self {
        let text = row.name.clone();
        Self { file: None, place, text, reason: DROPPED.into(), doubtful: false, row: Some(row) }
    }
}

impl RowReview {
    /// Whether there is nothing to keep.
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// Takes in a list that has just been read, and returns the companies that count.
    pub fn sift(&mut self, list: &List) -> Vec<Company> {
        self.left_out.clear();
        let mut companies = Vec::new();
        for company in &list.subprocessors {
            if self.is_dropped(company) {
                self.left_out.push(LeftOut::dropped(company.into(), company.place.clone()));
            } else {
                let mut company = company.clone();
                company.suspicion.take_if(|_| has(&self.kept, &company.name));
                companies.push(company);
            }
        }
        for skipped in &list.skipped {
            let mut left_out = LeftOut {
                file: None,
                place: skipped.place.clone(),
                text: skipped.text.clone(),
                reason: skipped.reason.clone(),
                doubtful: skipped.doubtful,
                row: skipped.company.as_ref().map(ListRow::from),
            };
            if !has(&self.kept, left_out.name()) {
                left_out.doubtful &= !has(&self.dropped, left_out.name());
                self.left_out.push(left_out);
            } else if companies.iter().all(|known| fold(&known.name) != fold(left_out.name())) {
                companies.push(as_kept(left_out).company());
            }
        }
        companies
    }

    /// As [`RowReview::sift`], for one of several files that add up to a list. The doubts about the
    /// other files stay, and of this one only the rows that could be a company are kept.
    pub fn sift_file(&mut self, file: &str, list: &List) -> Vec<Company> {
        let mut earlier = std::mem::take(&mut self.left_out);
        let companies = self.sift(list);
        self.left_out.retain(|row| row.doubtful || row.row.is_some());
        self.left_out.iter_mut().for_each(|row| row.file = Some(file.to_owned()));
        let is_again = |old: &LeftOut| self.left_out.iter().any(|new| new.text == old.text);
        earlier.retain(|old| old.doubtful && old.file.as_deref() != Some(file) && !is_again(old));
        self.left_out.append(&mut earlier);
        companies
    }

    /// Notes that the row called `name` counts. If it was left out, returns it for the caller to add.
    pub fn keep(&mut self, name: &str) -> Option<ListRow> {
        choose(name, &mut self.kept, &mut self.dropped);
        let same = |left_out: &mut LeftOut| fold(left_out.name()) == fold(name);
        let row = self.left_out.extract_if(.., same).last().map(as_kept);
        let id = row.as_ref().and_then(|row| row.id.as_ref());
        let undone =
            self.dropped_ids.extract_if(.., |known, its| *known == fold(name) || Some(&*its) == id);
        for (spelling, _) in undone {
            self.dropped.retain(|known| fold(known) != spelling);
        }
        row
    }

    /// Notes that the row called `name` does not count. `taken` is the row, if it counted until now.
    pub fn drop(&mut self, name: &str, taken: Option<ListRow>) {
        choose(name, &mut self.dropped, &mut self.kept);
        for left_out in self.left_out.iter_mut().filter(|row| fold(row.name()) == fold(name)) {
            left_out.doubtful = false;
        }
        self.dropped_ids.extend(taken.as_ref().and_then(|row| Some((fold(name), row.id.clone()?))));
        self.left_out.extend(taken.map(|row| LeftOut::dropped(row, String::new())));
    }

    fn is_dropped(&self, company: &Company) -> bool {
        match &company.id {
            Some(id) if self.dropped_ids.values().any(|dropped| dropped == id) => true,
            id => {
                has(&self.dropped, &company.name)
                    && (id.is_none() || !self.dropped_ids.contains_key(&fold(&company.name)))
            }
        }
    }

    /// Whether a current sub-processor may have been left out.
    pub(crate) fn may_have_lost_rows(&self) -> bool {
        self.left_out.iter().any(|row| row.doubtful)
    }

    /// One sentence for each row that may be a lost sub-processor. `whose` names the list.
    pub fn doubts(&self, whose: &str) -> Vec<String> {
        let doubtful = self.left_out.iter().filter(|row| row.doubtful);
        let sentence = |row: &LeftOut| {
            let (name, reason) = (row.name(), row.reason.trim_end_matches('.'));
            format!("{whose}: \"{name}\" ({}) was left out: {reason}.", row.place)
        };
        let of_register = self.register_doubts.iter().map(|it| format!("The DORA register: {it}"));
        doubtful.map(sentence).chain(of_register).collect()
    }
}

fn as_kept(left_out: LeftOut) -> ListRow {
    let mut row = left_out.row.unwrap_or_else(|| ListRow::new(left_out.text, None));
    row.suspicion = None;
    row
}

fn has(names: &[String], name: &str) -> bool {
    !names.is_empty() && {
        let name = fold(name);
        names.iter().any(|known| fold(known) == name)
    }
}

fn choose(name: &str, chosen: &mut Vec<String>, opposite: &mut Vec<String>) {
    opposite.retain(|known| fold(known) != fold(name));
    if !has(chosen, name) {
        chosen.push(name.trim().to_owned());
    }
}
