//! A list of the party's own sub-processors.

use std::collections::{HashMap, HashSet};

use cusp_dpia::catalogue::Catalogue;
use cusp_dpia::list::Company;
use cusp_lists::text::fold;
use cusp_protocol::PublicId;

use super::{Changes, is_stand_in, refile};
use crate::{Error, Listing, Settings, SubProcessor};

/// Adds `companies` to a service, as opaque unless `public` is set.
///
/// Nothing is removed, a peer stays a peer, and an id that the user gave is never replaced.
pub fn own(
    settings: &mut Settings,
    service: &str,
    companies: &[Company],
    public: bool,
    catalogue: &Catalogue,
) -> Result<Changes, Error> {
    own_with_names(settings, service, companies, public, catalogue).map(|(changes, _)| changes)
}

/// As [`own`], and also tells the name under which each company is listed, if it is.
pub(crate) fn own_with_names(
    settings: &mut Settings,
    service: &str,
    companies: &[Company],
    public: bool,
    catalogue: &Catalogue,
) -> Result<(Changes, Vec<Option<String>>), Error> {
    let mut import = Import::new(settings, service, public, catalogue)?;
    import.in_file = companies.iter().map(|one| (fold(&one.name), one.id.clone())).collect();
    for company in companies {
        if company.id.is_some() && company.id == settings.public_id {
            import.note(&company.name, "is this party itself, and was left out");
            continue;
        }
        let children = &mut settings.service_mut(service)?.subprocessors;
        let Some((name, child)) = import
            .existing(company)
            .and_then(|name| children.get_mut(&name).map(|child| (name, child)))
        else {
            let child =
                SubProcessor { details: company.details.clone(), ..import.new_child(company) };
            children.insert(company.name.clone(), child);
            import.by_name.insert(fold(&company.name), company.name.clone());
            import.changes.added.push(company.name.clone());
            continue;
        };
        let before = child.clone();
        import.update(&name, child, company);
        if !company.details.is_empty() {
            child.details.clone_from(&company.details);
        }
        if *child != before {
            import.changes.updated.push(name);
        }
        if let (Some(old), Some(new)) = (before.id, child.id.clone())
            && old != new
        {
            refile(settings, &old, new);
        }
    }
    let names = companies.iter().map(|company| import.existing(company)).collect();
    Ok((import.changes, names))
}

struct Import {
    public: bool,
    has_customers: bool,
    /// The service's sub-processors, by the id that each has or evidently stands for.
    by_id: HashMap<PublicId, String>,
    by_name: HashMap<String, String>,
    /// The folded name and the id of each company that is being imported.
    in_file: HashSet<(String, Option<PublicId>)>,
    /// How other services list an id, and one of those services. A party lists one id one way.
    elsewhere: HashMap<PublicId, (Listing, String)>,
    changes: Changes,
}

impl Import {
    fn new(
        settings: &Settings,
        service: &str,
        public: bool,
        catalogue: &Catalogue,
    ) -> Result<Self, Error> {
        let here = settings.service(service)?;
        let mut elsewhere = HashMap::new();
        for (name, other) in settings.services.iter().filter(|(name, _)| *name != service) {
            for child in other.subprocessors.values() {
                elsewhere
                    .extend(child.id.clone().map(|id| (id, (child.listing.clone(), name.clone()))));
            }
        }
        let mut by_id = HashMap::new();
        for (name, child) in here.subprocessors.iter().filter(|(_, child)| !has_id(child)) {
            let is_peer = matches!(child.listing, Listing::Peer { .. });
            let twin = elsewhere
                .iter()
                .find(|(_, (listing, _))| is_peer && same_way(listing, &child.listing));
            let id = twin.map(|(id, _)| id.clone()).or_else(|| catalogue.id_of(name));
            by_id.extend(id.map(|id| (id, name.clone())));
        }
        for (name, child) in &here.subprocessors {
            by_id.extend(child.id.clone().map(|id| (id, name.clone())));
        }
        let by_name = here.subprocessors.keys().map(|name| (fold(name), name.clone())).collect();
        let has_customers = !here.customers.is_empty();
        Ok(Self {
            public,
            has_customers,
            by_id,
            by_name,
            in_file: HashSet::new(),
            elsewhere,
            changes: Changes::default(),
        })
    }

    fn existing(&self, company: &Company) -> Option<String> {
        let by_id = company.id.as_ref().and_then(|id| self.by_id.get(id));
        // A register gives the companies of one group one id, and each of them goes by its name.
        let by_id = by_id.filter(|name| !self.in_file.contains(&(fold(name), company.id.clone())));
        by_id.or_else(|| self.by_name.get(&fold(&company.name))).cloned()
    }

    fn new_child(&mut self, company: &Company) -> SubProcessor {
        let Some(id) = &company.id else { return SubProcessor::new(Listing::Opaque, None) };
        let asked = if self.public { Listing::Public } else { Listing::Opaque };
        let listing = match self.elsewhere.get(id).cloned() {
            // Going along would name the company to customers, which the user has not asked for.
            Some((Listing::Public, service)) if !self.public && self.has_customers => {
                let why = format!(
                    "is public in the service {service:?}, so here it is opaque with no id, \
                     unless you import it as public"
                );
                self.note(&company.name, &why);
                return SubProcessor::new(Listing::Opaque, None);
            }
            Some((listing, service)) if listing != asked => {
                let why =
                    format!("is listed as {}, as in the service {service:?}", listing.as_str());
                self.note(&company.name, &why);
                listing
            }
            _ => asked,
        };
        SubProcessor::new(listing, Some(id.clone()))
    }

    fn update(&mut self, name: &str, child: &mut SubProcessor, company: &Company) {
        let id = match (child.id.as_ref().filter(|_| has_id(child)), &company.id) {
            (Some(kept), Some(read)) if kept != read => {
                let why = format!(
                    "keeps its id {kept}, though the file points to {read}: if that is another \
                     company, add it under another name"
                );
                return self.note(name, &why);
            }
            (Some(id), _) | (None, Some(id)) => id.clone(),
            (None, None) => return,
        };
        let upgrade = self.public && child.listing == Listing::Opaque;
        let listing = if upgrade { Listing::Public } else { child.listing.clone() };
        match self.elsewhere.get(&id).filter(|(other, _)| !same_way(other, &listing)) {
            None => (child.listing, child.id) = (listing, Some(id)),
            Some((other, service)) => {
                let why = format!(
                    "stays as it is, since {id} is listed as {} in the service {service:?}",
                    other.as_str()
                );
                self.note(name, &why);
            }
        }
    }

    fn note(&mut self, name: &str, clause: &str) {
        self.changes.notes.push(format!("{name:?} {clause}"));
    }
}

/// Whether a company that is listed as `one` may be given the id of one that is listed as `other`.
///
/// Two different peers may share an id only on the user's word, and never by an import.
pub(super) fn same_way(one: &Listing, other: &Listing) -> bool {
    match (one, other) {
        (Listing::Peer { peer: one, .. }, Listing::Peer { peer: other, .. }) => one == other,
        _ => one == other,
    }
}

fn has_id(child: &SubProcessor) -> bool {
    child.id.as_ref().is_some_and(|id| !is_stand_in(id))
}
