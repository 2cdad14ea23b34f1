//! From the settings to the [`Sources`] that chains are drawn from.

use cusp_dpia::sources::{Sources, Supplier};
use cusp_lists::catalogue::{Catalogue, CatalogueError};
use cusp_lists::text::fold;

use crate::{Home, ServiceSettings, Settings};

impl Settings {
    /// The sub-processors and published lists, with every company matched by its id or its name.
    pub fn sources(&self, catalogue: &Catalogue) -> Sources {
        let suppliers = |service: &ServiceSettings| {
            let children = service.subprocessors.iter();
            children
                .map(|(name, one)| {
                    (
                        name.clone(),
                        Supplier::new(one.listing.kind(), one.id.clone(), one.details.clone()),
                    )
                })
                .collect()
        };
        let services =
            self.services.iter().map(|(name, service)| (name.clone(), suppliers(service)));
        let own_id = self.public_id.as_ref();
        let mut sources =
            Sources::new(own_id, services.collect(), &self.lists, &self.names, catalogue);
        let doubts = self.services.iter().map(|(name, service)| (name.clone(), service.doubts()));
        sources.own_doubts = doubts.filter(|(_, doubts)| !doubts.is_empty()).collect();
        sources
    }

    /// Whether anything was left out or doubted in reading any list.
    pub(crate) fn has_doubts(&self) -> bool {
        self.services.values().any(|service| !service.doubts().is_empty())
            || self.lists.values().any(|list| !list.doubts().is_empty())
    }
}

impl ServiceSettings {
    /// One sentence for each row of an imported file that may be a missing sub-processor.
    pub(crate) fn doubts(&self) -> Vec<String> {
        let mut review = self.review.clone();
        // The user may have added it by hand since.
        review.left_out.retain(|row| {
            let name = fold(row.name());
            row.doubtful && !self.subprocessors.keys().any(|known| fold(known) == name)
        });
        review.doubts("Your own list")
    }
}

impl Home {
    /// The built-in catalogue of providers, with the user's additions.
    pub fn catalogue(&self) -> Result<Catalogue, CatalogueError> {
        Catalogue::load(&self.catalogue_path())
    }

    /// The catalogue for work in which it only names things, so that a broken one must not hold that
    /// work up. The built-in one then stands in.
    pub fn catalogue_or_built_in(&self) -> Catalogue {
        self.catalogue().unwrap_or_else(|_| Catalogue::built_in().clone())
    }

    /// As [`Settings::sources`], with this home's catalogue.
    pub fn sources(&self, settings: &Settings) -> Sources {
        settings.sources(&self.catalogue_or_built_in())
    }
}
