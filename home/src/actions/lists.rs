//! Looking after the lists that a party holds: coverage, single rows, and names that may be one company.

use cusp_dpia::sources::{Coverage, RowReview, is_stand_in};
use cusp_lists::catalogue::Catalogue;
use cusp_lists::list::{self, Company};
use cusp_lists::names::company_key;
use cusp_lists::text::fold;
use cusp_protocol::PublicId;

use super::{Error, catalogue, today};
use crate::{
    Home, ListRow, Listing, Problem, ProblemKind, PublishedList, ServiceSettings, Settings, import,
};

/// Which list an action is about.
#[derive(Clone, Copy, Debug)]
pub enum Whose<'a> {
    /// The party's own, in this service.
    Own(Option<&'a str>),
    /// The one that this supplier has published: its name, domain or LEI.
    Supplier(&'a str),
}

/// What there is to see below each sub-processor, and then the other lists that are held.
pub fn coverage(home: &Home, service: Option<&str>) -> Result<Vec<Coverage>, Error> {
    let settings = home.settings()?;
    Ok(home.sources(&settings).coverage(&settings.pick_service(service)?, today()))
}

/// A list with its rows, and what was left out of it.
pub fn held_list(home: &Home, whose: Whose) -> Result<PublishedList, Error> {
    let settings = home.settings()?;
    match whose {
        Whose::Supplier(name) => {
            Ok(settings.lists[&filed_under(&settings, name, &catalogue(home)?)?].clone())
        }
        Whose::Own(service) => {
            let service = settings.service(&settings.pick_service(service)?)?;
            let mut list = PublishedList::new(&settings.name, own_rows(service));
            list.review = service.review.clone();
            Ok(list)
        }
    }
}

/// The party's own list, as a file that a customer can import without loss.
///
/// It has names, ids and what the imported files said. Labels, rules and peers are not in it.
pub fn export(home: &Home, service: Option<&str>) -> Result<String, Error> {
    let own = held_list(home, Whose::Own(service))?;
    let companies: Vec<Company> = own.rows.iter().map(ListRow::company).collect();
    Ok(list::export(&own.name, today(), &companies))
}

/// Removes a supplier's published list, and returns the supplier's name.
pub fn remove_list(home: &Home, supplier: &str) -> Result<String, Error> {
    let catalogue = catalogue(home)?;
    home.edit(|settings| {
        let id = filed_under(settings, supplier, &catalogue)?;
        Ok(settings.lists.remove(&id).map(|list| list.name).unwrap_or_default())
    })
}

/// Says that these rows count, now and after the next import. Returns their names.
pub fn keep_rows(home: &Home, whose: Whose, rows: &[String]) -> Result<Vec<String>, Error> {
    choose_rows(home, whose, rows, true)
}

/// Says that these rows do not count, now or after the next import. Returns their names.
pub fn drop_rows(home: &Home, whose: Whose, rows: &[String]) -> Result<Vec<String>, Error> {
    choose_rows(home, whose, rows, false)
}

/// Says that a name with no id means one company wherever it stands, or another on each list.
pub fn choose_name(home: &Home, name: &str, is_one_company: bool) -> Result<(), Error> {
    home.edit(|settings| {
        let own = settings.services.values().flat_map(own_rows).collect::<Vec<_>>();
        let mut rows = own.iter().chain(settings.lists.values().flat_map(|list| &list.rows));
        let key = company_key(name);
        if !rows.any(|row| row.id.is_none() && company_key(&row.name) == key) {
            let message = format!("no list has a company called {name:?} that lacks an id");
            return Err(ProblemKind::UnknownList.error(message).into());
        }
        settings.names.choose(name.trim(), is_one_company);
        Ok(())
    })
}

fn choose_rows(
    home: &Home,
    whose: Whose,
    wanted: &[String],
    keep: bool,
) -> Result<Vec<String>, Error> {
    let catalogue = catalogue(home)?;
    home.edit(|settings| {
        let choose = |text: &String| match whose {
            Whose::Own(service) => choose_own(settings, service, text, keep, &catalogue),
            Whose::Supplier(supplier) => {
                let id = filed_under(settings, supplier, &catalogue)?;
                choose_published(settings.lists.entry(id).or_default(), text, keep, &catalogue)
            }
        };
        wanted.iter().map(choose).collect()
    })
}

fn choose_published(
    list: &mut PublishedList,
    text: &str,
    keep: bool,
    catalogue: &Catalogue,
) -> Result<String, Error> {
    let name = row_name(&list.rows, &list.review, text, catalogue)?;
    let at = list.rows.iter().position(|row| row.name == name);
    match (keep, at) {
        (true, Some(at)) => {
            list.review.keep(&name);
            list.rows[at].suspicion = None;
        }
        (true, None) => {
            list.rows.extend(list.review.keep(&name).map(|row| identified(row, catalogue)))
        }
        (false, _) => list.review.drop(&name, at.map(|at| list.rows.remove(at))),
    }
    Ok(name)
}

fn choose_own(
    settings: &mut Settings,
    service: Option<&str>,
    text: &str,
    keep: bool,
    catalogue: &Catalogue,
) -> Result<String, Error> {
    let service = settings.pick_service(service)?;
    let own = settings.service_mut(&service)?;
    let rows = own_rows(own);
    let name = row_name(&rows, &own.review, text, catalogue)?;
    if !keep {
        // Keeping the row again could not bring these back.
        let child = own.subprocessors.remove(&name);
        if child.is_some_and(|child| child.listing != Listing::Opaque || !child.data.is_empty()) {
            let message = format!(
                "{name:?} has labels, a peer or a public listing, which dropping its row would lose: \
                 remove it as a sub-processor first"
            );
            return Err(crate::Error::from(Problem::new(message)).into());
        }
        own.review.drop(&name, rows.into_iter().find(|row| row.name == name));
    } else if let Some(row) = own.review.keep(&name) {
        import::own(settings, &service, &[identified(row, catalogue).company()], false, catalogue)?;
    }
    Ok(name)
}

fn identified(mut row: ListRow, catalogue: &Catalogue) -> ListRow {
    row.id = row.id.or_else(|| catalogue.id_of(&row.name));
    row
}

fn own_rows(service: &ServiceSettings) -> Vec<ListRow> {
    let rows = service.subprocessors.iter().map(|(name, child)| {
        let mut row = ListRow::new(name, child.id.clone().filter(|id| !is_stand_in(id)));
        row.details = child.details.clone();
        row
    });
    rows.collect()
}

/// The name of the one row, counted or left out, that the user means by `text`.
fn row_name(
    rows: &[ListRow],
    review: &RowReview,
    text: &str,
    catalogue: &Catalogue,
) -> Result<String, Error> {
    let counted = rows.iter().map(|row| (row.name.as_str(), row.id.as_ref()));
    let left_out = review
        .left_out
        .iter()
        .map(|one| (one.name(), one.row.as_ref().and_then(|row| row.id.as_ref())));
    let candidates: Vec<_> = counted.chain(left_out).map(|(name, id)| (name, id, name)).collect();
    // A row that could not be read may have no usable name, so its place will do as well.
    let by_place =
        review.left_out.iter().find(|one| fold(&one.place) == fold(text)).map(|one| one.name());
    let name = closest(&candidates, text, catalogue).or(by_place);
    Ok(name
        .ok_or_else(|| {
            ProblemKind::UnknownList.error(format!("the list has no one row that is {text:?}"))
        })?
        .to_owned())
}

/// The id under which the list of `supplier` is filed.
fn filed_under(
    settings: &Settings,
    supplier: &str,
    catalogue: &Catalogue,
) -> Result<PublicId, Error> {
    let lists = settings.lists.iter().map(|(id, list)| (list.name.as_str(), Some(id), id));
    let children = settings.services.values().flat_map(|service| &service.subprocessors);
    let children = children.filter_map(|(name, child)| {
        let id = child.id.as_ref().filter(|id| settings.lists.contains_key(id))?;
        Some((name.as_str(), Some(id), id))
    });
    let id = closest(&lists.chain(children).collect::<Vec<_>>(), supplier, catalogue);
    Ok(id
        .ok_or_else(|| ProblemKind::UnknownList.error(format!("no list of {supplier:?} is held")))?
        .clone())
}

/// The value of the one candidate that `text` means: by its name, else its id, else as a like name.
fn closest<T: Copy + PartialEq>(
    candidates: &[(&str, Option<&PublicId>, T)],
    text: &str,
    catalogue: &Catalogue,
) -> Option<T> {
    let (name, key) = (fold(text), company_key(text));
    let ids =
        [PublicId::new(text).ok(), catalogue.parse_id(text).ok().or_else(|| catalogue.id_of(text))];
    let rank = |candidate: &str, id: Option<&PublicId>| {
        let has_id = id.is_some() && ids.iter().any(|one| one.as_ref() == id);
        [candidate == text, fold(candidate) == name, has_id, company_key(candidate) == key]
            .iter()
            .position(|is| *is)
    };
    let ranked: Vec<(usize, T)> =
        candidates.iter().filter_map(|&(name, id, value)| Some((rank(name, id)?, value))).collect();
    let &(best, value) = ranked.iter().min_by_key(|(rank, _)| *rank)?;
    ranked.iter().all(|&(rank, other)| rank > best || other == value).then_some(value)
}
