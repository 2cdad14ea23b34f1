//! Reports that rest on published lists, with no peer.

use std::collections::BTreeMap;
use std::sync::Arc;

use cusp_dpia::catalogue::Catalogue;
use cusp_dpia::list::Details;
use cusp_dpia::register::Register;
use cusp_dpia::report::Report;
use cusp_dpia::sources::{ListRow, NameChoices, PublishedList, Sources, Supplier};
use cusp_protocol::{
    Child, Config, DEFAULT_SERVICE, Listed, Listing, Now, Party, PublicId, Secret, Service,
};
use rand::SeedableRng;
use rand::rngs::StdRng;

use crate::model::day;

/// A made-up domain for any name.
fn id(name: &str) -> PublicId {
    let hex: String = name.bytes().take(24).map(|byte| format!("{byte:02x}")).collect();
    PublicId::new(&format!("x{hex}.example")).unwrap()
}

/// The report of a party with the direct sub-processors `own`, and these companies' lists.
///
/// Each list says that its rows do hosting in the United States. "Formless" has no id on any.
pub fn report_on(own: &[&str], lists: &[(&str, Vec<&str>)]) -> Report {
    let supplier = |name: &&str| {
        (name.to_string(), Supplier::new(Listed::Opaque, Some(id(name)), Details::default()))
    };
    let row = |name: &&str| {
        let mut row = ListRow::new(*name, (*name != "Formless").then(|| id(name)));
        (row.details.purpose, row.details.countries) = (Some("Hosting".into()), vec!["US".into()]);
        row.details.contracts = vec!["C-7".into()];
        row.details.critical_functions = vec!["Payments".into()];
        row
    };
    let list = |(name, rows): &(&str, Vec<&str>)| {
        let mut list = PublishedList::new(*name, rows.iter().map(row).collect());
        (list.source, list.date) = (Some(format!("{name}/legal")), "2025-12-01".parse().ok());
        (id(name), list)
    };
    let services = BTreeMap::from([(DEFAULT_SERVICE.into(), own.iter().map(supplier).collect())]);
    let (lists, choices) = (lists.iter().map(list).collect(), NameChoices::default());
    let sources = Sources::new(None, services, &lists, &choices, Catalogue::built_in());

    let mut service = Service::new(DEFAULT_SERVICE);
    let child =
        |name: &&str| Child { name: name.to_string(), listing: Listing::Opaque(Some(id(name))) };
    service.children = own.iter().map(child).collect();
    let mut config = Config::default();
    (config.services, config.directory) = (vec![service], sources.directory().into());
    let rng = &mut StdRng::seed_from_u64(1);
    let party = Party::new(Now::default(), Secret::random(rng), config, rng);
    let result = party.standing(DEFAULT_SERVICE).unwrap().assessment;

    let mut report = Report::with_register("Shop", result, Register::default(), day(0));
    report.register.observe_with(
        &report.result,
        &report.policy,
        (&sources, DEFAULT_SERVICE),
        day(0),
    );
    (report.sources, report.assessed) = (Arc::new(sources), Some(day(0)));
    report
}

/// Three suppliers. `cloud` is on two of their lists, and below the third by way of Relay.
pub fn shop(cloud: &str) -> Report {
    report_on(
        &["Archive", "Billing", "Courier"],
        &[
            ("Archive", vec![cloud, "Formless"]),
            ("Billing", vec![cloud, "Formless", "Loner"]),
            ("Courier", vec!["Relay"]),
            ("Relay", vec![cloud]),
            ("Stranger", vec![cloud]),
        ],
    )
}
