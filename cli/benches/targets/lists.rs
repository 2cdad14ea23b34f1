//! The time that one result takes when every supplier has a published list.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};
use cusp_protocol::{
    Child, Config, DEFAULT_SERVICE, Directory, Listing, Now, Party, PublicId, Secret, Service,
};
use rand::SeedableRng;
use rand::rngs::StdRng;

use crate::{graphs, measure};

const ROWS: usize = 50;

pub fn row() -> anyhow::Result<()> {
    let (few, many) = (time(200)?.as_secs_f64(), time(2000)?.as_secs_f64());
    measure::row(
        "The result for 2,000 suppliers whose lists of 50 rows name each other",
        &format!("{:.0} ms", many * 1000.0),
        &format!("200 suppliers, {:.1} ms", few * 1000.0),
        &format!("{:.1}×", many / few),
        "≤ 15×",
        many / few <= 15.0,
    );
    Ok(())
}

/// The quickest of several tries, which is the one least disturbed.
fn time(suppliers: usize) -> anyhow::Result<Duration> {
    let rng = &mut StdRng::seed_from_u64(1);
    let ids = (0..suppliers * 5).map(|n| PublicId::new(&format!("p{n}.example")));
    let ids: Vec<_> = ids.collect::<Result<_, _>>()?;
    let (mut service, mut directory) = (Service::new(DEFAULT_SERVICE), Directory::default());
    for id in &ids[..suppliers] {
        let listing = Listing::Opaque(Some(id.clone()));
        service.children.push(Child { name: id.to_string(), listing });
        let mut rows = BTreeSet::new();
        while rows.len() < ROWS {
            rows.insert(ids[graphs::popular(rng, ids.len())].clone());
        }
        directory.lists.insert(id.clone(), rows.into_iter().collect());
    }
    let parties =
        BTreeSet::from_iter(directory.lists.values().flatten().chain(&ids[..suppliers])).len();

    let mut config = Config::default();
    (config.services, config.directory) = (vec![service], directory.into());
    let party = Party::new(Now::default(), Secret::random(rng), config, rng);
    let mut quickest = Duration::MAX;
    for _ in 0..15 {
        let began = Instant::now();
        let result = party.standing(DEFAULT_SERVICE).context("no result")?.assessment;
        quickest = quickest.min(began.elapsed());
        ensure!(result.parties == parties as u64, "{} parties and not {parties}", result.parties);
    }
    Ok(quickest)
}
