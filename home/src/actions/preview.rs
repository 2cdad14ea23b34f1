//! What an import would do, and the user's choices about its rows before it is saved.

use std::collections::{BTreeMap, HashSet};

use cusp_dpia::sources::RowReview;
use cusp_lists::list::List;

use super::{
    DoraImport, DoraImported, Error, ListImport, ListsImported, OwnImport, OwnImported, Whose,
    held_list, import_dora, import_lists, import_own,
};
use crate::Home;

/// For some rows of a file, by name, whether they count. An import remembers these for the next one.
pub type RowChoices = BTreeMap<String, bool>;

/// What [`import_own`] would do, with every check that it makes. Nothing is saved.
pub fn preview_own(
    home: &Home,
    service: Option<&str>,
    import: &OwnImport,
) -> Result<OwnImported, Error> {
    import_own(&home.rehearsal(), service, import)
}

/// What [`import_lists`] would do if it were allowed to shrink a list. Nothing is saved.
pub fn preview_lists(home: &Home, imports: &[ListImport]) -> Result<ListsImported, Error> {
    import_lists(&home.rehearsal(), imports, true)
}

/// What [`import_dora`] would do. Nothing is saved.
pub fn preview_dora(
    home: &Home,
    service: Option<&str>,
    import: &DoraImport,
) -> Result<DoraImported, Error> {
    import_dora(&home.rehearsal(), service, import)
}

/// The names of the rows of `list` that would count, after the user's earlier and present choices.
pub fn counted_rows(
    home: &Home,
    whose: Whose,
    list: &List,
    choices: &RowChoices,
) -> HashSet<String> {
    // With no earlier list, there are no earlier choices.
    let mut review = held_list(home, whose).map(|held| held.review).unwrap_or_default();
    note_choices(&mut review, choices);
    review.sift(list).into_iter().map(|company| company.name).collect()
}

pub(super) fn note_choices(review: &mut RowReview, choices: &RowChoices) {
    for (name, counts) in choices {
        if *counts {
            review.keep(name);
        } else {
            review.drop(name, None);
        }
    }
}
