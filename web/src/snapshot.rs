//! One state of the home. Each costly part is worked out once, when a page first needs it.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use cusp_dpia::sources::{Coverage, PublishedList};
use cusp_dpia::text::fold;
use cusp_dpia::view::View;
use cusp_node::actions::{self, Namesakes, Refusal, Rules, Whose};
use cusp_node::home::{Home, Revision, Settings};

use crate::app::locked;
use crate::failure::Failure;

/// The view of each service that has a result, and the names of the others.
pub(crate) type AllViews = (Vec<View>, Vec<String>);

pub(crate) struct Snapshot {
    pub(crate) home: Home,
    pub(crate) is_example: bool,
    /// This snapshot is kept for as long as the home has this revision.
    pub(crate) view_revision: Revision,
    /// The revision of `settings`, which each form carries.
    pub(crate) revision: Revision,
    pub(crate) settings: Settings,
    view: Memo<Option<Arc<View>>>,
    views: Memo<AllViews>,
    coverage: Memo<Vec<Coverage>>,
    lists: Memo<PublishedList>,
    rules: Memo<Rules>,
    namesakes: Memo<Vec<Namesakes>>,
}

impl Snapshot {
    pub(crate) fn new(
        home: Home,
        view_revision: Revision,
        is_example: bool,
    ) -> Result<Self, Failure> {
        let revision = home.revision()?;
        let settings = home.settings()?;
        let (view, views, coverage, lists, rules, namesakes) = Default::default();
        Ok(Self {
            home,
            is_example,
            view_revision,
            revision,
            settings,
            view,
            views,
            coverage,
            lists,
            rules,
            namesakes,
        })
    }

    /// The view of a service's latest result, if it has one.
    pub(crate) fn view(&self, service: &str) -> Result<Option<Arc<View>>, Failure> {
        let view = self.view.get(service, || match actions::view(&self.home, Some(service)) {
            Err(Refusal::NoResult) => Ok(None),
            view => Ok(Some(Arc::new(view?))),
        });
        Ok(Option::clone(&*view?))
    }

    pub(crate) fn views(&self) -> Result<Arc<AllViews>, Failure> {
        self.views.get("", || actions::views(&self.home))
    }

    /// The coverage by the present lists, in the order of the alphabet. A view has that of its result.
    pub(crate) fn coverage(&self, service: &str) -> Result<Arc<Vec<Coverage>>, Failure> {
        self.coverage.get(service, || {
            let mut all = actions::coverage(&self.home, Some(service))?;
            all.sort_by_cached_key(|one| (!one.direct, fold(&one.name)));
            Ok(all)
        })
    }

    pub(crate) fn list(&self, supplier: &str) -> Result<Arc<PublishedList>, Failure> {
        self.lists.get(supplier, || actions::held_list(&self.home, Whose::Supplier(supplier)))
    }

    pub(crate) fn rules(&self, service: &str) -> Result<Arc<Rules>, Failure> {
        self.rules.get(service, || actions::rules(&self.home, Some(service)))
    }

    pub(crate) fn namesakes(&self) -> Result<Arc<Vec<Namesakes>>, Failure> {
        self.namesakes.get("", || actions::namesakes(&self.home))
    }
}

/// What an action returned, by the service or supplier that it was asked about. An error is not kept.
struct Memo<T>(Mutex<HashMap<String, Arc<T>>>);

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> Memo<T> {
    fn get(
        &self,
        key: &str,
        action: impl FnOnce() -> Result<T, Refusal>,
    ) -> Result<Arc<T>, Failure> {
        let mut known = locked(&self.0);
        if !known.contains_key(key) {
            known.insert(key.to_owned(), Arc::new(action()?));
        }
        Ok(Arc::clone(&known[key]))
    }
}
