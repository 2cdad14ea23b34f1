//! Putting lists that have been read into the settings: the party's own, and its suppliers'.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::fmt;

use cusp_dpia::sources::is_stand_in;
use cusp_lists::list::{Company, List};
use cusp_lists::text::fold;
use cusp_protocol::PublicId;
use jiff::civil::Date;

use super::preview::note_choices;
use super::{Error, RowChoices, ServiceUsed, catalogue, today};
use crate::import::{self, Changes, Filing, UnknownSupplier};
use crate::{Home, PublishedList};

/// A list with fewer rows than this may lose most of them without a question.
const SHORT_LIST: usize = 3;

/// A list of the party's own sub-processors.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OwnImport {
    /// What was read.
    pub list: List,
    /// The name of the file.
    pub file: String,
    /// Whether to list each company that has an id as public, and not as opaque.
    pub public: bool,
    /// Whether the categories of data in the file become the sub-processors' labels.
    pub data_as_labels: bool,
    /// The rows that the user has kept or dropped beforehand.
    pub choices: RowChoices,
}

impl OwnImport {
    /// An import that makes nobody public and gives no labels.
    pub fn new(list: List, file: impl Into<String>) -> Self {
        Self {
            list,
            file: file.into(),
            public: false,
            data_as_labels: false,
            choices: RowChoices::new(),
        }
    }
}

/// What importing the party's own list did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OwnImported {
    /// The service that has the sub-processors now.
    pub service: ServiceUsed,
    /// What changed.
    pub changes: Changes,
}

/// A supplier's published list.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ListImport {
    /// The supplier's name, domain or LEI.
    pub supplier: String,
    /// The supplier's id, if a table gave one beside its name.
    pub supplier_id: Option<PublicId>,
    /// What was read.
    pub list: List,
    /// Where the list comes from.
    pub source: Option<String>,
    /// The list's date. With none, it is the day of the import.
    pub date: Option<Date>,
    /// The rows that the user has kept or dropped beforehand.
    pub choices: RowChoices,
}

impl ListImport {
    /// An import with the source and date that the list states. Failing that, `file` is its source.
    pub fn new(supplier: impl Into<String>, list: List, file: Option<String>) -> Self {
        let (source, date) = (list.source.clone().or(file), list.date);
        Self {
            supplier: supplier.into(),
            supplier_id: None,
            list,
            source,
            date,
            choices: RowChoices::new(),
        }
    }
}

/// What importing one published list did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ListImported {
    /// Its place among the lists that were given, from 0.
    pub position: usize,
    /// The supplier's name.
    pub name: String,
    /// Its id, if it has a real one.
    pub id: Option<PublicId>,
    /// How many companies the list has now.
    pub rows: usize,
    /// Whether it took the place of an earlier list.
    pub replaced: bool,
    /// What changed.
    pub changes: Changes,
    /// Set if most of the earlier list is gone.
    pub shrink: Option<Shrink>,
    /// What may have been lost or misread, one sentence each.
    pub doubts: Vec<String>,
}

/// What importing many published lists did.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct ListsImported {
    /// Those that were filed.
    pub lists: Vec<ListImported>,
    /// Why each of the others was not.
    pub failures: Vec<Error>,
}

/// An import that removes most of a stored list, which is often a sign of the wrong file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shrink {
    /// Whose list it is.
    pub name: String,
    /// How many companies it had.
    pub before: usize,
    /// How many of them the new list lacks.
    pub removed: usize,
}

impl fmt::Display for Shrink {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, before, removed } = self;
        write!(
            f,
            "the new list of {name} lacks {removed} of the {before} companies on the stored one"
        )
    }
}

/// Adds the companies on a list to a service. Nothing is removed, and a peer stays a peer.
pub fn import_own(
    home: &Home,
    service: Option<&str>,
    import: &OwnImport,
) -> Result<OwnImported, Error> {
    let catalogue = catalogue(home)?;
    home.edit(|settings| {
        let service = ServiceUsed::pick_or_create(settings, service)?;
        let review = &mut settings.service_mut(&service.name)?.review;
        note_choices(review, &import.choices);
        let companies = review.sift_file(&import.file, &import.list);
        let (mut changes, names) =
            import::own_with_names(settings, &service.name, &companies, import.public, &catalogue)?;
        let children = &mut settings.service_mut(&service.name)?.subprocessors;
        for (company, name) in companies.iter().zip(names).filter(|_| import.data_as_labels) {
            let Some((child, name)) = name.and_then(|name| Some((children.get_mut(&name)?, name)))
            else {
                continue;
            };
            if child.add_labels(&company.details.data)
                && !changes.added.contains(&name)
                && !changes.updated.contains(&name)
            {
                changes.updated.push(name);
            }
        }
        Ok(OwnImported { service, changes })
    })
}

/// Files a supplier's list in place of any earlier one. Unless `may_shrink` is set, it is refused if
/// that would remove most of the earlier one.
pub fn import_list(
    home: &Home,
    import: &ListImport,
    may_shrink: bool,
) -> Result<ListImported, Error> {
    let mut outcome = import_lists(home, std::slice::from_ref(import), may_shrink)?;
    outcome.lists.pop().ok_or_else(|| outcome.failures.remove(0))
}

/// As [`import_list`], for many at once. One whose supplier is not known does not hold up the others.
pub fn import_lists(
    home: &Home,
    imports: &[ListImport],
    may_shrink: bool,
) -> Result<ListsImported, Error> {
    let catalogue = catalogue(home)?;
    home.edit(|settings| {
        let mut filing = Filing::new(settings, &catalogue);
        let mut outcome = ListsImported::default();
        let mut filed = HashMap::<PublicId, Filed>::new();
        let mut pending: Vec<(usize, Option<UnknownSupplier>)> =
            (0..imports.len()).map(|position| (position, None)).collect();
        // A supplier may be known only from another list in the same batch, so the rest are tried again.
        loop {
            let before = pending.len();
            for (position, _) in std::mem::take(&mut pending) {
                let import = &imports[position];
                match filing.identify(&import.supplier, import.supplier_id.as_ref()) {
                    Err(unknown) => pending.push((position, Some(unknown))),
                    Ok(id) => match filed.get_mut(&id) {
                        // One supplier under two names, such as "Acme" and "acme.example".
                        Some(first) => {
                            first.take_in(import);
                            filing.settings.lists.remove(&id);
                            filing
                                .settings
                                .lists
                                .extend(first.replaced.clone().map(|list| (id.clone(), list)));
                            let done = &mut outcome.lists[first.at];
                            *done = file(&mut filing, &id, &first.import, done.position);
                        }
                        None => {
                            let (at, replaced) =
                                (outcome.lists.len(), filing.settings.lists.get(&id).cloned());
                            outcome.lists.push(file(&mut filing, &id, import, position));
                            filed.insert(id, Filed { at, import: Cow::Borrowed(import), replaced });
                        }
                    },
                }
            }
            filing.refresh();
            if pending.is_empty() || pending.len() == before {
                break;
            }
        }
        outcome
            .failures
            .extend(pending.into_iter().filter_map(|(_, unknown)| Some(unknown?.into())));
        for (id, Filed { at, .. }) in filed {
            outcome.lists[at].changes.notes.extend(filing.note_on_use(&id));
        }
        let shrinks: Vec<Shrink> =
            outcome.lists.iter().filter_map(|list| list.shrink.clone()).collect();
        if may_shrink || shrinks.is_empty() {
            Ok(outcome)
        } else {
            Err(Error::WouldShrink(shrinks))
        }
    })
}

fn file(filing: &mut Filing, id: &PublicId, import: &ListImport, position: usize) -> ListImported {
    let earlier = filing.settings.lists.get(id);
    let before = earlier.map(|list| list.rows.len());
    let mut review = earlier.map(|list| list.review.clone()).unwrap_or_default();
    note_choices(&mut review, &import.choices);
    let changes = filing.file(id, &import.supplier, &review.sift(&import.list));
    let list = filing.settings.lists.entry(id.clone()).or_default();
    list.review = review;
    list.source =
        import.source.as_deref().map(str::trim).filter(|text| !text.is_empty()).map(str::to_owned);
    list.date = Some(import.date.unwrap_or_else(today));
    let (name, removed) = (list.name.clone(), changes.removed.len());
    let shrunk = before.filter(|&before| before >= SHORT_LIST && removed * 2 > before);
    ListImported {
        shrink: shrunk.map(|before| Shrink { name: name.clone(), before, removed }),
        id: Some(id.clone()).filter(|id| !is_stand_in(id)),
        rows: list.rows.len(),
        replaced: before.is_some(),
        doubts: list.doubts(),
        changes,
        name,
        position,
    }
}

/// A list of this batch that has been filed.
struct Filed<'a> {
    /// Its place among the outcomes.
    at: usize,
    import: Cow<'a, ListImport>,
    replaced: Option<PublishedList>,
}

impl Filed<'_> {
    /// Adds the rows of another list of the same supplier.
    fn take_in(&mut self, other: &ListImport) {
        let list = &mut self.import.to_mut().list;
        let key = |one: &Company| one.id.clone().ok_or_else(|| fold(&one.name));
        let known: HashSet<_> = list.subprocessors.iter().map(key).collect();
        let new = other.list.subprocessors.iter().filter(|one| !known.contains(&key(one)));
        list.subprocessors.extend(new.cloned());
        let skipped = other.list.skipped.iter().filter(|row| !list.skipped.contains(row));
        let skipped: Vec<_> = skipped.cloned().collect();
        list.skipped.extend(skipped);
    }
}
